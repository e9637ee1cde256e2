// What a tile asks of the tessellation stage, and what the specification says that it will get.
#ifndef LEVELS_GLSL
#define LEVELS_GLSL
#include "tessellator/tile.glsl"

const uint FINEST_LEVEL = SPACING == SPACING_FRACTIONAL_ODD ? MAX_RATE - 1 : MAX_RATE;

vec4 stage_levels(vec4 wanted) {
    vec4 levels = granted(wanted);
    if (SPACING == SPACING_EQUAL) return ceil(levels);
    return SPACING == SPACING_FRACTIONAL_ODD ? min(levels, FINEST_LEVEL) : max(levels, 2);
}

uvec4 stage_segments(vec4 wanted) {
    uvec4 segments = uvec4(ceil(stage_levels(wanted)));
    if (SPACING == SPACING_EQUAL) return segments;
    return SPACING == SPACING_FRACTIONAL_ODD ? segments | 1 : segments + segments % 2;
}

uint stage_triangle_count(Tile tile) {
    uvec4 sides = stage_segments(tile.sides);
    uvec2 inside = stage_segments(tile.inside.xyxy).xy;
    uint border = sides.x + sides.y + sides.z + (is_triangle(tile) ? 0 : sides.w);
    if (border == corner_count(tile) && inside == uvec2(1)) return border - 2;
    // An inner level of 1 acts as the least level above it. A triangle's inside is rings, each two segments shorter.
    inside = max(inside, SPACING == SPACING_FRACTIONAL_ODD ? 3 : 2);
    uint rings = (inside.x - 1) / 2;
    uint inner = is_triangle(tile) ? 3 * rings * (inside.x - rings - 1) + 1 - inside.x % 2
                                   : (inside.x - 1) * (inside.y - 1);
    return border + 2 * inner - 2;
}

#endif

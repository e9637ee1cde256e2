// What a tile asks of the tessellation stage, and what the specification says that it will get.
#ifndef LEVELS_GLSL
#define LEVELS_GLSL
#include "tessellator/tile.glsl"

vec4 hardware_levels(vec4 wanted) {
    vec4 levels = granted(wanted);
    return SPACING == SPACING_EQUAL            ? ceil(levels)
           : SPACING == SPACING_FRACTIONAL_ODD ? min(levels, MAX_RATE - 1)
                                               : max(levels, 2);
}

uvec4 hardware_segments(vec4 wanted) {
    uvec4 segments = uvec4(ceil(hardware_levels(wanted)));
    return SPACING == SPACING_EQUAL            ? segments
           : SPACING == SPACING_FRACTIONAL_ODD ? segments | 1
                                               : segments + segments % 2;
}

uint hardware_triangle_count(Tile tile) {
    uvec4 sides = hardware_segments(tile.sides);
    uvec2 inside = hardware_segments(tile.inside.xyxy).xy;
    uint border = sides.x + sides.y + sides.z + (is_triangle(tile) ? 0 : sides.w);
    if (border == corner_count(tile) && inside == uvec2(1)) return border - 2;
    // An inner level of 1 acts as the least level above it. A triangle's inside is rings, each two segments shorter.
    inside = max(inside, SPACING == SPACING_FRACTIONAL_ODD ? 3 : 2);
    uint rings = (inside.x - 1) / 2;
    uint inner =
        is_triangle(tile) ? 3 * rings * (inside.x - rings - 1) + 1 - inside.x % 2 : (inside.x - 1) * (inside.y - 1);
    return border + 2 * inner - 2;
}

#endif

// Dyken et al. 2009: a tile is drawn with the dyadic pattern of its finest rate, and the snap function collapses the
// pattern's border onto each side's own vertices. The index buffers come from `src/tessellator/patterns.rs`.
#ifndef PATTERN_GLSL
#define PATTERN_GLSL
#include "tessellator/dice/grid.glsl"

const uint PATTERN_LEVELS = QUEUE_COUNT / 2;

uvec4 levels_of(vec4 wanted) { return findMSB(uvec4(ceil(granted(wanted))) - 1) + 1; }

uint pattern_level(Tile tile) {
    uvec4 levels = levels_of(vec4(max(abs(tile.sides.xy), abs(tile.sides.zw)), tile.inside));
    return max(max(levels.x, levels.y), max(levels.z, levels.w));
}

uint pattern_vertex_count(bool triangle, uint level) {
    uint row = (1u << level) + 1;
    return triangle ? row * (row + 1) / 2 : row * row;
}

uint pattern_triangle_count(bool triangle, uint level) { return (triangle ? 1u : 2u) << 2 * level; }

// The nearest vertex of a side of level `side_level`. A tie goes towards the nearer end, and the middle goes forwards,
// on every side alike; other rules fold triangles over.
uint snap(uint step, uint level, uint side_level) {
    uint shift = level - side_level;
    return shift == 0 ? step : step + (1u << shift - 1) - uint(2 * step < 1u << level) >> shift << shift;
}

uvec2 pattern_point(Tile tile, uint level, uint vertex) {
    int steps = 1 << level, row = is_triangle(tile) ? triangular_row(int(vertex)) : quotient(int(vertex), steps + 1);
    uvec2 at =
        is_triangle(tile) ? uvec2(vertex - row * (row + 1) / 2, steps - row) : uvec2(vertex - row * (steps + 1), row);
    uvec2 place = find_side(Patch(0, 0, 0, is_triangle(tile) ? PATCH_TRIANGLE : 0), at * (ONE >> level));
    if (place.x == NO_SIDE) return point_inside(tile, vec2(at) / steps);
    uvec4 levels = levels_of(tile.sides);
    // The middle of a key's first leg goes back to the apex. Forwards it would stretch an edge past the hypotenuse's
    // middle.
    if (TESSELLATOR == TESSELLATOR_BISECT && level == 1 && place.x == 0 && levels.xy == uvec2(0, 1))
        return corner_point(tile.corners.x);
    return point_on_side(tile, place.x, snap(place.y / (ONE >> level), level, levels[place.x]) * (ONE >> level));
}

#endif

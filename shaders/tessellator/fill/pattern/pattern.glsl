// Dyken et al. 2009: a tile is drawn with the dyadic pattern of its finest rate, and the snap function collapses the
// pattern's border onto each side's own vertices. The index buffer comes from `src/tessellator/fill/pattern.rs`.
#ifndef PATTERN_GLSL
#define PATTERN_GLSL
#include "tessellator/lattice.glsl"
#include "tessellator/tile.glsl"

uvec4 levels_of(vec4 wanted) { return findMSB(uvec4(ceil(granted(wanted))) - 1) + 1; }

uint pattern_level(Tile tile) { return levels_of(vec4(largest_rate(tile))).x; }

// Each pattern has a render queue: for each level the quad, and then the triangle.
uint pattern_queue(bool triangle, uint level) { return 2 * level + uint(triangle); }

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

uvec2 pattern_point(Tile tile, uint level, int vertex) {
    int steps = 1 << level;
    uvec2 at = is_triangle(tile) ? triangular_point(vertex, steps) : square_point(vertex, steps);
    uint unit = ONE >> level;
    BorderPoint border = find_side(is_triangle(tile), at * unit);
    if (border.side == NO_SIDE) return point_inside(tile, vec2(at) / steps);
    uvec4 levels = levels_of(tile.sides);
    // The middle of a triangle's first side goes back to corner 0 if the second side keeps its own. In a key, going
    // forwards would stretch an edge past the middle of the hypotenuse.
    bool goes_back = is_triangle(tile) && level == 1 && border.side == 0 && levels.xy == uvec2(0, 1);
    if (goes_back) return corner_point(tile.corners.x);
    return point_on_side(tile, border.side, snap(border.along / unit, level, levels[border.side]) * unit);
}

#endif

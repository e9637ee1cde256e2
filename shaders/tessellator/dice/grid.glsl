// Fills a tile with a grid of any size, stitched to sides of any rate. Every vertex and triangle has a closed form, so
// threads share a tile without talking. The vertices run round the border from corner 0, and then fill the inside.
#ifndef GRID_GLSL
#define GRID_GLSL
#extension GL_EXT_control_flow_attributes : require
#include "tessellator/tile.glsl"

struct Grid {
    ivec4 sides;  // segments; a triangle's last has none
    ivec4 starts; // each side's first vertex
    int border;   // vertices
    ivec2 inside; // segments along sides 0 and 1
    int inner;    // vertices
};

// Also turns the tile, so that a grid without inner vertices runs along side 0, or stands on it if it is a triangle.
Grid make_grid(inout Tile tile) {
    ivec4 sides = ivec4(ceil(granted(tile.sides)));
    ivec2 inside = ivec2(ceil(granted(tile.inside.xyxy).xy));
    if (TESSELLATOR == TESSELLATOR_RECURSIVE) sides = ivec4(1), inside = ivec2(1);
    int inner;
    if (is_triangle(tile)) {
        sides.w = 0;
        int least = min(min(sides.x, sides.y), sides.z);
        if (sides.x != least && sides.y == least) tile.corners = tile.corners.yzxw, sides = sides.yzxw;
        if (sides.x != least) tile.corners = tile.corners.zxyw, sides = sides.zxyw;
        // Across a sliver one segment is enough, so a cylinder of triangles gets none along its axis. A height map can
        // rise in the middle even so.
        if (least == 1 && !DISPLACED) inside = ivec2(1);
        inner = (inside.x - 1) * max(inside.x - 2, 0) / 2;
    } else {
        if (inside.y > inside.x || inside.y == inside.x && sides.y + sides.w > sides.x + sides.z)
            tile.corners = tile.corners.yzwx, sides = sides.yzwx, inside = inside.yx;
        inner = (inside.x - 1) * (inside.y - 1);
    }
    ivec4 starts = ivec4(0, sides.x, sides.x + sides.y, sides.x + sides.y + sides.z);
    return Grid(sides, starts, starts.w + sides.w, inside, inner);
}

int vertex_count(Grid grid) { return grid.border + grid.inner; }
int triangle_count(Grid grid) { return grid.border + 2 * grid.inner - 2; }

// Rounds down. For numbers as small as these it is exact, and much cheaper than a division of integers.
int quotient(int dividend, int divisor) { return int(floor((float(dividend) + 0.5) / float(divisor))); }

// The row of a triangular number: row r starts at r (r + 1) / 2.
int triangular_row(int index) { return int((sqrt(8 * float(index) + 2) - 1) / 2); }

uvec2 grid_point(Tile tile, Grid grid, int vertex) {
    if (vertex < grid.border) {
        int side = int(vertex >= grid.starts.y) + int(vertex >= grid.starts.z) + int(vertex >= grid.starts.w);
        return point_on_side(tile, side, side_fraction(vertex - grid.starts[side], grid.sides[side]));
    }
    // A quad's rows run up from side 0, and a triangle's down from its apex.
    int index = vertex - grid.border,
        row = is_triangle(tile) ? triangular_row(index) : quotient(index, grid.inside.x - 1);
    ivec2 at = is_triangle(tile) ? ivec2(index - row * (row + 1) / 2, grid.inside.x - 3 - row)
                                 : ivec2(index - row * (grid.inside.x - 1), row);
    return point_inside(tile, vec2(at + 1) / vec2(grid.inside));
}

// How a tile leans. Lengths are by a quadratic form, so that the edges that come out short are those that stray least.
struct Lean {
    // For each side, how far the sides at its start and at its end run along it, in its own lengths. 0 in a rectangle.
    vec4 starts, ends;
    // 1 for each corner whose two segments make a triangle of their own. At the others an edge leads to the nearest
    // inner vertex, and at a sharp corner that would be nearly two segments long.
    ivec4 clipped;
};

float area_between(vec2 a, vec2 b) { return a.x * b.y - a.y * b.x; }

Lean lean_of(Tile tile, Grid grid, vec3 form) {
    mat2 product = mat2(form.xy, form.yz);
    bool triangle = is_triangle(tile);
    mat4x2 steps = mat4x2(side_step(tile, 0), side_step(tile, 1), side_step(tile, 2),
                          side_step(tile, corner_count(tile) - 1));
    Lean lean;
    [[unroll]] for (int side = 0; side < 4; ++side) {
        vec2 own = steps[side], back = -steps[(side + 3) % 4], next = steps[triangle && side == 2 ? 0 : (side + 1) % 4];
        vec2 along = product * own / dot(own, product * own);
        lean.starts[side] = dot(along, back), lean.ends[side] = dot(along, next);

        ivec2 rates = ivec2(grid.sides[side], grid.sides[triangle && side == 0 ? 2 : (side + 3) % 4]);
        vec2 cell = 1 / vec2(side % 2 == 0 ? grid.inside : grid.inside.yx);
        vec2 inner = own * cell.x + (triangle ? back : mix(back, next, cell.x)) * cell.y;
        vec2 first = own / max(rates.x, 1), cut = back / max(rates.y, 1) - first;
        bool has_room = area_between(inner, cut) / area_between(first, cut) > 1.05;
        bool shorter = dot(cut, product * cut) < 0.9 * dot(inner, product * inner);
        lean.clipped[side] = int(min(rates.x, rates.y) > 1 && has_room && shorter);
    }
    return lean;
}

// The triangles between a run of the border and a chain of vertices to its left: one for each segment of either.
struct Strip {
    ivec2 outer;   // the first vertex, and the segments
    ivec4 inner;   // the first vertex, the segments, the step to the next vertex, and how much each step grows
    ivec3 pace;    // from `pace_of`
    ivec2 clipped; // 1 for each end of the run that is a clipped corner
};

// From the two chains' segments for a unit of length, and how far the inner one starts ahead. It is in integers, so
// that all threads agree on every step.
ivec3 pace_of(int outer_rate, float inner_rate, float head_start) {
    const float FINENESS = 16;
    float inner = clamp(inner_rate, 0.25, 2 * MAX_RATE), ahead = clamp(head_start * inner, -64, 64);
    return ivec3(round(FINENESS * vec3(outer_rate, inner, 2 * ahead * outer_rate)));
}

Strip fan(int first, int segments, int hub) {
    return Strip(ivec2(first, segments), ivec4(hub, 0, 0, 0), ivec3(1, 1, 0), ivec2(0));
}

// A tile is at most four strips, and the cells among its inner vertices.
Strip grid_strip(Tile tile, Grid grid, Lean lean, int strip) {
    ivec4 r = grid.sides, start = grid.starts;
    int m = grid.inside.x, n = grid.inside.y, end = grid.border;
    if (grid.inner > 0) {
        int last = end + grid.inner - 1, rate = strip % 2 == 0 ? m : n, segments = rate - (is_triangle(tile) ? 3 : 2);
        ivec3 chain = is_triangle(tile) ? (strip == 0   ? ivec3(last - segments, 1, 0)
                                           : strip == 1 ? ivec3(last, -segments - 1, 1)
                                                        : ivec3(end, 1, 1))
                      : strip == 0      ? ivec3(end, 1, 0)
                      : strip == 1      ? ivec3(end + m - 2, m - 1, 0)
                      : strip == 2      ? ivec3(last, -1, 0)
                                        : ivec3(last - m + 2, 1 - m, 0);
        if (r[strip] == 0) return fan(0, 0, 0);
        // The chain lies one row in. A quad's is longer or shorter than the side, and a triangle's has the same steps.
        vec2 shift = vec2(lean.starts[strip], lean.ends[strip]) / (m + n - rate);
        float stretch = is_triangle(tile) ? 1 : max(1 + shift.y - shift.x, 0.01);
        return Strip(ivec2(start[strip], r[strip]), ivec4(chain.x, segments, chain.yz),
                     pace_of(r[strip], rate / stretch, shift.x + stretch / rate),
                     ivec2(lean.clipped[strip], lean.clipped[next_corner(tile, strip)]));
    }
    if (is_triangle(tile)) {
        // The apex, a zip between the legs, and a trapezoid on the base if that has vertices of its own.
        int skip = r.x > 1 ? 1 : 0;
        if (strip == 0) return fan(start.z - 1, 1, start.z + 1);
        if (strip == 1)
            return Strip(ivec2(start.y + skip, r.y - 1 - skip), ivec4(end - skip, r.z - 1 - skip, -1, 0),
                         ivec3(r.y, r.z, 2 * skip * (r.y - r.z)), ivec2(0));
        if (strip == 2 && skip == 1)
            return Strip(ivec2(0, r.x), ivec4(end - 1, 1, start.y + 2 - end, 0), ivec3(r.x, 2, r.x), ivec2(0));
        return fan(0, 0, 0);
    }
    // A zip between bottom and top, and a fan on either end that has vertices of its own.
    ivec2 fans = ivec2(greaterThan(r.wy, ivec2(1)));
    if (strip == 0) return fan(start.w, fans.x * r.w, 1);
    if (strip == 1) {
        float stretch = max(1 + lean.ends.x - lean.starts.x, 0.01);
        return Strip(ivec2(fans.x, r.x - fans.x), ivec4(start.w, r.z - fans.y, -1, 0),
                     pace_of(r.x, r.z / stretch, lean.starts.x - float(fans.x) / r.x), ivec2(0));
    }
    return fan(start.y, strip == 2 ? fans.y * r.y : 0, start.z + 1);
}

int triangle_count(Strip strip) { return strip.outer.y + strip.inner.y; }

// How many of a strip's first triangles stand on the outer chain: Bresenham's line, so that neither chain runs ahead.
int outer_steps(Strip strip, int triangles) {
    int both = strip.pace.x + strip.pace.y;
    int steps = quotient(2 * triangles * strip.pace.x + strip.pace.z + both, 2 * both);
    // At a clipped corner the outer chain takes the first step, or the last.
    int least = max(triangles - strip.inner.y, min(triangles, strip.clipped.x));
    return clamp(steps, least,
                 min(triangles, strip.outer.y - (triangles < triangle_count(strip) ? strip.clipped.y : 0)));
}

ivec3 strip_triangle(Grid grid, Strip strip, int triangle) {
    int i = outer_steps(strip, triangle), j = triangle - i;
    int inner = strip.inner.x + j * strip.inner.z + j * (j - 1) / 2 * strip.inner.w, outer = strip.outer.x + i;
    // The two triangles at a clipped corner swap their common edge for the other diagonal.
    if (strip.clipped.x == 1 && triangle == 0) return ivec3((outer == 0 ? grid.border : outer) - 1, outer + 1, inner);
    if (strip.clipped.y == 1 && triangle + 1 == triangle_count(strip))
        return ivec3(outer, ivec2(1, 2) + (outer + 1 == grid.border ? -1 : outer));
    int ahead = outer_steps(strip, triangle + 1) > i ? outer + 1 : inner + strip.inner.z + j * strip.inner.w;
    // The border closes on vertex 0, and only a chain of inner vertices may go past its end.
    ivec3 vertices = ivec3(outer, ahead, inner);
    bvec3 on_border = bvec3(true, grid.inner == 0 || outer_steps(strip, triangle + 1) > i, grid.inner == 0);
    return mix(vertices, ivec3(0), bvec3(uvec3(on_border) & uvec3(equal(vertices, ivec3(grid.border)))));
}

int cell_triangle_count(Tile tile, Grid grid) {
    if (grid.inner == 0) return 0;
    return is_triangle(tile) ? (grid.inside.x - 3) * (grid.inside.x - 3)
                             : 2 * (grid.inside.x - 2) * (grid.inside.y - 2);
}

// Triangle `index` of a triangular grid whose vertices are numbered in rows from the apex.
ivec3 triangular_cell(int index) {
    int row = int(sqrt(float(index) + 0.5)), along = index - row * row;
    int above = row * (row + 1) / 2 + along / 2, below = above + row + 1;
    return along % 2 == 0 ? ivec3(below, below + 1, above) : ivec3(below + 1, above + 1, above);
}

// Triangle `index` of a grid of quads with `columns` cells in a row.
ivec3 square_cell(int index, int columns) {
    int low = index / 2 + quotient(index / 2, columns), high = low + columns + 1;
    return index % 2 == 0 ? ivec3(low, low + 1, high + 1) : ivec3(low, high + 1, high);
}

// A quad's cell is cut along its shorter diagonal.
ivec3 cell_triangle(Tile tile, Grid grid, Lean lean, int index) {
    if (is_triangle(tile)) return grid.border + triangular_cell(index);
    int columns = grid.inside.x - 2, row = quotient(index / 2, columns);
    float across = (index / 2 - row * columns + 1.5) / grid.inside.x, up = (row + 1.5) / grid.inside.y;
    bool leans_forward = mix(mix(lean.starts.x, lean.ends.x, across), mix(lean.ends.z, lean.starts.z, across), up) > 0;
    ivec3 other_cut = index % 2 == 0 ? ivec3(0, 0, -1) : ivec3(1, 0, 0);
    return grid.border + square_cell(index, columns) + (leans_forward ? other_cut : ivec3(0));
}

#endif

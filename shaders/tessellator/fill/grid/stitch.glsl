// The triangles of a grid: at most four strips along its border, and the cells among its inner vertices.
#ifndef STITCH_GLSL
#define STITCH_GLSL
#include "patch/bounds.glsl"
#include "tessellator/fill/grid/grid.glsl"

// How a tile is sheared. Lengths are by a quadratic form, so that the edges that come out short are those that stay
// closest to the surface.
struct Shear {
    // For each side, how far the sides at its start and at its end run along it, in its own lengths. 0 in a rectangle.
    vec4 starts;
    vec4 ends;
    // 1 for each corner whose two segments make a triangle of their own. At the others an edge leads to the nearest
    // inner vertex, and at a sharp corner that would be nearly two segments long.
    ivec4 clipped;
};

float area_between(vec2 a, vec2 b) { return a.x * b.y - a.y * b.x; }

// What an edge costs in each direction of the patch. A height map, or a plane, favours none.
mat2 edge_cost(Patch record) {
    vec3 even = vec3(1, is_triangle(record) ? 0.5 : 0, 1);
    vec3 bend = load_bounds(record.index).bend;
    vec3 form = DISPLACED ? even : bend / (largest(bend) + 1e-30) + 1e-4 * even;
    return mat2(form.xy, form.yz);
}

Shear shear_of(Tile tile, Grid grid, Patch record) {
    mat2 cost = edge_cost(record);
    bool triangle = is_triangle(tile);
    mat4x2 steps = mat4x2(side_step(tile, 0), side_step(tile, 1), side_step(tile, 2),
                          side_step(tile, corner_count(tile) - 1));
    Shear shear;
    [[unroll]] for (int side = 0; side < 4; ++side) {
        vec2 own = steps[side];
        vec2 back = -steps[(side + 3) % 4];
        vec2 next = triangle && side == 2 ? steps[0] : steps[(side + 1) % 4];
        vec2 along = cost * own / dot(own, cost * own);
        shear.starts[side] = dot(along, back);
        shear.ends[side] = dot(along, next);

        int own_rate = grid.sides[side];
        int back_rate = triangle && side == 0 ? grid.sides.z : grid.sides[(side + 3) % 4];
        vec2 cell = 1 / vec2(side % 2 == 0 ? grid.inside : grid.inside.yx);
        vec2 inner = own * cell.x + (triangle ? back : mix(back, next, cell.x)) * cell.y;
        vec2 first = own / max(own_rate, 1);
        vec2 cut = back / max(back_rate, 1) - first;
        // The margins keep a nearly even choice from depending on rounding, and a triangle from being a sliver.
        bool has_room = area_between(inner, cut) / area_between(first, cut) > 1.05;
        bool shorter = dot(cut, cost * cut) < 0.9 * dot(inner, cost * inner);
        shear.clipped[side] = int(min(own_rate, back_rate) > 1 && has_room && shorter);
    }
    return shear;
}

// Vertices whose numbers follow a rule: each step adds `stride`, and the stride grows by `growth`.
struct Chain {
    int first;
    int segments;
    int stride;
    int growth;
};

// How a strip advances along its two chains: their segments for a unit of length, and how far the inner one starts
// ahead. It is in integers, so that all threads agree on every step.
struct Zip {
    int outer_rate;
    int inner_rate;
    int head_start;
};

// The triangles between a run of the border and a chain of vertices to its left: one for each segment of either.
struct Strip {
    int first; // the run's first vertex
    int segments;
    Chain inner;
    Zip zip;
    // 1 where the run starts, or ends, at a clipped corner.
    int clipped_start;
    int clipped_end;
};

Zip make_zip(int outer_rate, float inner_rate, float head_start) {
    // Steps of a sixteenth of a segment keep every product below 2^20.
    const float FINENESS = 16;
    float inner = clamp(inner_rate, 0.25, 2 * MAX_RATE);
    float ahead = clamp(head_start * inner, -64, 64);
    ivec3 rounded = ivec3(round(FINENESS * vec3(outer_rate, inner, 2 * ahead * outer_rate)));
    return Zip(rounded.x, rounded.y, rounded.z);
}

Strip plain_strip(int first, int segments, Chain inner, Zip zip) { return Strip(first, segments, inner, zip, 0, 0); }
Strip fan(int first, int segments, int hub) { return plain_strip(first, segments, Chain(hub, 0, 0, 0), Zip(1, 1, 0)); }
Strip no_strip() { return fan(0, 0, 0); }

// The inner vertices that lie one row in from a side.
Chain inner_chain(Tile tile, Grid grid, int side) {
    int first = grid.border;
    int last = first + grid.inner - 1;
    int row = grid.inside.x - 1;
    if (is_triangle(tile)) {
        int segments = grid.inside.x - 3;
        if (side == 0) return Chain(last - segments, segments, 1, 0);
        return side == 1 ? Chain(last, segments, -segments - 1, 1) : Chain(first, segments, 1, 1);
    }
    int segments = grid.inside[side % 2] - 2;
    if (side == 0) return Chain(first, segments, 1, 0);
    if (side == 1) return Chain(first + row - 1, segments, row, 0);
    return side == 2 ? Chain(last, segments, -1, 0) : Chain(last - row + 1, segments, -row, 0);
}

Strip border_strip(Tile tile, Grid grid, Shear shear, int side) {
    if (grid.sides[side] == 0) return no_strip();
    int along = grid.inside[side % 2];
    int across = grid.inside[1 - side % 2];
    // A quad's chain is longer or shorter than the side, and a triangle's has the same steps.
    vec2 shift = vec2(shear.starts[side], shear.ends[side]) / across;
    float stretch = is_triangle(tile) ? 1 : max(1 + shift.y - shift.x, 0.01);
    Zip zip = make_zip(grid.sides[side], along / stretch, shift.x + stretch / along);
    return Strip(grid.starts[side], grid.sides[side], inner_chain(tile, grid, side), zip, shear.clipped[side],
                 shear.clipped[next_corner(tile, side)]);
}

// Without inner vertices: the apex, a zip between the legs, and a trapezoid on the base if that has vertices of its own.
Strip hollow_triangle_strip(Grid grid, Shear shear, int strip) {
    ivec4 sides = grid.sides;
    int skip = sides.x > 1 ? 1 : 0;
    if (strip == 0) return fan(grid.starts.z - 1, 1, grid.starts.z + 1);
    if (strip == 1) {
        // The base may run along the legs by a whole segment. A zip that ignored it would make edges of two.
        float stretch = max(1 - shear.starts.y, 0.01);
        Zip zip = make_zip(sides.y, sides.z / stretch, shear.starts.y + skip * (stretch / sides.z - 1.0 / sides.y));
        Chain other_leg = Chain(grid.border - skip, sides.z - 1 - skip, -1, 0);
        return plain_strip(grid.starts.y + skip, sides.y - 1 - skip, other_leg, zip);
    }
    if (strip != 2 || skip == 0) return no_strip();
    Chain top = Chain(grid.border - 1, 1, grid.starts.y + 2 - grid.border, 0);
    return plain_strip(0, sides.x, top, Zip(sides.x, 2, sides.x));
}

// Without inner vertices: a zip between bottom and top, and a fan on either end that has vertices of its own.
Strip hollow_quad_strip(Grid grid, Shear shear, int strip) {
    ivec4 sides = grid.sides;
    int left_fan = int(sides.w > 1);
    int right_fan = int(sides.y > 1);
    if (strip == 0) return fan(grid.starts.w, left_fan * sides.w, 1);
    if (strip != 1) return fan(grid.starts.y, strip == 2 ? right_fan * sides.y : 0, grid.starts.z + 1);
    float stretch = max(1 + shear.ends.x - shear.starts.x, 0.01);
    Zip zip = make_zip(sides.x, sides.z / stretch, shear.starts.x - float(left_fan) / sides.x);
    return plain_strip(left_fan, sides.x - left_fan, Chain(grid.starts.w, sides.z - right_fan, -1, 0), zip);
}

Strip grid_strip(Tile tile, Grid grid, Shear shear, int strip) {
    if (grid.inner > 0) return border_strip(tile, grid, shear, strip);
    return is_triangle(tile) ? hollow_triangle_strip(grid, shear, strip) : hollow_quad_strip(grid, shear, strip);
}

// The triangles of each of the four strips.
ivec4 strip_sizes(Tile tile, Grid grid) {
    ivec4 sides = grid.sides;
    bool triangle = is_triangle(tile);
    if (grid.inner > 0) return sides + (triangle ? ivec4(ivec3(grid.inside.x - 3), 0) : grid.inside.xyxy - 2);
    // The strip between the others has what they leave.
    ivec4 sizes = triangle ? ivec4(1, 0, sides.x > 1 ? sides.x + 1 : 0, 0) : ivec4(sides.w, 0, sides.y, 0);
    if (!triangle) sizes *= ivec4(greaterThan(sizes, ivec4(1)));
    sizes.y = triangle_count(grid) - sizes.x - sizes.z;
    return sizes;
}

int total_of(ivec4 sizes) { return sizes.x + sizes.y + sizes.z + sizes.w; }

// For a triangle that is counted through all strips: its strip, and its number there.
ivec2 find_strip(ivec4 sizes, int triangle) {
    ivec3 ends = ivec3(sizes.x, sizes.x + sizes.y, sizes.x + sizes.y + sizes.z);
    ivec3 is_past = ivec3(greaterThanEqual(ivec3(triangle), ends));
    return ivec2(total_of(ivec4(is_past, 0)), triangle - total_of(ivec4(is_past * sizes.xyz, 0)));
}

int triangle_count(Strip strip) { return strip.segments + strip.inner.segments; }

// How many of a strip's first triangles stand on the border: Bresenham's line, so that neither chain runs ahead.
int outer_steps(Strip strip, int triangles) {
    int both = strip.zip.outer_rate + strip.zip.inner_rate;
    int steps = quotient(2 * triangles * strip.zip.outer_rate + strip.zip.head_start + both, 2 * both);
    // At a clipped corner the border takes the first step, or the last.
    int least = max(triangles - strip.inner.segments, min(triangles, strip.clipped_start));
    int most = min(triangles, strip.segments - (triangles < triangle_count(strip) ? strip.clipped_end : 0));
    return clamp(steps, least, most);
}

// A strip numbers its own vertices: first its run of the border, with one more at either end, and then its inner chain.
int first_inner(Strip strip) { return strip.segments + 3; }
int vertex_count(Strip strip) { return first_inner(strip) + strip.inner.segments + 1; }

// In the strip's own numbers.
ivec3 strip_triangle(Strip strip, int triangle) {
    int steps = outer_steps(strip, triangle);
    int outer = steps + 1;
    int inner = first_inner(strip) + triangle - steps;
    // The two triangles at a clipped corner swap their common edge for the other diagonal.
    if (strip.clipped_start == 1 && triangle == 0) return ivec3(outer - 1, outer + 1, inner);
    if (strip.clipped_end == 1 && triangle + 1 == triangle_count(strip)) return outer + ivec3(0, 1, 2);
    return ivec3(outer, outer_steps(strip, triangle + 1) > steps ? outer + 1 : inner + 1, inner);
}

// From the strip's own numbers to the grid's.
int strip_vertex(Grid grid, Strip strip, int own) {
    int step = own - first_inner(strip);
    int vertex = strip.first + own - 1;
    if (step >= 0) vertex = strip.inner.first + step * strip.inner.stride + step * (step - 1) / 2 * strip.inner.growth;
    if (step >= 0 && grid.inner > 0) return vertex;
    // The border closes on vertex 0.
    return vertex < 0 ? vertex + grid.border : vertex >= grid.border ? vertex - grid.border : vertex;
}

ivec3 strip_vertices(Grid grid, Strip strip, ivec3 own) {
    return ivec3(strip_vertex(grid, strip, own.x), strip_vertex(grid, strip, own.y), strip_vertex(grid, strip, own.z));
}

// In the grid's numbers. A quad's cell is cut along its shorter diagonal.
ivec3 cell_triangle(Tile tile, Grid grid, Shear shear, int index) {
    if (is_triangle(tile)) return grid.border + triangular_cell(index);
    int columns = grid.inside.x - 2;
    vec2 middle = (vec2(square_point(index / 2, columns - 1)) + 1.5) / vec2(grid.inside);
    float bottom = mix(shear.starts.x, shear.ends.x, middle.x);
    float top = mix(shear.ends.z, shear.starts.z, middle.x);
    ivec3 other_cut = index % 2 == 0 ? ivec3(0, 0, -1) : ivec3(1, 0, 0);
    return grid.border + square_cell(index, columns) + (mix(bottom, top, middle.y) > 0 ? other_cut : ivec3(0));
}

#endif

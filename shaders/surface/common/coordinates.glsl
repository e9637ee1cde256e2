// Generalised barycentric coordinates on a regular polygon, in time linear in its sides and without a local array.
// Corners are counted from the point's own sector, so one sector's table serves them all.
// The tables are laid out in src/surface/coordinates/mod.rs.
#ifndef SURFACE_COORDINATES_GLSL
#define SURFACE_COORDINATES_GLSL
#include "surface/common/calculus.glsl"
#include "surface/interface.glsl"

#define SURFACE_BLENDS_CORNERS

const uint MAX_POLYGON_SIDES = 32;
const uint SECTOR_STEPS = 32;
const uint DIRECTORY_VECTORS = 9;

struct Polygon {
    uint sides;
    uint table;
    vec2 uv;
    bool tabulated;
    uvec3 nodes;       // where the three samples round the point start
    vec3 node_weights;
    Dual before, own, after; // distances to the sector's side and its two neighbours, the only ones that reach 0
    Dual scale;              // turns a weight into a coordinate
    Dual first, second, last; // the coordinates of corners 0, 1 and sides - 1
    Dual others;              // the sum of all but the first two, to full precision however small
};

// The distance to a side that is `start` from the sector's first corner, `end` from its second and 1 from the centre.
Dual side_distance(vec2 uv, float start, float end) {
    return Dual((1.0 - uv.x - uv.y) * start + uv.x * end + uv.y, end - start, 1.0 - start);
}

vec3 table_floats(uint index) {
    return uintBitsToFloat(table_vector(index).xyz);
}

Dual corner_weight(Polygon polygon, uint corner) {
    if (polygon.tabulated) {
        uvec3 nodes = polygon.nodes + corner;
        return mat3(table_floats(nodes.x), table_floats(nodes.y), table_floats(nodes.z)) * polygon.node_weights;
    }
    // Wachspress's weight is 1 over the distances to the corner's two sides. Multiplying all weights by the three
    // distances that can vanish leaves nothing to divide by zero.
    vec3 heights = table_floats(polygon.table + corner);
    bool is_last = corner + 1 == polygon.sides;
    Dual leaving = corner < 2 || is_last ? DUAL_ONE : side_distance(polygon.uv, heights.x, heights.y);
    Dual arriving = corner < 3 ? DUAL_ONE : side_distance(polygon.uv, heights.y, heights.z);
    Dual near = times(corner == 0 || is_last ? DUAL_ONE : polygon.before, corner < 2 ? DUAL_ONE : polygon.own);
    near = times(near, corner == 1 || corner == 2 ? DUAL_ONE : polygon.after);
    return times(near, reciprocal(times(leaving, arriving)));
}

// For a face of 5 to MAX_POLYGON_SIDES sides.
Polygon polygon_at(FacePoint at) {
    Polygon polygon;
    polygon.sides = at.sides;
    polygon.table = table_word(at.sides);
    polygon.uv = at.uv;
    // Every kind of coordinates is linear on a side. Computing them there makes that hold to the bit.
    polygon.tabulated = table_word(0) != 0 && at.uv.y > 0.0;

    vec2 scaled = at.uv * float(SECTOR_STEPS);
    uint row = min(uint(scaled.y), SECTOR_STEPS - 1);
    uint column = min(uint(scaled.x), SECTOR_STEPS - 1 - row);
    vec2 within = scaled - vec2(column, row);
    uint below = row * (2 * SECTOR_STEPS + 3 - row) / 2 + column;
    uint above = below + SECTOR_STEPS + 1 - row;
    float excess = within.x + within.y - 1.0;
    polygon.nodes = polygon.table + at.sides * (1 + uvec3(excess > 0.0 ? above + 1 : below, below + 1, above));
    polygon.node_weights = vec3(abs(excess), excess > 0.0 ? 1.0 - within.yx : within);

    float height = uintBitsToFloat(table_word(4 * (polygon.table + 1)));
    polygon.before = side_distance(at.uv, 0.0, height);
    polygon.own = Dual(at.uv.y, 0, 1);
    polygon.after = side_distance(at.uv, height, 0.0);

    Dual first = Dual(0), second = Dual(0), last = Dual(0), others = Dual(0);
    for (uint corner = 0; corner < at.sides; corner++) {
        last = corner_weight(polygon, corner);
        first = corner == 0 ? last : first;
        second = corner == 1 ? last : second;
        others += corner < 2 ? Dual(0) : last;
    }
    polygon.scale = reciprocal(first + second + others);
    polygon.first = times(first, polygon.scale);
    polygon.second = times(second, polygon.scale);
    polygon.last = times(last, polygon.scale);
    polygon.others = times(others, polygon.scale);
    return polygon;
}

Dual coordinate(Polygon polygon, uint corner) {
    return times(corner_weight(polygon, corner), polygon.scale);
}

// index % count, for an index below twice the count.
uint wrapped(uint index, uint count) {
    return index < count ? index : index - count;
}

#endif

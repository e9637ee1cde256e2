// The relief pyramid must allow for the worst place that a vertex could land, anywhere within a cell of 4 x 4 texels. A
// key knows where its vertices are, so it can measure its own triangles against the map, and needs far fewer of them.
//
// Over a triangle, a bilinear map lies in the convex hull of the texels' centres and of the parabolas that it draws over
// the sides, from one row or column of centres to the next. So those few points give a true bound. A triangle with too
// many of them, or on a cubic map, is sampled on a lattice instead.
#ifndef KEYS_MEASURE_GLSL
#define KEYS_MEASURE_GLSL
#include "patch/displace.glsl"
#include "patch/sample.glsl"
#include "patch/warp.glsl"
#include "tessellator/lattice.glsl"
#include "tessellator/tile.glsl"

// In texels across. Such a triangle has about 60 points to test.
const float LARGEST_EXACT_TRIANGLE = 6;
// The lattice's steps along a side. Something else has to vouch for whatever is smaller than they are.
const float LATTICE_STEPS = 4;
// A peak may lie between the lattice's points.
const float LATTICE_MARGIN = 1.15;
// A cubic has no detail that is smaller than this many texels.
const float FINEST_CUBIC_DETAIL = 0.5;
// A thread would take too long over more triangles.
const float LARGEST_MEASURED_GRID = 16;

// Whether a measure misses nothing of triangles whose sides are `texels` long, and that the pyramid would cut into `rate`
// segments a side.
bool can_measure(Relief relief, float texels, float rate) {
    float largest_sure = relief.order == 1 ? LARGEST_EXACT_TRIANGLE : LATTICE_STEPS * FINEST_CUBIC_DETAIL;
    return relief.order != 0 && (texels <= largest_sure || rate <= LATTICE_STEPS);
}

// One triangle of a key's grid.
struct Facet {
    mat3x2 points; // in map coordinates
    mat3 values;
    float size; // no side is longer before displacement
};

// A point of the map differs by `stray` from a point of a facet. This is how near it is to the line through that point along
// one side, which rises by `rise`, and on which the facet reaches from `room.x` to `room.y`. So on a cliff, where a small step
// sideways makes up for a large one in height, the triangles need not be much smaller than the error.
float gap_along(Displacement map, Facet facet, vec3 stray, float rise, vec2 room) {
    if (uses(map, DISPLACEMENT_VECTOR)) return length(stray);
    float slide = clamp(stray.x * rise / (facet.size * facet.size + rise * rise), room.x, room.y);
    return length(vec2(slide * facet.size, stray.x - slide * rise));
}

// The map over the side from corner 0 to corner 1, in pieces that are each taken for a parabola.
float measure_side(Displacement map, DisplacementImage image, Facet facet, bool exact) {
    vec2 start = to_texels(image, facet.points[0]) - 0.5;
    vec2 run = to_texels(image, facet.points[1]) - 0.5 - start;
    // Along each axis, the share of the side between two crossings, and the share before the next.
    vec2 spacing = exact ? 1 / max(abs(run), 1e-9) : vec2(2 / LATTICE_STEPS);
    vec2 next = exact ? (1 - fract(start * sign(run))) * spacing : spacing;
    float rise = facet.values[1].x - facet.values[0].x;

    float worst = 0;
    float from = 0;
    vec3 stray_before = vec3(0);
    while (from < 1) {
        float to = min(min(next.x, next.y), 1);
        next += mix(vec2(0), spacing, lessThanEqual(next, vec2(to)));
        mat2x3 strays;
        [[unroll]] for (int i = 0; i < 2; ++i) {
            float share = i == 0 ? (from + to) / 2 : to;
            vec3 value = sample_image(map, image, mix(facet.points[0], facet.points[1], share));
            strays[i] = value - mix(facet.values[0], facet.values[1], share);
        }
        // The end, and the inner control points of the parabola's two halves.
        vec3 lean = (strays[1] - stray_before) / 4;
        mat3 hull = mat3(strays[0] - lean, strays[0] + lean, strays[1]);
        vec3 shares = mix(vec3(from), vec3(to), vec3(0.25, 0.75, 1));
        [[unroll]] for (int i = 0; i < 3; ++i) {
            worst = max(worst, gap_along(map, facet, hull[i], rise, vec2(0, 1) - shares[i]));
        }
        stray_before = strays[1];
        from = to;
    }
    return worst;
}

float measure_point(Displacement map, DisplacementImage image, Facet facet, vec3 weights) {
    vec3 stray = sample_image(map, image, facet.points * weights) - facet.values * weights;
    float least = 1e38;
    [[unroll]] for (int from = 0; from < 3; ++from) {
        int to = (from + 1) % 3;
        float rise = facet.values[to].x - facet.values[from].x;
        least = min(least, gap_along(map, facet, stray, rise, vec2(-weights[to], weights[from])));
    }
    return least;
}

float measure_facet(Displacement map, DisplacementImage image, Facet facet) {
    vec2 origin = to_texels(image, facet.points[0]) - 0.5;
    mat2 sides = mat2(to_texels(image, facet.points[1]) - 0.5 - origin, to_texels(image, facet.points[2]) - 0.5 - origin);
    vec2 low = min(min(sides[0], sides[1]), 0);
    vec2 high = max(max(sides[0], sides[1]), 0);
    bool exact = !uses(map, DISPLACEMENT_CUBIC) && largest(high - low) <= LARGEST_EXACT_TRIANGLE + 0.01;

    // The points inside lie in a box of whole numbers: the centres of texels, or the lattice. UVs without area have none.
    vec2 first = exact ? floor(origin + low) + 1 - origin : vec2(1);
    ivec2 counts = exact ? max(ivec2(ceil(high - first)), 0) : ivec2(LATTICE_STEPS - 2);
    if (abs(determinant(sides)) < 1e-12) counts = ivec2(0);
    mat2 to_weights = exact ? inverse(sides) : mat2(1 / LATTICE_STEPS);
    float worst = 0;
    for (int i = 0; i < counts.x * counts.y; ++i) {
        int row = quotient(i, counts.x);
        vec2 along = to_weights * (first + vec2(i - row * counts.x, row));
        vec3 weights = vec3(1 - along.x - along.y, along);
        if (all(greaterThan(weights, vec3(0)))) worst = max(worst, measure_point(map, image, facet, weights));
    }
    for (int side = 0; side < 3; ++side) {
        worst = max(worst, measure_side(map, image, facet, exact));
        facet.points = mat3x2(facet.points[1], facet.points[2], facet.points[0]);
        facet.values = mat3(facet.values[1], facet.values[2], facet.values[0]);
    }
    return exact ? worst : worst * LATTICE_MARGIN;
}

// How far a key's grid of `steps` segments a side is from the displacement, in model units. No side of the key is longer
// than `size`. It stops once it has found more than `enough`.
float measure_error(Tile tile, Patch record, int steps, float size, float enough) {
    Displacement map = patch_displacement(record);
    float worst = 0;
    for (int triangle = 0; triangle < steps * steps && worst <= enough; ++triangle) {
        ivec3 vertices = triangular_cell(triangle);
        Facet facet;
        facet.size = size / steps;
        for (int i = 0; i < 3; ++i) {
            uvec2 at = point_inside(tile, vec2(triangular_point(vertices[i], steps)) / steps);
            vec2 uv = surface_uv(record, warp_point(record, load_warp(record.index), at), displacement_uv_set(record));
            facet.points = mat3x2(facet.points[1], facet.points[2], to_map(map, uv));
        }
        DisplacementImage image = load_image(map, tile_at(map, facet.points * vec3(1 / 3.0)));
        [[unroll]] for (int i = 0; i < 3; ++i) {
            facet.values[i] = sample_image(map, image, facet.points[i]);
        }
        worst = max(worst, measure_facet(map, image, facet));
    }
    return worst;
}

// A measure does not depend on the view, so a key remembers it in one word: the bits of the error, with a sign if the measure
// stopped early, and in place of the lowest, those of the `size` that it was made for.
const uint SIZE_BITS = 0x3ff;
const int SIZE_SHIFT = 21;

// Whether the grid is within `allowed`. The answer does not depend on what was remembered.
bool is_within(Tile tile, Patch record, int steps, float size, float allowed, inout uint memory) {
    // Rounded up to a quarter of an octave, a size outlasts most changes of pose.
    uint size_bits = (floatBitsToUint(clamp(size, 1e-15, 1e15)) >> SIZE_SHIFT) + 1;
    float error = uintBitsToFloat(memory & ~SIZE_BITS);
    // A warp moves the vertices in the map whenever the pose changes.
    bool known = (memory & SIZE_BITS) == size_bits && load_warp(record.index) == uvec4(0);
    if (!known || error < 0 && -error <= allowed) {
        error = measure_error(tile, record, steps, uintBitsToFloat(size_bits << SIZE_SHIFT), allowed);
        float rounded = uintBitsToFloat(floatBitsToUint(error) + SIZE_BITS & ~SIZE_BITS);
        error = error > allowed ? -rounded : rounded;
        memory = floatBitsToUint(error) | size_bits;
    }
    return abs(error) <= allowed;
}

#endif

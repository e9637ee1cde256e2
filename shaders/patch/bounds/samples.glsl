// Bounds a patch from a grid of samples, so it works for any surface. These functions each look at one sample and the
// ones before it, and only ever raise the patch's extremes. So the samples may be taken by one thread in turn, or by a
// workgroup at once.
//
// The includer defines POSITION, NORMAL and HESSIAN of (left, down): the values at the sample so many steps left of the
// current one and below it.
#ifndef BOUNDS_SAMPLES_GLSL
#define BOUNDS_SAMPLES_GLSL
#include "patch/bounds/extremes.glsl"
#include "patch/surface.glsl"
#include "patch/warp.glsl"

// A cubic's second derivatives are largest at the border, a step beyond the last second difference. They are
// extrapolated this much of the way. A chord is off by what the second derivative is at its middle, so this reaches the
// middle of the outermost of 16 chords; finer grids can miss a 32nd of the derivative's change across the patch.
const float EXTRAPOLATION = 0.75;
// The error of a difference of positions, over their size: about two units in the last place.
const float ROUNDING = 2e-7;

SurfacePoint take_sample(Patch record, vec2 point) {
    return evaluate_patch(record, warp_point(record, load_warp(record.index), to_fixed(record, point)), false);
}

vec2 centre_point(Patch record) { return vec2(is_triangle(record) ? 1 / 3.0 : 0.5); }

// The sample at a corner. A triangle's fourth corner is its third.
ivec2 corner_sample(Patch record, uint corner) {
    return ivec2(side_point(record, min(corner, corner_count(record) - 1), 0) / ONE) * STEPS;
}

Reference make_reference(bool triangle, mat4x3 positions, mat4x3 normals, SurfacePoint middle) {
    vec4 weights = triangle ? vec4(1, 1, 1, 0) / 3 : vec4(0.25);
    vec3 centre = mix(positions * weights, middle.position, 0.25);
    float radius = max(distance(positions[0], centre), distance(positions[2], centre));
    // Rounding comes from the control points, which reach a patch further on every side.
    float noise = ROUNDING * (length(centre) + 3 * radius);
    vec3 axis = unit_or(normals * weights + middle.normal / 2, middle.normal);
    // The octagon is tightest when it lies along the arc of the normals.
    vec3 along_u = normals * vec4(-1, 1, 1, -1);
    vec3 along_v = normals * vec4(-1, -1, 1, 1);
    vec3 swing = dot(along_u, along_u) > dot(along_v, along_v) ? along_u : along_v;
    uint tangent = packSnorm4x8(vec4(unit_or(swing, vec3(0)), 0));
    return Reference(centre, facing_frame(axis, tangent), tangent, noise);
}

vec3 denoise(vec3 value, float noise) { return sign(value) * max(abs(value) - noise, 0); }

vec3 second_difference(vec3 a, vec3 b, vec3 c) { return (a - b) + (c - b); }

// The second derivatives along the normal, at the sample left of the current one and below it.
vec3 find_hessian(bool triangle, float noise) {
    vec3 middle = POSITION(1, 1);
    vec3 along_u = unit_or(POSITION(0, 1) - POSITION(2, 1), vec3(0));
    vec3 up = unit_or(cross(along_u, POSITION(1, 0) - POSITION(1, 2)), NORMAL(0, 0));
    float u = dot(up, second_difference(POSITION(2, 1), middle, POSITION(0, 1)));
    float v = dot(up, second_difference(POSITION(1, 2), middle, POSITION(1, 0)));
    float falling = dot(up, second_difference(POSITION(2, 0), middle, POSITION(0, 2)));
    float rising = dot(up, second_difference(POSITION(2, 2), middle, POSITION(0, 0)));
    vec3 form = denoise(vec3(u, triangle ? (u + v - falling) / 2 : (rising - falling) / 4, v), noise);
    if (!DISPLACED) return form;
    // An offset surface also bends with the normal.
    vec3 swing_u = second_difference(NORMAL(2, 1), NORMAL(1, 1), NORMAL(0, 1));
    vec3 swing_v = second_difference(NORMAL(1, 2), NORMAL(1, 1), NORMAL(1, 0));
    return vec3(abs(form.x), form.y, abs(form.z)) + model.largest_offset * vec3(length(swing_u), 0, length(swing_v));
}

// Notes the corners of the cell of second derivatives that ends at the current sample, stretched to the borders that it
// is near.
void note_bending(inout Extremes found, bool triangle, ivec2 at) {
    if (!DISPLACED && min(at.x, at.y) >= 2) {
        found.inner = max(found.inner, abs(HESSIAN(0, 0)));
        note_diagonals(found.inner_diagonals, HESSIAN(0, 0));
    }
    if (min(at.x, at.y) < 3 || triangle && at.x + at.y > STEPS + 2) return;
    vec3 origin = HESSIAN(1, 1);
    vec3 right = HESSIAN(0, 1) - origin;
    vec3 above = HESSIAN(1, 0) - origin;
    vec3 twist = triangle ? vec3(0) : HESSIAN(0, 0) - origin - right - above;
    vec2 low = -EXTRAPOLATION * vec2(equal(at, ivec2(3)));
    vec2 high = triangle ? 1 - low.yx + (at.x + at.y == STEPS + 2 ? EXTRAPOLATION : 0)
                         : 1 + EXTRAPOLATION * vec2(equal(at, ivec2(STEPS)));
    vec3 below_zero = vec3(0);
    vec3 above_zero = vec3(0);
    [[unroll]] for (int i = 0; i < 4; ++i) {
        vec2 t = triangle && i == 3 ? low : vec2(i % 2 == 0 ? low.x : high.x, i < 2 ? low.y : high.y);
        vec3 form = origin + right * t.x + above * t.y + twist * t.x * t.y;
        note_hessian(below_zero, above_zero, triangle, form);
        note_diagonals(found.diagonals, form);
        // On the borders themselves, level with the samples.
        vec2 level = vec2(i % 2, i / 2);
        vec2 border = level + (t - level) / EXTRAPOLATION;
        float along_u = origin.x + right.x * level.x + (above.x + twist.x * level.x) * border.y;
        float along_v = origin.z + above.z * level.y + (right.z + twist.z * level.y) * border.x;
        if (!DISPLACED) found.along_borders = max(found.along_borders, abs(vec2(along_u, along_v)));
    }
    ivec2 half_of = ivec2(greaterThan(at, ivec2(STEPS / 2 + 1)));
    [[unroll]] for (int quarter = 0; quarter < 4; ++quarter) {
        if (quarter != half_of.x + 2 * half_of.y) continue;
        found.below[quarter] = max(found.below[quarter], below_zero);
        found.above[quarter] = max(found.above[quarter], above_zero);
    }
}

// The sides that a sample lies on.
bvec4 sides_at(bool triangle, ivec2 at) {
    bool right = at.x + (triangle ? at.y : 0) == STEPS;
    return bvec4(at.y == 0, right, triangle ? at.x == 0 : at.y == STEPS, !triangle && at.x == 0);
}

// How far the current sample is along each side, counted upwards or to the right.
ivec4 steps_along_sides(bool triangle, ivec2 at) { return ivec4(at.x, at.y, triangle ? at.y : at.x, at.y); }

float sideways_bend(vec3 earlier, vec3 before, float noise) {
    vec3 bend = denoise(second_difference(earlier, before, POSITION(0, 0)), noise);
    return length(cross(unit_or(POSITION(0, 0) - earlier, vec3(0)), bend));
}

// For each side that the current sample is on: the second difference that ends here, less its part along the side.
vec4 find_side_bends(bool triangle, ivec2 at, float noise) {
    vec4 counted = vec4(sides_at(triangle, at)) * vec4(greaterThanEqual(steps_along_sides(triangle, at), ivec4(2)));
    if (counted == vec4(0)) return counted;
    float level = sideways_bend(POSITION(2, 0), POSITION(1, 0), noise);
    float upright = sideways_bend(POSITION(0, 2), POSITION(0, 1), noise);
    float slanted = sideways_bend(POSITION(-2, 2), POSITION(-1, 1), noise);
    vec4 bends = triangle ? vec4(level, slanted, upright, 0) : vec4(level, upright, level, upright);
    return mix(vec4(0), bends, notEqual(counted, vec4(0)));
}

// `bends` is what `find_side_bends` gave here, and `earlier` what it gave one sample before on each side.
void note_side_bends(inout Extremes found, bool triangle, ivec2 at, vec4 bends, vec4 earlier) {
    ivec4 along = steps_along_sides(triangle, at);
    vec4 at_start = mix(vec4(0), earlier + EXTRAPOLATION * (earlier - bends), equal(along, ivec4(3)));
    vec4 at_end = mix(vec4(0), bends + EXTRAPOLATION * (bends - earlier), equal(along, ivec4(STEPS)));
    vec4 most = max(bends, max(at_start, at_end));
    found.side_bends = max(found.side_bends, mix(vec4(0), most, sides_at(triangle, at)));
}

// How far the normal is from the one that a single segment along each side would be shaded with.
void note_side_turns(inout Extremes found, bool triangle, ivec2 at, mat4x3 corner_positions, mat4x3 corner_normals) {
    bvec4 on_side = sides_at(triangle, at);
    // A corner has its own normal, and any other sample is on one side at most.
    if (dot(vec4(on_side), vec4(1)) != 1) return;
    vec4 start = vec4(on_side);
    vec4 end = triangle ? start.zxyw : start.wxyz;
    vec3 blend = corner_normals * start * distance(POSITION(0, 0), corner_positions * end) +
                 corner_normals * end * distance(POSITION(0, 0), corner_positions * start);
    found.side_turns = max(found.side_turns, start * distance(unit_or(blend, NORMAL(0, 0)), NORMAL(0, 0)));
}

float moved_from(vec3 position, vec3 normal) {
    return distance(POSITION(0, 0), position) + (DISPLACED ? model.largest_offset * distance(NORMAL(0, 0), normal) : 0);
}

// The shortest that a step of the grid can be in any direction, in a cell with these sides. An offset shortens it by up to
// `shrinking` where the surface is concave.
float shortest_step(vec3 first, vec3 second, float shrinking) {
    float longest = max(max(length(first), length(second)), 1e-30);
    first /= longest;
    second /= longest;
    // The smaller singular value.
    float sum = dot(first, first) + dot(second, second);
    float area = length(cross(first, second));
    float larger = sqrt((sum + sqrt(max(sum * sum - 4 * area * area, 0))) / 2);
    return max(longest * area / max(larger, 1e-30) - shrinking, 1e-30);
}

// A displacement turns the normals, so only a plain surface has a use for the octagon.
void note_facing(inout Extremes found, vec3 normal, Reference reference) {
    if (DISPLACED) return;
    vec3 in_frame = normal * reference.frame;
    float height = max(in_frame.z, LEAST_FACING_COSINE);
    mat2x4 reaches = reaches_of(in_frame.xy / height);
    found.reaches = mat2x4(max(found.reaches[0], reaches[0]), max(found.reaches[1], reaches[1]));
    found.overhang = max(found.overhang, dot(normal, reference.centre - POSITION(0, 0)) / height);
}

void note_extent(inout Extremes found, bool triangle, ivec2 at, Reference reference) {
    vec3 axis = reference.frame[2];
    note_facing(found, NORMAL(0, 0), reference);
    found.radius = max(found.radius, distance(POSITION(0, 0), reference.centre));
    found.tilt = max(found.tilt, distance(NORMAL(0, 0), axis));
    if (at.x > 0) found.step.x = max(found.step.x, moved_from(POSITION(1, 0), NORMAL(1, 0)));
    if (at.y == 0) return;
    found.step.y = max(found.step.y, moved_from(POSITION(0, 1), NORMAL(0, 1)));
    // A surface's normals may be for shading only, and then the cone must hold the cells' too.
    vec3 beside = triangle || at.x == 0 ? POSITION(-1, 1) - POSITION(0, 1) : POSITION(0, 0) - POSITION(1, 0);
    vec3 cell = unit_or(cross(unit_or(beside, vec3(0)), POSITION(0, 0) - POSITION(0, 1)), axis);
    if (CUSTOM || !surface_has_true_normals()) {
        found.cell_tilt = max(found.cell_tilt, distance(cell, axis));
        // It lags half a cell behind the border's.
        note_facing(found, unit_or(mix(axis, cell, STEPS / (STEPS - 1.0)), cell), reference);
    }
    if (!DISPLACED) return;
    vec3 normal_beside = triangle || at.x == 0 ? NORMAL(-1, 1) - NORMAL(0, 1) : NORMAL(0, 0) - NORMAL(1, 0);
    float turn = length(vec2(length(normal_beside), distance(NORMAL(0, 0), NORMAL(0, 1))));
    float shortest = shortest_step(beside, POSITION(0, 0) - POSITION(0, 1), model.largest_offset * turn);
    found.crowding = max(found.crowding, 1 / shortest);
}

bool is_in_patch(bool triangle, ivec2 at) { return !triangle || at.x + at.y <= STEPS; }

#endif

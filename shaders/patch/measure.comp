// Summarises each patch from a grid of samples, so it works for any surface. VARIANT is the grid's number of steps.
//
// One thread takes one patch, row by row. It keeps the last two rows in a window that shifts by one for each sample,
// so every index is a constant and nothing goes through memory.
#extension GL_EXT_control_flow_attributes : require
#include "common/compute.glsl"
#include "patch/summary.glsl"
#include "patch/surface.glsl"
#include "patch/warp.glsl"

layout(set = 0, binding = BINDING_SUMMARIES, std430) writeonly buffer Summaries { mat4 summaries[]; };

const int STEPS = int(VARIANT);
const int ROW = STEPS + 1;
const int WINDOW = 2 * 9 + 3;
// How much of a chord's straying within the surface counts, where no outline would show it.
const float SLIDE_WEIGHT = 0.15;
// A cubic's second derivatives are largest at the border, a step beyond the last second difference. They are
// extrapolated this much of the way: the middle of a chord is never quite there.
const float OUTREACH = 0.75;
// The ratios of a cell's two rates for which its diagonals are tried.
const mat2x4 RATIOS = mat2x4(vec4(1, 2, 4, 8) / 11.3137, vec4(16, 32, 64, 128) / 11.3137);

Patch head;
bool triangle;
// The newest sample first.
vec3 positions[WINDOW], normals[WINDOW];
vec3 hessians[9 + 2];
mat4x3 corner_positions, corner_normals;

// What the samples have shown so far. Bends are second differences, over one step of the grid.
struct Extremes {
    vec3 centre, axis;
    float radius, tilt, cell_tilt; // the tilts are chords between unit vectors
    vec2 step;
    vec3 low, high;   // of a quad's second derivatives; for a triangle, minus those across its sides and those along
    mat2x4 diagonals; // for each of RATIOS
    vec4 side_bends, last_side_bends, side_strays;
} found;

// The sample so many steps left of the newest and below it.
#define BACK(left, down) ((down) * ROW + (left))

// What is left of a difference of positions after its rounding error, which comes from the control points round about.
vec3 denoise(vec3 value) { return sign(value) * max(abs(value) - 2e-7 * (length(found.centre) + 3 * found.radius), 0); }

vec3 second_difference(vec3 a, vec3 b, vec3 c) { return (a - b) + (c - b); }

// The second derivatives along the normal, at the sample left of the newest and below it.
vec3 hessian() {
    vec3 middle = positions[BACK(1, 1)];
    vec3 left = positions[BACK(2, 1)], right = positions[BACK(0, 1)], below = positions[BACK(1, 2)],
         above = positions[BACK(1, 0)];
    vec3 up = unit_or(cross(unit_or(right - left, vec3(0)), above - below), normals[BACK(1, 1)]);
    float u = dot(up, second_difference(left, middle, right)), v = dot(up, second_difference(below, middle, above));
    float falling = dot(up, second_difference(positions[BACK(2, 0)], middle, positions[BACK(0, 2)]));
    float rising = dot(up, second_difference(positions[BACK(2, 2)], middle, positions[0]));
    vec3 form = denoise(vec3(u, triangle ? (u + v - falling) / 2 : (rising - falling) / 4, v));
    if (!DISPLACED) return form;
    // An offset surface also bends with the normal.
    vec3 swing_u = second_difference(normals[BACK(2, 1)], normals[BACK(1, 1)], normals[BACK(0, 1)]);
    vec3 swing_v = second_difference(normals[BACK(1, 2)], normals[BACK(1, 1)], normals[BACK(1, 0)]);
    return vec3(abs(form.x), form.y, abs(form.z)) + frame.largest_offset * vec3(length(swing_u), 0, length(swing_v));
}

// The values of a form along a triangle's three sides and across them, after a negative eigenvalue is made positive.
mat2x3 absolute_on_sides(vec3 form) {
    vec3 values = vec3(form.x, form.x - 2 * form.y + form.z, form.z);
    float mean = (values.x + values.y + values.z) / 3;
    vec3 wave = values - mean;
    float amplitude = sqrt(dot(wave, wave) * 2 / 3), larger = max(amplitude, abs(mean));
    wave *= mean / max(larger, 1e-30);
    return mat2x3(larger + wave, larger - wave);
}

void note_hessian(vec3 form) {
    mat2x3 sides = absolute_on_sides(form);
    found.low = min(found.low, triangle ? -sides[1] : form);
    found.high = max(found.high, triangle ? sides[0] : form);
    // On a saddle the two directions cancel. The stitching may cut a cell along either diagonal.
    [[unroll]] for (int i = 0; i < 2; ++i)
        found.diagonals[i] = max(found.diagonals[i], abs(form.x * RATIOS[i] + form.z / RATIOS[i]) + 2 * abs(form.y));
}

// Notes the corners of the cell of second derivatives that ends at the newest, stretched to the borders that it is
// near.
void note_bending(ivec2 at) {
    if (min(at.x, at.y) < 3 || triangle && at.x + at.y > STEPS + 2) return;
    vec3 origin = hessians[BACK(1, 1)], right = hessians[BACK(0, 1)] - origin, above = hessians[BACK(1, 0)] - origin;
    vec3 twist = triangle ? vec3(0) : hessians[0] - origin - right - above;
    vec2 low = -OUTREACH * vec2(equal(at, ivec2(3)));
    vec2 high = triangle ? 1 - low.yx + (at.x + at.y == STEPS + 2 ? OUTREACH : 0)
                         : 1 + OUTREACH * vec2(equal(at, ivec2(STEPS)));
    [[unroll]] for (int i = 0; i < 4; ++i) {
        vec2 t = triangle && i == 3 ? low : vec2(i % 2 == 0 ? low.x : high.x, i < 2 ? low.y : high.y);
        note_hessian(origin + right * t.x + above * t.y + twist * t.x * t.y);
    }
}

// The newest sample is number `along` on a side, counted upwards or to the right; `before` and `earlier` are the two
// before it. `ends` are the side's corners.
void note_side(vec4 side, int along, vec3 before, vec3 earlier, mat2x4 ends) {
    mat2x3 points = corner_positions * ends, end_normals = corner_normals * ends;
    vec3 blend =
        end_normals[0] * distance(positions[0], points[1]) + end_normals[1] * distance(positions[0], points[0]);
    found.side_strays = max(found.side_strays, side * distance(unit_or(blend, normals[0]), normals[0]));
    if (along < 2) return;

    float bend = length(
        cross(unit_or(positions[0] - earlier, vec3(0)), denoise(second_difference(earlier, before, positions[0]))));
    float last = dot(found.last_side_bends, side);
    float beyond = along == 3 ? last + OUTREACH * (last - bend) : along == STEPS ? bend + OUTREACH * (bend - last) : 0;
    found.side_bends = max(found.side_bends, side * max(bend, beyond));
    found.last_side_bends = mix(found.last_side_bends, vec4(bend), side);
}

void note_sides(ivec2 at) {
    const vec4 A = vec4(1, 0, 0, 0), B = vec4(0, 1, 0, 0), C = vec4(0, 0, 1, 0), D = vec4(0, 0, 0, 1);
    if (at.y == 0 || at.y == STEPS && !triangle)
        note_side(at.y == 0 ? A : C, at.x, positions[BACK(1, 0)], positions[BACK(2, 0)],
                  at.y == 0 ? mat2x4(A, B) : mat2x4(D, C));
    if (at.x == 0)
        note_side(triangle ? C : D, at.y, positions[BACK(0, 1)], positions[BACK(0, 2)], mat2x4(A, triangle ? C : D));
    if (at.x + (triangle ? at.y : 0) == STEPS) {
        note_side(B, at.y, triangle ? positions[BACK(-1, 1)] : positions[BACK(0, 1)],
                  triangle ? positions[BACK(-2, 2)] : positions[BACK(0, 2)], mat2x4(B, C));
    }
}

float moved(vec3 position, vec3 normal) {
    return distance(positions[0], position) + (DISPLACED ? frame.largest_offset * distance(normals[0], normal) : 0);
}

void note_extent(ivec2 at) {
    found.radius = max(found.radius, distance(positions[0], found.centre));
    found.tilt = max(found.tilt, distance(normals[0], found.axis));
    if (at.x > 0) found.step.x = max(found.step.x, moved(positions[BACK(1, 0)], normals[BACK(1, 0)]));
    if (at.y == 0) return;
    found.step.y = max(found.step.y, moved(positions[BACK(0, 1)], normals[BACK(0, 1)]));
    // A surface's normals may be for shading only, so the cone must hold the cells' too.
    vec3 beside =
        triangle || at.x == 0 ? positions[BACK(-1, 1)] - positions[BACK(0, 1)] : positions[0] - positions[BACK(1, 0)];
    vec3 cell = cross(unit_or(beside, vec3(0)), positions[0] - positions[BACK(0, 1)]);
    found.cell_tilt = max(found.cell_tilt, distance(unit_or(cell, found.axis), found.axis));
}

// The form with these values on a triangle's sides. They are first raised to what a positive form can have.
vec3 form_from_sides(vec3 values) {
    vec3 lengths = sqrt(values);
    float longest = largest(lengths), lacking = max(2 * longest - lengths.x - lengths.y - lengths.z, 0);
    lengths = min(lengths + lacking / 2, longest);
    values = lengths * lengths;
    return vec3(values.x, (values.x + values.z - values.y) / 2, values.z);
}

// The bends along a triangle's sides, raised until the form through them is also enough across each side.
vec3 triangle_bends() {
    vec3 lacking = max(-found.low - (dot(found.high, vec3(2.0 / 3)) - found.high), 0);
    // The middle of a triangle strays up to a third further than the middles of its sides, and stitching adds a little.
    return (found.high + 0.75 * max(lacking.yzx, lacking.zxy)) * 1.5;
}

// The bends along u and v for which a quad's cells stay within the error.
vec2 quad_bends() {
    // The cell's aspect. Half the error for each direction is best in the limit; leaning towards the direction that
    // bends more is better when the other gets only a segment or two, and leaves a cylinder's axis alone.
    vec3 most = max(found.high, -found.low);
    vec2 aspect = most.xz + most.y * most.y / (most.zx + most.y + 1e-30);
    aspect = pow(aspect / (largest(aspect) + 1e-30) + 1e-9, vec2(0.75));

    // Then its size. Beyond the ratios that were tried, the extremes are taken to meet in one place.
    float mean = sqrt(aspect.x * aspect.y), ratio = mean / aspect.x, place = log2(ratio / RATIOS[0].x);
    vec2 weights = vec2(ratio, 1 / ratio);
    float diagonal = max(dot(found.high.xz, weights), -dot(found.low.xz, weights)) + 2 * most.y;
    float tried = dot(found.diagonals[0], max(1 - abs(place - vec4(0, 1, 2, 3)), 0)) +
                  dot(found.diagonals[1], max(1 - abs(place - vec4(4, 5, 6, 7)), 0));
    if (place >= 0 && place <= 7) diagonal = min(diagonal, tried);
    // A twisted saddle bends most between an axis and a diagonal, where a stitch may run.
    return aspect * max(largest(most.xz / aspect) + most.y / (2 * mean), diagonal / mean);
}

Summary summarise() {
    bvec4 outline = notEqual(head.flags & PATCH_OUTLINE * uvec4(1, 2, 4, 8), uvec4(0));
    bvec4 spoke = notEqual(head.flags & PATCH_SPOKE * uvec4(1, 2, 4, 8), uvec4(0));
    vec4 sides = found.side_bends * mix(mix(vec4(SLIDE_WEIGHT), vec4(0), spoke), vec4(1), outline);
    vec2 bend = max(quad_bends(), max(sides.xy, sides.zw)), turn = max(found.side_strays.xy, found.side_strays.zw);

    Summary summary;
    summary.bend = triangle ? form_from_sides(max(triangle_bends(), sides.xyz)) : vec3(bend.x, 0, bend.y);
    summary.turn = triangle ? form_from_sides(found.side_strays.xyz) : vec3(turn.x, 0, turn.y);
    // The samples miss what lies between them, and a cell's normal lags half a cell behind the border's.
    summary.sphere =
        vec4(found.centre, found.radius * 1.01 + (summary.bend.x + summary.bend.z + largest(found.side_bends)) / 4);
    vec2 tilts = 2 * asin(min(vec2(found.tilt, found.cell_tilt) / 2, 1));
    summary.cone = vec4(found.axis, max(tilts.x, tilts.y * STEPS / (STEPS - 1)) * 1.05 + 0.01);
    // A warp leaves some step at least as long as an even one.
    summary.speed = found.step * STEPS * 1.2;
    // From second differences to the error of one chord across the patch.
    summary.bend *= STEPS * STEPS / 8.0;
    return summary;
}

void main() {
    uint index = thread_index();
    if (index >= frame.patch_count) return;
    head = load_patch(index), triangle = has(head, PATCH_TRIANGLE);
    uvec4 warp = load_warp(index);
    found = Extremes(vec3(0), vec3(0), 0, 0, 0, vec2(0), vec3(0), vec3(0), mat2x4(0), vec4(0), vec4(0), vec4(0));

    // The four corners and the centre come first, for what the grid is measured against.
    for (int i = -5; i < ROW * ROW; ++i) {
        ivec2 at = i >= 0 ? ivec2(i % ROW, i / ROW)
                          : ivec2(side_point(head, min(i + 5, corner_count(head) - 1), 0) / ONE) * STEPS;
        vec2 point = i == -1 ? vec2(triangle ? 1 / 3.0 : 0.5) : vec2(at) / STEPS;
        SurfacePoint newest = evaluate_patch(index, head, warp_point(head, warp, to_fixed(head, point)));
        [[unroll]] for (int k = WINDOW - 1; k > 0; --k)
            positions[k] = positions[k - 1], normals[k] = normals[k - 1];
        [[unroll]] for (int k = hessians.length() - 1; k > 0; --k)
            hessians[k] = hessians[k - 1];
        positions[0] = newest.position, normals[0] = newest.normal;
        if (i == -1) {
            corner_positions = mat4x3(positions[4], positions[3], positions[2], positions[1]);
            corner_normals = mat4x3(normals[4], normals[3], normals[2], normals[1]);
            vec4 weights = triangle ? vec4(1, 1, 1, 0) / 3 : vec4(0.25);
            found.centre = mix(corner_positions * weights, newest.position, 0.25);
            found.radius = max(distance(positions[4], found.centre), distance(positions[2], found.centre));
            found.axis = unit_or(corner_normals * weights + newest.normal / 2, newest.normal);
        }
        if (i < 0) continue;
        hessians[0] = hessian();
        note_bending(at);
        if (triangle && at.x + at.y > STEPS) continue;
        note_sides(at);
        note_extent(at);
    }
    Summary summary = summarise();
    // A triangle's warp is not even along slanting lines, and long chords stray more than the samples' short ones.
    if (triangle && warp != uvec4(0)) summary.bend *= 1.3;
    summaries[index] =
        mat4(summary.sphere, summary.cone, vec4(summary.bend, summary.speed.x), vec4(summary.turn, summary.speed.y));
}

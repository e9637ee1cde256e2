// Bounds each patch with one workgroup: a thread takes a sample, and the extremes meet in shared memory.
#define OWN_GROUP_SIZE
#include "common/compute.glsl"
#include "patch/bounds/extremes.glsl"
#include "patch/bounds/jobs.glsl"
#include "patch/surface.glsl"

// Room for the finest grid of 9 x 9 samples and the patch's centre, in whole waves of 32.
const int THREADS = 96;
layout(local_size_x = THREADS) in;

shared vec3 positions[THREADS];
shared vec3 normals[THREADS];
shared vec3 hessians[THREADS];
// The bits of a float that is not negative order as the float does, so atomicMax merges the threads' extremes.
const int EXTREME_COUNT = 68;
shared uint merged[EXTREME_COUNT];

// Samples in the first rows reach before the first sample, and do not use what they find there.
int sample_before(int left, int down) { return max(int(gl_LocalInvocationIndex) - down * ROW - left, 0); }

#define POSITION(left, down) positions[sample_before(left, down)]
#define NORMAL(left, down) normals[sample_before(left, down)]
#define HESSIAN(left, down) hessians[sample_before(left, down)]
#include "patch/bounds/samples.glsl"

ivec2 corner_sample(Patch record, uint corner) {
    return ivec2(side_point(record, min(corner, corner_count(record) - 1), 0) / ONE) * STEPS;
}

SurfacePoint sample_on_side(Patch record, uint side, int step) {
    ivec2 at = ivec2(side_point(record, side, step * (ONE / STEPS)) / (ONE / STEPS));
    return SurfacePoint(positions[at.y * ROW + at.x], normals[at.y * ROW + at.x]);
}

float bend_on_side(Patch record, uint side, int step, float noise) {
    vec3 before = sample_on_side(record, side, step - 1).position;
    vec3 after = sample_on_side(record, side, step + 1).position;
    return sideways_bend(before, sample_on_side(record, side, step).position, after, noise);
}

// The first four rows of threads each take a side.
void note_side(inout Extremes found, Patch record, uint side, int step, float noise) {
    if (side >= corner_count(record)) return;
    int nearest = clamp(step, 1, STEPS - 1);
    float bend = bend_on_side(record, side, nearest, noise);
    if (step != nearest) bend = bend_at_end(bend, bend_on_side(record, side, 2 * nearest - step, noise));
    SurfacePoint point = sample_on_side(record, side, nearest);
    vec4 is_this_side = vec4(equal(uvec4(side), uvec4(0, 1, 2, 3)));
    found.side_bends = is_this_side * bend;
    found.side_turns = is_this_side * turn_on_side(sample_on_side(record, side, 0), point, sample_on_side(record, side, STEPS));
}

void note_quad_sample(inout Extremes found, ivec2 at, bool on_border) {
    RowBending bending = NO_BENDING;
    note_quad_bending(bending, at, on_border);
    note_row_bending(found, bending, at.y, on_border);
}

void merge(int first, vec4 values, int count) {
    [[unroll]] for (int i = 0; i < count; ++i) {
        if (values[i] > 0) atomicMax(merged[first + i], floatBitsToUint(values[i]));
    }
}

void merge_extremes(Extremes found) {
    merge(0, found.diagonals[0], 4);
    merge(4, found.diagonals[1], 4);
    merge(8, found.side_bends, 4);
    merge(12, found.side_turns, 4);
    merge(16, vec4(found.along_borders, found.radius, found.tilt), 4);
    merge(20, vec4(found.step, found.cell_tilt, found.crowding), 4);
    merge(24, vec4(found.inner, found.overhang), 4);
    merge(28, found.inner_diagonals[0], 4);
    merge(32, found.inner_diagonals[1], 4);
    merge(36, found.reaches[0], 4);
    merge(40, found.reaches[1], 4);
    [[unroll]] for (int quarter = 0; quarter < 4; ++quarter) {
        merge(44 + 6 * quarter, found.below[quarter].xyzz, 3);
        merge(47 + 6 * quarter, found.above[quarter].xyzz, 3);
    }
}

vec3 merged_three(int first) { return uintBitsToFloat(uvec3(merged[first], merged[first + 1], merged[first + 2])); }
float merged_one(int index) { return uintBitsToFloat(merged[index]); }
vec4 merged_four(int first) { return vec4(merged_three(first), merged_one(first + 3)); }

Extremes merged_extremes() {
    Extremes found;
    found.diagonals = mat2x4(merged_four(0), merged_four(4));
    found.side_bends = merged_four(8);
    found.side_turns = merged_four(12);
    found.along_borders = merged_three(16).xy;
    found.radius = merged_one(18);
    found.tilt = merged_one(19);
    found.step = merged_three(20).xy;
    found.cell_tilt = merged_one(22);
    found.crowding = merged_one(23);
    found.inner = merged_three(24);
    found.overhang = merged_one(27);
    found.inner_diagonals = mat2x4(merged_four(28), merged_four(32));
    found.reaches = mat2x4(merged_four(36), merged_four(40));
    [[unroll]] for (int quarter = 0; quarter < 4; ++quarter) {
        found.below[quarter] = merged_three(44 + 6 * quarter);
        found.above[quarter] = merged_three(47 + 6 * quarter);
    }
    return found;
}

void main() {
    if (group_index() >= patch_count) return;
    Patch record = select_job_patch(group_index());
    if (is_wall(record)) {
        if (gl_LocalInvocationIndex == 0) store_no_bounds(record);
        return;
    }
    bool triangle = is_triangle(record);
    int index = int(gl_LocalInvocationIndex);
    ivec2 at = ivec2(index % ROW, index / ROW);
    const int CENTRE = ROW * ROW;

    if (index < EXTREME_COUNT) merged[index] = 0;
    if (index <= CENTRE) {
        uvec2 unwarped = to_fixed(record, index == CENTRE ? centre_point(record) : vec2(at) / STEPS);
        SurfacePoint point = evaluate_patch(record, warp_point(record, load_warp(record.index), unwarped), false);
        positions[index] = point.position;
        normals[index] = point.normal;
    }
    barrier();

    Corners corners;
    [[unroll]] for (uint corner = 0; corner < 4; ++corner) {
        ivec2 place = corner_sample(record, corner);
        corners.positions[corner] = positions[place.y * ROW + place.x];
        corners.normals[corner] = normals[place.y * ROW + place.x];
    }
    SurfacePoint middle = SurfacePoint(positions[CENTRE], normals[CENTRE]);
    Reference reference = make_reference(triangle, load_warp(record.index) != uvec4(0), corners, middle);
    if (index < CENTRE) hessians[index] = find_hessian(triangle, at, reference);
    barrier();

    if (index < CENTRE) {
        Extremes found = NO_EXTREMES;
        note_side(found, record, at.y, at.x, reference.noise);
        if (is_in_patch(triangle, at)) {
            note_extent(found, SurfacePoint(positions[index], normals[index]), reference);
            note_cell(found, triangle, at, reference);
        }
        if (triangle) {
            [[unroll]] for (int corner = 0; corner < 3; ++corner) note_triangle_bending(found, at, corner);
        } else {
            note_quad_sample(found, at, false);
            if (reaches_border(at.y)) note_quad_sample(found, at, true);
        }
        merge_extremes(found);
    }
    barrier();

    if (index == 0) store_bounds(record, merged_extremes(), reference, quirks_of(record));
}

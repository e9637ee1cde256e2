// The shape of `bounds.comp` for software drivers, whose shared memory is slow and whose registers are the stack. One
// thread takes a patch, row by row. It keeps the last two rows in a window that shifts by one for each sample, so every
// index is a constant.
#include "common/compute.glsl"
#include "patch/bounds/extremes.glsl"
#include "patch/bounds/jobs.glsl"

// For the finest grid, of nine samples a row. The newest sample comes first.
const int WINDOW = 2 * 9 + 3;
vec3 positions[WINDOW];
vec3 normals[WINDOW];
vec3 hessians[9 + 2];

#define POSITION(left, down) positions[(down) * ROW + (left)]
#define NORMAL(left, down) normals[(down) * ROW + (left)]
#define HESSIAN(left, down) hessians[(down) * ROW + (left)]
#include "patch/bounds/samples.glsl"

void push_sample(SurfacePoint newest) {
    [[unroll]] for (int k = WINDOW - 1; k > 0; --k) {
        positions[k] = positions[k - 1];
        normals[k] = normals[k - 1];
    }
    [[unroll]] for (int k = hessians.length() - 1; k > 0; --k) {
        hessians[k] = hessians[k - 1];
    }
    positions[0] = newest.position;
    normals[0] = newest.normal;
}

void main() {
    if (thread_index() >= patch_count) return;
    Patch record = select_job_patch(thread_index());
    if (is_wall(record)) {
        store_no_bounds(record);
        return;
    }
    bool triangle = is_triangle(record);
    Extremes found = NO_EXTREMES;
    Reference reference;
    mat4x3 corner_positions, corner_normals;
    vec4 earlier_bends = vec4(0);

    // The four corners and the centre come first.
    for (int i = -5; i < ROW * ROW; ++i) {
        ivec2 at = i >= 0 ? ivec2(i % ROW, i / ROW) : corner_sample(record, i + 5);
        SurfacePoint newest = take_sample(record, i == -1 ? centre_point(record) : vec2(at) / STEPS);
        push_sample(newest);
        if (i == -1) {
            corner_positions = mat4x3(positions[4], positions[3], positions[2], positions[1]);
            corner_normals = mat4x3(normals[4], normals[3], normals[2], normals[1]);
            reference = make_reference(triangle, corner_positions, corner_normals, newest);
        }
        if (i < 0) continue;
        hessians[0] = find_hessian(triangle, reference.noise);
        note_bending(found, triangle, at);
        if (!is_in_patch(triangle, at)) continue;
        vec4 bends = find_side_bends(triangle, at, reference.noise);
        note_side_bends(found, triangle, at, bends, earlier_bends);
        earlier_bends = mix(earlier_bends, bends, sides_at(triangle, at));
        note_side_turns(found, triangle, at, corner_positions, corner_normals);
        note_extent(found, triangle, at, reference);
    }
    store_bounds(record, found, reference);
}

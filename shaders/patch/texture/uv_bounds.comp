// Measures how far each patch's smooth UVs are from linear ones, with a thread a patch. It walks the lines of a grid in
// each direction of the patch's sides, so it needs to remember only the sample before.
#include "common/compute.glsl"
#include "patch/bounds/jobs.glsl"
#include "patch/sample.glsl"

layout(set = 0, binding = BINDING_BOUNDS, std430) writeonly buffer StoredBounds { vec4 stored_bounds[]; };

const int STEPS = 4;
// A cubic that is zero at both ends peaks 3% above its samples at four steps, and at an end its slope is 8/3 times that
// of the step there at the worst. A parabola's is 4/3 times, and most remainders are nearly parabolas.
const float REMAINDER_MARGIN = 1.15;
const float SLOPE_MARGIN = 2;

// Sample `along` of a line along u, along v, or parallel to a triangle's third side.
ivec2 grid_point(int direction, int line, int along) {
    return direction == 0 ? ivec2(along, line) : direction == 1 ? ivec2(line, along) : ivec2(STEPS - line - along, along);
}

// The longer of the two sides that run in a direction; a triangle has one.
float linear_length(Patch record, mat4x2 corners, int direction) {
    if (is_triangle(record)) return distance(direction == 0 ? corners[1] : corners[2], direction == 2 ? corners[1] : corners[0]);
    if (direction == 0) return max(distance(corners[0], corners[1]), distance(corners[3], corners[2]));
    return max(distance(corners[0], corners[3]), distance(corners[1], corners[2]));
}

void main() {
    if (thread_index() >= patch_count) return;
    Patch record = select_job_patch(thread_index());
    uint uv_set = displacement_uv_set(record);
    bool triangle = is_triangle(record);

    mat4x2 corners = mat4x2(0);
    for (uint corner = 0; corner < corner_count(record); ++corner) {
        corners += outerProduct(surface_uv(record, side_point(record, corner, 0), uv_set), vec4(equal(uvec4(corner), uvec4(0, 1, 2, 3))));
    }

    float remainder = 0;
    float slope = 0;
    vec2 stretch = vec2(1);
    for (int direction = 0; direction < (triangle ? 3 : 2); ++direction) {
        float longest_step = 0;
        vec2 uv_before, rest_before;
        for (int i = 0; i < (STEPS + 1) * (STEPS + 1); ++i) {
            int line = i / (STEPS + 1);
            int along = i % (STEPS + 1);
            if (triangle && line + along > STEPS) continue;
            uvec2 at = uvec2(grid_point(direction, line, along)) * (ONE / STEPS);
            vec2 uv = surface_uv(record, at, uv_set);
            vec2 rest = uv - corners * corner_weights(record, to_unit(at));
            remainder = max(remainder, length(rest));
            if (along > 0) slope = max(slope, distance(rest, rest_before) * STEPS);
            if (along > 0) longest_step = max(longest_step, distance(uv, uv_before) * STEPS);
            uv_before = uv;
            rest_before = rest;
        }
        float ratio = longest_step / max(linear_length(record, corners, direction), 1e-20);
        stretch = max(stretch, triangle ? vec2(ratio) : direction == 0 ? vec2(ratio, 0) : vec2(0, ratio));
    }

    uint address = model.uv_bounds + UV_BOUNDS_TEXELS * record.index;
    stored_bounds[address] = vec4(corners[0], corners[1]);
    stored_bounds[address + 1] = vec4(corners[2], corners[3]);
    stored_bounds[address + 2] = vec4(remainder * REMAINDER_MARGIN, slope * SLOPE_MARGIN, stretch);
}

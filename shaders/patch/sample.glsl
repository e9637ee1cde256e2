// All that is known of a point of a patch before displacement: its shape, a channel's value, and its tangent frame.
#ifndef PATCH_SAMPLE_GLSL
#define PATCH_SAMPLE_GLSL
#include "patch/attributes.glsl"
#include "patch/surface.glsl"

// In the model's space. Only the fields that were asked for are defined.
struct PatchSample {
    vec3 position;
    vec3 normal;
    vec3 value;   // a UV, a colour or an alpha, from x on
    vec4 tangent; // as in `Attributes`
};

// What to ask for. Each bit is one evaluation, and they run from the lowest up.
const uint WITH_SHAPE = 0x1;
const uint WITH_VALUE = 0x2;
const uint SHAPE_AT_FIRST_STEP = 0x4;
const uint VALUE_AT_FIRST_STEP = 0x8;
const uint SHAPE_AT_SECOND_STEP = 0x10;
const uint VALUE_AT_SECOND_STEP = 0x20;
// The shape, the UV, and the tangent in which that UV set's u grows.
const uint WITH_FRAME = 0x3f;

const uint SHAPE_EVALUATIONS = WITH_SHAPE | SHAPE_AT_FIRST_STEP | SHAPE_AT_SECOND_STEP;

// Each column is what one of two steps changes, and the steps are counter-clockwise seen from outside.
vec4 tangent_from(mat2x3 positions, mat2 uvs, vec3 normal, float orientation) {
    // Smooth UVs may fold within a patch. The corners' orientation decides only where the steps are too nearly parallel.
    float area = determinant(uvs);
    if (abs(area) > 0.01 * length(uvs[0]) * length(uvs[1])) orientation = sign(area);
    vec3 along_u = positions * vec2(uvs[1].y, -uvs[0].y) * orientation;
    along_u /= max(largest(abs(along_u)), 1e-30);
    // Where UVs have no area, any direction in the surface will do.
    vec3 fallback = normalize(cross(normal, abs(normal.y) < 0.9 ? vec3(0, -1, 0) : vec3(0, 0, 1)));
    return vec4(unit_or(along_u - normal * dot(along_u, normal), fallback), orientation);
}

// At a point that is already warped: now, or as it was in the `previous` frame. `which` is the value's channel, which is
// a UV set or else smooth. `may_want_frame` must be known when the pipeline is made: without it and without smooth
// channels, this is one evaluation and no loop.
PatchSample sample_patch(Patch record, uvec2 at, uint wanted, uint which, bool previous, bool may_want_frame) {
    PatchSample found;
    mat2x3 position_steps;
    mat2 uv_steps;
    // A loop, so that the surface's code is inlined once.
    uint pending = is_smooth(which) ? wanted : wanted & SHAPE_EVALUATIONS;
    bool is_single = SMOOTH_CHANNELS == 0 && !may_want_frame;
    while (pending != 0) {
        uint turn = is_single ? WITH_SHAPE : pending & -pending;
        pending -= turn;
        uvec2 point = at;
        if (may_want_frame && turn > WITH_VALUE) {
            point = step_inwards(record, at, turn >= SHAPE_AT_SECOND_STEP, tangent_steps());
        }
        bool of_shape = SMOOTH_CHANNELS == 0 || (turn & SHAPE_EVALUATIONS) != 0;
        SurfacePoint result = evaluate_channel(record, point, of_shape ? ABSENT : which, previous);
        if (turn == WITH_SHAPE) found.position = result.position;
        if (turn == WITH_SHAPE) found.normal = result.normal;
        if (is_single) break;
        if (turn == WITH_VALUE) found.value = result.position;
        if (turn == SHAPE_AT_FIRST_STEP) position_steps[0] = result.position - found.position;
        if (turn == VALUE_AT_FIRST_STEP) uv_steps[0] = result.position.xy - found.value.xy;
        if (turn == SHAPE_AT_SECOND_STEP) position_steps[1] = result.position - found.position;
        if (turn == VALUE_AT_SECOND_STEP) uv_steps[1] = result.position.xy - found.value.xy;
    }
    if (!is_smooth(which)) found.value = vec3(linear_uv(record, at, which), 0);
    if (!may_want_frame || wanted != WITH_FRAME) return found;

    if (!is_smooth(which)) {
        uv_steps[0] = linear_uv(record, step_inwards(record, at, false, tangent_steps()), which) - found.value.xy;
        uv_steps[1] = linear_uv(record, step_inwards(record, at, true, tangent_steps()), which) - found.value.xy;
    }
    found.tangent = tangent_from(position_steps, uv_steps, found.normal, uv_orientation(record, which));
    return found;
}

// The UV alone, smooth or linear. Each call inlines the surface's code.
vec2 surface_uv(Patch record, uvec2 at, uint uv_set) {
    if (!is_smooth(uv_set) || is_wall(record)) return linear_uv(record, at, uv_set);
    channel = smooth_channel(uv_set);
    return surface_evaluate(face_point(record, at)).position.xy;
}

#endif

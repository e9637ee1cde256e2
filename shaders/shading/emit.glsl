// Hands a vertex to the rasteriser, from whichever stage made it. A stage that writes arrays of vertices defines the
// three macros first.
#ifndef EMIT_GLSL
#define EMIT_GLSL
#include "common/attributes.glsl"
#include "common/frame.glsl"
#include "shading/identity.glsl"
#include "shading/view.glsl"

#ifndef EMITTED_POSITION
#define EMITTED_POSITION gl_Position
#define EMITTED_ARRAY
#define EMITTED_INDEX
invariant gl_Position;
#endif

layout(location = 0) out vec3 out_position EMITTED_ARRAY;
layout(location = 1) out vec3 out_normal EMITTED_ARRAY;
layout(location = 2) out vec2 out_uv EMITTED_ARRAY;
layout(location = 3) flat out uvec4 out_indices EMITTED_ARRAY;
layout(location = 4) flat out uvec4 out_details EMITTED_ARRAY;
layout(location = 5) out vec3 out_motion EMITTED_ARRAY;
layout(location = 6) out vec3 out_towards_eye EMITTED_ARRAY;
layout(location = 7) out vec4 out_tangent EMITTED_ARRAY;
layout(location = 8) out vec2 out_second_uv EMITTED_ARRAY;
layout(location = 9) out vec4 out_color EMITTED_ARRAY;

// With MULTIVIEW, the pipeline's maker turns this into gl_ViewIndex.
int view_index;

void emit(vec3 position, vec3 normal, vec2 uv, vec3 motion, Attributes attributes) {
    mat4 clip_from_world = view.clip_from_world;
    vec4 eye = view.eye;
    if (MULTIVIEW) {
        clip_from_world = frame_block.cameras[view_index].clip_from_world;
        eye = frame_block.cameras[view_index].eye;
    }
    EMITTED_POSITION = clip_from_world * vec4(position, 1);
    vec3 towards_eye = eye.xyz - position * eye.w;
    if (CAMERA_SPACE) {
        mat3 camera = camera_axes();
        position *= camera;
        normal *= camera;
        towards_eye *= camera;
        attributes.tangent.xyz *= camera;
    }
    out_position EMITTED_INDEX = position;
    out_normal EMITTED_INDEX = normal;
    out_uv EMITTED_INDEX = uv;
    if (MOTION) out_motion EMITTED_INDEX = motion;
    if (HAS_TANGENTS) out_tangent EMITTED_INDEX = attributes.tangent;
    if (HAS_SECOND_UVS) out_second_uv EMITTED_INDEX = attributes.second_uv;
    if (HAS_COLORS) out_color EMITTED_INDEX = attributes.color;
    // Without an identity, its place carries the one colour of the draw. Lavapipe is slow to read a uniform in a fragment.
    if (!IDENTIFIED) out_details EMITTED_INDEX = floatBitsToUint(frame.base_color);
    // A shader has one block of push constants, and a host's fragment shader may want that for itself.
    if (HOST_FRAGMENT || CAMERA_SPACE) out_towards_eye EMITTED_INDEX = towards_eye;
}

void emit_identity(Identity identity) {
    out_indices EMITTED_INDEX = pack_indices(identity);
    out_details EMITTED_INDEX = pack_details(identity);
}

#endif

// What is fixed for a pipeline, and what is fixed for a frame. `src/tessellator/layout.rs` mirrors the blocks.
#ifndef FRAME_GLSL
#define FRAME_GLSL
#extension GL_EXT_samplerless_texture_functions : require
#include "common/constants.glsl"

// A graphics stage may write a buffer only with an optional feature, so only compute shaders declare that they might.
#if defined(STAGE_COMPUTE) || defined(WRITES_STATE)
#define WRITTEN_BY_COMPUTE
#else
#define WRITTEN_BY_COMPUTE readonly
#endif

// The option enums arrive as their index; `generated/enums.glsl` names the values.
#include "generated/enums.glsl"
layout(constant_id = 0) const uint TESSELLATOR = 0;
layout(constant_id = 1) const uint METRIC = 0;
layout(constant_id = 2) const uint SHADING = 0;
layout(constant_id = 3) const uint SECTORS = 0;
layout(constant_id = 4) const uint SPACING = 0;
layout(constant_id = 5) const uint DISPLACEMENT = 0; // none, only linear, or some cubic
const bool DISPLACED = DISPLACEMENT > 0, CUBIC = DISPLACEMENT > 1;
layout(constant_id = 6) const bool WARPED = false;
layout(constant_id = 7) const bool IDENTIFIED = false; // the fragment shader reads `vktess_identity`
layout(constant_id = 8) const bool TEXTURED = false;
// Means what the shader that reads it says.
layout(constant_id = 9) const uint VARIANT = 0;
layout(constant_id = 10) const bool ENCODES_SRGB = false; // the target does not

// Positions here are in the world, relative to the frame's origin.
layout(set = 0, binding = BINDING_FRAME, std140) uniform Frame {
    mat4 clip_from_world;
    vec4 side_planes[4]; // of the frustum, with unit normals that point inwards
    vec4 eye;            // w = 1; or, with w = 0, the direction towards an orthographic camera
    vec4 depth_plane;    // gives a point's depth, or 1 under an orthographic camera
    vec2 viewport;
    float pixel;         // the size of a pixel at depth 1
    float corner_cosine; // inside the frustum, depth is at least this times distance
    float tolerance;
    float max_rate;   // segments on an edge of the input
    float split_rate; // a side that wants more segments is split
    float model_radius;
    uint cull;
    uint splats;
    uint patch_count;
    uint item_count;    // instances times patches
    uint tile_capacity; // of each half of the tile buffer
    uint triangle_budget;
    uint vertex_capacity;
    uint dice_lanes; // threads that share one tile
    uint pyramid_levels;
    uint pyramid_layer_size;
    uint vote_mask;
    float largest_offset; // of any displacement, in model units
    uvec4 pyramid_starts[2];
    vec4 base_color;                    // of the first material
    vec4 model_origin;                  // what the stored points are relative to, in the mesh's coordinates
    vec4 parameters[CUSTOM_PARAMETERS]; // of a user's surface
} frame;

struct Instance {
    vec4 rows[3];  // world from model
    vec4 eye;      // `frame.eye`, in the model's space
    float stretch; // the most that the transform lengthens anything
    float volume;  // the cube root of its determinant: negative in a mirror
};

uvec4 fetch(utextureBuffer texels, uint index) { return texelFetch(texels, int(index)); }
vec4 fetch_floats(utextureBuffer texels, uint index) { return uintBitsToFloat(fetch(texels, index)); }

layout(set = 0, binding = BINDING_INSTANCES) uniform utextureBuffer instance_texels;

Instance load_instance(uint index) {
    vec4 rows[3] = {fetch_floats(instance_texels, 5 * index), fetch_floats(instance_texels, 5 * index + 1),
                    fetch_floats(instance_texels, 5 * index + 2)};
    vec4 scales = fetch_floats(instance_texels, 5 * index + 4);
    return Instance(rows, fetch_floats(instance_texels, 5 * index + 3), scales.x, scales.y);
}

vec3 to_world(Instance instance, vec3 position) {
    vec4 p = vec4(position, 1);
    return vec3(dot(instance.rows[0], p), dot(instance.rows[1], p), dot(instance.rows[2], p));
}

// The cofactor matrix is the inverse transpose, up to the determinant.
vec3 normal_to_world(Instance instance, vec3 normal) {
    vec3 x = instance.rows[0].xyz / instance.stretch, y = instance.rows[1].xyz / instance.stretch;
    vec3 z = instance.rows[2].xyz / instance.stretch;
    vec3 turned = vec3(dot(cross(y, z), normal), dot(cross(z, x), normal), dot(cross(x, y), normal));
    return turned * (inversesqrt(max(dot(turned, turned), 1e-30)) * (instance.volume < 0 ? -1 : 1));
}

float largest(vec2 v) { return max(v.x, v.y); }
float largest(vec3 v) { return max(max(v.x, v.y), v.z); }
float largest(vec4 v) { return max(max(v.x, v.y), max(v.z, v.w)); }

vec3 unit_or(vec3 v, vec3 fallback) {
    float square = dot(v, v);
    return square > 1e-36 ? v * inversesqrt(square) : fallback;
}

#endif

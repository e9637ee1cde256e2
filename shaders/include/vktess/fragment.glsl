// What a fragment shader of your own gets from vktess. Compiled shaders keep working with later versions.
//
// Descriptor set 0 is vktess's, and your sets start at 1. Your push constants lie from offset 96 to 128. Declare no
// other input with a location. The functions cost nothing unless they are called, and may be called inside any branch.
// What a material cuts out is discarded before your `main` runs.
#ifndef VKTESS_FRAGMENT_GLSL
#define VKTESS_FRAGMENT_GLSL

// vktess fills these in when it makes the pipeline. They are not varyings, so `interpolateAt…` cannot take them.
layout(location = 0) in vec3 vktess_in_position;
layout(location = 1) in vec3 vktess_in_normal;
layout(location = 2) in vec3 vktess_in_smooth_normal;
layout(location = 3) in vec3 vktess_in_towards_eye;
layout(location = 4) in vec2 vktess_in_uv;
layout(location = 5) in vec3 vktess_in_base_color;
layout(location = 6) flat in uvec3 vktess_in_identity;
layout(location = 7) flat in uvec2 vktess_in_owner;
layout(location = 8) in vec3 vktess_in_motion;
layout(location = 9) in vec4 vktess_in_tangent;
layout(location = 10) in vec3 vktess_in_mapped_normal;
layout(location = 11) in vec2 vktess_in_second_uv;
layout(location = 12) in vec4 vktess_in_vertex_color;
layout(location = 13) in float vktess_in_alpha;

// In the world, relative to `Frame::origin`.
vec3 vktess_position() { return vktess_in_position; }
// Of unit length, in the world, on the outside. With a height map it shows detail finer than the triangles.
vec3 vktess_normal() { return vktess_in_normal; }
// The same before any height map.
vec3 vktess_smooth_normal() { return vktess_in_smooth_normal; }
// Of unit length, towards the camera of this draw.
vec3 vktess_towards_eye() { return vktess_in_towards_eye; }
// v = 0 is the bottom row of an image.
vec2 vktess_uv() { return vktess_in_uv; }
// Linear RGB: the material's colour times its texture and the mesh's colours.
vec3 vktess_base_color() { return vktess_in_base_color; }
// The texture's alpha times that of the mesh's colours.
float vktess_alpha() { return vktess_in_alpha; }
// The mesh's own colour, as linear RGB and alpha, or white.
vec4 vktess_vertex_color() { return vktess_in_vertex_color; }
// The mesh's second UV set, or zero.
vec2 vktess_second_uv() { return vktess_in_second_uv; }
// The unit tangent in which u grows, at right angles to `vktess_normal()`; w is -1 on a mirrored island, and otherwise 1.
// It is the surface's own with a normal map or the option `tangents`, and otherwise the triangle's.
vec4 vktess_tangent() { return vktess_in_tangent; }
// The third axis of that frame, on the side where v grows.
vec3 vktess_bitangent() { return vktess_in_tangent.w * cross(vktess_in_normal, vktess_in_tangent.xyz); }
// `vktess_normal()`, turned by the material's normal map.
vec3 vktess_mapped_normal() { return vktess_in_mapped_normal; }
// The index of the face in your mesh.
uint vktess_face() { return vktess_in_identity.x; }
// The index of the instance among those of its model, in the order that `Renderer::tessellate` got them.
uint vktess_instance() { return vktess_in_identity.y; }
// The index of the face's material.
uint vktess_material() { return vktess_in_identity.z; }
// What `Model::id` gives for the model.
uint vktess_model() { return vktess_in_owner.x; }
// The instance's `user_data`.
uint vktess_user_data() { return vktess_in_owner.y; }
// From `vktess_position()` to where this point of the surface was a frame ago. It is exactly zero on a surface that has
// not moved, however it is tessellated, and on a model without the option `motion`.
vec3 vktess_motion() { return vktess_in_motion; }
// In the world, relative to this frame's `Frame::origin`.
vec3 vktess_previous_position() { return vktess_in_position + vktess_in_motion; }

#endif

// What a fragment shader of your own gets from vktess. Descriptor set 0 and the push constants are vktess's; your
// sets start at 1. This file is a stable interface.
#ifndef VKTESS_FRAGMENT_GLSL
#define VKTESS_FRAGMENT_GLSL

// In the world, relative to `Frame::origin`.
layout(location = 0) in vec3 vktess_position;
// Before displacement, and not of unit length. Prefer `vktess_normal()`.
layout(location = 1) in vec3 vktess_smooth_normal;
// v = 0 is the bottom row of an image.
layout(location = 2) in vec2 vktess_uv;
// The face, the instance among its model's, and the material; w is reserved.
layout(location = 3) flat in uvec4 vktess_identity;

#endif

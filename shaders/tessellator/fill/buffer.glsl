// Draws the triangles in the buffers. A vertex input needs a buffer even if a constant turns its use off, so the motion
// has a shader of its own.
#ifndef BUFFER_GLSL
#define BUFFER_GLSL
#include "shading/emit.glsl"
#include "tessellator/identity.glsl"

layout(location = 0) in uvec4 position_and_place;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

void emit_buffered(vec3 motion) {
    emit(uintBitsToFloat(position_and_place.xyz), normal, uv, motion);
    if (IDENTIFIED) emit_identity(identify(position_and_place.w));
}

#endif

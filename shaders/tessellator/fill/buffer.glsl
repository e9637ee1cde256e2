// Draws the triangles in the buffers. A vertex input needs a buffer even if a constant turns its use off, so the motion
// has a shader of its own.
#ifndef BUFFER_GLSL
#define BUFFER_GLSL
#include "shading/emit.glsl"
#include "tessellator/identity.glsl"

layout(location = 0) in uvec4 position_and_place;
layout(location = 1) in vec4 normal_and_octaves;
layout(location = 2) in vec2 uv;

// These are fetched by hand, so that no set of them needs a shader of its own.
layout(set = 0, binding = BINDING_ATTRIBUTES, std430) readonly buffer AttributeWords { uvec2 attribute_words[]; };

Attributes load_attributes(uint index) {
    Attributes attributes = NO_ATTRIBUTES;
    if (HAS_TANGENTS) {
        uvec2 words = attribute_words[attribute_index(index, ATTRIBUTE_TANGENT)];
        attributes.tangent = vec4(unpackSnorm2x16(words.x), unpackSnorm2x16(words.y));
    }
    if (HAS_SECOND_UVS) attributes.second_uv = uintBitsToFloat(attribute_words[attribute_index(index, ATTRIBUTE_SECOND_UV)]);
    if (HAS_COLORS) {
        uvec2 words = attribute_words[attribute_index(index, ATTRIBUTE_COLOR)];
        attributes.color = vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
    }
    return attributes;
}

void emit_buffered(vec3 motion) {
    vec3 normal = normal_and_octaves.xyz * (WARPED ? exp2(-normal_and_octaves.w * NORMAL_OCTAVES) : 1);
    emit(uintBitsToFloat(position_and_place.xyz), normal, uv, motion, load_attributes(gl_VertexIndex));
    if (IDENTIFIED) emit_identity(identify(position_and_place.w));
}

#endif

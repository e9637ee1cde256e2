// What a vertex carries only where a model has it, and how that lies in the buffer of attributes.
#ifndef COMMON_ATTRIBUTES_GLSL
#define COMMON_ATTRIBUTES_GLSL
#include "common/pipeline.glsl"

struct Attributes {
    vec4 tangent; // of unit length, where u grows; w turns normal × tangent the way in which v grows
    vec2 second_uv;
    vec4 color;
};

const Attributes NO_ATTRIBUTES = Attributes(vec4(1, 0, 0, 1), vec2(0), vec4(1));

const bool HAS_TANGENTS = (ATTRIBUTES & ATTRIBUTE_TANGENT) != 0;
const bool HAS_SECOND_UVS = (ATTRIBUTES & ATTRIBUTE_SECOND_UV) != 0;
const bool HAS_COLORS = (ATTRIBUTES & ATTRIBUTE_COLOR) != 0;

// In the buffer, a vertex has two words for each attribute that is present, in the order of their bits.
// This gives the index of one such pair.
uint attribute_index(uint vertex, uint bit) {
    return vertex * bitCount(ATTRIBUTES) + bitCount(ATTRIBUTES & bit - 1);
}

#endif

// The triangles in buffers, as `TriangleBuffers` describes them to a host.
#ifndef BUFFERS_GLSL
#define BUFFERS_GLSL
#include "common/attributes.glsl"
#include "shading/identity.glsl"

// The word after each position is the place of the vertex's tile.
layout(set = 0, binding = BINDING_POSITIONS, std430) writeonly buffer Positions { uvec4 out_positions[]; };
layout(set = 0, binding = BINDING_NORMALS, std430) writeonly buffer Normals { uvec2 out_normals[]; };
layout(set = 0, binding = BINDING_UVS, std430) writeonly buffer Uvs { vec2 out_uvs[]; };
layout(set = 0, binding = BINDING_MOTIONS, std430) writeonly buffer Motions { vec4 out_motions[]; };
layout(set = 0, binding = BINDING_DISPLACED_NORMALS, std430) writeonly buffer DisplacedNormals {
    uvec2 out_displaced_normals[];
};
layout(set = 0, binding = BINDING_IDENTITIES, std430) writeonly buffer Identities { uvec4 out_identities[]; };
layout(set = 0, binding = BINDING_ATTRIBUTES, std430) writeonly buffer AttributeWords { uvec2 out_attributes[]; };
layout(set = 0, binding = BINDING_INDICES, std430) writeonly buffer Indices { uint out_indices[]; };

// A host gets a unit vector. The fourth number says how much shorter a draw makes it.
uvec2 pack_normal(vec3 normal) {
    float size = WARPED ? max(length(normal), 1e-18) : 1;
    vec4 numbers = vec4(normal / size, -log2(size) / NORMAL_OCTAVES);
    return uvec2(packSnorm2x16(numbers.xy), packSnorm2x16(numbers.zw));
}

void store_attributes(uint index, Attributes attributes) {
    uvec2 tangent = uvec2(packSnorm2x16(attributes.tangent.xy), packSnorm2x16(attributes.tangent.zw));
    uvec2 color = uvec2(packHalf2x16(attributes.color.rg), packHalf2x16(attributes.color.ba));
    if (HAS_TANGENTS) out_attributes[attribute_index(index, ATTRIBUTE_TANGENT)] = tangent;
    if (HAS_SECOND_UVS) out_attributes[attribute_index(index, ATTRIBUTE_SECOND_UV)] = floatBitsToUint(attributes.second_uv);
    if (HAS_COLORS) out_attributes[attribute_index(index, ATTRIBUTE_COLOR)] = color;
}

void store_vertex(uint index, uint place, vec3 position, vec3 normal, vec2 uv, vec3 motion, Attributes attributes) {
    out_positions[index] = uvec4(floatBitsToUint(position), place);
    out_normals[index] = pack_normal(normal);
    out_uvs[index] = uv;
    if (MOTION) out_motions[index] = vec4(motion, 0);
    store_attributes(index, attributes);
}

// A draw needs the normal before displacement, and so a host's normal has a buffer of its own.
void store_displaced_normal(uint index, vec3 normal) { out_displaced_normals[index] = pack_normal(normal); }

void store_identity(uint index, Identity identity) {
    out_identities[index] = uvec4(identity.face, identity.instance_number, identity.user_data, identity.model_id);
}

void store_triangle(uint index, uvec3 vertices) {
    out_indices[3 * index] = vertices.x;
    out_indices[3 * index + 1] = vertices.y;
    out_indices[3 * index + 2] = vertices.z;
}

#endif

// The values that a mesh has at its corners. Each channel is either linear over a patch, or a surface of its own with
// the values as its control points. `src/scene/attributes.rs` builds the list, a texel for each channel.
#ifndef PATCH_ATTRIBUTES_GLSL
#define PATCH_ATTRIBUTES_GLSL
#include "common/attributes.glsl"
#include "patch/displacement.glsl"
#include "patch/finish.glsl"
#include "patch/patch.glsl"

bool is_smooth(uint which) { return SMOOTH_CHANNELS != 0 && (SMOOTH_CHANNELS >> which & 1) != 0; }

Channel smooth_channel(uint which) {
    uvec4 entry = fetch(geometry_texels, model.attributes + which);
    return Channel(model.attributes + entry.x, model.attributes + entry.y, model.channel_points + entry.z);
}

uint corner_values_address(uint which) { return model.attributes + fetch(geometry_texels, model.attributes + which).w; }

// The mesh's own values of one UV set at a patch's corners.
mat4x2 corner_uvs(uint index, uint uv_set) {
    bool second = HAS_SECOND_UVS && uv_set == CHANNEL_SECOND_UVS;
    uint address = (second ? corner_values_address(CHANNEL_SECOND_UVS) : model.uvs) + 2 * index;
    return mat4x2(fetch_floats(geometry_texels, address), fetch_floats(geometry_texels, address + 1));
}

vec2 linear_uv(Patch record, uvec2 at, uint uv_set) {
    return corner_uvs(record.index, uv_set) * corner_weights(record, to_unit(at));
}

vec4 linear_color(Patch record, uvec2 at) {
    uint address = corner_values_address(CHANNEL_COLORS) + 4 * record.index;
    mat4 colors = mat4(fetch_floats(geometry_texels, address), fetch_floats(geometry_texels, address + 1),
                       fetch_floats(geometry_texels, address + 2), fetch_floats(geometry_texels, address + 3));
    return colors * corner_weights(record, to_unit(at));
}

// Whether a point has other UVs in its owner than in the patch that asked.
bool is_on_seam(Patch record, uvec2 at, Owner owner, uint uv_set) {
    return linear_uv(record, at, uv_set) != linear_uv(owner.record, owner.at, uv_set);
}

// -1 on a mirrored island, and otherwise 1. The corners decide it, so it is known even where smooth UVs come to a halt.
float uv_orientation(Patch record, uint uv_set) {
    mat4x2 uvs = corner_uvs(record.index, uv_set);
    vec2 last = is_triangle(record) ? uvs[2] : uvs[3];
    return determinant(mat2(uvs[2] - uvs[0], last - uvs[1])) < 0 ? -1 : 1;
}

// A tangent is found by differences over this fraction of an edge.
uint tangent_steps() { return fetch(geometry_texels, model.attributes + CHANNEL_COUNT).x; }

uint finish_address(uint index) { return model.finishes + FINISH_TEXELS * material_index(index); }

bool has_finish(Patch record, uint flag) { return (load_finish(finish_address(record.index)).flags & flag) != 0; }

bool displaces_with(Patch record, uint flags) { return uses(load_displacement(material_address(record.index)), flags); }

// The UV set that a patch's displacement follows.
uint displacement_uv_set(Patch record) {
    return HAS_SECOND_UVS && displaces_with(record, DISPLACEMENT_SECOND_UVS) ? CHANNEL_SECOND_UVS : CHANNEL_UVS;
}

#endif

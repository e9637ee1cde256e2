// The selected model's displacement, seen through patches.
#ifndef DISPLACE_GLSL
#define DISPLACE_GLSL
#include "patch/displacement.glsl"
#include "patch/attributes.glsl"

// The map coordinates of a patch's corners. A triangle's fourth is its third.
mat4x2 to_map(Displacement map, Patch record, mat4x2 uvs) {
    if (is_triangle(record)) uvs[3] = uvs[2];
    return mat4x2(to_map(map, uvs[0]), to_map(map, uvs[1]), to_map(map, uvs[2]), to_map(map, uvs[3]));
}

// A patch that ends on the border of a UDIM tile reads its own tile there, and not the next.
Displacement patch_displacement(Patch record) {
    Displacement map = load_displacement(material_address(record.index));
    if (!uses(map, DISPLACEMENT_UDIM)) return map;
    mat4x2 corners = to_map(map, record, corner_uvs(record.index, displacement_uv_set(record)));
    vec2 low = min(min(corners[0], corners[1]), min(corners[2], corners[3]));
    vec2 high = max(max(corners[0], corners[1]), max(corners[2], corners[3]));
    vec2 inset = min((high - low) / 2, TILE_OVERHANG);
    map.interior_low = low + inset;
    map.interior_high = max(high - inset, map.interior_low);
    return map;
}

#endif

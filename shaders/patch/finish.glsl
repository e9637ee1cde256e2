// A finish is the part of a material that colours a surface and does not move it. `src/patch/finish.rs` builds the
// records, which hold their addresses relative to their own.
#ifndef FINISH_GLSL
#define FINISH_GLSL
#include "common/pools.glsl"

struct Finish {
    vec3 base_color;
    uint flags;
    uint material_index;
    float alpha_cutoff;
    float normal_scale;
};

Finish load_finish(uint address) {
    uvec4 color = fetch(geometry_texels, address);
    uvec4 rest = fetch(geometry_texels, address + 1);
    return Finish(uintBitsToFloat(color.xyz), color.w, rest.x, uintBitsToFloat(rest.y), uintBitsToFloat(rest.z));
}

// Where a finish keeps each of its maps.
const uint COLOR_MAP = 2;
const uint NORMAL_MAP = 5;

// An image in the array of textures.
struct MapImage {
    uint layer; // ABSENT where a UDIM set has no tile
    vec2 size;  // before it was resampled to the array's
};

struct Map {
    mat3x2 transform; // from the mesh's UVs
    uint flags;
    MapImage image;  // unless it is a UDIM set
    uint tiles;      // the address of a set's images, from tile 1001 on
    uint tile_count; // 0 for a single image
};

MapImage unpack_image(uvec4 words) { return MapImage(words.x, vec2(words.yz)); }

Map load_map(uint finish_address, uint which) {
    vec4 axes = fetch_floats(geometry_texels, finish_address + which);
    uvec4 rest = fetch(geometry_texels, finish_address + which + 1);
    uvec4 image = fetch(geometry_texels, finish_address + which + 2);
    mat3x2 transform = mat3x2(axes.xy, axes.zw, uintBitsToFloat(rest.xy));
    return Map(transform, rest.z, unpack_image(image), finish_address + image.w, rest.w);
}

#endif

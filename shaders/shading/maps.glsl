// Reads a finish's maps. All are layers of one array under one sampler, which repeats and is trilinear, so that one draw
// serves all materials. A map's other settings are applied to the coordinates.
#ifndef SHADING_MAPS_GLSL
#define SHADING_MAPS_GLSL
#include "patch/finish.glsl"

// Two views of the same array: the first decodes sRGB, and the second does not.
layout(set = 0, binding = BINDING_COLORS) uniform sampler2DArray color_maps;
layout(set = 0, binding = BINDING_NORMAL_MAPS) uniform sampler2DArray normal_maps;

// Where to read a map: in a layer that may be ABSENT.
struct MapPlace {
    vec2 at; // from the top left corner
    uint layer;
    float level;
};

bvec2 along_axes(Map map, uint flag) { return notEqual(map.flags & uvec2(flag, flag << 1), uvec2(0)); }

// The tile of a UDIM set that holds `uv`, which becomes relative to it. An island may be packed right up to its tile's
// border, so a point that rounding or an edge's sample puts just across it stays with a tile that exists.
MapImage find_tile(Map map, inout vec2 uv) {
    const float OVERHANG = 1e-3;
    const float COLUMNS = 10;
    for (int attempt = 0; attempt < 3; ++attempt) {
        vec2 corner = floor(uv + (attempt == 0 ? 0 : attempt == 1 ? -OVERHANG : OVERHANG));
        float number = corner.y * COLUMNS + corner.x;
        if (!(corner.x >= 0 && corner.x < COLUMNS && number >= 0 && number < map.tile_count)) continue;
        MapImage image = unpack_image(fetch(geometry_texels, map.tiles + uint(number)));
        if (image.layer == ABSENT) continue;
        uv -= corner;
        return image;
    }
    return MapImage(ABSENT, vec2(1));
}

// `uv` is the map's own, after its transform.
MapPlace find_place(Map map, vec2 uv) {
    vec2 size = vec2(textureSize(color_maps, 0).xy);
    float level = max(log2(max(length(dFdx(uv) * size), length(dFdy(uv) * size))), 0);
    MapImage image = map.image;
    if (map.tile_count > 0) image = find_tile(map, uv);

    uv = mix(uv, 1 - abs(1 - mod(uv, 2)), along_axes(map, MAP_MIRROR));
    vec2 at = vec2(uv.x, 1 - uv.y);
    // Half a texel of the coarser level keeps the filter from reaching round to the other side.
    vec2 margin = 0.5 / max(floor(size / exp2(ceil(level))), 1);
    at = mix(at, clamp(at, margin, 1 - margin), along_axes(map, MAP_CLAMP));

    // The centre of the image's texel, and then that of the array's texel there. Minified, the mip levels take over.
    bool is_magnified = level <= log2(largest(size / image.size)) + 1e-3;
    if ((map.flags & MAP_NEAREST) == 0 || !is_magnified) return MapPlace(at, image.layer, level);
    at = (floor(fract(at) * image.size) + 0.5) / image.size;
    return MapPlace((floor(at * size) + 0.5) / size, image.layer, 0);
}

// Linear RGB and alpha.
vec4 read_color(MapPlace place) {
    return place.layer == ABSENT ? vec4(1) : textureLod(color_maps, vec3(place.at, place.layer), place.level);
}

// In tangent space, and not of unit length.
vec3 read_normal(MapPlace place) {
    if (place.layer == ABSENT) return vec3(0, 0, 1);
    return 2 * textureLod(normal_maps, vec3(place.at, place.layer), place.level).xyz - 1;
}

#endif

// Materials, and the heights that displace a surface. Filtering is done by hand: samplers round their weights to eight
// bits, and need not filter floats at all.
#ifndef MATERIAL_GLSL
#define MATERIAL_GLSL
#include "common/frame.glsl"

struct Material {
    vec3 base_color;
    uint flags;
    ivec2 map_size; // in texels; a layer may be larger
    int map_layer;
    int color_layer;
    float scale; // 0 without a displacement
    float mid;
    float lowest; // the map's least value
    float range;  // from that to its greatest
};

layout(set = 0, binding = BINDING_MATERIALS, std430) readonly buffer Materials { Material materials[]; };
layout(set = 0, binding = BINDING_HEIGHTS) uniform texture2DArray height_maps;

// In texels, with the first texel's centre at (½, ½).
vec2 to_texels(Material material, vec2 uv) { return vec2(uv.x, 1 - uv.y) * vec2(material.map_size); }

ivec2 wrap_texel(Material material, vec2 texel, ivec2 size) {
    if ((material.flags & MATERIAL_CLAMP) == 0) texel -= floor((texel + 0.5) / vec2(size)) * vec2(size);
    return ivec2(clamp(texel, vec2(0), vec2(size - 1)));
}

float fetch_height(Material material, vec2 texel, int level) {
    ivec2 size = max(material.map_size >> level, 1);
    return texelFetch(height_maps, ivec3(wrap_texel(material, texel, size), material.map_layer), level).x;
}

vec4 catmull_rom(float t) {
    return vec4(((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t) / 2;
}

vec4 fetch_row(Material material, vec2 second, int level) {
    return vec4(fetch_height(material, second - vec2(1, 0), level), fetch_height(material, second, level),
                fetch_height(material, second + vec2(1, 0), level), fetch_height(material, second + vec2(2, 0), level));
}

// How far the surface moves along its normal, in model units.
float displacement(Material material, vec2 uv) {
    vec2 position = to_texels(material, uv) - 0.5;
    vec2 texel = floor(position), t = position - texel;
    bool cubic = (material.flags & MATERIAL_CUBIC) != 0;
    vec4 corners = vec4(fetch_height(material, texel, 0), fetch_height(material, texel + vec2(1, 0), 0),
                        fetch_height(material, texel + vec2(0, 1), 0), fetch_height(material, texel + 1, 0));
    vec2 rows = mix(corners.xz, corners.yw, t.x);
    float value = cubic ? 0 : mix(rows.x, rows.y, t.y);
    if (CUBIC) {
        for (int row = 0; row < (cubic ? 4 : 0); ++row)
            value += catmull_rom(t.y)[row] * dot(catmull_rom(t.x), fetch_row(material, texel + vec2(0, row - 1), 0));
    }
    return material.scale * (value - material.mid);
}

// The derivative of the displacement by u and v, for shading: smooth, and averaged over `footprint`, in UV units.
vec2 displacement_gradient(Material material, vec2 uv, vec2 footprint) {
    int coarsest = findMSB(max(material.map_size.x, material.map_size.y));
    int level = min(int(log2(max(largest(footprint * vec2(material.map_size)), 1))), coarsest);
    vec2 size = vec2(max(material.map_size >> level, 1));
    vec2 position = vec2(uv.x, 1 - uv.y) * size - 0.5;
    vec2 texel = floor(position), t = position - texel;
    // The weights of a cubic B-spline and of its derivative.
    mat4 basis = mat4(1, 4, 1, 0, -3, 0, 3, 0, 3, -6, 3, 0, -1, 3, -3, 1) / 6;
    vec4 across = basis * vec4(1, t.x, t.x * t.x, t.x * t.x * t.x),
         across_slope = basis * vec4(0, 1, 2 * t.x, 3 * t.x * t.x);
    vec4 down = basis * vec4(1, t.y, t.y * t.y, t.y * t.y * t.y),
         down_slope = basis * vec4(0, 1, 2 * t.y, 3 * t.y * t.y);
    vec2 gradient = vec2(0);
    for (int row = 0; row < 4; ++row) {
        vec4 values = fetch_row(material, texel + vec2(0, row - 1), level);
        gradient += vec2(down[row] * dot(across_slope, values), -down_slope[row] * dot(across, values));
    }
    return gradient * size * material.scale;
}

#endif

// The part of a material that displaces a surface. Heights lie in the geometry pool and are filtered by hand, so one
// dispatch serves models with different maps. A sampler would also round its weights to eight bits, and need not filter
// floats at all. `src/patch/maps.rs` builds the records.
#ifndef MATERIAL_GLSL
#define MATERIAL_GLSL
#include "common/pools.glsl"

struct Material {
    uint flags;
    ivec2 map_size; // in texels
    uint heights;   // the address of the finest mip level
    uint relief;    // the address of the relief pyramid
    float scale;    // 0 without a displacement
    float mid;
    float lowest; // the map's least value
    float range;  // from that to its greatest
    uint levels;  // the address of a texel for each mip level, which holds its offset from the finest
};

// A record holds its addresses relative to its own.
Material load_material(uint address) {
    uint flags = fetch(geometry_texels, address).x;
    uvec4 map = fetch(geometry_texels, address + 1);
    vec4 values = fetch_floats(geometry_texels, address + 2);
    uvec4 rest = fetch(geometry_texels, address + 3);
    return Material(flags, ivec2(map.xy), address + map.z, address + map.w,
                    values.x, values.y, values.z, values.w, address + rest.x);
}

// In texels, with the first texel's centre at (½, ½).
vec2 to_texels(Material material, vec2 uv) { return vec2(uv.x, 1 - uv.y) * vec2(material.map_size); }

ivec2 wrap_texel(Material material, vec2 texel, ivec2 size) {
    if ((material.flags & MATERIAL_CLAMP) == 0) texel -= floor((texel + 0.5) / vec2(size)) * vec2(size);
    return clamp(ivec2(clamp(texel, vec2(0), vec2(size - 1))), ivec2(0), size - 1);
}

// One mip level of the heights, row by row, four to a texel of the pool.
struct HeightLevel {
    uint address;
    ivec2 size;
};

float fetch_height(Material material, HeightLevel level, vec2 texel) {
    ivec2 at = wrap_texel(material, texel, level.size);
    uint index = uint(at.y * level.size.x + at.x);
    return fetch_floats(geometry_texels, level.address + index / 4)[index % 4];
}

// Four heights in a row, of which `second` is the second.
vec4 fetch_row(Material material, HeightLevel level, vec2 second) {
    return vec4(fetch_height(material, level, second - vec2(1, 0)), fetch_height(material, level, second),
                fetch_height(material, level, second + vec2(1, 0)), fetch_height(material, level, second + vec2(2, 0)));
}

vec4 catmull_rom(float t) {
    return vec4(((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t) / 2;
}

// How far the surface moves along its normal, in model units.
float displacement(Material material, vec2 uv) {
    HeightLevel level = HeightLevel(material.heights, material.map_size);
    vec2 position = to_texels(material, uv) - 0.5;
    vec2 texel = floor(position);
    vec2 t = position - texel;
    vec4 corners = vec4(fetch_height(material, level, texel), fetch_height(material, level, texel + vec2(1, 0)),
                        fetch_height(material, level, texel + vec2(0, 1)), fetch_height(material, level, texel + 1));
    vec2 rows = mix(corners.xz, corners.yw, t.x);
    bool cubic = CUBIC && (material.flags & MATERIAL_CUBIC) != 0;
    float value = cubic ? 0 : mix(rows.x, rows.y, t.y);
    if (CUBIC) {
        for (int row = 0; row < (cubic ? 4 : 0); ++row) {
            vec4 heights = fetch_row(material, level, texel + vec2(0, row - 1));
            value += catmull_rom(t.y)[row] * dot(catmull_rom(t.x), heights);
        }
    }
    return material.scale * (value - material.mid);
}

// The derivative of the displacement by u and v, for shading: smooth, and averaged over `footprint`, in UV units.
vec2 displacement_gradient(Material material, vec2 uv, vec2 footprint) {
    int coarsest = findMSB(max(material.map_size.x, material.map_size.y));
    int mip = clamp(int(log2(max(largest(footprint * vec2(material.map_size)), 1))), 0, coarsest);
    uint offset = fetch(geometry_texels, material.levels + mip).x;
    HeightLevel level = HeightLevel(material.heights + offset, max(material.map_size >> mip, 1));
    vec2 position = vec2(uv.x, 1 - uv.y) * vec2(level.size) - 0.5;
    vec2 texel = floor(position);
    vec2 t = position - texel;
    // The weights of a cubic B-spline and of its derivative.
    mat4 basis = mat4(1, 4, 1, 0, -3, 0, 3, 0, 3, -6, 3, 0, -1, 3, -3, 1) / 6;
    vec4 across = basis * vec4(1, t.x, t.x * t.x, t.x * t.x * t.x);
    vec4 across_slope = basis * vec4(0, 1, 2 * t.x, 3 * t.x * t.x);
    vec4 down = basis * vec4(1, t.y, t.y * t.y, t.y * t.y * t.y);
    vec4 down_slope = basis * vec4(0, 1, 2 * t.y, 3 * t.y * t.y);
    vec2 gradient = vec2(0);
    for (int row = 0; row < 4; ++row) {
        vec4 values = fetch_row(material, level, texel + vec2(0, row - 1));
        gradient += vec2(down[row] * dot(across_slope, values), -down_slope[row] * dot(across, values));
    }
    return gradient * vec2(level.size) * material.scale;
}

#endif

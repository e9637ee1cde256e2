// Bounds on a height map over a region, from the pyramid that `src/patch/relief.rs` builds.
#ifndef RELIEF_GLSL
#define RELIEF_GLSL
#include "patch/material.glsl"

// The levels of a map stand side by side in its layer. A cell holds a byte for each step, and the range of its values.
layout(set = 0, binding = BINDING_RELIEF) uniform utexture2DArray relief_cells;

struct Relief {
    // For steps of 1, 2, 4, ... texels: log2 of how far a chord of that length may stray from the map, in model units.
    mat3x4 errors;
    vec2 offsets; // the least and the greatest displacement
    float climb;  // the most that it differs between two points of the region
    float order;  // below a texel, the error falls with this power of the step
};

const Relief NO_RELIEF = Relief(mat3x4(vec4(-100), vec4(-100), vec4(-100)), vec2(0), 0, 1);

vec2 offsets_of(Material material, vec2 fractions) {
    vec2 ends = material.scale * (material.lowest + material.range * fractions - material.mid);
    return vec2(min(ends.x, ends.y), max(ends.x, ends.y));
}

// Over a box of texels.
Relief relief_within(Material material, vec2 low, vec2 high) {
    if (material.scale * material.range == 0) return Relief(NO_RELIEF.errors, offsets_of(material, vec2(0)), 0, 1);
    // From one texel to the next a height can cross its cell's whole range, and a cubic does so a little faster.
    float steepest = min(1.5 * dot(high - low, vec2(1)), 1);
    // A box that ends where a cell ends must not read the next cell for the sake of rounding.
    vec2 margin = min((high - low) / 2, 0.02);
    low += margin, high = min(high - margin, low + 2 * vec2(material.map_size));

    // The finest level on which three points along each axis meet every cell.
    int level = int(RELIEF_BASE_LEVEL), left = 0;
    while (float(2 << level) < largest(high - low) && max(material.map_size.x, material.map_size.y) >> level > 1)
        left += max(material.map_size.x >> level++, 1);
    ivec2 last_cell = max(material.map_size >> level, 1) - 1;

    mat3x4 errors = mat3x4(0);
    vec2 range = vec2(1, 0);
    for (int i = 0; i < 9; ++i) {
        ivec2 texel = wrap_texel(material, floor(mix(low, high, vec2(i % 3, i / 3) / 2)), material.map_size);
        uvec4 cell =
            texelFetch(relief_cells, ivec3(min(texel >> level, last_cell) + ivec2(left, 0), material.map_layer), 0);
        errors = mat3x4(max(errors[0], unpackUnorm4x8(cell.x)), max(errors[1], unpackUnorm4x8(cell.y)),
                        max(errors[2], unpackUnorm4x8(cell.z)));
        range = vec2(min(range.x, unpackUnorm2x16(cell.w).x), max(range.y, unpackUnorm2x16(cell.w).y));
    }
    // A byte counts eighths of an octave, and 255 is twice the map's range.
    errors = errors * (255.0 / 8) + (log2(abs(material.scale) * material.range) + 1 - 255.0 / 8);
    vec2 offsets = offsets_of(material, range);
    return Relief(errors, offsets, (offsets.y - offsets.x) * steepest, (material.flags & MATERIAL_CUBIC) != 0 ? 2 : 1);
}

// The longest step, in texels, whose chords stay within `error`. Errors never fall as steps grow.
float longest_step(Relief relief, float error) {
    float wanted = log2(error);
    if (wanted < relief.errors[0].x) return exp2((wanted - relief.errors[0].x) / relief.order);
    mat3x4 next = mat3x4(vec4(relief.errors[0].yzw, relief.errors[1].x), vec4(relief.errors[1].yzw, relief.errors[2].x),
                         vec4(relief.errors[2].yzw, relief.errors[2].w + 2));
    vec4 octaves = vec4(0);
    for (int i = 0; i < 3; ++i)
        octaves += clamp((wanted - relief.errors[i]) / max(next[i] - relief.errors[i], 1e-6), 0, 1);
    return exp2(dot(octaves, vec4(1)) + max(wanted - next[2].w, 0));
}

#endif

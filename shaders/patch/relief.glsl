// Bounds on a height map over a region, from the pyramid that `src/patch/relief.rs` builds. Its levels follow each other
// in the geometry pool, row by row. A cell is one texel: a byte for each step, and the range of its values.
#ifndef RELIEF_GLSL
#define RELIEF_GLSL
#include "common/relief.glsl"
#include "patch/material.glsl"
#include "patch/uv_bounds.glsl"

vec2 offsets_of(Material material, vec2 fractions) {
    vec2 ends = material.scale * (material.lowest + material.range * fractions - material.mid);
    return vec2(min(ends.x, ends.y), max(ends.x, ends.y));
}

// Over a box of texels.
Relief relief_within(Material material, vec2 low, vec2 high) {
    if (material.scale * material.range == 0) {
        return Relief(NO_RELIEF.errors, NO_RELIEF.least_octave, offsets_of(material, vec2(0)), 0, 1);
    }
    // From one texel to the next a height can cross its cell's whole range, and Catmull-Rom's slope is at most 1.5 times
    // that.
    float steepest = min(1.5 * dot(high - low, vec2(1)), 1);
    // A box that ends where a cell ends must not read the next cell for the sake of rounding.
    vec2 margin = min((high - low) / 2, 0.02);
    low += margin;
    high = min(high - margin, low + 2 * vec2(material.map_size));

    // The finest level on which three points along each axis meet every cell.
    int level = int(RELIEF_BASE_LEVEL);
    uint address = material.relief;
    ivec2 cells = max(material.map_size >> level, 1);
    while (float(2 << level) < largest(high - low) && cells.x * cells.y > 1) {
        address += cells.x * cells.y;
        cells = max(cells >> 1, 1);
        ++level;
    }

    uvec3 errors = uvec3(0);
    uvec3 odd_errors = uvec3(0);
    vec2 range = vec2(1, 0);
    for (int i = 0; i < 9; ++i) {
        ivec2 texel = wrap_texel(material, floor(mix(low, high, vec2(i % 3, i / 3) / 2)), material.map_size);
        ivec2 at = min(texel >> level, cells - 1);
        uvec4 cell = fetch(geometry_texels, address + at.y * cells.x + at.x);
        // The bytes are compared where they lie, so that twelve maxima take six registers.
        errors = max(errors & 0xffu, cell.xyz & 0xffu) | max(errors & 0xff0000u, cell.xyz & 0xff0000u);
        odd_errors = max(odd_errors & 0xff00u, cell.xyz & 0xff00u) | max(odd_errors & 0xff000000u, cell.xyz & 0xff000000u);
        vec2 fractions = unpackUnorm2x16(cell.w);
        range = vec2(min(range.x, fractions.x), max(range.y, fractions.y));
    }
    // The byte 255 stands for twice the map's range.
    float least_octave = log2(abs(material.scale) * material.range) + 1 - 255.0 / 8;
    vec2 offsets = offsets_of(material, range);
    float order = (material.flags & MATERIAL_CUBIC) != 0 ? 2 : 1;
    return Relief(errors | odd_errors, least_octave, offsets, (offsets.y - offsets.x) * steepest, order);
}

// Over the part of a patch whose UVs lie in a box.
Relief patch_relief(Patch record, UvBox box) {
    Material material = load_material(material_address(record.index));
    vec2 first = to_texels(material, box.low);
    vec2 second = to_texels(material, box.high);
    return relief_within(material, min(first, second), max(first, second));
}

Relief whole_relief(Patch record) { return DISPLACED ? patch_relief(record, whole_uv_box(record)) : NO_RELIEF; }

#endif

// Bounds on a displacement over a region, from the pyramid that `src/patch/relief.rs` builds for each image. Its levels
// follow each other in the geometry pool, row by row. A cell is one texel: a byte for its slope, a byte for each step from
// 2 up, and the range of its values.
#ifndef RELIEF_GLSL
#define RELIEF_GLSL
#include "common/relief.glsl"
#include "patch/bounds.glsl"
#include "patch/displace.glsl"
#include "patch/uv_bounds.glsl"

vec2 offsets_of(Displacement map, DisplacementImage image, vec2 fractions) {
    vec2 ends = image.scale * (image.lowest + image.range * fractions - map.mid);
    return vec2(min(ends.x, ends.y), max(ends.x, ends.y));
}

// One cell that knows all that the cells under a box of texels do.
uvec4 merge_cells(Displacement map, DisplacementImage image, vec2 low, vec2 high) {
    // A box that ends where a cell ends must not read the next cell for the sake of rounding.
    vec2 margin = min((high - low) / 2, 0.02);
    low += margin;
    high = min(high - margin, low + 2 * vec2(image.size));

    // The finest level on which three points along each axis meet every cell.
    int level = int(RELIEF_BASE_LEVEL);
    uint address = image.relief;
    ivec2 cells = max(image.size >> level, 1);
    while (float(2 << level) < largest(high - low) && cells.x * cells.y > 1) {
        address += cells.x * cells.y;
        cells = max(cells >> 1, 1);
        ++level;
    }
    ivec3 columns;
    ivec3 rows;
    [[unroll]] for (int i = 0; i < 3; ++i) {
        ivec2 at = min(wrap_texel(map, image.size, floor(mix(low, high, i / 2.0))) >> level, cells - 1);
        columns[i] = at.x;
        rows[i] = at.y * cells.x;
    }

    // The bytes are compared where they lie, so that twelve maxima take six registers.
    uvec3 even = uvec3(0);
    uvec3 odd = uvec3(0);
    uint least = 0xffff;
    uint greatest = 0;
    for (int row = 0; row < 3; ++row) {
        [[unroll]] for (int column = 0; column < 3; ++column) {
            uvec4 cell = fetch(geometry_texels, address + rows[row] + columns[column]);
            even = max(even & 0xffu, cell.xyz & 0xffu) | max(even & 0xff0000u, cell.xyz & 0xff0000u);
            odd = max(odd & 0xff00u, cell.xyz & 0xff00u) | max(odd & 0xff000000u, cell.xyz & 0xff000000u);
            least = min(least, cell.w & 0xffff);
            greatest = max(greatest, cell.w >> 16);
        }
    }
    return uvec4(even | odd, least | greatest << 16);
}

// Over a box of map coordinates, as if one image covered it all.
Relief image_relief(Displacement map, DisplacementImage image, vec2 low, vec2 high) {
    Relief relief = NO_RELIEF;
    relief.offsets = offsets_of(map, image, vec2(0));
    relief.texels = vec2(image.size);
    if (image.scale * image.range == 0) return relief;

    vec2 first = to_texels(image, vec2(low.x, high.y));
    vec2 last = to_texels(image, vec2(high.x, low.y));
    uvec4 cell = merge_cells(map, image, first, last);
    relief.errors = cell.xyz;
    // The byte 255 stands for four times the image's range.
    relief.least_octave = log2(abs(image.scale) * image.range) + 2 - 255.0 / 8;
    relief.offsets = offsets_of(map, image, unpackUnorm2x16(cell.w));

    bool nearest = uses(map, DISPLACEMENT_NEAREST);
    relief.order = nearest ? 0 : uses(map, DISPLACEMENT_CUBIC) ? 2 : 1;
    // The nearest texel may be a whole one further along each axis.
    float apart = distance(first, last + (nearest ? 1 : 0));
    relief.climb = min(relief.offsets.y - relief.offsets.x, steepest_slope(relief) * apart);
    return relief;
}

// Over a box of map coordinates.
Relief relief_within(Displacement map, vec2 low, vec2 high) {
    if (!may_use(DISPLACEMENT_UDIM)) return image_relief(map, load_image(map, vec2(0)), low, high);

    // All that lies beyond the grid is missing, so one tile stands for it on each side.
    vec2 first = clamp(tile_at(map, low), vec2(-1), UDIM_GRID);
    vec2 last = clamp(tile_at(map, high), first, UDIM_GRID);
    Relief relief = NO_RELIEF;
    relief.offsets = vec2(1e38, -1e38);
    for (vec2 tile = first; tile.y <= last.y; tile = tile.x < last.x ? tile + vec2(1, 0) : vec2(first.x, tile.y + 1)) {
        Relief part = image_relief(map, load_image(map, tile), mix(low, tile, greaterThan(tile, first)),
                                   mix(high, tile + 1, lessThan(tile, last)));
        part.offsets = vec2(min(part.offsets.x, relief.offsets.x), max(part.offsets.y, relief.offsets.y));
        part.texels = max(part.texels, relief.texels);
        relief = part;
    }
    if (first == last) return relief;

    // From one tile to the next the map may jump by its whole range.
    relief.climb = relief.offsets.y - relief.offsets.x;
    relief.order = 0;
    relief.errors = uvec3(0);
    relief.least_octave = log2(max(relief.climb, 1e-30));
    return relief;
}

// Over the part of a patch whose UVs lie in a box.
Relief patch_relief(Patch record, UvBox box) {
    Displacement map = patch_displacement(record);
    if (!may_use(DISPLACEMENT_TRANSFORMED)) return relief_within(map, box.low, box.high);
    vec2 centre = to_map(map, (box.low + box.high) / 2);
    vec2 reach = mat2(abs(map.map_from_uv[0]), abs(map.map_from_uv[1])) * (box.high - box.low) / 2;
    return relief_within(map, centre - reach, centre + reach);
}

Relief whole_relief(Patch record) { return DISPLACED ? patch_relief(record, whole_uv_box(record)) : NO_RELIEF; }

// The length of a step of a patch's domain, in the texels of its relief. The map's errors hold for a square cell with its
// diagonals, however it is turned.
float texels_along(Patch record, Relief relief, vec2 step) {
    UvBounds bounds = load_uv_bounds(record);
    mat4x2 corners = to_map(load_displacement(material_address(record.index)), record, bounds.corners);
    step *= bounds.stretch;
    vec2 bottom = (corners[1] - corners[0]) * relief.texels;
    vec2 left = (corners[3] - corners[0]) * relief.texels;
    if (is_triangle(record)) return length(bottom * step.x + left * step.y);
    float along_u = max(length(bottom), length((corners[2] - corners[3]) * relief.texels));
    float along_v = max(length(left), length((corners[2] - corners[1]) * relief.texels));
    return max(abs(step.x) * along_u, abs(step.y) * along_v);
}

// A plane in the map has no error of its own. But the surface bends by its slope where a straight step of the domain is
// curved in the map, and where the vectors' frame turns. This is the error of one chord, and falls with the step squared.
float bend_of_slopes(Patch record, Relief relief, vec2 step) {
    // Smooth UVs may bend this much more in one place than an even parabola with their remainder would.
    const float REMAINDER_MARGIN = 2;
    if (relief.order == 0) return 0;
    Displacement map = load_displacement(material_address(record.index));
    UvBounds bounds = load_uv_bounds(record);
    mat2 texels_from_uv = mat2(relief.texels.x, 0, 0, relief.texels.y);
    if (may_use(DISPLACEMENT_TRANSFORMED)) texels_from_uv *= mat2(map.map_from_uv);
    vec2 twist = is_triangle(record) ? vec2(0) : bounds.corners * vec4(1, -1, 1, -1);
    float most_texels = length(vec4(texels_from_uv));
    float extent = extent_of(record, step);
    float texels = (length(texels_from_uv * twist) / 4 + REMAINDER_MARGIN * bounds.remainder * most_texels) * extent;
    // The product of a turn and a change strays from its chord by a quarter, and the turn is at most twice the spread.
    if (uses(map, DISPLACEMENT_TANGENT)) texels += texels_along(record, relief, step) * load_bounds(record.index).spread / 2;
    return steepest_slope(relief) * texels * extent;
}

#endif

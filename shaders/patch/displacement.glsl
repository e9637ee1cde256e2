// The maps that move a surface. They lie in the geometry pool and are filtered by hand, so one dispatch serves models
// with different maps. A sampler would also round its weights to eight bits, and need not filter floats at all.
// `src/patch/displacement.rs` builds the records, which hold their addresses relative to their own.
//
// "Map coordinates" are UVs after the displacement's own transform.
#ifndef DISPLACEMENT_GLSL
#define DISPLACEMENT_GLSL
#include "common/pools.glsl"

// Islands are packed right up to a UDIM tile's border, and rounding puts them a little across it.
const float TILE_OVERHANG = 1e-3;
const vec2 UDIM_GRID = vec2(10, 100);
const uint IMAGE_TEXELS = 3;

struct Displacement {
    uint flags;
    uint images; // the address of the first image's record
    float scale; // 0 for a material without a displacement
    float mid;
    mat3x2 map_from_uv;
    uint tile_count; // of a UDIM set, up to its last tile
    // A box of map coordinates. A point that is just outside it belongs to the same UDIM tile as the nearest point inside.
    vec2 interior_low;
    vec2 interior_high;
};

// One image: a whole map, or a tile of a set.
struct DisplacementImage {
    ivec2 size;
    vec2 origin; // in map coordinates
    float scale; // the displacement's, or 0 if the tile is missing
    uint values; // the addresses of the finest mip level,
    uint relief; // of the relief pyramid,
    uint levels; // and of a texel for each mip level, which holds its offset from the finest
    float lowest;
    float range;
    vec3 vector_origin;
    vec3 vector_step;
};

// What no material of the pipeline uses is compiled away.
bool may_use(uint flags) { return (DISPLACEMENT_FLAGS & flags) != 0; }
bool uses(Displacement map, uint flags) { return may_use(flags) && (map.flags & flags) != 0; }

Displacement load_displacement(uint address) {
    uvec4 head = fetch(geometry_texels, address);
    uvec4 rest = fetch(geometry_texels, address + 2);
    mat3x2 map_from_uv = mat3x2(fetch_floats(geometry_texels, address + 1), uintBitsToFloat(rest.xy));
    return Displacement(head.x, address + head.y, uintBitsToFloat(head.z), uintBitsToFloat(head.w), map_from_uv, rest.z,
                        vec2(-1e9), vec2(1e9));
}

vec2 to_map(Displacement map, vec2 uv) { return may_use(DISPLACEMENT_TRANSFORMED) ? map.map_from_uv * vec3(uv, 1) : uv; }

// The corner of the UDIM tile that a point of the map is read from. It never falls as the point's coordinates grow.
vec2 tile_at(Displacement map, vec2 point) {
    if (!uses(map, DISPLACEMENT_UDIM)) return vec2(0);
    vec2 inside = clamp(point, map.interior_low, map.interior_high);
    return floor(clamp(inside, point - 2 * TILE_OVERHANG, point + 2 * TILE_OVERHANG));
}

DisplacementImage load_image(Displacement map, vec2 tile) {
    uint address = map.images;
    if (uses(map, DISPLACEMENT_UDIM)) {
        bool in_grid = all(greaterThanEqual(tile, vec2(0))) && all(lessThan(tile, UDIM_GRID));
        address += IMAGE_TEXELS * (in_grid ? min(uint(tile.x + UDIM_GRID.x * tile.y), map.tile_count) : map.tile_count);
    }
    uvec4 head = fetch(geometry_texels, address);
    vec4 lows = fetch_floats(geometry_texels, address + 1);
    vec4 steps = fetch_floats(geometry_texels, address + 2);
    ivec2 size = max(ivec2(head.x & 0xffff, head.x >> 16), 1);
    return DisplacementImage(size, tile, head.x == 0 ? 0 : map.scale, address + head.y, address + head.z,
                             address + head.w, lows.w, steps.w, lows.xyz, steps.xyz);
}

// In texels, with the first texel's centre at (½, ½).
vec2 to_texels(DisplacementImage image, vec2 point) {
    point -= image.origin;
    return vec2(point.x, 1 - point.y) * vec2(image.size);
}

// The texel of an image that stands at a whole-numbered place of the plane.
ivec2 wrap_texel(Displacement map, ivec2 size, vec2 texel) {
    vec2 extent = vec2(size);
    if (may_use(DISPLACEMENT_REPEAT_U | DISPLACEMENT_REPEAT_V)) {
        vec2 repeated = texel - floor((texel + 0.5) / extent) * extent;
        texel = mix(texel, repeated, bvec2(uses(map, DISPLACEMENT_REPEAT_U), uses(map, DISPLACEMENT_REPEAT_V)));
    }
    if (may_use(DISPLACEMENT_MIRROR_U | DISPLACEMENT_MIRROR_V)) {
        vec2 in_pair = texel - floor((texel + 0.5) / (2 * extent)) * (2 * extent);
        vec2 mirrored = min(in_pair, 2 * extent - 1 - in_pair);
        texel = mix(texel, mirrored, bvec2(uses(map, DISPLACEMENT_MIRROR_U), uses(map, DISPLACEMENT_MIRROR_V)));
    }
    // The second clamp is for a coordinate that is not a number.
    return clamp(ivec2(clamp(texel, vec2(0), extent - 1)), ivec2(0), size - 1);
}

// A height in x, or a vector. Rows follow each other, with four heights or two vectors to a texel of the pool.
vec3 fetch_value(Displacement map, DisplacementImage image, ivec2 at) {
    uint index = uint(at.y * image.size.x + at.x);
    bool is_vector = uses(map, DISPLACEMENT_VECTOR);
    uvec4 words = fetch(geometry_texels, image.values + (is_vector ? index / 2 : index / 4));
    uvec2 pair = (index & (is_vector ? 1 : 2)) == 0 ? words.xy : words.zw;
    if (!is_vector) return vec3(uintBitsToFloat((index & 1) == 0 ? pair.x : pair.y), 0, 0);
    uvec3 steps = uvec3(pair.x, pair.x >> VECTOR_BITS | pair.y << 32 - VECTOR_BITS, pair.y >> 2 * VECTOR_BITS - 32);
    return image.vector_origin + image.vector_step * vec3(steps & (1u << VECTOR_BITS) - 1);
}

// Four values in a row, of which `second` is the second.
mat4x3 fetch_row(Displacement map, DisplacementImage image, vec2 second) {
    mat4x3 values;
    [[unroll]] for (int i = 0; i < 4; ++i) {
        values[i] = fetch_value(map, image, wrap_texel(map, image.size, second + vec2(i - 1, 0)));
    }
    return values;
}

vec4 catmull_rom(float t) {
    return vec4(((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t) / 2;
}

// The map at a point, in model units: a height in x, or a vector in the map's own space.
vec3 sample_image(Displacement map, DisplacementImage image, vec2 point) {
    vec2 position = to_texels(image, point) - 0.5;
    if (uses(map, DISPLACEMENT_NEAREST)) position = floor(position + 0.5);
    vec2 texel = floor(position);
    vec2 t = position - texel;
    vec3 value = vec3(0);
    if (uses(map, DISPLACEMENT_CUBIC)) {
        [[dont_unroll]] for (int row = 0; row < 4; ++row) {
            value += catmull_rom(t.y)[row] * (fetch_row(map, image, texel + vec2(0, row - 1)) * catmull_rom(t.x));
        }
    } else {
        ivec2 first = wrap_texel(map, image.size, texel);
        ivec2 last = wrap_texel(map, image.size, texel + 1);
        vec3 upper = mix(fetch_value(map, image, first), fetch_value(map, image, ivec2(last.x, first.y)), t.x);
        vec3 lower = mix(fetch_value(map, image, ivec2(first.x, last.y)), fetch_value(map, image, last), t.x);
        value = mix(upper, lower, t.y);
    }
    value = image.scale * (value - map.mid);
    return uses(map, DISPLACEMENT_VECTOR) ? value : vec3(value.x, 0, 0);
}

// How far the surface moves at a UV of the map's own set, in the model's space. `tangent` is the unit tangent in which u
// grows, with w = -1 on a mirrored island. It is read only if the map uses DISPLACEMENT_TANGENT.
vec3 displacement_offset(Displacement map, vec2 uv, vec3 normal, vec4 tangent) {
    vec2 point = to_map(map, uv);
    vec3 value = sample_image(map, load_image(map, tile_at(map, point)), point);
    if (!uses(map, DISPLACEMENT_VECTOR)) return normal * value.x;
    if (!uses(map, DISPLACEMENT_TANGENT)) return value;
    if (uses(map, DISPLACEMENT_MUDBOX)) value = value.xzy;
    return mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal) * value;
}

#endif

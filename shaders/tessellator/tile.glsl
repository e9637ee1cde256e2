// A tile is a triangle or a convex quad in one item, with the rates that it wants. A finder ends with a list of tiles in
// the order of their items, and a filler turns that list into triangles.
#ifndef TILE_GLSL
#define TILE_GLSL
#include "tessellator/item.glsl"
#include "tessellator/state.glsl"

// Corners have fewer bits than points, to keep a tile at 32 bytes.
const uint CORNER_ONE = 1u << 15;
const uint NO_CORNER = ~0u;

const uint TILE_CULLED = MOST_ITEMS;
const uint TILE_CLOCKWISE = MOST_ITEMS << 1; // its corners are, in the patch
const uint TILE_SPLAT = MOST_ITEMS << 2;
const uint TILE_CUT_TWICE = MOST_ITEMS << 3; // the lowest of four: a side that is to be split goes into quarters

struct Tile {
    uvec4 corners; // x | y << 16; a triangle's last is NO_CORNER
    uint item;
    uint flags;
    vec4 sides;  // the segments that each wants; negative if it is to be split, 0 if it is not rated yet
    vec2 inside; // the same along sides 0 and 1, and for a triangle both are alike; 0 if the tile is not rated yet
};

struct PackedTile {
    uvec4 corners;
    uvec4 rest;
};

// A tile's place is its index plus the base of its half.
layout(set = 0, binding = BINDING_TILES, std430) WRITTEN_BY_COMPUTE buffer Tiles { PackedTile tiles[]; };
layout(set = 0, binding = BINDING_TILES + AS_TEXELS) uniform utextureBuffer tile_texels;

// Rates are stored as halves, which reach 65,504.
const float LEAST_RATE = 1e-3;
const float LARGEST_RATE = 6e4;
// A splat has no rates, so the place of its inside holds its radius, in this share of its instance's.
const float SPLAT_UNIT = 1.0 / 1024;

PackedTile pack_tile(Tile tile) {
    uvec3 rates = uvec3(packHalf2x16(tile.sides.xy), packHalf2x16(tile.sides.zw), packHalf2x16(tile.inside));
    return PackedTile(tile.corners, uvec4(tile.item | tile.flags, rates));
}

Tile unpack_tile(PackedTile words) {
    vec4 sides = vec4(unpackHalf2x16(words.rest.y), unpackHalf2x16(words.rest.z));
    uint item = words.rest.x % MOST_ITEMS;
    return Tile(words.corners, item, words.rest.x - item, sides, unpackHalf2x16(words.rest.w));
}

Tile load_tile(uint place) {
    return unpack_tile(PackedTile(fetch(tile_texels, 2 * place), fetch(tile_texels, 2 * place + 1)));
}

bool has(Tile tile, uint flag) { return (tile.flags & flag) != 0; }
bool is_triangle(Tile tile) { return tile.corners.w == NO_CORNER; }
bool needs_rating(Tile tile) { return tile.inside.x == 0 && !has(tile, TILE_CULLED); }
uint corner_count(Tile tile) { return is_triangle(tile) ? 3 : 4; }
uint next_corner(Tile tile, uint corner) { return corner + 1 == corner_count(tile) ? 0 : corner + 1; }

uvec2 corner_point(uint corner) { return uvec2(corner & 0xffff, corner >> 16) * (ONE / CORNER_ONE); }
uint corner_at(uvec2 point) { return point.x / (ONE / CORNER_ONE) | point.y / (ONE / CORNER_ONE) << 16; }
uint halfway(uint a, uint b) { return corner_at((corner_point(a) + corner_point(b)) / 2); }

vec2 side_step(Tile tile, uint side) {
    return to_unit(corner_point(tile.corners[next_corner(tile, side)])) - to_unit(corner_point(tile.corners[side]));
}

Tile unrated_tile(uint item, uvec4 corners) { return Tile(corners, item, 0, vec4(0), vec2(0)); }

// It keeps a place in a list, and draws nothing.
Tile culled_tile(uint item) { return Tile(uvec4(0), item, TILE_CULLED, vec4(0), vec2(0)); }

Tile whole_patch(uint item, Patch record) {
    const uint RIGHT = CORNER_ONE;
    const uint TOP = CORNER_ONE << 16;
    return unrated_tile(item, is_triangle(record) ? uvec4(0, RIGHT, TOP, NO_CORNER) : uvec4(0, RIGHT, RIGHT | TOP, TOP));
}

// The same tile of the selected instance, with its corners running counter-clockwise in the world.
Tile right_side_out(Tile tile) {
    if (has(tile, TILE_CLOCKWISE) == instance.volume < 0) return tile;
    if (is_triangle(tile)) return Tile(tile.corners.xzyw, tile.item, tile.flags, tile.sides.zyxw, tile.inside);
    return Tile(tile.corners.xwzy, tile.item, tile.flags, tile.sides.wzyx, tile.inside.yx);
}

// Vertex `step` of `steps` along a side, as a fraction of ONE. Counted from the other end it is exactly the rest.
uint side_fraction(uint step, uint steps) {
    uint nearer = min(step, steps - step);
    uint fraction = nearer * ONE / steps;
    return nearer == step ? fraction : ONE - fraction;
}

// The point at a fraction of a side. The tile beyond runs the other way, and gets the same point.
uvec2 point_on_side(Tile tile, uint side, uint fraction) {
    uvec2 start = corner_point(tile.corners[side]);
    uvec2 end = corner_point(tile.corners[next_corner(tile, side)]);
    bool from_end = fraction > ONE / 2;
    ivec2 near = ivec2(from_end ? end : start);
    ivec2 far = ivec2(from_end ? start : end);
    return uvec2(near + ivec2(vec2(far - near) * (float(from_end ? ONE - fraction : fraction) / float(ONE))));
}

// A point strictly inside, by the tile's own coordinates, which are like a patch's.
uvec2 point_inside(Tile tile, vec2 p) {
    vec2 a = vec2(corner_point(tile.corners.x));
    vec2 b = vec2(corner_point(tile.corners.y));
    vec2 c = vec2(corner_point(tile.corners.z));
    if (is_triangle(tile)) return uvec2(a + (b - a) * p.x + (c - a) * p.y);
    return uvec2(mix(mix(a, b, p.x), mix(vec2(corner_point(tile.corners.w)), c, p.x), p.y));
}

uvec2 tile_centre(Tile tile) { return point_inside(tile, vec2(is_triangle(tile) ? 1 / 3.0 : 0.5)); }

// What a filler can give of the rates that a tile wants.
vec4 granted(vec4 wanted) { return clamp(abs(wanted), 1, float(MAX_RATE)); }

float largest_rate(Tile tile) { return max(largest(abs(tile.sides)), largest(tile.inside)); }

#endif

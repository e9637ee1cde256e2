// A tile is a triangle or a convex quad in one patch of one instance, with the rates that it wants. Every tessellator
// ends with a list of tiles; they differ in how they find them, and in how they fill them with triangles.
#ifndef TILE_GLSL
#define TILE_GLSL
#include "patch/patch.glsl"
#include "tessellator/state.glsl"

// Corners have fewer bits than points, to keep a tile at 32 bytes.
const uint CORNER_ONE = 1u << 15;
const uint NO_CORNER = ~0u;

const uint TILE_ITEM = (1u << 27) - 1;
const uint TILE_CULLED = 1u << 27;
const uint TILE_CLOCKWISE = 1u << 28; // its corners are, in the patch
const uint TILE_FRESH = 1u << 29;     // it has not been rated
const uint TILE_CAPPED = 1u << 30;    // it wants more than the largest level allows
const uint TILE_SPLAT = 1u << 31;

struct Tile {
    uvec4 corners; // x | y << 16; a triangle's last is NO_CORNER
    uint item;     // and the flags
    vec4 sides;    // the segments that each wants; negative if it is to be split, 0 if it is not rated yet
    vec2 inside;   // the same along sides 0 and 1; for a triangle both are alike
};

struct PackedTile {
    uvec4 corners;
    uvec4 rest;
};

layout(set = 0, binding = BINDING_TILES, std430) WRITTEN_BY_COMPUTE buffer Tiles { PackedTile tiles[]; };
layout(set = 0, binding = BINDING_TILES + TEXELS) uniform utextureBuffer tile_texels;

PackedTile pack_tile(Tile tile) {
    return PackedTile(tile.corners, uvec4(tile.item, packHalf2x16(tile.sides.xy), packHalf2x16(tile.sides.zw),
                                          packHalf2x16(tile.inside)));
}

Tile unpack_tile(PackedTile words) {
    return Tile(words.corners, words.rest.x, vec4(unpackHalf2x16(words.rest.y), unpackHalf2x16(words.rest.z)),
                unpackHalf2x16(words.rest.w));
}

Tile fetch_tile(uint place) {
    return unpack_tile(PackedTile(fetch(tile_texels, 2 * place), fetch(tile_texels, 2 * place + 1)));
}
Tile load_tile(uint index) { return fetch_tile(state.tile_base + index); }
Tile load_parent(uint index) { return fetch_tile(frame.tile_capacity - state.tile_base + index); }

bool has(Tile tile, uint flag) { return (tile.item & flag) != 0; }
bool is_triangle(Tile tile) { return tile.corners.w == NO_CORNER; }
uint corner_count(Tile tile) { return is_triangle(tile) ? 3 : 4; }
uint next_corner(Tile tile, uint corner) { return corner + 1 == corner_count(tile) ? 0 : corner + 1; }

uvec2 corner_point(uint corner) { return uvec2(corner & 0xffff, corner >> 16) * (ONE / CORNER_ONE); }
uint corner_at(uvec2 point) { return point.x / (ONE / CORNER_ONE) | point.y / (ONE / CORNER_ONE) << 16; }
uint halfway(uint a, uint b) { return corner_at((corner_point(a) + corner_point(b)) / 2); }

vec2 side_step(Tile tile, uint side) {
    return to_unit(corner_point(tile.corners[next_corner(tile, side)])) - to_unit(corner_point(tile.corners[side]));
}

Tile whole_patch(uint item, Patch head) {
    const uint RIGHT = CORNER_ONE, TOP = CORNER_ONE << 16;
    uvec4 corners = has(head, PATCH_TRIANGLE) ? uvec4(0, RIGHT, TOP, NO_CORNER) : uvec4(0, RIGHT, RIGHT | TOP, TOP);
    return Tile(corners, item | TILE_FRESH, vec4(0), vec2(0));
}

// The same tile, with its corners running counter-clockwise in the world.
Tile right_side_out(Tile tile, Instance instance) {
    if (has(tile, TILE_CLOCKWISE) == instance.volume < 0) return tile;
    if (is_triangle(tile)) return Tile(tile.corners.xzyw, tile.item, tile.sides.zyxw, tile.inside);
    return Tile(tile.corners.xwzy, tile.item, tile.sides.wzyx, tile.inside.yx);
}

// Vertex `step` of `steps` along a side, as a fraction of ONE. Counted from the other end it is exactly the rest.
uint side_fraction(uint step, uint steps) {
    uint nearer = min(step, steps - step), fraction = nearer * ONE / steps;
    return nearer == step ? fraction : ONE - fraction;
}

// The point at a fraction of a side. The tile beyond runs the other way, and gets the same point.
uvec2 point_on_side(Tile tile, uint side, uint fraction) {
    uvec2 a = corner_point(tile.corners[side]), b = corner_point(tile.corners[next_corner(tile, side)]);
    bool from_end = fraction > ONE / 2;
    ivec2 near = ivec2(from_end ? b : a), far = ivec2(from_end ? a : b);
    return uvec2(near + ivec2(vec2(far - near) * (float(from_end ? ONE - fraction : fraction) / float(ONE))));
}

// A point strictly inside, by the tile's own coordinates, which are like a patch's.
uvec2 point_inside(Tile tile, vec2 p) {
    vec2 a = vec2(corner_point(tile.corners.x)), b = vec2(corner_point(tile.corners.y)),
         c = vec2(corner_point(tile.corners.z));
    if (is_triangle(tile)) return uvec2(a + (b - a) * p.x + (c - a) * p.y);
    return uvec2(mix(mix(a, b, p.x), mix(vec2(corner_point(tile.corners.w)), c, p.x), p.y));
}

// What the tile gets of the rates that it wants. Neighbours scale and round the same numbers, so they stay sealed.
vec4 granted(vec4 wanted) { return clamp(abs(wanted) * state.scale, 1, float(MAX_RATE)); }

#endif

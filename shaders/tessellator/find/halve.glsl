// Splits a tile at the middles of its marked sides, after Fung 2005. The tile beyond a side has marked it too, so no
// tile needs to know its neighbours. The children follow a space-filling curve: Hilbert's, where every side splits.
#ifndef HALVE_GLSL
#define HALVE_GLSL
#include "tessellator/tile.glsl"

// `generated/splits.glsl` holds the table of `src/tessellator/find/splits.rs`: for each mask of sides, a triangle's after
// the quad's, up to five children of 16 bits and one bit each for mirroring. A child is four points of four bits: the
// corners 0 to 3, the middles 4 to 7, the centre 8, or 15 for none.
#include "generated/splits.glsl"
const uint FIRST_MIDDLE = 4;
const uint CENTRE_POINT = 8;
const uint NO_TILE_POINT = 15;

uint marked_sides(Tile tile) { return flag_bits(lessThan(tile.sides, vec4(0))); }

uvec3 split_entry(bool triangle, uint marked) {
    // Selected and not indexed: some drivers put an indexed constant array in slow memory. `?:` would be 24 branches at
    // every call, which are slow to compile.
    uint row = marked + (triangle ? 16 : 0);
    uvec3 entry = uvec3(0);
    [[unroll]] for (uint i = 0; i < 24; ++i) {
        entry = mix(entry, SPLITS[i], bvec3(i == row));
    }
    return entry;
}

uvec3 split_entry(Tile tile) { return split_entry(is_triangle(tile), marked_sides(tile)); }
uint child_count(uvec3 entry) { return entry.z >> 24; }
bool wants_split(Tile tile) { return !has(tile, TILE_CULLED) && marked_sides(tile) != 0; }

// A child, as the parent's points at which its sides start and end.
struct Outline {
    uvec4 starts;
    uvec4 ends;
};

Outline child_outline(uvec3 entry, uint child) {
    uvec4 points = uvec4(entry[child / 2] >> child % 2 * 16) >> uvec4(0, 4, 8, 12) & 15;
    return Outline(points, points.w == NO_TILE_POINT ? points.yzxw : points.yzwx);
}

uint split_point(Tile tile, uint point) {
    uint side = point % 4;
    if (point < FIRST_MIDDLE) return tile.corners[side];
    if (point < CENTRE_POINT) return halfway(tile.corners[side], tile.corners[next_corner(tile, side)]);
    uvec2 sum = corner_point(tile.corners.x) + corner_point(tile.corners.y) + corner_point(tile.corners.z) +
                corner_point(tile.corners.w);
    return point == CENTRE_POINT ? corner_at(sum / 4) : NO_CORNER;
}

// One child of a tile that has marked sides. A side that did not split is final, and keeps its rate. The others are left
// to be rated.
Tile halve(Tile tile, uvec3 entry, uint child) {
    Outline outline = child_outline(entry, child);
    Tile made = unrated_tile(tile.item, uvec4(0));
    made.flags = (tile.flags ^ (entry.z >> 16 + child & 1) * TILE_CLOCKWISE) & TILE_CLOCKWISE;
    [[unroll]] for (uint i = 0; i < 4; ++i) {
        uint start = outline.starts[i];
        uint end = outline.ends[i];
        made.corners[i] = split_point(tile, start);
        if (max(start, end) >= FIRST_MIDDLE) continue;
        if (end == next_corner(tile, start)) made.sides[i] = tile.sides[start];
        if (start == next_corner(tile, end)) made.sides[i] = tile.sides[end];
    }
    return made;
}

#endif

// Splits a tile at the middles of its marked sides, after Fung 2005. The tile beyond a side has marked it too, so no
// tile needs to know its neighbours. The children follow a space-filling curve: Hilbert's, where every side splits.
#ifndef SPLIT_GLSL
#define SPLIT_GLSL
#include "tessellator/tile.glsl"

// `generated/splits.glsl` holds the table of `src/tessellator/splits.rs`: for each mask of sides, a triangle's after
// the quad's, up to five children of 16 bits and one bit each for mirroring. A child is four points of four bits: the
// corners 0 to 3, the middles 4 to 7, the centre 8, or 15 for none.
#include "generated/splits.glsl"

uvec3 split_entry(Tile tile) {
    uint mask = uint(dot(vec4(lessThan(tile.sides, vec4(0))), vec4(1, 2, 4, 8))) + (is_triangle(tile) ? 16 : 0);
    // Selected and not indexed: some drivers put an indexed constant array in slow memory.
    uvec3 entry = uvec3(0);
    [[unroll]] for (uint i = 0; i < 24; ++i)
        entry = i == mask ? SPLITS[i] : entry;
    return entry;
}

bool wants_split(Tile tile) { return !has(tile, TILE_CULLED) && any(lessThan(tile.sides, vec4(0))); }

// 0 if the tile is culled, and 1 if it stays whole.
uint child_count(Tile tile) { return has(tile, TILE_CULLED) ? 0 : split_entry(tile).z >> 24; }

uint split_point(Tile tile, uint point) {
    uint side = point % 4;
    if (point < 4) return tile.corners[side];
    if (point < 8) return halfway(tile.corners[side], tile.corners[next_corner(tile, side)]);
    uvec2 sum = corner_point(tile.corners.x) + corner_point(tile.corners.y) + corner_point(tile.corners.z) +
                corner_point(tile.corners.w);
    return point == 8 ? corner_at(sum / 4) : NO_CORNER;
}

// A side that did not split is final, and keeps its rate. The others are left to be rated.
Tile child_of(Tile tile, uint child) {
    if (!wants_split(tile)) return tile;
    uvec3 entry = split_entry(tile);
    uvec4 points = uvec4(entry[child / 2] >> child % 2 * 16) >> uvec4(0, 4, 8, 12) & 15;
    uvec4 ends = points.w == 15 ? points.yzxw : points.yzwx;
    Tile made =
        Tile(uvec4(0), (tile.item | TILE_FRESH) ^ (entry.z >> 16 + child & 1) * TILE_CLOCKWISE, vec4(0), vec2(0));
    [[unroll]] for (uint i = 0; i < 4; ++i) {
        made.corners[i] = split_point(tile, points[i]);
        if (max(points[i], ends[i]) >= 4) continue;
        if (ends[i] == next_corner(tile, points[i])) made.sides[i] = tile.sides[points[i]];
        if (points[i] == next_corner(tile, ends[i])) made.sides[i] = tile.sides[ends[i]];
    }
    return made;
}

#endif

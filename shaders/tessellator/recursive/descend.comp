// The depth-first part of `recursive` (Fung 2005). Each thread takes one seed tile down until no side wants more than
// one segment. VARIANT 0 counts the leaves, for each depth that the budget might allow; VARIANT 1 writes them.
//
// All seeds start level and share one limit of depth, so a side stops splitting in both its tiles at once.
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/rate.glsl"
#include "tessellator/split.glsl"

const bool WRITING = VARIANT == 1;

void main() {
    uint seed = thread_index();
    if (seed >= (WRITING ? state.parent_count : state.tile_count)) return;
    Tile tile = WRITING ? load_parent(seed) : load_tile(seed);
    tile.sides = mix(tile.sides, -tile.sides, greaterThan(tile.sides, vec4(1)));
    uint limit = state.choice, place = WRITING ? state.tile_base + pyramid_before(seed)[limit] : 0;

    // The ancestors, nearest first, and three bits each for the child that comes next. They are shifted and not
    // indexed.
    PackedTile parent, grandparent, great_grandparent;
    uint next_children = 0, depth = 0;
    uvec4 leaves = uvec4(0);
    // Tested at the top: lavapipe corrupts the results of a loop that is left only from further down.
    for (bool more = true; more;) {
        if (has(tile, TILE_FRESH) && depth < DEEPEST_DESCENT) rate_tile(tile, false, 1);
        bool descend = wants_split(tile) && depth < limit;
        if (!has(tile, TILE_CULLED)) {
            // It is a leaf under every limit from its depth on, or only under that one if it splits.
            leaves += uvec4(descend ? equal(uvec4(0, 1, 2, 3), uvec4(depth))
                                    : greaterThanEqual(uvec4(0, 1, 2, 3), uvec4(depth)));
            if (WRITING && !descend) tiles[place++] = pack_tile(tile);
        }
        if (descend) {
            great_grandparent = grandparent, grandparent = parent, parent = pack_tile(tile);
            next_children <<= 3, ++depth;
        }
        while (depth > 0 && (next_children & 7) == child_count(unpack_tile(parent))) {
            parent = grandparent, grandparent = great_grandparent;
            next_children >>= 3, --depth;
        }
        more = depth > 0;
        if (more) tile = child_of(unpack_tile(parent), next_children++ & 7);
    }
    if (!WRITING) pyramid[seed] = leaves;
}

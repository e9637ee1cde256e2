// Rates the fresh tiles, and counts what one more split would make of each. With VARIANT 1 it first makes the tiles:
// one for each item. Argument: 1 if the tiles are the last, so that none is marked for splitting.
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/rate.glsl"
#include "tessellator/split.glsl"

const bool ROOTS = VARIANT == 1;

void main() {
    uint index = thread_index();
    // `bisect` rates each key's parent too, and counts for itself.
    bool keys = TESSELLATOR == TESSELLATOR_BISECT;
    if (index >= state.tile_count * (keys ? 2 : 1)) return;
    Tile tile = ROOTS ? whole_patch(index, load_patch(index % frame.patch_count)) : load_tile(index);
    if (has(tile, TILE_FRESH)) {
        rate_tile(tile, ROOTS, arguments.first == 0 ? frame.split_rate : 1e9);
        tiles[state.tile_base + index] = pack_tile(tile);
    }
    if (!keys) pyramid[index] = uvec4(child_count(tile), wants_split(tile), 0, 0);
}

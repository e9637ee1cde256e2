// Makes a tile of each key and rates it. After those tiles come the keys' parents, which say whether a key may merge.
#include "common/compute.glsl"
#include "tessellator/find/keys/key.glsl"
#include "tessellator/find/keys/measure.glsl"
#include "tessellator/rate.glsl"

void main() {
    uint index = thread_index();
    uint count = state.tile_count;
    if (index >= 2 * count) return;
    bool is_parent = index >= count;
    Key key = keys[key_base + (is_parent ? index - count : index)];
    Patch record = select_item(item_of(key));
    // The first of two siblings speaks for their parent. A root has none, and its path is odd too.
    bool absent = is_parent && key.path % 2 == 1;
    if (is_parent) key.path /= 2;
    Tile tile = key_tile(key, record);
    if (absent || is_item_culled(tile.item)) tile.flags |= TILE_CULLED;

    Inside inside = rate_tile(tile, record, Policy(false, NEVER_SPLIT, !is_parent));
    if (DISPLACED && metric_bounds_error()) {
        float grid = frame.split_rate;
        bool in_doubt = tile.inside.x > grid && tile.inside.x <= grid * MEASURE_STEPS && inside.smooth_rate <= grid &&
                        grid <= LARGEST_MEASURED_GRID;
        float relief_error = measure_error(tile, record, in_doubt ? int(grid) : 0) * instance.stretch;
        float allowed = instance.tolerance * (METRIC == METRIC_CHORD ? 1 : inside.pixel);
        if (in_doubt && relief_error + inside.bend / (grid * grid) <= allowed) tile.inside = vec2(grid);
    }
    tiles[index] = pack_tile(tile);
}

// Makes each item one tile, and rates it.
#include "common/compute.glsl"
#include "tessellator/find/split/cut.glsl"
#include "tessellator/rate.glsl"

layout(push_constant) uniform Arguments {
    uint rounds; // of splitting that follow
};

void main() {
    uint item = thread_index();
    if (item >= frame.item_count) return;
    Patch record = select_item(item);
    Tile tile = is_item_culled(item) ? culled_tile(item) : whole_patch(item, record);
    rate_whole_patch(tile, record, Policy(rounds > 0 ? frame.split_rate : NEVER_SPLIT, true));
    tiles[item] = pack_tile(tile);
    if (rounds > 0) count_pieces(item, tile, 0);
}

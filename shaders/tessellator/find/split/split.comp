// One round of splitting. Each thread makes one tile of the next generation, rates it, and counts its own pieces for the
// round after. Culled tiles drop out.
#include "common/compute.glsl"
#include "tessellator/find/split/cut.glsl"
#include "tessellator/rate.glsl"

layout(push_constant) uniform Arguments {
    uint this_round;
    uint rounds;
};

void main() {
    uint index = thread_index();
    if (index >= tile_count) return;
    Found parent = pyramid_find(LAYER_FINDER, parent_base(), state.parent_count, 0, index);
    uint piece = index - parent.before.x;
    Tile tile = load_tile(parent_base() + parent.index);
    Patch record = select_item(tile.item);

    if (wants_split(tile) && tiles_fit(ACCOUNT_TILES + this_round)) {
        tile = piece_of(tile, piece);
    } else if (wants_split(tile)) {
        // The model's account has no room, so the tile stays whole for good, and its other places stay empty.
        report(OUTCOME_TILES_FULL);
        tile.sides = abs(tile.sides);
        tile.flags &= ~(15 * TILE_CUT_TWICE);
        if (piece > 0) tile = culled_tile(tile.item);
    }

    bool is_last = this_round + 1 == rounds;
    if (needs_rating(tile)) rate_tile(tile, record, false, Policy(is_last ? NEVER_SPLIT : frame.split_rate, true));
    tiles[tile_base + index] = pack_tile(tile);
    if (!is_last) count_pieces(index, tile, this_round + 1);
}

// The steps that turn one frame's keys into the next frame's, chosen by the argument. Between the first and the second
// the tiles are rated: the keys' own, and after them their parents'.
#include "common/compute.glsl"
#include "tessellator/bisect/key.glsl"
#include "tessellator/pyramid.glsl"

bool too_coarse(Tile tile) {
    return !has(tile, TILE_CULLED) && tile.inside.x > frame.split_rate * state.key_coarsening;
}

void write_successors(uint index) {
    // The plan has already swapped the halves.
    uvec2 key = keys[frame.tile_capacity / 2 - state.key_base + index];
    uvec4 counts = pyramid[index];
    uint place = state.key_base + pyramid_before(index)[state.choice];
    if (counts[state.choice] == 2)
        keys[place] = uvec2(key.x & KEY_ROOT, 2 * key.y), keys[place + 1] = uvec2(key.x & KEY_ROOT, 2 * key.y + 1);
    if (counts[state.choice] == 1) keys[place] = uvec2(key.x, key.y >> counts.w);
}

void main() {
    uint index = thread_index(), step = arguments.first;
    if (index >= state.tile_count) return;
    if (step == KEYS_WRITE) {
        write_successors(index);
        return;
    }
    if (step == KEYS_PLANT) keys[state.key_base + index] = uvec2(index, 1);
    uvec2 key = keys[state.key_base + index];
    if (step <= KEYS_EXPAND) {
        tiles[index] = pack_tile(key_tile(key));
        // The first of two siblings speaks for their parent.
        tiles[state.tile_count + index] = pack_tile(key_tile(uvec2(key.x, key.y % 2 == 0 ? key.y / 2 : 0)));
        return;
    }

    Tile tile = load_tile(index);
    if (!is_triangle(tile)) {
        pyramid[index] = uvec4(0, 0, 1, 0);
        return;
    }
    // The middles of the first leg, the hypotenuse and the second leg; then, for merges, the corners.
    uvec3 middles, corners;
    for (uint i = 0; i < (step == KEYS_VOTE_SPLITS ? 3 : step == KEYS_COUNT ? 4 : 6); ++i) {
        uint corner = tile.corners[i % 3];
        uint box = ballot_box(tile.item & TILE_ITEM, i < 3 ? halfway(corner, tile.corners[(i + 1) % 3]) : corner);
        if (i < 3)
            middles[i] = box;
        else
            corners[i - 3] = box;
    }
    if (step == KEYS_VOTE_SPLITS) {
        bool wants = (too_coarse(tile) || (key.x & KEY_PUSHED) != 0) && findMSB(key.y) < DEEPEST_KEY;
        uint fine = !has(tile, TILE_CULLED) && tile.inside.x > frame.split_rate ? VOTE_FINE : 0;
        atomicOr(votes[middles.y], fine | (wants ? VOTE_WANT : 0));
        atomicOr(votes[middles.x], fine | VOTE_LEG), atomicOr(votes[middles.z], fine | VOTE_LEG);
        return;
    }

    bool pushed = ((votes[middles.x] | votes[middles.z]) & VOTE_WANT) != 0,
         wanted = (votes[middles.y] & VOTE_WANT) != 0;
    if (step == KEYS_VOTE_MERGES) {
        if (key.y == 1 || pushed || wanted || too_coarse(load_tile(state.tile_count + index)))
            atomicOr(votes[corners.x], VOTE_KEEP);
        atomicOr(votes[corners.y], VOTE_KEEP), atomicOr(votes[corners.z], VOTE_KEEP);
        return;
    }

    // A key that is still too coarse is drawn with a finer pattern, so the bound holds while the keys catch up. Between
    // keys that are content, a side needs no more than their grid.
    uvec3 side_votes = uvec3(votes[middles.x], votes[middles.y], votes[middles.z]);
    tile.sides.xyz =
        mix(tile.sides.xyz, min(tile.sides.xyz, frame.split_rate), equal(side_votes & VOTE_FINE, uvec3(0)));
    tiles[index] = pack_tile(tile);

    bool splits = wanted && (votes[middles.y] & VOTE_LEG) == 0, merges = (votes[corners.x] & VOTE_KEEP) == 0;
    uint kept = merges ? 1 - key.y % 2 : 1;
    pyramid[index] = uvec4(splits ? 2 : kept, kept, wanted || merges, merges);
    keys[state.key_base + index].x = key.x & KEY_ROOT | (pushed ? KEY_PUSHED : 0);
}

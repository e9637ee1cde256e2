// The steps that turn one frame's keys into the next frame's.
#include "common/compute.glsl"
#include "tessellator/budget.glsl"
#include "tessellator/find/keys/key.glsl"
#include "tessellator/find/keys/votes.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/walls.glsl"

// The index of the first key of the frame before whose item is not below `item`.
uint first_key_of(uint item) {
    uint low = 0;
    uint high = key_count;
    while (low < high) {
        uint middle = (low + high) / 2;
        bool before = item_of(keys[key_place(middle)]) < item;
        low = before ? middle + 1 : low;
        high = before ? high : middle;
    }
    return low;
}

// When the instances have changed, items have new numbers. Each takes its keys along, and a new one gets its roots. The
// cell's tag is where its old keys start.
void count_carried(uint item) {
    Patch record = select_item(item);
    uint first = ABSENT;
    uint count = corner_count(record);
    if (instance.previous_first_item != ABSENT) {
        first = first_key_of(instance.previous_first_item + record.index);
        count = first_key_of(instance.previous_first_item + record.index + 1) - first;
    }
    store_cell(LAYER_FINDER, item, uvec3(count, 0, 0), first);
}

void carry(uint index) {
    Found item = pyramid_find(LAYER_FINDER, 0, frame.item_count, 0, index);
    uint rank = index - item.before.x;
    uint first = load_cell(0, item.index).w;
    Key key = Key(rank, 1, UNMEASURED, UNMEASURED);
    if (first != ABSENT) key = keys[other_key_place(first + rank)];
    key.root = 4 * item.index | key.root & (3 | KEY_PUSHED);
    keys[key_place(index)] = key;
}

// What was voted on the middles of a key's sides.
uvec3 side_votes(Ballot ballot) {
    return uvec3(votes_at(ballot.middles.x), votes_at(ballot.middles.y), votes_at(ballot.middles.z));
}

bool is_pushed(uvec3 votes) { return ((votes.x | votes.z) & (VOTE_WANT | VOTE_PUSH)) != 0; }
bool is_wanted(uvec3 votes) { return (votes.y & (VOTE_WANT | VOTE_PUSH)) != 0; }
bool can_split(uvec3 votes) { return is_wanted(votes) && (votes.y & VOTE_LEG) == 0; }

// Passes a wish on by one key. This step reads only bits that it does not write, so its result has no race.
void vote_pushes(Ballot ballot) {
    bool pushed = ((votes_at(ballot.middles.x) | votes_at(ballot.middles.z)) & VOTE_WANT) != 0;
    if (pushed) vote(ballot.middles.y, VOTE_PUSH);
}

// An apex can go only if it is the apex of all keys round it. If it is not, one of those whose apex it is has a finer key
// beyond a leg.
void vote_merges(Ballot ballot) {
    uvec3 votes = side_votes(ballot);
    bool stays = is_pushed(votes) || is_wanted(votes) || ((votes.x | votes.z) & VOTE_HYPOTENUSE) != 0;
    if (stays && ballot.apex != ABSENT) vote(ballot.apex, VOTE_KEEP);
    charge(ACCOUNT_TILES, can_split(votes) ? 2 : 1);
}

// The cell counts the key's successors, and its tag says whether it merges and whether it is pushed.
const uint TAG_MERGES = 1;

void count_successors(uint index, Tile tile, Ballot ballot) {
    uvec3 votes = side_votes(ballot);
    // A key that is still too coarse is drawn with a finer pattern, so the bound holds while the keys catch up. Between
    // keys that are content, a side needs no more than their grid.
    [[unroll]] for (uint side = 0; side < 3; ++side) {
        float rate = voted_rate(votes[side]);
        if (rates_sides_by_vote()) tile.sides[side] = rate;
        if (rate <= frame.split_rate) tile.sides[side] = min(tile.sides[side], frame.split_rate);
    }
    Patch record = load_patch(tile.item - instance.first_item);
    tiles[index] = pack_tile(is_wall(record) ? wall_tile_for_key(tile, record) : tile);

    bool has_room = tiles_fit(ACCOUNT_TILES);
    bool merges = ballot.apex != ABSENT && (votes_at(ballot.apex) & VOTE_KEEP) == 0;
    bool wanted = is_wanted(votes);
    uint successors = can_split(votes) && has_room ? 2 : 1;
    if (merges) successors = 1 - keys[key_place(index)].path % 2;
    uint tag = (merges ? TAG_MERGES : 0) | (is_pushed(votes) ? KEY_PUSHED : 0);
    store_cell(LAYER_FINDER, index, uvec3(successors, 0, 0), tag);

    if (merges || wanted && has_room) atomicOr(state.flags, OUTCOME_CHANGING);
    if (wanted && !has_room) report(OUTCOME_KEYS_FULL);
    if (wanted && !has_room && model.account == 0) atomicOr(state.flags, OUTCOME_KEYS_FULL);
}

// The plan has already swapped the halves.
void write_successors(uint index) {
    uvec4 cell = load_cell(0, index);
    if (cell.x == 0) return;
    Key key = keys[other_key_place(index)];
    key.root = root_of(key) | cell.w & KEY_PUSHED;
    uint first = pyramid_before(LAYER_FINDER, 0, index).x;
    if (cell.x == 2) keys[key_place(first + 1)] = child_of(key, 1);
    keys[key_place(first)] = cell.x == 2 ? child_of(key, 0) : (cell.w & TAG_MERGES) != 0 ? parent_of(key) : key;
}

void main() {
    uint index = thread_index();
    if (index >= tile_count) return;
    if (KERNEL_STEP == KEYS_COUNT_CARRIED) {
        count_carried(index);
    } else if (KERNEL_STEP == KEYS_CARRY) {
        carry(index);
    } else if (KERNEL_STEP == KEYS_WRITE) {
        write_successors(index);
    } else if (KERNEL_STEP == KEYS_VOTE_PUSHES) {
        vote_pushes(load_ballot(index));
    } else {
        Tile tile = load_tile(index);
        select_item(tile.item);
        if (KERNEL_STEP == KEYS_VOTE_MERGES) vote_merges(load_ballot(index));
        if (KERNEL_STEP == KEYS_COUNT) count_successors(index, tile, load_ballot(index));
    }
}

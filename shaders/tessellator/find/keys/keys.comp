// The steps that turn one frame's keys into the next frame's.
#include "common/compute.glsl"
#include "tessellator/budget.glsl"
#include "tessellator/find/keys/key.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/walls.glsl"

layout(push_constant) uniform Arguments {
    uint key_step;
    // The votes are a hash table among the state's counters, whose size is a power of two.
    uint first_vote;
    uint vote_mask;
};

const uint VOTE_WANT = 1; // a key wants to split here
const uint VOTE_LEG = 2;  // this is the middle of a key's leg, so it cannot be split yet
const uint VOTE_KEEP = 4; // this vertex must stay
const uint VOTE_FINE = 8; // a key on this side needs more than its grid, until it has split

// The index of the first key of the frame before whose item is not below `item`.
uint first_key_of(uint item) {
    uint low = 0;
    uint high = key_count;
    while (low < high) {
        uint middle = (low + high) / 2;
        bool before = item_of(keys[key_base + middle]) < item;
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
    Key key = Key(rank, 1);
    if (first != ABSENT) key = keys[other_key_base() + first + rank];
    keys[key_base + index] = Key(4 * item.index | key.root & (3 | KEY_PUSHED), key.path);
}

uint scramble(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

// The place of a point's votes: its name is hashed, and the table keeps 27 bits of a second hash. Two points that are
// mistaken for each other share their votes. That may delay a change, but all keys still agree on it.
uint vote_slot(Patch record, uint corner) {
    const uint MOST_PROBES = 64;
    // A collapsed side is one point in space, but its parts split like any other's.
    record.flags &= ~(15 * PATCH_COLLAPSED);
    Owner owner = find_name(record, corner_point(corner));
    uint hash = scramble(instance.first_item + owner.record.index);
    uint point = corner_at(owner.at);
    uint home = scramble(hash ^ point);
    uint mark = scramble(hash + scramble(point)) << 4 | 16;
    for (uint probe = 0; probe < MOST_PROBES; ++probe) {
        uint place = first_vote + (home + probe & vote_mask);
        uint found = atomicCompSwap(state.counters[place], 0, mark) & ~15u;
        if (found == 0 || found == mark) return place;
    }
    return first_vote + (home & vote_mask);
}

void vote(uint slot, uint votes) { atomicOr(state.counters[slot], votes); }
bool has_vote(uint slot, uint votes) { return (state.counters[slot] & votes) != 0; }

bool is_too_coarse(Tile tile) {
    return !has(tile, TILE_CULLED) && tile.inside.x > frame.split_rate * (model.account == 0 ? coarsening : 1);
}

// The slots of a key's points.
struct Slots {
    uvec3 middles; // of the first leg, the hypotenuse and the second leg
    uvec3 corners; // the apex, and the ends of the hypotenuse
};

// Only the first `count` are found.
Slots find_slots(Tile tile, Patch record, uint count) {
    Slots slots;
    for (uint i = 0; i < count; ++i) {
        uint corner = tile.corners[i % 3];
        uint slot = vote_slot(record, i < 3 ? halfway(corner, tile.corners[(i + 1) % 3]) : corner);
        slots.middles = mix(slots.middles, uvec3(slot), equal(uvec3(0, 1, 2), uvec3(i)));
        slots.corners = mix(slots.corners, uvec3(slot), equal(uvec3(3, 4, 5), uvec3(i)));
    }
    return slots;
}

bool is_pushed(Slots slots) { return has_vote(slots.middles.x, VOTE_WANT) || has_vote(slots.middles.z, VOTE_WANT); }
bool can_split(Slots slots) { return has_vote(slots.middles.y, VOTE_WANT) && !has_vote(slots.middles.y, VOTE_LEG); }

void vote_splits(Key key, Tile tile, Slots slots) {
    bool wants = (is_too_coarse(tile) || (key.root & KEY_PUSHED) != 0) && findMSB(key.path) < DEEPEST_KEY;
    uint fine = !has(tile, TILE_CULLED) && tile.inside.x > frame.split_rate ? VOTE_FINE : 0;
    vote(slots.middles.x, fine | VOTE_LEG);
    vote(slots.middles.y, fine | (wants ? VOTE_WANT : 0));
    vote(slots.middles.z, fine | VOTE_LEG);
}

void vote_merges(Key key, Tile parent, Slots slots) {
    bool stays = key.path == 1 || is_pushed(slots) || has_vote(slots.middles.y, VOTE_WANT) || is_too_coarse(parent);
    if (stays) vote(slots.corners.x, VOTE_KEEP);
    vote(slots.corners.y, VOTE_KEEP);
    vote(slots.corners.z, VOTE_KEEP);
    charge(ACCOUNT_TILES, can_split(slots) ? 2 : 1);
}

// The cell counts the key's successors, and its tag says whether it merges.
void count_successors(uint index, Key key, Tile tile, Slots slots) {
    // A key that is still too coarse is drawn with a finer pattern, so the bound holds while the keys catch up. Between
    // keys that are content, a side needs no more than their grid.
    [[unroll]] for (uint side = 0; side < 3; ++side) {
        if (!has_vote(slots.middles[side], VOTE_FINE)) tile.sides[side] = min(tile.sides[side], frame.split_rate);
    }
    Patch record = load_patch(tile.item - instance.first_item);
    tiles[index] = pack_tile(is_wall(record) ? wall_tile_for_key(tile, record) : tile);

    bool has_room = tiles_fit(ACCOUNT_TILES);
    bool merges = !has_vote(slots.corners.x, VOTE_KEEP);
    bool wanted = has_vote(slots.middles.y, VOTE_WANT);
    uint successors = can_split(slots) && has_room ? 2 : merges ? 1 - key.path % 2 : 1;
    store_cell(LAYER_FINDER, index, uvec3(successors, 0, 0), uint(merges));
    keys[key_base + index].root = root_of(key) | (is_pushed(slots) ? KEY_PUSHED : 0);

    if (merges || wanted && has_room) atomicOr(state.flags, OUTCOME_CHANGING);
    if (wanted && !has_room) report(OUTCOME_KEYS_FULL);
    if (wanted && !has_room && model.account == 0) atomicOr(state.flags, OUTCOME_KEYS_FULL);
}

// The plan has already swapped the halves.
void write_successors(uint index) {
    Key key = keys[other_key_base() + index];
    uvec4 cell = load_cell(0, index);
    if (cell.x == 0) return;
    uint place = key_base + pyramid_before(LAYER_FINDER, 0, index).x;
    if (cell.x == 1) {
        keys[place] = Key(key.root, key.path >> cell.w);
    } else {
        keys[place] = Key(root_of(key), 2 * key.path);
        keys[place + 1] = Key(root_of(key), 2 * key.path + 1);
    }
}

void main() {
    uint index = thread_index();
    if (index >= state.tile_count) return;
    if (key_step == KEYS_COUNT_CARRIED) {
        count_carried(index);
    } else if (key_step == KEYS_CARRY) {
        carry(index);
    } else if (key_step == KEYS_WRITE) {
        write_successors(index);
    } else {
        Key key = keys[key_base + index];
        Tile tile = load_tile(index);
        uint points = key_step == KEYS_VOTE_SPLITS ? 3 : key_step == KEYS_COUNT ? 4 : 6;
        Slots slots = find_slots(tile, select_item(tile.item), points);
        if (key_step == KEYS_VOTE_SPLITS) vote_splits(key, tile, slots);
        if (key_step == KEYS_VOTE_MERGES) vote_merges(key, load_tile(state.tile_count + index), slots);
        if (key_step == KEYS_COUNT) count_successors(index, key, tile, slots);
    }
}

// Keys know no neighbours. They agree by voting on named points, in a hash table among the state's counters that is empty
// when a frame starts. A slot is two words: a mark that tells its point from others, and the votes.
#ifndef KEYS_VOTES_GLSL
#define KEYS_VOTES_GLSL
#include "tessellator/tile.glsl"

layout(push_constant) uniform Arguments {
    uint first_slot;
    uint slot_count;
};

// On the middle of a side.
const uint VOTE_WANT = 0x1;       // a key wants to split here
const uint VOTE_PUSH = 0x2;       // a key has to, so that a finer neighbour can
const uint VOTE_LEG = 0x4;        // the side is a key's leg, so it cannot be split yet
const uint VOTE_HYPOTENUSE = 0x8; // the side is a key's hypotenuse
// On a vertex: it must stay.
const uint VOTE_KEEP = 0x10;
// The bits from here up count a rate in quarters of an octave, as a run of ones, so that an OR finds the largest.
const uint VOTE_RATE = 0x20;

uint rate_votes(float rate) { return VOTE_RATE * ((1u << uint(ceil(4 * log2(granted(vec4(rate)).x) - 1e-3))) - 1); }

// Whole octaves come out exactly.
float voted_rate(uint votes) {
    int quarters = bitCount(votes / VOTE_RATE);
    return float(1 << quarters / 4) * (quarters % 4 == 0 ? 1 : exp2(quarters % 4 / 4.0));
}

uint scramble(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

// The word that holds the votes on a point of the selected instance. Two points that are mistaken for each other share
// their votes. That may delay a change, but all keys still agree on it.
uint vote_slot(Patch record, uint corner) {
    const uint MOST_PROBES = 64;
    // A collapsed side is one point in space, but its parts split like any other's.
    record.flags &= ~(15 * PATCH_COLLAPSED);
    Owner owner = find_name(record, corner_point(corner));
    uint hash = scramble(instance.first_item + owner.record.index);
    uint point = corner_at(owner.at);
    uint mark = scramble(hash + scramble(point)) | 1;
    uint home = scramble(hash ^ point) % slot_count;
    uint slot = home;
    for (uint probe = 0; probe < MOST_PROBES; ++probe) {
        uint found = atomicCompSwap(state.counters[first_slot + 2 * slot], 0, mark);
        if (found == 0 || found == mark) return first_slot + 2 * slot + 1;
        slot = slot + 1 == slot_count ? 0 : slot + 1;
    }
    return first_slot + 2 * home + 1;
}

void vote(uint slot, uint votes) { atomicOr(state.counters[slot], votes); }
uint votes_at(uint slot) { return state.counters[slot]; }

// A key's slots are looked up once a frame, and wait for the later steps in the second half of the tiles.
struct Ballot {
    uvec3 middles; // of the first leg, the hypotenuse and the second leg
    uint apex;     // ABSENT unless the key's sibling is a key too, so that the two could merge
};

uint ballot_place(uint index) { return frame.tile_capacity + index; }

Ballot load_ballot(uint index) {
    uvec4 words = fetch(tile_texels, 2 * ballot_place(index));
    // The slot of an apex is with the first of the two siblings.
    uint apex = words.w == ABSENT ? ABSENT : fetch(tile_texels, 2 * ballot_place(words.w) + 1).x;
    return Ballot(words.xyz, apex);
}

void store_middles(uint index, uvec3 middles, uint first_sibling) {
    tiles[ballot_place(index)].corners = uvec4(middles, first_sibling);
}

void store_apex(uint first_sibling, uint slot) { tiles[ballot_place(first_sibling)].rest.x = slot; }

#endif

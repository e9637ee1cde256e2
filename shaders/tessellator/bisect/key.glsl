// Keys of binary triangle subdivision (Khoury et al. 2019).
//
// Each side of each patch is the hypotenuse of a root, whose apex is the patch's centre. So roots meet hypotenuse to
// hypotenuse and leg to leg on any mesh. A key splits only together with every key on its hypotenuse, and a vertex goes
// only if every key round it merges, so the keys never have a T-junction. They agree through votes on named points.
#ifndef KEY_GLSL
#define KEY_GLSL
#include "tessellator/tile.glsl"

// x: 4 * item + side, and the flags. y: a 1, and after it one bit for each split; 0 for a triangle's fourth root.
layout(set = 0, binding = BINDING_KEYS, std430) buffer Keys { uvec2 keys[]; };
layout(set = 0, binding = BINDING_VOTES, std430) buffer Votes { uint votes[]; };

const uint KEY_ROOT = (1u << 30) - 1;
const uint KEY_PUSHED = 1u << 31; // a finer neighbour cannot split until this key has
const int DEEPEST_KEY = 24;

const uint VOTE_WANT = 1; // a key wants to split here
const uint VOTE_LEG = 2;  // this is the middle of a key's leg, so it cannot be split yet
const uint VOTE_KEEP = 4; // this vertex must stay
const uint VOTE_FINE = 8; // a key on this side needs more than its grid, until it has split

// The tile's corners are the apex, and the ends of the hypotenuse.
Tile key_tile(uvec2 key) {
    uint item = (key.x & KEY_ROOT) / 4, side = key.x % 4;
    Patch head = load_patch(item % frame.patch_count);
    if (key.y == 0 || side >= corner_count(head)) return Tile(uvec4(0), TILE_CULLED, vec4(0), vec2(0));
    uint centre = corner_at(uvec2(ONE / (has(head, PATCH_TRIANGLE) ? 3 : 2)));
    uvec3 corners = uvec3(centre, corner_at(side_point(head, side, 0)), corner_at(side_point(head, side, ONE)));
    for (int bit = findMSB(key.y) - 1; bit >= 0; --bit)
        corners = uvec3(halfway(corners.y, corners.z), (key.y >> bit & 1) == 0 ? corners.xy : corners.zx);
    return Tile(uvec4(corners, NO_CORNER), item | TILE_FRESH, vec4(0), vec2(0));
}

uint scramble(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

// The place in the table of a point's votes: its name is hashed, and the table keeps 27 bits of a second hash. Two
// points that are mistaken for each other share their votes. That may delay a change, but all keys still agree on it.
uint ballot_box(uint item, uint corner) {
    uint index = item % frame.patch_count;
    Patch head = load_patch(index);
    // A collapsed side is one point in space, but its parts split like any other's.
    head.flags &= ~(15 * PATCH_COLLAPSED);
    Seal owner = seal(index, head, corner_point(corner));
    uint hash = scramble(item - index + owner.index), point = corner_at(owner.at);
    uint home = scramble(hash ^ point), mark = scramble(hash + scramble(point)) << 4 | 16;
    for (uint probe = 0; probe < 64; ++probe) {
        uint place = home + probe & frame.vote_mask, found = atomicCompSwap(votes[place], 0, mark) & ~15u;
        if (found == 0 || found == mark) return place;
    }
    return home & frame.vote_mask;
}

#endif

// Keys of binary triangle subdivision (Khoury et al. 2019). They are kept from frame to frame, in the order of their
// items.
//
// Each side of each patch is the hypotenuse of a root, whose apex is the patch's centre. So roots meet hypotenuse to
// hypotenuse and leg to leg on any mesh. A key splits only together with every key on its hypotenuse, and a vertex goes
// only if every key round it merges, so the keys never have a T-junction. They agree through votes on named points.
#ifndef KEY_GLSL
#define KEY_GLSL
#include "metric/selected.glsl"
#include "tessellator/tile.glsl"

struct Key {
    uint root; // 4 * item + side, and KEY_PUSHED
    uint path; // a 1, and after it one bit for each split
    // What `measure.glsl` has found of it, and of its parent if it is the first of two siblings.
    uint measure;
    uint parent_measure;
};

const uint UNMEASURED = 0;

layout(set = 0, binding = BINDING_FINDER, std430) buffer Keys {
    uint key_count;
    uint key_half;    // 0 or 1: the current keys and the next alternate, so they keep their places if the buffer grows
    float coarsening; // while the shared account is full, a key splits only when it wants this many times more
    uint known_capacity;
    Key keys[];
};

// The coarsening grows in steps of a third of an octave.
const float COARSENING_STEPS_PER_OCTAVE = 3;

const uint KEY_PUSHED = 1u << 31; // a finer neighbour cannot split until this key has
// Two splits halve a key's sides, and a root's apex takes one more of a tile's 15 bits.
const int DEEPEST_KEY = 24;

uint root_of(Key key) { return key.root & ~KEY_PUSHED; }
uint item_of(Key key) { return root_of(key) / 4; }
uint key_place(uint index) { return 2 * index + key_half; }
uint other_key_place(uint index) { return 2 * index + 1 - key_half; }

Key parent_of(Key first_child) { return Key(first_child.root, first_child.path / 2, first_child.parent_measure, UNMEASURED); }
Key child_of(Key key, uint child) { return Key(root_of(key), 2 * key.path + child, UNMEASURED, key.measure); }

// A displacement has no direction in which a side could be coarser than the inside. So a side is not rated, which is most
// of the work, and gets the most that a key on it wants.
bool rates_sides_by_vote() { return DISPLACED && metric_bounds_error(); }

// The tile's corners are the apex, and the ends of the hypotenuse.
Tile key_tile(Key key, Patch record) {
    uint side = key.root % 4;
    uint centre = corner_at(uvec2(ONE / (is_triangle(record) ? 3 : 2)));
    uvec3 corners = uvec3(centre, corner_at(side_point(record, side, 0)), corner_at(side_point(record, side, ONE)));
    for (int bit = findMSB(key.path) - 1; bit >= 0; --bit) {
        corners = uvec3(halfway(corners.y, corners.z), (key.path >> bit & 1) == 0 ? corners.xy : corners.zx);
    }
    return unrated_tile(item_of(key), uvec4(corners, NO_CORNER));
}

#endif

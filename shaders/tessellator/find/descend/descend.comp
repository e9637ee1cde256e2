// The depth-first part of `recursive` (Fung 2005). Each thread takes one seed tile down until no side wants more than
// one segment. It runs twice: to count the leaves, for each depth that the budget might allow, and then to write them.
//
// All seeds of a model start level and share one limit of depth, so a side stops splitting in both its tiles at once.
#include "common/compute.glsl"
#include "tessellator/find/halve.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/rate.glsl"

layout(push_constant) uniform Arguments { bool writing; };

// The deepest descent that the selected model's account has room for.
uint affordable_depth() {
    uint depth = state.depth_limit;
    while (depth > 0 && !tiles_fit(ACCOUNT_LEAVES + depth)) --depth;
    return depth;
}

// Visits the leaves below a seed, and returns how many there are under a limit of 0, 1, 2 and 3 levels.
uvec4 descend(Tile tile, Patch record, uint limit, uint first_place) {
    // The ancestors, nearest first, and three bits each for the child that comes next. They are shifted and not indexed.
    PackedTile parent, grandparent, great_grandparent;
    uint next_children = 0;
    uint depth = 0;
    uvec4 leaves = uvec4(0);
    // Tested at the top: lavapipe corrupts the results of a loop that is left only from further down.
    for (uint visited = 0; visited == 0 || depth > 0; ++visited) {
        // The deepest leaves cannot split, so counting them needs no rates.
        if (needs_rating(tile) && (depth < DEEPEST_DESCENT || writing)) rate_tile(tile, record, false, Policy(1, writing));
        bool splits = wants_split(tile) && depth < limit;
        if (!has(tile, TILE_CULLED)) {
            if (writing && !splits) tiles[first_place + leaves.w] = pack_tile(tile);
            // It is a leaf under every limit from its depth on, or only under that one if it splits.
            uvec4 limits = uvec4(0, 1, 2, 3);
            leaves += uvec4(splits ? equal(limits, uvec4(depth)) : greaterThanEqual(limits, uvec4(depth)));
        }
        if (splits) {
            great_grandparent = grandparent;
            grandparent = parent;
            parent = pack_tile(tile);
            next_children <<= 3;
            ++depth;
        }
        while (depth > 0 && (next_children & 7) == child_count(split_entry(unpack_tile(parent)))) {
            parent = grandparent;
            grandparent = great_grandparent;
            next_children >>= 3;
            --depth;
        }
        if (depth > 0) tile = halve(unpack_tile(parent), split_entry(unpack_tile(parent)), next_children++ & 7);
    }
    return leaves;
}

void main() {
    uint seed = thread_index();
    if (seed >= (writing ? state.parent_count : tile_count)) return;
    Tile tile = load_tile((writing ? parent_base() : tile_base) + seed);
    Patch record = select_item(tile.item);
    tile.sides = mix(tile.sides, -tile.sides, greaterThan(tile.sides, vec4(1)));

    // Where another round of splits did not fit, no level below will.
    uint limit = (state.flags & OUTCOME_TILES_FULL) == 0 ? DEEPEST_DESCENT : 0;
    uint first_place = tile_base + seed;
    uint places = 1;
    if (writing) {
        limit = affordable_depth();
        if (limit < DEEPEST_DESCENT) report(OUTCOME_TILES_FULL);
        if (state.depth_limit > 0) {
            first_place = tile_base + pyramid_before(LAYER_OUTPUT, parent_base(), seed)[state.depth_limit - 1];
            places = load_cell(parent_base(), seed)[state.depth_limit - 1];
        }
    }

    uvec4 leaves = descend(tile, record, limit, first_place);
    if (writing) {
        for (uint unused = leaves.w; unused < places; ++unused) {
            tiles[first_place + unused] = pack_tile(culled_tile(tile.item));
        }
        return;
    }
    // Culling can leave fewer leaves further down, and the room for a depth must do for every lesser one.
    [[unroll]] for (uint depth = 1; depth <= DEEPEST_DESCENT; ++depth) {
        leaves[depth] = max(leaves[depth], leaves[depth - 1]);
        charge(ACCOUNT_LEAVES + depth, leaves[depth]);
    }
    // The finder's layer may still hold the counts of a round that nobody wanted.
    store_cell(LAYER_OUTPUT, seed, leaves.yzw, ABSENT);
}

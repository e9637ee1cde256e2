// One round of splitting, which halves a tile and may halve its children at once. So five rounds reach as deep as ten
// halvings would, in half the dispatches.
#ifndef CUT_GLSL
#define CUT_GLSL
#include "tessellator/budget.glsl"
#include "tessellator/find/halve.glsl"
#include "tessellator/pyramid.glsl"

// The u and the v of a quad's nine points, in halves, two bits each.
const uint POINT_US = 0x11928;
const uint POINT_VS = 0x164a0;

// Whether a side of a child is halved again. Both tiles on that side must agree. A half of the parent's side goes by that
// side's mark, which the tile beyond has too. A side between two children is halved if the parent's sides that run the
// same way all are.
bool is_cut_again(Tile tile, uint start, uint end) {
    uint twice = tile.flags / TILE_CUT_TWICE & 15;
    uint low = min(start, end);
    uint high = max(start, end);
    uint side = high - FIRST_MIDDLE;
    if (high == NO_TILE_POINT) return false;
    if (high < FIRST_MIDDLE && (end == next_corner(tile, start) || start == next_corner(tile, end))) return false;
    if (side < 4 && (low == side || low == next_corner(tile, side))) return (twice >> side & 1) != 0;
    if (is_triangle(tile)) return twice == 7;
    bool along_u = (POINT_US >> 2 * start & 3) != (POINT_US >> 2 * end & 3);
    bool along_v = (POINT_VS >> 2 * start & 3) != (POINT_VS >> 2 * end & 3);
    return along_u && (twice & 5) == 5 || along_v && (twice & 10) == 10;
}

uint second_marks(Tile tile, Outline outline) {
    uint marked = 0;
    [[unroll]] for (uint i = 0; i < 4; ++i) {
        marked |= uint(is_cut_again(tile, outline.starts[i], outline.ends[i])) << i;
    }
    return marked;
}

uint grandchild_count(Tile tile, Outline outline) {
    return child_count(split_entry(outline.starts.w == NO_TILE_POINT, second_marks(tile, outline)));
}

// The tiles that a round makes of this one: 0 if it is culled, and 1 if it stays whole.
uint piece_count(Tile tile) {
    if (!wants_split(tile)) return has(tile, TILE_CULLED) ? 0 : 1;
    uvec3 entry = split_entry(tile);
    uint count = 0;
    for (uint child = 0; child < child_count(entry); ++child) {
        count += grandchild_count(tile, child_outline(entry, child));
    }
    return count;
}

// One of those tiles, if there are several.
Tile piece_of(Tile tile, uint piece) {
    uvec3 entry = split_entry(tile);
    uint child = 0;
    uint before = 0;
    uint through = 0;
    for (uint next = 0; next < child_count(entry) && through <= piece; ++next) {
        child = next;
        before = through;
        through += grandchild_count(tile, child_outline(entry, child));
    }
    Tile made = halve(tile, entry, child);
    uint marked = second_marks(tile, child_outline(entry, child));
    return marked == 0 ? made : halve(made, split_entry(is_triangle(made), marked), piece - before);
}

// Counts what the next round would make of a tile of the selected model.
void count_pieces(uint index, Tile tile, uint next_round) {
    uint count = piece_count(tile);
    store_cell(LAYER_FINDER, index, uvec3(count, 0, 0), ABSENT);
    charge(ACCOUNT_TILES + next_round, count);
    if (wants_split(tile)) request_dispatch(DISPATCH_PLANS + next_round, GROUP_SIZE);
}

#endif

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

// The sides of a child that are halved again, as bits. Both tiles on a side must agree. A half of the parent's side goes by
// that side's mark, which the tile beyond has too. A side between two children is halved if the parent's sides that run the
// same way all are. The four are decided together and without a branch, because this is inlined three times.
uint second_marks(Tile tile, Outline outline) {
    uint twice = tile.flags / TILE_CUT_TWICE & 15;
    uint corners = corner_count(tile);
    uvec4 low = min(outline.starts, outline.ends);
    uvec4 high = max(outline.starts, outline.ends);
    uint absent = flag_bits(equal(high, uvec4(NO_TILE_POINT)));

    uint between_corners = flag_bits(lessThan(high, uvec4(FIRST_MIDDLE)));
    uint adjacent = flag_bits(equal(high - low, uvec4(1))) | flag_bits(equal(high - low, uvec4(corners - 1)));
    uint whole_sides = between_corners & adjacent;

    uvec4 side = high - FIRST_MIDDLE;
    uvec4 side_end = mix(side + 1, uvec4(0), equal(side + 1, uvec4(corners)));
    uint halves = flag_bits(lessThan(side, uvec4(4))) & (flag_bits(equal(low, side)) | flag_bits(equal(low, side_end)));
    uint of_marked_sides = flag_bits(bvec4(uvec4(twice) >> side % 4 & 1));

    uint along_u = flag_bits(notEqual(uvec4(POINT_US) >> 2 * low & 3, uvec4(POINT_US) >> 2 * high & 3));
    uint along_v = flag_bits(notEqual(uvec4(POINT_VS) >> 2 * low & 3, uvec4(POINT_VS) >> 2 * high & 3));
    uint in_quad = along_u * uint((twice & 5) == 5) | along_v * uint((twice & 10) == 10);
    uint in_triangle = 15 * uint(twice == 7);
    uint inner = corners == 3 ? in_triangle : in_quad;
    return (halves & of_marked_sides | ~halves & inner) & ~(absent | whole_sides);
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

// Writes the indirect commands, with one thread for each draw of each range. Tiles are in the order of their items, so
// any run of models is one range of tiles, and of everything that is made from them.
//
// The host lists a range as its first item, its end, its model if it is exactly one, and which slice of those items' tiles
// it is: the number of slices << 16 | its own.
#ifndef RANGES_GLSL
#define RANGES_GLSL
#include "common/compute.glsl"
#include "tessellator/budget.glsl"
#include "tessellator/fill/interface.glsl"
#include "tessellator/outcome.glsl"
#include "tessellator/pyramid.glsl"

layout(push_constant) uniform Arguments { uint draws_per_range; };

// The first tile whose item is not below `item`.
uint first_tile_of(uint item) {
    uint low = 0;
    uint high = tile_count;
    while (low < high) {
        uint middle = (low + high) / 2;
        bool before = load_tile(tile_base + middle).item < item;
        low = before ? middle + 1 : low;
        high = before ? high : middle;
    }
    return low;
}

// An indexed draw of a range's triangles in the buffers.
Draw buffer_draw(Range range) {
    uint count = range.through.x - range.before.x;
    return Draw(uint[](3 * count, 1, 3 * range.before.x, 0, 0), range.before.x, count, false);
}

// One instance for each of a range's tiles in a queue. It suits a draw with indices and one without.
Draw queue_draw(Range range, uint queue, uint vertices, uint first_vertex) {
    uint first = queue_place(queue, range.first_tile);
    uint count = queue_place(queue, range.end_tile) - first;
    return Draw(uint[](vertices, count, first_vertex, 0, 0), first, count, false);
}

void main() {
    uint index = thread_index() / draws_per_range;
    uint number = thread_index() % draws_per_range;
    if (index >= frame.range_count) return;
    uvec4 listed = fetch(input_texels, frame.first_range + index);
    Range range;
    range.items = listed.xy;
    uint first = first_tile_of(listed.x);
    uint count = first_tile_of(listed.y) - first;
    uint slices = listed.w >> 16;
    uint slice = listed.w & 0xffff;
    range.first_tile = first + count * slice / slices;
    range.end_tile = first + count * (slice + 1) / slices;
    range.before = pyramid_before(LAYER_OUTPUT, tile_base, range.first_tile);
    range.through = pyramid_before(LAYER_OUTPUT, tile_base, range.end_tile);
    draws[thread_index()] = range_draw(range, number);

    uint model_index = listed.z;
    if (number != 0 || model_index == ABSENT) return;
    uint flags = state.counters[tally_word(model_index, TALLY_FLAGS)];
    uint shortfall = state.counters[tally_word(model_index, TALLY_SHORTFALL)];
    store_model_outcome(model_index, range.through.x - range.before.x, flags, shortfall);
}

#endif

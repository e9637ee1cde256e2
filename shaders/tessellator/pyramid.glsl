// A HistoPyramid (Dyken et al. 2009). It answers "where does this tile's output start?" and "whose output is this?", so
// lists come out in the same order every run.
//
// The base has a cell for each tile, with three counters and a tag. The pass that fills it also adds each count to the
// sum of its block of PYRAMID_BLOCK cells, and one workgroup then turns those into running sums (`scan.glsl`). So a
// pyramid of any size takes two dispatches, and a walk from the top is a binary search.
#ifndef PYRAMID_GLSL
#define PYRAMID_GLSL
#include "tessellator/state.glsl"

// The two halves of the base, like those of the tiles, and then the running sums of each layer.
layout(set = 0, binding = BINDING_PYRAMID + AS_TEXELS) uniform utextureBuffer pyramid_texels;

// As the step found them. Like `frame`, they are loaded before `main`.
uint tile_count = state.tile_count;
uint tile_base = state.tile_base;

uint parent_base() { return frame.tile_capacity - tile_base; }

uint block_count(uint cells) { return (cells + PYRAMID_BLOCK - 1) / PYRAMID_BLOCK; }
uint block_sum_word(uint layer, uint block) { return 4 * (layer * frame.block_capacity + block); }
uint running_sum_texel(uint layer, uint block) { return frame.first_running_sum + layer * frame.block_capacity + block; }

uvec4 load_cell(uint base, uint index) { return fetch(pyramid_texels, base + index); }
uvec4 sum_before_block(uint layer, uint block) { return fetch(pyramid_texels, running_sum_texel(layer, block)); }

// The sums of the cells before `index`, which may be one past the last.
uvec3 pyramid_before(uint layer, uint base, uint index) {
    uvec3 sum = sum_before_block(layer, index / PYRAMID_BLOCK).xyz;
    for (uint cell = index - index % PYRAMID_BLOCK; cell < index; ++cell) {
        sum += load_cell(base, cell).xyz;
    }
    return sum;
}

struct Found {
    uint index;
    uvec3 before; // as `pyramid_before` would give
};

// The cell, among `cells`, that makes output `rank` of a counter. `rank` must be below that counter's total.
Found pyramid_find(uint layer, uint base, uint cells, uint counter, uint rank) {
    uint low = 0;
    uint high = block_count(cells);
    while (high - low > 1) {
        uint middle = (low + high) / 2;
        bool before = rank < sum_before_block(layer, middle)[counter];
        low = before ? low : middle;
        high = before ? middle : high;
    }
    Found found = Found(low * PYRAMID_BLOCK, sum_before_block(layer, low).xyz);
    uint last = min(found.index + PYRAMID_BLOCK, cells) - 1;
    uvec3 through = found.before + load_cell(base, found.index).xyz;
    while (through[counter] <= rank && found.index < last) {
        found = Found(found.index + 1, through);
        through += load_cell(base, found.index).xyz;
    }
    return found;
}

// The place in a queue that the cell `index` has, or would have.
uint queue_place(uint queue, uint index) {
    uint place = state.queue_starts[queue] + sum_before_block(LAYER_QUEUES + queue / 4, index / PYRAMID_BLOCK)[queue % 4];
    for (uint cell = index - index % PYRAMID_BLOCK; cell < index; ++cell) {
        place += uint(load_cell(tile_base, cell).w == queue);
    }
    return place;
}

// Any stage may walk the pyramid, and only compute shaders build it.
#ifdef STAGE_COMPUTE
layout(set = 0, binding = BINDING_PYRAMID, std430) writeonly buffer Pyramid { uvec4 pyramid[]; };

// Sums wrap round, so adding a negative number takes a count back.
void add_to_block(uint layer, uint index, uvec3 counts) {
    uint word = block_sum_word(layer, index / PYRAMID_BLOCK);
    [[unroll]] for (uint i = 0; i < 3; ++i) {
        if (counts[i] != 0) atomicAdd(state.counters[word + i], counts[i]);
    }
}

void store_cell(uint layer, uint index, uvec3 counts, uint tag) {
    pyramid[tile_base + index] = uvec4(counts, tag);
    add_to_block(layer, index, counts);
}

// A tag may name a render queue. The layers from LAYER_QUEUES on count the cells of each queue.
void add_to_queue(uint index, uint queue, uint count) {
    if (queue == ABSENT) return;
    atomicAdd(state.counters[block_sum_word(LAYER_QUEUES + queue / 4, index / PYRAMID_BLOCK) + queue % 4], count);
}
#endif

#endif

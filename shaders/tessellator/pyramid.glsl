// A HistoPyramid (Dyken et al. 2009): counts at the base, and above them sums of PYRAMID_FAN_IN cells. It answers
// "where does this element's output start?" and "whose output is this?" without atomics, so the order is the same every
// run. Each cell has four counters, and there may be several layers.
#ifndef PYRAMID_GLSL
#define PYRAMID_GLSL
#include "tessellator/state.glsl"

layout(set = 0, binding = BINDING_PYRAMID, std430) buffer Pyramid { uvec4 pyramid[]; };
layout(set = 0, binding = BINDING_PYRAMID + TEXELS) uniform utextureBuffer pyramid_texels;

uint cell_index(uint layer, uint level, uint cell) {
    return layer * frame.pyramid_layer_size + frame.pyramid_starts[level / 4][level % 4] + cell;
}

// How many cells of a level are in use, over `count` at the base.
uint cells_at(uint level, uint count) {
    uint shift = level * findMSB(PYRAMID_FAN_IN);
    return (count + (1u << shift) - 1) >> shift;
}

uvec4 sum_cells(uint layer, uint level, uint first, uint end) {
    uvec4 sum = uvec4(0);
    for (uint cell = cell_index(layer, level, first), last = cell + (end - first); cell < last; ++cell)
        sum += fetch(pyramid_texels, cell);
    return min(sum, PYRAMID_SATURATION);
}

// The top level has at most PYRAMID_FAN_IN cells.
uvec4 pyramid_total(uint layer, uint count) {
    return sum_cells(layer, frame.pyramid_levels - 1, 0, cells_at(frame.pyramid_levels - 1, count));
}

// The sum of the base cells before `cell`.
uvec4 pyramid_before(uint cell) {
    uvec4 sum = uvec4(0);
    for (uint level = 0; level < frame.pyramid_levels; ++level, cell /= PYRAMID_FAN_IN)
        sum += sum_cells(0, level, cell - cell % PYRAMID_FAN_IN, cell);
    return sum;
}

// Walks down to the base cell that makes output `rank` of a counter. `rank` must be below that counter's total.
uint pyramid_find(uint counter, uint rank) {
    uint cell = 0;
    for (uint level = frame.pyramid_levels; level-- > 0;) {
        cell *= PYRAMID_FAN_IN;
        for (uint skipped = 1; skipped < PYRAMID_FAN_IN; ++skipped, ++cell) {
            uint count = fetch(pyramid_texels, cell_index(counter / 4, level, cell))[counter % 4];
            if (rank < count) break;
            rank -= count;
        }
    }
    return cell;
}

#endif

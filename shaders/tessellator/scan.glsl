// Finishes a layer of the pyramid with one workgroup, for the shaders that plan the next step.
#ifndef SCAN_GLSL
#define SCAN_GLSL
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"

shared uvec4 thread_sums[GROUP_SIZE];

uvec4 load_block_sum(uint layer, uint block) {
    uint word = block_sum_word(layer, block);
    return uvec4(state.counters[word], state.counters[word + 1], state.counters[word + 2], state.counters[word + 3]);
}

bool is_planner() { return gl_LocalInvocationIndex == GROUP_SIZE - 1; }

// Turns the sums of the blocks over `cells` into running sums, and clears them for the layer's next use. The whole
// workgroup must call it. The result is the total, in the one thread for which `is_planner` holds. Only that thread may
// write the state, and only after this call, which waits until the others have read what they need.
uvec4 scan_layer(uint layer, uint cells) {
    uint blocks = block_count(cells);
    uint thread = gl_LocalInvocationIndex;
    uint share = (blocks + GROUP_SIZE - 1) / GROUP_SIZE;
    uint first = min(thread * share, blocks);
    uint end = min(first + share, blocks);

    uvec4 sum = uvec4(0);
    for (uint block = first; block < end; ++block) {
        sum = min(sum + load_block_sum(layer, block), SATURATION);
    }
    thread_sums[thread] = sum;
    barrier();

    sum = uvec4(0);
    for (uint other = 0; other < min(thread, blocks); ++other) {
        sum = min(sum + thread_sums[other], SATURATION);
    }
    for (uint block = first; block < end; ++block) {
        pyramid[running_sum_texel(layer, block)] = sum;
        sum = min(sum + load_block_sum(layer, block), SATURATION);
        [[unroll]] for (uint i = 0; i < 4; ++i) {
            state.counters[block_sum_word(layer, block) + i] = 0;
        }
    }
    if (is_planner()) pyramid[running_sum_texel(layer, blocks)] = sum;
    barrier();
    return sum;
}

#endif

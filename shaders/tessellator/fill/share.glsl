// Shares the vertices or the triangles of all tiles out among the threads of a dispatch.
//
// On a GPU each thread takes one, and finds its tile through the pyramid, so no lane idles whatever the tiles' sizes. On
// a software driver TILE_THREADS take each tile, which saves them the search and loads the tile's records once.
#ifndef SHARE_GLSL
#define SHARE_GLSL
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/tile.glsl"

// The pyramid's counters.
const uint TRIANGLES = 0;
const uint VERTICES = 1;

// A thread makes the elements `first`, `first + SHARE_STRIDE`, ... of one tile, below `count`.
struct Share {
    uint place;
    uint first_triangle; // of the tile, in the buffers
    uint first_vertex;
    int first;
    int count;
};

const int SHARE_STRIDE = TILE_THREADS == 0 ? 1 << 20 : int(TILE_THREADS);
const Share NO_SHARE = Share(0, 0, 0, 0, 0);

Share find_share(uint counter) {
    uint thread = thread_index();
    uint base = state.tile_base;
    if (TILE_THREADS == 0) {
        if (thread >= (counter == TRIANGLES ? state.build_range.x : state.vertex_count)) return NO_SHARE;
        Found found = pyramid_find(LAYER_OUTPUT, base, state.tile_count, counter, thread);
        int element = int(thread - found.before[counter]);
        return Share(base + found.index, found.before.x, found.before.y, element, element + 1);
    }
    uint index = thread / uint(SHARE_STRIDE);
    if (index >= state.tile_count) return NO_SHARE;
    uint count = load_cell(base, index)[counter];
    if (count == 0) return NO_SHARE;
    uvec3 before = pyramid_before(LAYER_OUTPUT, base, index);
    return Share(base + index, before.x, before.y, int(thread % uint(SHARE_STRIDE)), int(count));
}

#endif

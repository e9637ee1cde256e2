// Shares the vertices and the triangles of all tiles out among the threads of a dispatch.
//
// On a GPU each thread takes one, and finds its tile through the pyramid, so no lane idles whatever the tiles' sizes. A
// software driver pays more for that search than for a vertex. There a team of TILE_THREADS takes a tile, or a part of a
// large one, and makes both its vertices and its triangles.
#ifndef SHARE_GLSL
#define SHARE_GLSL
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/tile.glsl"

// The pyramid's counters.
const uint TRIANGLES = 0;
const uint VERTICES = 1;
const uint TEAMS = 2;

// A thread makes the elements `first`, `first + stride`, ... of one tile, as far as it has any.
struct Share {
    uint place;
    uint first_triangle; // of the tile, in the buffers
    uint first_vertex;
    int first;
    int stride;
    int triangle_count;
    int vertex_count;
};

// Which counter a thread goes by, and how many threads each of its units has.
const uint COUNTER = KERNEL_STEP == DICE_BOTH ? TEAMS : KERNEL_STEP == DICE_VERTICES ? VERTICES : TRIANGLES;
const uint UNIT_THREADS = KERNEL_STEP == DICE_BOTH ? TILE_THREADS : 1;

bool has_share() {
    uint units = COUNTER == TEAMS ? state.team_count : COUNTER == VERTICES ? state.vertex_count : state.build_range.x;
    return thread_index() / UNIT_THREADS < units;
}

Share find_share() {
    Found found = pyramid_find(LAYER_OUTPUT, tile_base, tile_count, COUNTER, thread_index() / UNIT_THREADS);
    int first = int(thread_index() - UNIT_THREADS * found.before[COUNTER]);
    ivec3 counts = ivec3(load_cell(tile_base, found.index));
    int stride = int(UNIT_THREADS) * counts[COUNTER];
    return Share(tile_base + found.index, found.before.x, found.before.y, first, stride, counts.x, counts.y);
}

#endif

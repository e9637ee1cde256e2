// What the steps of a frame tell each other. The host clears all of it when a frame starts.
#ifndef STATE_GLSL
#define STATE_GLSL
#include "common/frame.glsl"

struct DrawIndexed {
    uint index_count;
    uint instance_count;
    uint first_index;
    uint vertex_offset;
    uint first_instance;
};

layout(set = 0, binding = BINDING_STATE, std430) WRITTEN_BY_COMPUTE buffer State {
    uvec4 dispatches[DISPATCH_COUNT];
    // All the triangles in the buffers: as an acceleration-structure build wants them, and as a draw.
    uvec4 build_range;
    DrawIndexed buffer_draw;
    uint vertex_count;
    uint team_count; // see `fill/share.glsl`

    uint tile_count;
    uint tile_base;    // the half of the tile buffer that is current
    uint parent_count; // the tiles in the other half
    uint depth_limit;  // of `recursive`'s descent
    uint flags;        // the OUTCOME bits that concern all models
    uint visible_faces;
    uint captured; // the triangles that the tessellation stage has stored
    // While the keys of the shared account are coarsened: how many would need 1, 2, 3, ... more steps of that to be content.
    uint too_coarse_keys[COARSENING_BINS];
    uint queue_starts[PATTERN_COUNT];

    // The sums of the pyramid's blocks, the models' tallies, the accounts, and last whatever the finder asked for.
    uint counters[];
} state;

#ifdef STAGE_COMPUTE
// The host records every step that might be needed. Those that no plan gives any threads do nothing.
void plan_dispatch(uint command, uint threads) {
    uint groups = (threads + GROUP_SIZE - 1) / GROUP_SIZE;
    state.dispatches[command].x = min(groups, GROUPS_PER_ROW);
    state.dispatches[command].y = (groups + GROUPS_PER_ROW - 1) / GROUPS_PER_ROW;
    state.dispatches[command].z = 1;
}

// The same from any number of threads, which must agree. The word after the command elects the one that writes it.
void request_dispatch(uint command, uint threads) {
    if (atomicExchange(state.dispatches[command].w, 1) == 0) plan_dispatch(command, threads);
}

bool is_requested(uint command) { return state.dispatches[command].w != 0; }

void set_tile_count(uint count) {
    state.tile_count = count;
    plan_dispatch(DISPATCH_TILES, count);
}

// The current tiles become the parents of `count` new ones, in the other half.
void start_generation(uint count) {
    state.parent_count = state.tile_count;
    state.tile_base = frame.tile_capacity - state.tile_base;
    set_tile_count(count);
}
#endif

#endif

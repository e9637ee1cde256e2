// Chooses the deepest descent whose leaves fit the tile buffer.
#include "tessellator/scan.glsl"

void main() {
    uint seeds = state.tile_count;
    uvec4 leaves = uvec4(seeds, scan_layer(LAYER_OUTPUT, seeds).xyz);
    if (!is_planner()) return;
    uint depth = (state.flags & OUTCOME_TILES_FULL) == 0 ? DEEPEST_DESCENT : 0;
    while (depth > 0 && leaves[depth] > frame.tile_capacity) --depth;
    state.depth_limit = depth;
    plan_dispatch(DISPATCH_FINDER, seeds);
    start_generation(leaves[depth]);
}

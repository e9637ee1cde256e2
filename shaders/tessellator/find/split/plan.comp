// Decides whether there is another round of splitting, and gives it its threads. All tiles stop splitting in the same
// round, so running out of room opens no crack.
#include "tessellator/scan.glsl"

void main() {
    if (state.wants_split == 0) {
        if (is_planner()) plan_dispatch(DISPATCH_FINDER, 0);
        return;
    }
    uint pieces = scan_layer(LAYER_FINDER, state.tile_count).x;
    if (!is_planner()) return;
    bool fits = pieces <= frame.tile_capacity;
    state.wants_split = 0;
    plan_dispatch(DISPATCH_FINDER, fits ? pieces : 0);
    if (fits) {
        start_generation(pieces);
    } else {
        state.flags |= OUTCOME_TILES_FULL;
    }
}

// Gives a round of splitting its threads. It runs only if some tile wants to split. All tiles stop splitting in the same
// round, so running out of room opens no crack.
#include "tessellator/scan.glsl"

layout(push_constant) uniform Arguments { uint this_round; };

void main() {
    uint pieces = scan_layer(LAYER_FINDER, state.tile_count).x;
    if (!is_planner()) return;
    if (pieces <= frame.tile_capacity) {
        plan_dispatch(DISPATCH_ROUNDS + this_round, pieces);
        start_generation(pieces);
    } else {
        state.flags |= OUTCOME_TILES_FULL;
    }
}

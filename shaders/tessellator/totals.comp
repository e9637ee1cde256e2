// Ends the pass `fit`: finishes the pyramid of the output, and gives the filler its threads.
#include "tessellator/budget.glsl"
#include "tessellator/outcome.glsl"
#include "tessellator/scan.glsl"

layout(push_constant) uniform Arguments { uint queue_count; };

// The room in triangles that the shared account would have needed at scale 1, for its triangles or for its vertices.
uint wanted_triangles() {
    Room room = room_of(0);
    float triangles = state.counters[account_word(0, ACCOUNT_TRIANGLES)];
    float vertices = state.counters[account_word(0, ACCOUNT_VERTICES)];
    return uint(min(max(triangles, vertices / max(room.vertices, 1) * room.triangles), float(SATURATION)));
}

void main() {
    uint count = state.tile_count;
    uvec4 total;
    uint queued = 0;
    for (uint layer = LAYER_OUTPUT; layer < LAYER_QUEUES + (queue_count + 3) / 4; ++layer) {
        uvec4 sums = scan_layer(layer, count);
        if (layer == LAYER_OUTPUT) total = sums;
        if (layer == LAYER_OUTPUT || !is_planner()) continue;
        for (uint queue = 4 * (layer - LAYER_QUEUES); queue < min(4 * (layer - LAYER_QUEUES + 1), queue_count); ++queue) {
            state.queue_starts[queue] = queued;
            queued += sums[queue % 4];
        }
    }
    if (!is_planner()) return;

    state.build_range = uvec4(total.x, 0, 0, 0);
    state.buffer_draw = DrawIndexed(3 * total.x, 1, 0, 0, 0);
    state.vertex_count = total.y;
    state.team_count = total.z;
    plan_dispatch(DISPATCH_DICE + DICE_TRIANGLES, total.x);
    plan_dispatch(DISPATCH_DICE + DICE_VERTICES, total.y);
    plan_dispatch(DISPATCH_DICE + DICE_BOTH, total.z * TILE_THREADS);
    uint requested = (is_requested(DISPATCH_PLANS) ? SELDOM_SPLITS : 0) | (is_requested(DISPATCH_SCALES) ? SELDOM_SCALES : 0);
    store_batch_outcome(uvec4(total.xy, state.visible_faces, state.flags), wanted_triangles(), requested);
}

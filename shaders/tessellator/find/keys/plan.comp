// The decisions between the steps of `keys.comp`.
#include "tessellator/budget.glsl"
#include "tessellator/find/keys/key.glsl"
#include "tessellator/scan.glsl"

layout(push_constant) uniform Arguments {
    uint decision;
    bool restarts; // the buffer of keys holds nothing yet
};

// When the keys do not fit, all are asked to be coarser. That is taken back more slowly, and only once there is room
// for all of them to split, so that it does not oscillate.
const float RECOVERY_STEP = 1.1;

// Each key is rated as a tile, and after all those, a parent for every two keys.
void plan_rating() {
    set_tile_count(key_count);
    plan_dispatch(DISPATCH_FINDER, key_count + key_count / 2);
    // Keys that have moved into a larger buffer may have room now.
    if (known_capacity != frame.tile_capacity) coarsening = 1;
    known_capacity = frame.tile_capacity;
}

// The fewest steps of coarsening, but at least one, after which the keys that still want to split have room for it.
uint steps_to_fit() {
    uint wanting = 0;
    uint steps = 1;
    for (uint bin = COARSENING_BINS - 1; bin > 0; --bin) {
        wanting += state.too_coarse_keys[bin];
        if (state.tile_count + wanting > frame.tile_capacity) steps = max(steps, bin + 1);
    }
    return steps;
}

void plan_coarsening() {
    bool full = (state.flags & OUTCOME_KEYS_FULL) != 0;
    bool at_rest = (state.flags & OUTCOME_CHANGING) == 0;
    uint shared_keys = state.counters[frame.first_account_word + ACCOUNT_TILES];
    bool roomy = coarsening > 1 && at_rest && 2 * shared_keys < room_of(0).tiles;
    if (full) coarsening *= exp2(steps_to_fit() / COARSENING_STEPS_PER_OCTAVE);
    if (roomy) coarsening = max(coarsening / RECOVERY_STEP, 1);
    if (full || roomy) state.flags |= OUTCOME_CHANGING;
    if (coarsening > 1) state.flags |= OUTCOME_KEYS_FULL;
}

void main() {
    if (decision == KEYS_PLAN_RATING) {
        // The other threads load the count of tiles as they start.
        barrier();
        if (is_planner()) plan_rating();
        return;
    }
    uint total = scan_layer(LAYER_FINDER, state.tile_count).x;
    if (!is_planner()) return;
    key_count = total;
    key_half = restarts ? 0 : 1 - key_half;
    if (restarts) coarsening = 1;
    if (decision == KEYS_PLAN_CARRY) {
        plan_rating();
    } else {
        plan_coarsening();
    }
}

// One thread that reads the pyramid's totals, decides what happens next, and writes the indirect commands for it. The
// host records every pass that might be needed, and a plan cancels those that are not by giving them no groups.
// Arguments: one of the PLAN values, and for PLAN_DRAWS the number of layers.
#include "common/compute.glsl"
#include "tessellator/instanced/pattern.glsl"
#include "tessellator/pyramid.glsl"

void dispatch(uint command, uint threads) {
    uint groups = (threads + GROUP_SIZE - 1) / GROUP_SIZE;
    state.dispatches[command] =
        uvec4(min(groups, GROUPS_PER_ROW), (groups + GROUPS_PER_ROW - 1) / GROUPS_PER_ROW, 1, 0);
}

// For a pass over `count` tiles that fills the pyramid's base, and for the levels above it.
void dispatch_tiles(uint count) {
    dispatch(DISPATCH_TILES, count);
    for (uint level = 1; level < PYRAMID_LEVELS; ++level) dispatch(DISPATCH_PYRAMID + level, cells_at(level, count));
    state.pending = uint(count > 0);
}

// The current tiles become the parents of `count` new ones.
void next_generation(uint count) {
    state.parent_count = state.tile_count, state.tile_count = count,
    state.tile_base = frame.tile_capacity - state.tile_base;
    dispatch(DISPATCH_PARENTS, state.parent_count);
    dispatch_tiles(count);
}

// The most tiles that fit at the lowest rate, whatever their shapes.
uint most_tiles() { return min(frame.tile_capacity, min(frame.triangle_budget / 2, frame.vertex_capacity / 4)); }

// All tiles stop splitting in the same round, so running out of room opens no crack.
void plan_split(uvec4 total) {
    bool wanted = state.pending != 0 && total.y > 0;
    if (wanted && total.x <= most_tiles()) {
        next_generation(total.x);
        return;
    }
    if (wanted) state.outcome |= OUTCOME_STARVED;
    dispatch(DISPATCH_PARENTS, 0);
    dispatch_tiles(0);
}

void plan_descend(uvec4 leaves) {
    uint depth = state.choice;
    while (depth > 0 && leaves[depth] > most_tiles()) --depth;
    if (depth < state.choice) state.outcome |= OUTCOME_STARVED, state.wanted_triangles = 2 * leaves.w;
    state.choice = depth;
    next_generation(leaves[depth]);
}

// Lowers the scale until the tiles fit. After the last try it is 0: every rate is then 1, and that always fits.
void plan_fit(uvec4 total, bool last) {
    if (state.pending == 0) return;
    uint vertices = total.y + total.z;
    float excess = max(float(total.x) / frame.triangle_budget, float(vertices) / frame.vertex_capacity);
    // Tiles that had no room to split want far more triangles than their children would.
    if ((state.outcome & OUTCOME_STARVED) == 0) state.wanted_triangles = uint(min(excess * frame.triangle_budget, 4e9));
    if (state.scale > 0 && (total.x > frame.triangle_budget || vertices > frame.vertex_capacity)) {
        // Rates that are cut off at MAX_RATE do not fall with the scale at first, so each try is bolder than the last.
        float shrink = inversesqrt(excess) * (state.choice == 0 ? 0.97 : 0.9);
        state.scale =
            last ? 0
                 : state.scale * pow(shrink, 1 + state.choice * state.choice * 0.5) * (state.choice >= 3 ? 0.25 : 1);
        state.choice += 1;
        state.outcome |= OUTCOME_CAPPED | OUTCOME_STARVED;
        return;
    }
    if (total.w > 0) state.outcome |= OUTCOME_CAPPED;
    state.triangles = total.x, state.vertices = vertices;
    state.buffer_draw = DrawIndexed(3 * total.x, 1, 0, 0, 0);
    state.splat_draw = uvec4(total.z, 1, total.y, 0);
    state.build_range = uvec4(total.x, 0, 0, 0);
    dispatch_tiles(0);
    dispatch(DISPATCH_PARENTS, state.tile_count);
    dispatch(DISPATCH_DICE, state.tile_count * frame.dice_lanes);
}

// The queues lie end to end, and the patterns' indices too. The tessellation stage reads the first four words of a
// command as one control point, so many instances, and two zeros.
void plan_draws(uint layers) {
    uint start = 0, first_index = 0;
    for (uint queue = 0; queue < min(4 * layers, QUEUE_COUNT); ++queue) {
        uint count = pyramid_total(queue / 4, state.tile_count)[queue % 4];
        uint indices = 3 * pattern_triangle_count(queue % 2 == 1, queue / 2);
        state.queue_starts[queue] = start;
        state.queue_draws[queue] = TESSELLATOR == TESSELLATOR_HARDWARE ? DrawIndexed(1, count, 0, 0, 0)
                                                                       : DrawIndexed(indices, count, first_index, 0, 0);
        start += count, first_index += indices;
    }
}

// Counters: the keys after splits and merges, after merges alone, and the changes. When the keys do not fit, none
// splits and all are asked to be coarser; that is taken back slowly, once there is room for all to split.
void plan_keys(uvec4 total) {
    uint capacity = min(frame.tile_capacity / 2, min(frame.triangle_budget, frame.vertex_capacity / 3));
    bool full = total.x > capacity, roomy = state.key_coarsening > 1 && total.z == 0 && 2 * total.x < capacity;
    if (full) state.key_coarsening *= 1.25;
    if (roomy) state.key_coarsening = max(state.key_coarsening / 1.1, 1);
    if (full || roomy || total.z > 0) state.outcome |= OUTCOME_CHANGING;
    if (state.key_coarsening > 1) state.outcome |= OUTCOME_KEYS_FULL;
    state.choice = uint(full);
    state.key_count = total[state.choice], state.key_base = frame.tile_capacity / 2 - state.key_base;
}

void main() {
    if (thread_index() != 0) return;
    uvec4 total = pyramid_total(0, state.tile_count);
    switch (arguments.first) {
    case PLAN_SPLIT: plan_split(total); break;
    case PLAN_START_DESCENT:
        // Where another round of splits did not fit, no level below will.
        state.choice = (state.outcome & OUTCOME_STARVED) == 0 ? DEEPEST_DESCENT : 0;
        dispatch_tiles(state.tile_count);
        break;
    case PLAN_DESCEND: plan_descend(total); break;
    case PLAN_START_FIT:
        state.choice = 0;
        dispatch_tiles(state.tile_count);
        break;
    case PLAN_FIT: plan_fit(total, false); break;
    case PLAN_LAST_FIT: plan_fit(total, true); break;
    case PLAN_DRAWS: plan_draws(arguments.second); break;
    case PLAN_STORE_KEYS: plan_keys(total); break;
    case PLAN_LOAD_KEYS:
        // Each key is rated as a tile, and after all those, each key's parent.
        state.tile_count = state.key_count;
        dispatch(DISPATCH_PARENTS, 2 * state.key_count);
        dispatch_tiles(state.key_count);
    }
}

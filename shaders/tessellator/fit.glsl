// Counts each tile's output into the pyramid, and fits it to the budget, in three steps of a thread a tile. The last two
// get threads only if an account may be overdrawn. Then all scales are tried in one step, and the largest that fits is
// applied in the next. Neighbours scale and round the same numbers, so the surface stays sealed.
#ifndef FIT_GLSL
#define FIT_GLSL
#include "common/compute.glsl"
#include "tessellator/budget.glsl"
#include "tessellator/fill/interface.glsl"
#include "tessellator/pyramid.glsl"

layout(push_constant) uniform Arguments { bool is_dry_run; };

const uint COARSEST = SCALE_COUNT - 1;

// The first scales are 7% apart, so a budget that is a little too small costs little. The steps then widen, and the
// last but one is 2^-14, which leaves four segments of the largest rate.
Tile scaled(Tile tile, uint scale_index) {
    float k = float(scale_index);
    float scale = scale_index == COARSEST ? 0 : exp2(-k / 10 - k * k / 80);
    tile.sides *= scale;
    if (!has(tile, TILE_SPLAT)) tile.inside *= scale;
    return unpack_tile(pack_tile(tile));
}

uvec3 counts_of(Output made) { return uvec3(made.triangles, made.vertices, made.groups); }

// Charges an amount, and says whether this is the charge that takes the account past a limit.
bool passes(uint word, uint amount, uint limit) {
    uint before = charge(word, amount);
    return before <= limit && before + amount > limit;
}

void count(uint index, Tile tile) {
    Output made = NO_OUTPUT;
    if (!has(tile, TILE_CULLED)) {
        bool changed;
        float shortfall = limit_rates(tile, changed);
        if (shortfall > 1) report_capped(shortfall);
        if (changed) tiles[tile_base + index] = pack_tile(tile);
        made = tile_output(tile);
    }
    store_cell(LAYER_OUTPUT, index, counts_of(made), made.queue);
    add_to_queue(index, made.queue, 1);
    Room room = room_of(model.account);
    bool overdraws = passes(ACCOUNT_TRIANGLES, made.triangles, room.triangles);
    overdraws = passes(ACCOUNT_VERTICES, made.vertices, room.vertices) || overdraws;
    // Another batch may overdraw the scene's account, and cannot say so here.
    if (!overdraws && (index > 0 || frame.scene_budget == ABSENT)) return;
    // Nobody sees the triangles of a dry run that has to be repeated anyway.
    bool is_repeated = is_dry_run && (state.flags & OUTCOME_CHANGING) != 0;
    if (!is_repeated) request_dispatch(DISPATCH_SCALES, tile_count);
}

bool is_scene_overdrawn() { return charged_to_scene(ACCOUNT_TRIANGLES) > frame.scene_budget; }

bool is_overdrawn() {
    Room room = room_of(model.account);
    return charged(ACCOUNT_TRIANGLES) > room.triangles || charged(ACCOUNT_VERTICES) > room.vertices ||
           is_scene_overdrawn();
}

void try_scales(Tile tile) {
    Output least = NO_OUTPUT;
    // The coarsest comes first, and the others count what they add to it. Most tiles soon add nothing.
    bool more = true;
    for (uint turn = 0; turn < COARSEST && more; ++turn) {
        uint scale_index = turn == 0 ? COARSEST : turn;
        Output made = tile_output(scaled(tile, scale_index));
        charge(ACCOUNT_SCALED_TRIANGLES + scale_index, made.triangles - least.triangles);
        charge(ACCOUNT_SCALED_VERTICES + scale_index, made.vertices - least.vertices);
        more = turn == 0 || made.triangles > least.triangles;
        if (turn == 0) least = made;
    }
}

bool fits_at(uint scale_index) {
    Room room = room_of(model.account);
    uint triangles = ACCOUNT_SCALED_TRIANGLES + scale_index;
    uint least_triangles = ACCOUNT_SCALED_TRIANGLES + COARSEST;
    uint vertices = charged(ACCOUNT_SCALED_VERTICES + scale_index) + charged(ACCOUNT_SCALED_VERTICES + COARSEST);
    uint in_scene = is_scene_overdrawn() ? charged_to_scene(triangles) + charged_to_scene(least_triangles) : 0;
    return charged(triangles) + charged(least_triangles) <= room.triangles && vertices <= room.vertices &&
           in_scene <= frame.scene_budget;
}

void apply_scale(uint index, Tile tile) {
    // Scale 1 does not fit, and the finder has seen to it that the coarsest does.
    uint too_fine = 0;
    uint fitting = COARSEST;
    while (fitting - too_fine > 1) {
        uint middle = (too_fine + fitting) / 2;
        bool fits = fits_at(middle);
        too_fine = fits ? too_fine : middle;
        fitting = fits ? middle : fitting;
    }
    Tile coarser = scaled(tile, fitting);
    Output made = tile_output(coarser);
    uvec4 cell = load_cell(tile_base, index);
    tiles[tile_base + index] = pack_tile(coarser);
    pyramid[tile_base + index] = uvec4(counts_of(made), made.queue);
    add_to_block(LAYER_OUTPUT, index, counts_of(made) - cell.xyz);
    add_to_queue(index, cell.w, -1);
    add_to_queue(index, made.queue, 1);
    if (made.triangles == cell.x) return;
    report(OUTCOME_SCALED);
    report_capped(largest_rate(tile) / granted(vec4(largest_rate(coarser))).x);
}

void main() {
    uint index = thread_index();
    if (index >= tile_count) return;
    Tile tile = load_tile(tile_base + index);
    select_item(tile.item);
    if (KERNEL_STEP == FIT_COUNT) {
        count(index, tile);
    } else if (!has(tile, TILE_CULLED) && is_overdrawn()) {
        if (KERNEL_STEP == FIT_TRY_SCALES) try_scales(tile);
        if (KERNEL_STEP == FIT_APPLY_SCALE) apply_scale(index, tile);
    }
}

#endif

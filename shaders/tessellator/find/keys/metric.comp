// Makes a tile of each key, rates it, and casts its votes. After those threads comes one for every two keys, for a parent
// whose children are both keys: it says whether they may merge.
#include "common/compute.glsl"
#include "tessellator/find/keys/key.glsl"
#include "tessellator/find/keys/measure.glsl"
#include "tessellator/find/keys/votes.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/rate.glsl"

// The first of two siblings, if the key is one of them and both are keys. Otherwise ABSENT.
uint first_sibling(uint index, Key key) {
    uint other = key.path % 2 == 0 ? index + 1 : index - 1;
    if (key.path == 1 || other >= tile_count) return ABSENT;
    Key sibling = keys[key_place(other)];
    return root_of(sibling) == root_of(key) && sibling.path == (key.path ^ 1) ? min(index, other) : ABSENT;
}

// Rates only the inside, and leaves the sides to the votes. `measure` is what the key remembers.
void rate_on_relief(inout Tile tile, inout Patch record, Policy policy, inout uint measure) {
    // A wall wants nothing for itself.
    if (is_wall(record)) tile.inside = vec2(LEAST_RATE);
    if (is_wall(record) || has(tile, TILE_CULLED)) return;
    // The evaluation needs most of the registers, so what is needed after it is loaded again.
    suspend_tile(tile);
    vec3 centre = make_vertex(record, tile_centre(tile), SHARED_VERTEX).position;
    memoryBarrierShared();
    tile = resume_tile();
    record = select_item(tile.item);
    Region region = tile_region(tile, record, false, centre);
    if (is_culled(record, region.sphere, region.relief)) {
        tile.flags |= TILE_CULLED;
        return;
    }
    Inside inside = ask_inside(tile, record, region, 0);

    float grid = frame.split_rate;
    float texels = 0;
    float size = 0;
    [[unroll]] for (uint side = 0; side < 3; ++side) {
        texels = max(texels, texels_along(record, region.relief, side_step(tile, side)));
        size = max(size, dot(abs(side_step(tile, side)), load_bounds(record.index).speed));
    }
    // A warp stretches some of the triangles, and the speeds do not count that.
    if (load_warp(record.index) != uvec4(0)) {
        texels *= WARPED_STRETCH;
        size *= WARPED_STRETCH;
    }
    float rate = largest(inside.rates);
    bool in_doubt = rate > grid && inside.smooth_rate <= grid && grid <= LARGEST_MEASURED_GRID;
    if (in_doubt && can_measure(region.relief, texels / grid, rate / grid)) {
        float allowed = allowed_error(inside.pixel) - inside.bend / (grid * grid);
        if (is_within(tile, record, int(grid), size, allowed / instance.stretch, measure)) inside.rates = min(inside.rates, grid);
    }
    tile.sides = inside.rates;
    rate_inside(tile, record, policy, inside);
}

void main() {
    uint count = tile_count;
    bool is_parent = thread_index() >= count;
    // Siblings stand side by side, so exactly one of them has an odd index.
    uint index = is_parent ? 2 * (thread_index() - count) + 1 : thread_index();
    if (index >= count) return;
    Key key = keys[key_place(index)];
    uint first = first_sibling(index, key);
    if (is_parent && first == ABSENT) return;
    if (is_parent) key = parent_of(keys[key_place(first)]);

    Patch record = select_item(item_of(key));
    Tile tile = key_tile(key, record);
    if (is_item_culled(tile.item)) tile.flags |= TILE_CULLED;
    Policy policy = Policy(NEVER_SPLIT, !is_parent);
    uint measure = key.measure;
    if (rates_sides_by_vote()) {
        rate_on_relief(tile, record, policy, measure);
    } else {
        rate_tile(tile, record, false, policy);
    }
    if (measure != key.measure && is_parent) keys[key_place(first)].parent_measure = measure;
    if (measure != key.measure && !is_parent) keys[key_place(index)].measure = measure;
    // The rate is compared as it is stored.
    tile = unpack_tile(pack_tile(tile));

    // The middle of a parent's hypotenuse is its children's apex.
    uvec3 middles;
    for (uint side = is_parent ? 1 : 0; side < (is_parent ? 2 : 3); ++side) {
        uint slot = vote_slot(record, halfway(tile.corners[side], tile.corners[next_corner(tile, side)]));
        middles = mix(middles, uvec3(slot), equal(uvec3(0, 1, 2), uvec3(side)));
    }
    float content_rate = frame.split_rate * (model.account == 0 ? coarsening : 1);
    bool too_coarse = !has(tile, TILE_CULLED) && tile.inside.x > content_rate;
    if (is_parent) {
        store_apex(first, middles.y);
        if (too_coarse) vote(middles.y, VOTE_KEEP);
        return;
    }
    tiles[index] = pack_tile(tile);
    store_middles(index, middles, first);
    bool wants = (too_coarse || (key.root & KEY_PUSHED) != 0) && findMSB(key.path) < DEEPEST_KEY;
    bool is_coarsened = model.account == 0 && coarsening > 1;
    if (is_coarsened && too_coarse) {
        float steps = COARSENING_STEPS_PER_OCTAVE * log2(tile.inside.x / content_rate);
        atomicAdd(state.too_coarse_keys[min(uint(max(steps, 0)), COARSENING_BINS - 1)], 1);
    }
    uint rate = has(tile, TILE_CULLED) ? 0 : rate_votes(tile.inside.x);
    vote(middles.x, rate | VOTE_LEG);
    vote(middles.y, rate | VOTE_HYPOTENUSE | (wants ? VOTE_WANT : 0));
    vote(middles.z, rate | VOTE_LEG);
}

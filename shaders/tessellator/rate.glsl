// Culls a tile and asks the metric for its rates.
//
// A side's rate may depend only on what the tile beyond can also know: its two ends, and the patches that it lies on.
// The rates inside are the tile's own business.
#ifndef RATE_GLSL
#define RATE_GLSL
#include "common/compute.glsl"
#include "patch/vertex.glsl"
#include "tessellator/budget.glsl"
#include "tessellator/demand.glsl"
#include "tessellator/rings/rings.glsl"
#include "tessellator/walls.glsl"

// Of the patches on an edge that is not manifold, so many have a say. The edge is one curve for all of them, so only a
// displacement on a later one can go unheard.
const uint MOST_SHARERS = 8;

// How a finder wants a tile rated.
struct Policy {
    float split_rate; // a side that wants more segments is marked for splitting
    bool reports;     // the tile will be drawn if it does not split, so what limits it counts as capped
};

// A box of the warped domain, and a point of it on the displaced surface.
Region region_round(Patch record, vec2 low, vec2 high, vec2 centre, vec3 position, float share) {
    Relief relief = NO_RELIEF;
    if (DISPLACED) {
        vec2 uv = surface_uv(record, to_fixed(record, centre), displacement_uv_set(record));
        relief = patch_relief(record, uv_box(record, low, high, centre, uv));
    }
    float radius = radius_for(record, max(high - centre, centre - low));
    vec4 sphere = vec4(position, (radius + relief.climb) * instance.stretch);
    // A part that seemed nearer than its whole patch would split again and again, beside a side of the patch that does not.
    if (!DISPLACED && radius > load_bounds(record.index).radius) sphere = patch_sphere(record, relief);
    return Region(sphere, relief, pole_gap(record, low, high), share);
}

// The region of half a square tile on either side of a line in a patch.
Region region_beside(Patch record, uvec2 middle, vec2 step, vec3 position) {
    uvec4 warp = load_warp(record.index);
    vec2 reach = vec2(largest(abs(step)) / 2);
    vec2 low = to_unit(warp_point(record, warp, to_fixed(record, to_unit(middle) - reach)));
    vec2 high = min(to_unit(middle) + reach, 1);
    if (WARPED && warp != uvec4(0)) high = to_unit(warp_point(record, warp, to_fixed(record, high)));
    vec2 centre = to_unit(warp_point(record, warp, middle));
    float share = share_in_box(load_shares(record.index), to_unit(middle) - reach, to_unit(middle) + reach);
    return region_round(record, min(low, centre), max(high, centre), centre, position, share);
}

// What one patch wants for the line from `start` to `end`.
Demand ask_patch(Patch record, uvec2 start, uvec2 end, bool root, Span span) {
    uvec2 middle = (start + end) / 2;
    vec2 step = to_unit(end) - to_unit(start);
    Region region = root ? whole_region(record) : region_beside(record, middle, step, span.points[2]);
    Sight sight = sight_of(record, region.sphere);
    if (METRIC == METRIC_VIEW_CURVATURE) span.ring = ring_rank(record, to_unit(middle));
    describe(span, record, step, region, sight.pixel);
    return demand_in(record, region, sight, rates_for(span, record, sight));
}

bool comes_before(vec3 a, vec3 b) { return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z; }

Demand ask_sharers(Patch record, Tile tile, uint side, bool root, Span span) {
    if (metric_takes_samples() && comes_before(span.points[4], span.points[0])) {
        span.points = vec3[](span.points[4], span.points[3], span.points[2], span.points[1], span.points[0]);
        span.normals = vec3[](span.normals[4], span.normals[3], span.normals[2], span.normals[1], span.normals[0]);
    }
    uvec2 start = corner_point(tile.corners[side]);
    uvec2 end = corner_point(tile.corners[next_corner(tile, side)]);

    // If the side lies on an edge, every patch on that edge is asked about the same stretch of it.
    BorderPoint middle = find_side(is_triangle(record), (start + end) / 2);
    bool on_edge = middle.side != NO_SIDE;
    uint owner = on_edge ? first_side(record, middle.side) : 4 * record.index;
    uint centre = along_edge(record, middle.side, middle.along);
    uvec2 difference = max(start, end) - min(start, end);
    uint half_length = max(difference.x, difference.y) / 2;

    Demand demand = NO_DEMAND;
    uint member = owner;
    for (uint asked = 0; asked < MOST_SHARERS && (asked == 0 || member != owner); ++asked) {
        Patch sharer = load_patch(member / 4);
        if (on_edge) {
            start = side_point(sharer, member % 4, along_edge(sharer, member % 4, centre - half_length));
            end = side_point(sharer, member % 4, along_edge(sharer, member % 4, centre + half_length));
        }
        demand = greater_demand(demand, ask_patch(sharer, start, end, root, span));
        if (on_edge) member = next_side(member);
        // Beyond a jump the border lies elsewhere.
        if (may_jump() && !metric_takes_samples()) span.points[2] = span.points[1];
    }
    return demand;
}

// The same for a side of a whole patch, from what the pass `cull` has stored.
Demand load_sharers(Patch record, uint side) {
    uint first = first_side(record, side);
    Demand demand = NO_DEMAND;
    uint member = first;
    for (uint asked = 0; asked < MOST_SHARERS && (asked == 0 || member != first); ++asked) {
        demand = greater_demand(demand, demand_on_side(load_demand(member / 4), member % 4));
        member = next_side(member);
    }
    return demand;
}

void rate_side(inout Tile tile, Patch record, uint side, Policy policy, Demand demand) {
    float most = frame.max_rate * extent_of(record, side_step(tile, side));
    // A rate is stored as a half, and is compared as one, so that it means the same after loading.
    vec2 rates = unpackHalf2x16(packHalf2x16(clamp(min(vec2(demand.rate, demand.widest_rate), most), LEAST_RATE, LARGEST_RATE)));

    // How many times too large the side is. Above 2, its halves would split again.
    float excess = rates.x / policy.split_rate;
    if (policy.split_rate < MAX_RATE) {
        if (demand.early_rate < NEVER_SPLIT) excess = max(excess, rates.y / min(demand.early_rate, policy.split_rate));
        if (demand.dwarfs_eye) excess = max(excess, min(most, 4) * 0.75);
    }
    tile.sides[side] = excess > 1 ? -rates.x : rates.x;
    if (excess > 2) tile.flags |= TILE_CUT_TWICE << side;

    bool is_final = policy.reports && excess <= 1 && demand.seen;
    if (is_final && demand.rate > max(most, 1)) report_capped(demand.rate / max(most, 1));
}

// A sheared cell has one long diagonal, and the stitching may cut along it. This is how much finer it must be.
float shear_margin(Tile tile, Patch record) {
    if (is_triangle(tile)) return frame.triangle_margins[is_triangle(record) ? 0 : 1];
    float cosine = 0;
    [[unroll]] for (uint side = 0; side < 4; ++side) {
        vec2 a = normalize(in_true_shape(record, side_step(tile, side)));
        vec2 b = normalize(in_true_shape(record, side_step(tile, (side + 1) % 4)));
        cosine = max(cosine, abs(dot(a, b)));
    }
    // A height map's errors count a side at 45 degrees as no longer than a straight one, so the two add up in full.
    if (DISPLACED && cosine > 0.1) return min(1 + cosine * sqrt(2.0), 2);
    // The long diagonal of a rhombus is sqrt(1 + cosine) times a square's. A quad's bounds allow for a square's diagonal,
    // whose error is twice a side's. A triangle's allow for 4/3 of a side's error, and so lack a factor of 3/2.
    return sqrt((1 + cosine) * (is_triangle(record) ? 1.5 : 1));
}

// What a tile wants inside, by its own bounds. A finder may refine that with the last three.
struct Inside {
    vec4 rates; // along each side
    bool seen;
    bool past_limit; // see `Sight`
    float splat_radius;
    float smooth_rate; // without the height map
    float bend;
    float pixel;
};

const Inside NO_INSIDE = Inside(vec4(0), false, false, 0, 0, 0, 0);

// `beside` is the smallest pixel round the tile's sides. Those regions cover the tile too, so the better bound counts.
Inside ask_inside(Tile tile, Patch record, Region region, float beside) {
    Sight sight = sight_of(record, region.sphere);
    float pixel = max(sight.pixel, beside);
    Inside inside = Inside(vec4(0), sight.seen, sight.past_limit, splat_radius(region.sphere, pixel), 0, 0, pixel);
    if (metric_takes_samples()) return inside;
    for (uint side = 0; side < corner_count(tile); ++side) {
        Span span;
        describe(span, record, side_step(tile, side), region, sight.pixel);
        span.pixel = inside.pixel;
        inside.rates[side] = metric_rate(span);
        span.texels = 0;
        inside.bend = max(inside.bend, span.bend);
        inside.smooth_rate = max(inside.smooth_rate, metric_rate(span));
    }
    if (METRIC != METRIC_UNIFORM) inside.rates *= shear_margin(tile, record);
    return inside;
}

// Once the sides have their rates.
void rate_inside(inout Tile tile, Patch record, Policy policy, Inside inside) {
    // The papers' metrics rate edges alone, and the inside follows the sides. So does a wall's.
    vec4 rates = abs(tile.sides);
    bool on_wall = may_jump() && is_wall(record);
    if (!metric_takes_samples() && !on_wall) {
        // The sides' regions cover the tile, and they share its bounds. If it asks for far more, its sphere is loose.
        rates = DISPLACED ? inside.rates : min(inside.rates, 2 * largest(rates));
        vec4 most = vec4(0);
        [[unroll]] for (uint side = 0; side < 4; ++side) {
            if (side < corner_count(tile)) most[side] = frame.max_rate * extent_of(record, side_step(tile, side));
        }
        bool is_final = policy.reports && inside.seen && largest(-tile.sides) <= 0;
        float shortfall = largest(rates / max(most, 1));
        if (is_final && shortfall > 1) report_capped(shortfall);
        if (is_final && METRIC == METRIC_PIXEL_ERROR && inside.past_limit) report_capped(1);
        rates = min(rates, most);
    }
    rates = clamp(rates, LEAST_RATE, LARGEST_RATE);
    tile.inside = is_triangle(tile) ? vec2(largest(rates.xyz)) : max(rates.xy, rates.zw);

    bool is_leaf = largest(tile.sides) <= 1 && largest(-tile.sides) <= 0;
    if (frame.splats != 0 && is_leaf && !on_wall && inside.splat_radius > 0) {
        tile.flags |= TILE_SPLAT;
        tile.inside = vec2(inside.splat_radius, 0);
    }
}

// The region of a tile whose centre is at `position`.
Region tile_region(Tile tile, Patch record, bool root, vec3 position) {
    if (root) return whole_region(record);
    uvec4 warp = load_warp(record.index);
    vec2 centre = to_unit(warp_point(record, warp, tile_centre(tile)));
    // The least and the greatest coordinates, before warping and after.
    vec4 low = vec4(1);
    vec4 high = vec4(0);
    for (uint corner = 0; corner < corner_count(tile); ++corner) {
        uvec2 at = corner_point(tile.corners[corner]);
        vec4 point = vec4(to_unit(at), to_unit(warp_point(record, warp, at)));
        low = min(low, point);
        high = max(high, point);
    }
    return region_round(record, low.zw, high.zw, centre, position, share_in_box(load_shares(record.index), low.xy, high.xy));
}

bool has_jump(Patch record) { return may_jump() && has(record, PATCH_SEAM); }

// The point at a fraction of a side. On an edge that jumps it is that of the first border or of the `last`, whoever asks.
Owner rated_point(Tile tile, Patch record, uint side, uint fraction, bool last) {
    uvec2 at = point_on_side(tile, side, fraction);
    uint patch_side = has_jump(record) ? patch_side_of(tile, record, side) : NO_SIDE;
    if (patch_side == NO_SIDE) return Owner(record, at, false);
    uint first = first_side(record, patch_side);
    return across_edge(record, patch_side, at, last ? next_side(first) : first);
}

// A side's ends and quarter points, on the displaced surface. One loop evaluates them, so that the surface's code is
// inlined once.
void take_samples(inout Span span, Tile tile, Patch record, uint side) {
    for (uint i = 0; i < 5; ++i) {
        Owner point = rated_point(tile, record, side, i * (ONE / 4), false);
        Vertex vertex = make_vertex(point.record, point.at, SHARED_VERTEX);
        [[unroll]] for (uint slot = 0; slot < 5; ++slot) {
            span.points[slot] = slot == i ? vertex.position : span.points[slot];
            span.normals[slot] = slot == i ? vertex.normal : span.normals[slot];
        }
    }
}

// The middles of a tile's sides, its centre, and the middles beyond any jumps. A thread uses only its own column.
// Evaluating a surface takes most of a GPU's registers, so the points wait here, and so does the tile.
const uint CENTRE = 4;
const uint BEYOND = 5;
shared vec3 middles[DISPLACED || CUSTOM ? BEYOND + 4 : BEYOND][GROUP_SIZE];
shared uvec4 waiting_tile[2][GROUP_SIZE];

vec3 middle_of(uint side) { return middles[side][gl_LocalInvocationIndex]; }
vec3 middle_beyond(Patch record, uint side) { return middle_of(has_jump(record) ? BEYOND + side : side); }

Tile resume_tile() {
    return unpack_tile(PackedTile(waiting_tile[0][gl_LocalInvocationIndex], waiting_tile[1][gl_LocalInvocationIndex]));
}

void suspend_tile(Tile tile) {
    PackedTile words = pack_tile(tile);
    waiting_tile[0][gl_LocalInvocationIndex] = words.corners;
    waiting_tile[1][gl_LocalInvocationIndex] = words.rest;
}

void find_middles(inout Tile tile, inout Patch record) {
    suspend_tile(tile);
    // A bit for each point. Only a side on the patch's border has another beyond it.
    uint pending = (1u << corner_count(tile)) - 1 | 1u << CENTRE;
    [[unroll]] for (uint side = 0; side < 4; ++side) {
        if (has_jump(record) && side < corner_count(tile) && patch_side_of(tile, record, side) != NO_SIDE) {
            pending |= 1u << BEYOND + side;
        }
    }
    for (; pending != 0; pending &= pending - 1) {
        uint i = findLSB(pending);
        Tile own = resume_tile();
        Owner point = Owner(select_item(own.item), tile_centre(own), false);
        if (i != CENTRE) point = rated_point(own, point.record, i % BEYOND, ONE / 2, i >= BEYOND);
        vec3 position = make_vertex(point.record, point.at, SHARED_VERTEX).position;
        middles[i][gl_LocalInvocationIndex] = position;
        if (may_jump() && i < CENTRE) middles[BEYOND + i][gl_LocalInvocationIndex] = position;
    }
    tile = resume_tile();
    record = select_item(tile.item);
}

// The smallest pixel within half a tile of a side whose middle is at `position`.
float pixel_beside(Tile tile, Patch record, uint side, vec3 position, Region region) {
    float radius = radius_for(record, vec2(largest(abs(side_step(tile, side))) / 2)) + region.relief.climb;
    bool warped = load_warp(record.index) != uvec4(0);
    radius = warped ? region.sphere.w : min(radius * instance.stretch, region.sphere.w);
    return sight_of(record, vec4(position, radius)).pixel;
}

// Sets the rates inside a tile of the selected item, and those of its sides that have none. A `root` is a whole patch, and
// comes here only for a metric that takes samples.
Inside rate_tile(inout Tile tile, Patch record, bool root, Policy policy) {
    if (has(tile, TILE_CULLED)) return NO_INSIDE;
    if (!root) find_middles(tile, record);
    vec3 centre = root ? vec3(0) : middle_of(CENTRE);
    Region region = tile_region(tile, record, root, centre);
    bool on_wall = may_jump() && is_wall(record);
    if (!root && !on_wall && is_culled(record, region.sphere, region.relief)) {
        tile.flags |= TILE_CULLED;
        return NO_INSIDE;
    }

    float beside = root ? 0 : 1e38;
    for (uint side = 0; side < corner_count(tile) && !root; ++side) {
        beside = min(beside, pixel_beside(tile, record, side, middle_of(side), region));
        if (has_jump(record)) beside = min(beside, pixel_beside(tile, record, side, middle_beyond(record, side), region));
    }
    // The inside comes first, so that its region and those of the sides are never in the registers together.
    Inside inside = ask_inside(tile, record, region, beside);
    for (uint side = 0; side < corner_count(tile); ++side) {
        if (on_wall && !runs_along_edge(tile, record, side)) tile.sides[side] = LEAST_RATE;
        if (tile.sides[side] != 0) continue;
        Span span;
        if (!root) span.points[2] = middle_of(side);
        if (!root) span.points[1] = middle_beyond(record, side);
        if (metric_takes_samples()) take_samples(span, tile, record, side);
        rate_side(tile, record, side, policy, ask_sharers(record, tile, side, root, span));
    }
    rate_inside(tile, record, policy, inside);
    // A finder must not make a wall coarser than its borders.
    if (on_wall) inside.smooth_rate = LARGEST_RATE;
    return inside;
}

// Sets all rates of a tile that is a whole patch.
void rate_whole_patch(inout Tile tile, Patch record, Policy policy) {
    if (metric_takes_samples()) {
        rate_tile(tile, record, true, policy);
        return;
    }
    if (has(tile, TILE_CULLED)) return;
    PatchDemand own = load_demand(record.index);
    Inside inside = Inside(vec4(0), own.common_part.seen, own.past_limit, own.splat_radius, 0, 0, 0);
    float margin = is_triangle(record) && METRIC != METRIC_UNIFORM ? frame.triangle_margins[0] : 1;
    for (uint side = 0; side < corner_count(tile); ++side) {
        inside.rates[side] = margin * demand_on_side(own, side).rate;
        if (may_jump() && is_wall(record) && !runs_along_edge(tile, record, side)) {
            tile.sides[side] = LEAST_RATE;
        } else {
            rate_side(tile, record, side, policy, load_sharers(record, side));
        }
    }
    rate_inside(tile, record, policy, inside);
}

#endif

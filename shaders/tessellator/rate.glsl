// Culls a tile and asks the metric for its rates.
//
// A side's rate may depend only on what the tile beyond can also know: its two ends, and the patches that it lies on.
// The rates inside are the tile's own business.
#ifndef RATE_GLSL
#define RATE_GLSL
#include "metric/selected.glsl"
#include "metric/rings.glsl"
#include "patch/vertex.glsl"
#include "tessellator/bisect/survey.glsl"
#include "tessellator/cull.glsl"
#include "tessellator/tile.glsl"

// Of the patches on an edge that is not manifold, so many have a say.
const uint MOST_SHARERS = 8;
// A tile is rated by its nearest point, so one that is large for its depth is split until it wants only so many
// segments. One that reaches out of the view is split a little early too, and then half of it may be culled.
const float NEAR_SPLIT_RATE = 4, BORDER_SPLIT_RATE = 16;
// Curvature grows without bound towards a pole, so a grid finer than this finds more of it than the summary's samples
// did: slowly where one face too many meets, and about in step with the rate where more do.
const float MILD_POLE_RATE = 8, POLE_RATE = 4;
// Beside a semi-sharp crease it is bounded, but its peak may lie between the samples.
const float WARPED_RATE = 8;
const float LARGEST_SPLAT = 16;
const bool SURVEYED = TESSELLATOR == TESSELLATOR_BISECT && DISPLACED && METRIC != METRIC_UNIFORM;

// The surroundings of a span, in one patch.
struct Region {
    vec4 sphere;
    Relief relief;
    uint corners; // one bit for each of the patch's that it holds
};

// How far the surface can move within so much of u and v, after warping.
float radius_for(uint index, vec2 reach) {
    Summary summary = load_summary(index);
    reach *= summary.speed;
    // Sides rarely meet at less than 60 degrees, and where they do the margin in the speeds covers it.
    return min(sqrt(dot(reach, reach) + reach.x * reach.y), 2 * summary.sphere.w + 2 * frame.largest_offset);
}

// A box of the warped domain, and a point of it on the displaced surface.
Region region_round(Site site, uint index, Patch head, vec2 low, vec2 high, vec2 centre, vec3 position) {
    Relief relief = patch_relief(index, head, low, high);
    float radius = radius_for(index, max(high - centre, centre - low));
    vec4 ends = vec4(equal(vec4(low, high), vec4(0, 0, 1, 1)));
    uint corners = uint(dot(ends.xzzx * ends.yyww, has(head, PATCH_TRIANGLE) ? vec4(1, 2, 0, 4) : vec4(1, 2, 4, 8)));
    return Region(vec4(position, (radius + relief.climb) * site.instance.stretch), relief, corners);
}

Region whole_region(Site site, uint index, Patch head) {
    Relief relief = patch_relief(index, head, vec2(0), vec2(1));
    return Region(patch_sphere(index, site.instance, relief), relief, 15);
}

float extent_of(Patch head, vec2 step) {
    return max(largest(abs(step)), has(head, PATCH_TRIANGLE) ? abs(step.x + step.y) : 0);
}

// Fills in what a patch knows of a span. `step` leads from end to end before warping.
void describe(inout Span span, Site site, uint index, Patch head, vec2 step, Region region) {
    Summary summary = load_summary(index);
    float stretch = site.instance.stretch;
    span.extent = extent_of(head, step);
    span.size = min(dot(abs(step), summary.speed), 2 * summary.sphere.w * span.extent) * stretch;
    span.pixel = smallest_pixel(region.sphere, site.instance);
    span.bend = measure(summary.bend, step) * stretch;
    span.turn = measure(summary.turn, step);
    span.relief = region.relief;
    float edge_rate = sqrt(span.bend / (frame.tolerance * (METRIC == METRIC_CHORD ? 1 : span.pixel))) / span.extent;
    float boost = has(head, PATCH_POLE * region.corners)              ? edge_rate * edge_rate / (POLE_RATE * POLE_RATE)
                  : has(head, PATCH_MILD_POLE) && region.corners != 0 ? edge_rate / MILD_POLE_RATE
                                                                      : 1;
    if (load_warp(index) != uvec4(0)) boost = max(boost, min(sqrt(edge_rate / WARPED_RATE), 2));
    // Where tiles split, so much is enough to make them; more would only be reported as capped.
    float room = frame.split_rate < MAX_RATE ? 32 / (edge_rate * span.extent) : 16;
    span.bend *= max(min(boost, room * room), 1);
    if (!DISPLACED) return;

    mat4x2 uvs = load_uvs(index);
    vec2 size = vec2(materials[material_of(index)].map_size);
    vec2 u = (uvs[1] - uvs[0]) * size, v = (uvs[2] - uvs[0]) * size;
    // The map's errors hold for a square cell with its diagonals, however it is turned.
    span.texels = has(head, PATCH_TRIANGLE)
                      ? length(u * step.x + v * step.y)
                      : max(abs(step.x) * max(length(u), length((uvs[2] - uvs[3]) * size)),
                            abs(step.y) * max(length((uvs[3] - uvs[0]) * size), length((uvs[2] - uvs[1]) * size)));
    if (load_warp(index) != uvec4(0)) span.texels *= 1.5;
    span.relief.errors += log2(stretch);
}

bool comes_before(vec3 a, vec3 b) { return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z; }

// What a side wants: x in its own direction, and y if it ran in the direction that bends most. z is 1 over the rate at
// which it is split early, or 0, and w is 1 if any of it is in view.
vec4 rate_side(Site site, Tile tile, uint side, bool root, inout Span span) {
    uvec2 a = corner_point(tile.corners[side]), b = corner_point(tile.corners[next_corner(tile, side)]),
          middle = (a + b) / 2;

    // If the side lies on an edge, its place in the edge's direction.
    uvec2 place = find_side(site.head, middle);
    bool on_edge = place.x != NO_SIDE;
    uint owner = on_edge ? side_owners(site.index)[place.x] : 4 * site.index, member = owner;
    uint centre_t = along_edge(site.head, place.x, place.y);
    uvec2 difference = max(a, b) - min(a, b);
    uint half_length = max(difference.x, difference.y) / 2;

    vec4 wanted = vec4(0);
    for (uint turn = 0; turn < MOST_SHARERS; ++turn) {
        uint index = member / 4;
        Patch head = load_patch(index);
        if (on_edge) {
            a = side_point(head, member % 4, along_edge(head, member % 4, centre_t - half_length));
            b = side_point(head, member % 4, along_edge(head, member % 4, centre_t + half_length));
            middle = (a + b) / 2;
        }
        vec2 step = to_unit(b) - to_unit(a), centre = to_unit(middle);
        Region region;
        if (root) {
            region = whole_region(site, index, head);
        } else {
            // Half of a square tile on either hand.
            uvec4 warp = load_warp(index);
            vec2 reach = vec2(largest(abs(step)) / 2);
            vec2 low = to_unit(warp_point(head, warp, to_fixed(head, centre - reach)));
            vec2 high = WARPED && warp != uvec4(0) ? to_unit(warp_point(head, warp, to_fixed(head, centre + reach)))
                                                   : min(centre + reach, 1);
            centre = to_unit(warp_point(head, warp, middle));
            region = region_round(site, index, head, min(low, centre), max(high, centre), centre, span.points[2]);
        }
        if (METRIC == METRIC_VIEW_CURVATURE) span.ring = ring_rank(site.first_item, index, head, to_unit(middle));
        describe(span, site, index, head, step, region);
        float rate = metric_rate(span), widest = rate;
        if (!metric_takes_samples()) {
            vec3 form = load_summary(index).bend;
            span.bend = max(span.bend, max(form.x, form.z) * span.extent * span.extent * site.instance.stretch);
            widest = metric_rate(span);
        }
        bool seen = !is_unseen(region.sphere), straddles = clearance(region.sphere) < region.sphere.w;
        bool near = frame.eye.w != 0 && 2 * region.sphere.w > nearest_depth(region.sphere, site.instance);
        // Metrics that take samples look at the span alone, so what is out of view is coarsened here.
        if (metric_takes_samples() && metric_follows_view() && !seen) rate = widest = rate / sqrt(UNSEEN_COARSENING);
        float early = !metric_follows_view() || !seen ? 0
                      : near                          ? 1 / NEAR_SPLIT_RATE
                      : straddles                     ? 1 / BORDER_SPLIT_RATE
                                                      : 0;
        // That keeps a pole's high rate to a small tile.
        if (!metric_takes_samples() && METRIC != METRIC_UNIFORM && has(head, PATCH_POLE * region.corners))
            early = max(early, 1 / BORDER_SPLIT_RATE);
        wanted = max(wanted, vec4(rate, widest, early, seen));
        if (!on_edge || (member = next_side(member)) == owner) break;
    }
    return wanted;
}

// A cell that leans has one long diagonal, and the stitching may cut along it. This is how much finer it must be.
float allowance_for_skew(Tile tile, Patch head) {
    if (is_triangle(tile)) {
        // Stitches, and the tessellation stage's rings, have edges a little longer than a cell's. A key's edges run in
        // every direction.
        if (TESSELLATOR == TESSELLATOR_AUTO) return !DISPLACED ? 1.08 : has(head, PATCH_TRIANGLE) ? 1.25 : 1.7;
        if (TESSELLATOR == TESSELLATOR_HARDWARE) return 1.2;
        return has(head, PATCH_TRIANGLE) ? 1.1 : 1;
    }
    float lean = 0;
    [[unroll]] for (uint side = 0; side < 4; ++side) {
        vec2 a = normalize(in_true_shape(head, side_step(tile, side))),
             b = normalize(in_true_shape(head, side_step(tile, (side + 1) % 4)));
        lean = max(lean, abs(dot(a, b)));
    }
    // A height map's errors count a side at 45 degrees as no longer than a straight one, so the two add up in full.
    if (DISPLACED && lean > 0.1) return min(1 + lean * sqrt(2.0), 2);
    // A triangular patch's summary allows for no diagonal at all, only for a triangle's middle.
    return sqrt((1 + lean) * (has(head, PATCH_TRIANGLE) ? 1.5 : 1));
}

// `beside` is the smallest pixel round the tile's sides. Those regions cover the tile too, so the better bound counts.
void rate_inside(inout Tile tile, Site site, Region own, float beside) {
    // The papers' metrics rate edges alone, and the inside follows the sides.
    vec4 rates = abs(tile.sides);
    if (!metric_takes_samples()) {
        Span span;
        vec4 most = vec4(0);
        float smooth_rate = 0, bend = 0;
        for (uint side = 0; side < corner_count(tile); ++side) {
            describe(span, site, site.index, site.head, side_step(tile, side), own);
            span.pixel = max(span.pixel, beside);
            rates[side] = metric_rate(span), most[side] = frame.max_rate * span.extent;
            span.texels = 0, bend = max(bend, span.bend);
            if (SURVEYED) smooth_rate = max(smooth_rate, metric_rate(span));
        }
        if (METRIC != METRIC_UNIFORM) rates *= allowance_for_skew(tile, site.head);
        // The sides' regions cover the tile, and they share its summary. If it asks for far more, its sphere is loose.
        if (TESSELLATOR == TESSELLATOR_AUTO && !DISPLACED) rates = min(rates, 2 * largest(abs(tile.sides)));
        if (SURVEYED) {
            float grid = frame.split_rate, rate = largest(rates);
            bool in_doubt =
                rate > grid && rate <= grid * SURVEY_STEPS && smooth_rate <= grid && grid <= LARGEST_SURVEYED_GRID;
            float error = survey(site, tile, in_doubt ? int(grid) : 0) * site.instance.stretch + bend / (grid * grid);
            if (in_doubt && error <= frame.tolerance * (METRIC == METRIC_CHORD ? 1 : span.pixel))
                rates = min(rates, grid);
        }
        if (any(greaterThan(rates, max(most, 1))) && !is_unseen(own.sphere)) tile.item |= TILE_CAPPED;
        rates = min(min(rates, most), 6e4);
    }
    tile.inside = is_triangle(tile) ? vec2(largest(rates.xyz)) : max(rates.xy, rates.zw);
}

// Sets the rates inside, and of the sides that have none. Sides that want more than `split_rate` are marked for
// splitting. A root is a whole patch: its summary says all that the default metric needs, so it evaluates nothing.
void rate_tile(inout Tile tile, bool root, float split_rate) {
    Site site = load_site(tile.item & TILE_ITEM);
    uint count = corner_count(tile);
    bool may_split = split_rate < MAX_RATE;
    tile.item &= ~(TILE_FRESH | TILE_CAPPED);

    // One loop for all evaluations, so that the surface's code is inlined once: the centre, then each side's samples.
    uint samples = metric_takes_samples() ? 5 : 1;
    Region own;
    Span span;
    float beside = 1e38;
    vec2 low = vec2(1), high = vec2(0);
    if (!root) {
        for (uint corner = 0; corner < count; ++corner) {
            vec2 point = to_unit(warp_point(site.head, site.warp, corner_point(tile.corners[corner])));
            low = min(low, point), high = max(high, point);
        }
    }
    for (uint turn = 0; turn <= count * samples; ++turn) {
        uint side = turn == 0 ? 0 : (turn - 1) / samples, sample_index = (turn - 1) % samples;
        uvec2 at = turn == 0 ? point_inside(tile, vec2(count == 3 ? 1 / 3.0 : 0.5))
                             : point_on_side(tile, side, samples == 1 ? ONE / 2 : sample_index * (ONE / 4));
        if (metric_takes_samples() || !root) {
            Vertex vertex = make_vertex(site, at, SHARED_VERTEX);
            [[unroll]] for (uint i = 0; i < 5; ++i) {
                if (turn == 0 || samples == 1 || i == sample_index)
                    span.points[i] = vertex.position, span.normals[i] = vertex.normal;
            }
        }
        if (turn == 0) {
            vec2 centre = to_unit(warp_point(site.head, site.warp, at));
            own = root ? whole_region(site, site.index, site.head)
                       : region_round(site, site.index, site.head, low, high, centre, span.points[2]);
            if (is_culled(site, own.sphere, own.relief)) tile.item |= TILE_CULLED;
            if (has(tile, TILE_CULLED)) return;
            continue;
        }
        if (sample_index + 1 < samples) continue;

        if (tile.sides[side] == 0) {
            float most = frame.max_rate * extent_of(site.head, side_step(tile, side));
            if (metric_takes_samples() && comes_before(span.points[4], span.points[0])) {
                span.points = vec3[](span.points[4], span.points[3], span.points[2], span.points[1], span.points[0]);
                span.normals =
                    vec3[](span.normals[4], span.normals[3], span.normals[2], span.normals[1], span.normals[0]);
            }
            vec4 wanted = rate_side(site, tile, side, root, span);
            if (wanted.x > max(most, 1) && wanted.w > 0) tile.item |= TILE_CAPPED;
            // A rate is stored as a half, and is compared as one, so that it means the same after loading.
            vec2 rates = unpackHalf2x16(packHalf2x16(clamp(min(wanted.xy, most), 1e-3, 6e4)));
            bool split = rates.x > split_rate || may_split && wanted.z > 0 && rates.y > min(1 / wanted.z, split_rate);
            tile.sides[side] = split ? -rates.x : rates.x;
        }
        if (root) continue;
        float radius = radius_for(site.index, vec2(largest(abs(side_step(tile, side))) / 2)) + own.relief.climb;
        radius = site.warp == uvec4(0) ? min(radius * site.instance.stretch, own.sphere.w) : own.sphere.w;
        beside = min(beside, smallest_pixel(vec4(span.points[2], radius), site.instance));
    }
    rate_inside(tile, site, own, root ? 0 : beside);

    if (TESSELLATOR == TESSELLATOR_RECURSIVE && frame.splats != 0 && largest(tile.sides) <= 1 &&
        largest(-tile.sides) <= 0) {
        float pixels = 2 * own.sphere.w / (frame.pixel * nearest_depth(own.sphere, site.instance));
        // A splat has no rates, so their place holds its radius.
        if (pixels < LARGEST_SPLAT)
            tile.item |= TILE_SPLAT, tile.inside = vec2(own.sphere.w / frame.model_radius * 1024, 0);
    }
}

#endif

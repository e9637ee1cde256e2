// Tells the metric what a patch's bounds and relief know about a line in its domain.
#ifndef SPAN_GLSL
#define SPAN_GLSL
#include "metric/selected.glsl"
#include "patch/shares.glsl"
#include "patch/warp.glsl"
#include "tessellator/sight.glsl"

// The surroundings of a span, in one patch.
struct Region {
    vec4 sphere;
    Relief relief;
    float pole_gap; // from the nearest pole or steep rim, in the domain; 1 if there is none
    float share;    // of the patch's bend
};

// How far the surface can move within so much of u and v, after warping.
float radius_for(Patch record, vec2 reach) {
    Bounds bounds = load_bounds(record.index);
    reach *= bounds.speed;
    // The law of cosines, for sides that meet at 60 degrees or more. Parallel sides would need up to 2/sqrt(3) times this,
    // which the margin in the speeds covers unless both also peak between the samples.
    return min(sqrt(dot(reach, reach) + reach.x * reach.y), 2 * bounds.radius + 2 * model.largest_offset);
}

bool has_pole(Patch record) { return has(record, 15 * PATCH_POLE); }
bool has_strong_pole(Patch record) { return has_pole(record) && !has(record, PATCH_MILD_POLES); }
bool has_steep_rim(Patch record) { return load_bounds(record.index).steepness > 0; }

float pole_gap(Patch record, vec2 low, vec2 high) {
    vec2 from_far = 1 - high;
    vec4 gaps = max(vec4(low.x, from_far.xx, low.x), vec4(low.yy, from_far.yy));
    if (is_triangle(record)) gaps.z = gaps.w;
    // Only a sector that has its face's side at v = 0 is ever split.
    if (has_steep_rim(record)) return low.y;
    return -largest(-mix(vec4(1), gaps, four_flags(record.flags, PATCH_POLE)));
}

Region whole_region(Patch record) {
    Relief relief = whole_relief(record);
    return Region(patch_sphere(record, relief), relief, has_pole(record) || has_steep_rim(record) ? 0 : 1, 1);
}

Sight sight_of(Patch record, vec4 sphere) { return sight_of(load_bounds(record.index), sphere); }

// Curvature grows without bound towards a pole, so a grid finer than these rates finds more of it than the samples of
// the bounds did. With n segments, the cell at a pole is off by n^-e, where e falls from 2 at a regular vertex to about
// 1.5 with one face too many, and to about 1 with twice as many as regular. So the bend is raised by the first power of
// the rate, or by the second, which covers e down to 4/3 and to 1. A pole of over 9 faces is warped too.
const float MILD_POLE_RATE = 8;
const float POLE_RATE = 4;
// Even a coarse chord into a quad's pole finds more than the samples did. Without a margin, a few at a production cage's
// poles of six faces are 1.14 tolerances off, and with 1.2 still 1.08.
const float LEAST_POLE_MARGIN = 1.35;
// A triangle's nearest second difference is twice as far from its corner as a quad's. At the centre of a large face its
// margins make up for only a part of that: with the rates above, the cell there is 1.3 tolerances off in a heptagon.
const float SECTOR_POLE_RATE = 3;
// Beside a semi-sharp crease, curvature is bounded, but its peak may lie between the samples.
const float WARPED_RATE = 8;
// With a displacement the strips get a third of the samples at most, and the offset swings round within them. Without a
// margin, seed 37 of the search misses a part of such a fold by 1.13 tolerances.
const float DISPLACED_WARP_MARGIN = 1.5;

// The samples of the bounds show the curvature at about this distance from a steep rim: that of their nearest
// second difference. Without the factor that follows, Phong's seed 240 of the search is 1.7 tolerances off, and a Gregory
// face of 20 sides 3.4.
const float SAMPLED_GAP = 0.125;

// How much more curvature a grid of `edge_rate` meets, if it stops `gap` short of the rim. A triangle is off by what the
// curvature is at its centre, which may be a third of a cell from the rim.
float factor_for_steep_rim(float steepness, float gap, float edge_rate) {
    float nearest = max(gap, 1 / max(3 * edge_rate, 1));
    float ratio = max((1 + steepness * SAMPLED_GAP) / (1 + steepness * nearest), 1);
    return ratio * ratio * ratio * ratio;
}

// What the patch's bend is multiplied by in a region, for its poles. `share` is what the samples ask for there, and all of the
// bend would ask for `edge_rate` segments on an edge of the input.
float factor_for_poles(Patch record, Region region, float share, float edge_rate) {
    float factor = share;
    if (has_steep_rim(record)) {
        float steepness = load_bounds(record.index).steepness;
        // The finer grid that a factor makes finds more again, so it is applied twice.
        factor = factor_for_steep_rim(steepness, region.pole_gap, edge_rate);
        factor = factor_for_steep_rim(steepness, region.pole_gap, edge_rate * sqrt(factor));
    } else if (region.pole_gap < 1) {
        bool triangle = is_triangle(record);
        bool is_sector = record.shape >> 16 > 4;
        // The growth starts from the coarse share, since extrapolating would count it twice.
        float start = DISPLACED ? 1 : load_shares(record.index).coarse;
        float growth = start * edge_rate / (is_sector ? SECTOR_POLE_RATE : POLE_RATE);
        float strong = max(growth * growth, triangle ? 0 : LEAST_POLE_MARGIN * share);
        float mild = share * sqrt(share) * edge_rate / MILD_POLE_RATE;
        // A region that stops short of the pole meets only the curvature at that distance, by the same powers.
        float nearness = (triangle ? 2.0 : 1.0) / (BOUNDS_STEPS * max(region.pole_gap, 1e-9));
        factor = max(factor, has(record, PATCH_MILD_POLES) ? min(mild, sqrt(nearness) * share) : min(strong, nearness * share));
    }
    return factor;
}

// The same for its warps.
float factor_for_warps(Patch record, float share, float edge_rate) {
    if (load_warp(record.index) == uvec4(0)) return share;
    return (DISPLACED ? DISPLACED_WARP_MARGIN : share) * min(sqrt(sqrt(share) * edge_rate / WARPED_RATE), 2);
}

// Those two factors stop raising a rate here, on either side of the largest `split_rate`. A pole is to make its tile split. A
// warp's margin is not: a creased cage would take twice the triangles, and the samples have found most of the bend by then.
// A limit of exactly 32 would leave it to rounding, and a side that stays whole among others that split breeds slivers.
const float MOST_POLE_RATE = 34;
const float MOST_WARPED_RATE = 31;

// With a displacement, a warp leaves at least two thirds of the vertices evenly spread.
const float WARPED_STRETCH = 1.5;

// A finder that splits down to a few segments counts on the sides that it makes to want no more than those round them. A
// side that reaches into a quarter of more bend would, so such a finder goes by the whole patch.
const float LEAST_RATE_FOR_QUARTERS = 8;

// What the patch's form is multiplied by for a region, at the size of pixel there.
float bend_factor(Patch record, Region region, vec2 step, float error) {
    vec3 form = load_bounds(record.index).bend * instance.stretch;
    float share = 1;
    if (!DISPLACED) share = settled_share(load_shares(record.index), sqrt(largest(form) / error));
    if (!DISPLACED && frame.split_rate >= LEAST_RATE_FOR_QUARTERS) share = min(share, region.share);

    float extent = extent_of(record, step);
    float rate = sqrt(measure(form, step) / error);
    vec2 factors = vec2(factor_for_poles(record, region, share, rate / extent), factor_for_warps(record, share, rate / extent));
    // A tile that cannot split asks for all that it needs, so that a pole which it cannot serve is reported as capped.
    bool can_split = frame.split_rate < MAX_RATE && extent > 1.0 / 1024;
    vec2 room = can_split ? vec2(MOST_POLE_RATE, MOST_WARPED_RATE) / max(rate, 1e-9) : vec2(1e3);
    return max(largest(min(factors, room * room)), share);
}

// How far the triangles may be from the surface, where pixels have this size.
float allowed_error(float pixel) { return instance.tolerance * (METRIC == METRIC_CHORD ? 1 : pixel); }

// Fills in all of a span but its samples. `step` leads from end to end before warping.
void describe(inout Span span, Patch record, vec2 step, Region region, float pixel) {
    Bounds bounds = load_bounds(record.index);
    span.tolerance = instance.tolerance;
    span.least_depth = model.radius * instance.stretch / 4096;
    span.extent = extent_of(record, step);
    span.size = min(dot(abs(step), bounds.speed), 2 * bounds.radius * span.extent) * instance.stretch;
    span.pixel = pixel;
    span.turn = measure(bounds.turn, step);
    span.relief = region.relief;

    span.bend = measure(bounds.bend, step) * instance.stretch * bend_factor(record, region, step, allowed_error(pixel));
    if (!DISPLACED) return;
    span.texels = texels_along(record, region.relief, step) * (load_warp(record.index) != uvec4(0) ? WARPED_STRETCH : 1);
    span.bend += bend_of_slopes(record, region.relief, step) * instance.stretch;
    span.relief.least_octave += log2(instance.stretch);
}

#endif

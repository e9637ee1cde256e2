// Tells the metric what a patch's bounds and relief know about a line in its domain.
#ifndef SPAN_GLSL
#define SPAN_GLSL
#include "metric/selected.glsl"
#include "patch/sample.glsl"
#include "patch/warp.glsl"
#include "tessellator/sight.glsl"

// The surroundings of a span, in one patch.
struct Region {
    vec4 sphere;
    Relief relief;
    uint corners; // one bit for each of the patch's that it holds
};

// How far the surface can move within so much of u and v, after warping.
float radius_for(Patch record, vec2 reach) {
    Bounds bounds = load_bounds(record.index);
    reach *= bounds.speed;
    // The law of cosines, for sides that meet at 60 degrees or more. Parallel sides would need up to 2/sqrt(3) times this,
    // which the margin in the speeds covers unless both also peak between the samples.
    return min(sqrt(dot(reach, reach) + reach.x * reach.y), 2 * bounds.radius + 2 * model.largest_offset);
}

// A box of the warped domain, and a point of it on the displaced surface.
Region region_round(Patch record, vec2 low, vec2 high, vec2 centre, vec3 position) {
    Relief relief = NO_RELIEF;
    if (DISPLACED) {
        vec2 uv = surface_uv(record, to_fixed(record, centre), displacement_uv_set(record));
        relief = patch_relief(record, uv_box(record, low, high, centre, uv));
    }
    float radius = radius_for(record, max(high - centre, centre - low));
    vec4 ends = vec4(equal(vec4(low, high), vec4(0, 0, 1, 1)));
    uint corners = uint(dot(ends.xzzx * ends.yyww, is_triangle(record) ? vec4(1, 2, 0, 4) : vec4(1, 2, 4, 8)));
    return Region(vec4(position, (radius + relief.climb) * instance.stretch), relief, corners);
}

Region whole_region(Patch record) {
    Relief relief = whole_relief(record);
    return Region(patch_sphere(record, relief), relief, 15);
}

Sight sight_of(Patch record, vec4 sphere) { return sight_of(load_bounds(record.index), sphere); }

// Curvature grows without bound towards a pole, so a grid finer than these rates finds more of it than the samples of
// the bounds did. With n segments, the cell at a pole is off by n^-e, where e falls from 2 at a regular vertex to about
// 1.5 with one face too many, and to about 1 with twice as many as regular. So the bend is raised by the first power of
// the rate, or by the second, which covers e down to 4/3 and to 1. A pole of over 12 faces is warped too.
const float MILD_POLE_RATE = 8;
const float POLE_RATE = 4;
// Beside a semi-sharp crease it is bounded, but its peak may lie between the samples.
const float WARPED_RATE = 8;

// By how much the bend may exceed what the samples saw, for a grid of `edge_rate` segments on an edge of the input.
float unsampled_bend(Patch record, Region region, float edge_rate) {
    float boost = 1;
    if (has(record, PATCH_MILD_POLE) && region.corners != 0) boost = edge_rate / MILD_POLE_RATE;
    if (has(record, PATCH_POLE * region.corners)) boost = edge_rate * edge_rate / (POLE_RATE * POLE_RATE);
    if (load_warp(record.index) != uvec4(0)) boost = max(boost, min(sqrt(edge_rate / WARPED_RATE), 2));
    return boost;
}

// With a displacement, a warp leaves at least two thirds of the vertices evenly spread.
const float WARPED_STRETCH = 1.5;

// Fills in all of a span but its samples. `step` leads from end to end before warping.
void describe(inout Span span, Patch record, vec2 step, Region region, float pixel) {
    Bounds bounds = load_bounds(record.index);
    span.tolerance = instance.tolerance;
    span.least_depth = model.radius * instance.stretch / 4096;
    span.extent = extent_of(record, step);
    span.size = min(dot(abs(step), bounds.speed), 2 * bounds.radius * span.extent) * instance.stretch;
    span.pixel = pixel;
    span.bend = measure(bounds.bend, step) * instance.stretch;
    span.turn = measure(bounds.turn, step);
    span.relief = region.relief;

    float rate = sqrt(span.bend / (span.tolerance * (METRIC == METRIC_CHORD ? 1 : pixel)));
    // While a tile can split, a rate of 32 is enough to make it. The smallest asks for all that it needs, so that a pole
    // which it cannot serve is reported as capped.
    bool can_split = frame.split_rate < MAX_RATE && span.extent > 1.0 / 1024;
    float room = can_split ? 32 / max(rate, 1e-9) : 1e3;
    span.bend *= max(min(unsampled_bend(record, region, rate / span.extent), room * room), 1);
    if (!DISPLACED) return;
    span.texels = texels_along(record, region.relief, step) * (load_warp(record.index) != uvec4(0) ? WARPED_STRETCH : 1);
    span.bend += bend_of_slopes(record, region.relief, step) * instance.stretch;
    span.relief.least_octave += log2(instance.stretch);
}

#endif

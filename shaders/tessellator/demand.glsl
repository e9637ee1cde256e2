// What patches ask of the lines in them.
//
// Unless the metric takes samples, a whole patch's bounds say all that it needs. The pass `cull` then asks each item once,
// and stores the answer. Its own tile and its neighbours only load that, so all of them get the same bits.
#ifndef DEMAND_GLSL
#define DEMAND_GLSL
#include "tessellator/span.glsl"
#include "tessellator/tile.glsl"

// A tile is rated by its nearest point, so one that is large for its depth is split until it wants only so many
// segments.
const float NEAR_SPLIT_RATE = 4;
// A split leaves sheared tiles beside it, which take more triangles. At 12 production cages lose 1% by it, and at 24
// cages with large poles lose half.
const float POLE_SPLIT_RATE = 16;
// A tile that lies mostly out of view is split early too, and most of it is then culled. For one that only reaches out of
// the view, that costs more than it saves.
const float BORDER_SPLIT_RATE = 16;
// A `split_rate` that no side reaches.
const float NEVER_SPLIT = 1e9;

// What a line wants of one patch, or the most that it wants of several.
struct Demand {
    float rate;
    float widest_rate; // if it ran in the direction that bends most
    float early_rate;  // it splits if `widest_rate` is above this
    bool seen;
    bool dwarfs_eye;
};

const Demand NO_DEMAND = Demand(0, 0, NEVER_SPLIT, false, false);

Demand greater_demand(Demand a, Demand b) {
    return Demand(max(a.rate, b.rate), max(a.widest_rate, b.widest_rate), min(a.early_rate, b.early_rate), a.seen || b.seen,
                  a.dwarfs_eye || b.dwarfs_eye);
}

// The rate and the widest rate of a span that has been described.
vec2 rates_for(Span span, Patch record, Sight sight) {
    float rate = metric_rate(span);
    // Metrics that take samples look at the span alone, so what is out of view is coarsened here.
    if (metric_takes_samples()) return vec2(metric_follows_view() && !sight.seen ? rate / sqrt(UNSEEN_COARSENING) : rate);
    vec3 form = load_bounds(record.index).bend;
    span.bend = max(span.bend, max(form.x, form.z) * span.extent * span.extent * instance.stretch);
    return vec2(rate, metric_rate(span));
}

// The demand of a line with these `rates` in a region of a patch.
Demand demand_in(Patch record, Region region, Sight sight, vec2 rates) {
    Demand demand = Demand(rates.x, rates.y, NEVER_SPLIT, sight.seen, false);
    // Splitting at a pole keeps its high rate to a small tile.
    bool at_pole = metric_bounds_error() && region.pole_gap == 0 && has_strong_pole(record);
    if (at_pole) demand.early_rate = POLE_SPLIT_RATE;
    // A finder of small tiles splits all that straddle, or their unseen sides would ask for far less than their insides.
    bool at_border = frame.split_rate < BORDER_SPLIT_RATE ? sight.straddles : sight.mostly_unseen;
    if (metric_follows_view() && at_border) demand.early_rate = min(demand.early_rate, BORDER_SPLIT_RATE);
    if (metric_follows_view() && sight.closeness > 0.5) {
        demand.early_rate = NEAR_SPLIT_RATE;
        demand.dwarfs_eye = dwarfs_eye(load_bounds(record.index), region.sphere, region.relief.climb);
    }
    return demand;
}

// In pixels across.
const float LARGEST_SPLAT = 16;

// Of the splat that could stand for a sphere, or 0 if that looks too large.
float splat_radius(vec4 sphere, float pixel) {
    float radius = sphere.w / (model.radius * instance.stretch * SPLAT_UNIT);
    return 2 * sphere.w < LARGEST_SPLAT * pixel ? max(radius, LEAST_RATE) : 0;
}

// What a whole patch asks for.
struct PatchDemand {
    // The rate and the widest rate along each of its first three sides. A quad's opposite sides are alike.
    mat3x2 rates;
    bool is_triangle;
    Demand common_part; // all but its rates
    bool past_limit;    // see `Sight`
    float splat_radius;
};

PatchDemand ask_whole_patch(Patch record) {
    Region region = whole_region(record);
    Sight sight = sight_of(record, region.sphere);
    bool triangle = is_triangle(record);
    mat3x2 steps = mat3x2(vec2(1, 0), triangle ? vec2(-1, 1) : vec2(0, 1), vec2(0, 1));
    Span spans[3];
    [[unroll]] for (int side = 0; side < 3; ++side) {
        describe(spans[side], record, steps[side], region, sight.pixel);
    }
    // Fractional spacing is there to change smoothly.
    if (!DISPLACED && SPACING == SPACING_EQUAL && !triangle) {
        float error = allowed_error(sight.pixel);
        vec2 rates = round_together(load_shares(record.index), sqrt(vec2(spans[0].bend, spans[1].bend) / error));
        spans[0].bend = rates.x * rates.x * error;
        spans[1].bend = rates.y * rates.y * error;
    }

    PatchDemand asked;
    [[unroll]] for (int side = 0; side < 3; ++side) {
        asked.rates[side] = min(rates_for(spans[side], record, sight), LARGEST_RATE);
    }
    asked.is_triangle = triangle;
    asked.common_part = demand_in(record, region, sight, vec2(0));
    asked.past_limit = sight.past_limit;
    asked.splat_radius = splat_radius(region.sphere, sight.pixel);
    return asked;
}

Demand demand_on_side(PatchDemand asked, uint side) {
    uint alike = asked.is_triangle ? side : side % 2;
    vec2 rates = alike == 0 ? asked.rates[0] : alike == 1 ? asked.rates[1] : asked.rates[2];
    Demand demand = asked.common_part;
    demand.rate = rates.x;
    demand.widest_rate = rates.y;
    return demand;
}

// A texel for each item: a word for each pair of rates, and then the splat's radius, a byte for the early rate, and flags.
// The metrics that take samples have no use for it, and `view-curvature` keeps its rings there.
layout(set = 0, binding = BINDING_DEMANDS + AS_TEXELS) uniform utextureBuffer demand_texels;
const uint EARLY_RATE_SHIFT = 16;
const uint FIRST_DEMAND_FLAG = 1u << 24;

uvec4 pack_demand(PatchDemand asked) {
    Demand demand = asked.common_part;
    uint early_rate = demand.early_rate == NEVER_SPLIT ? 0 : uint(demand.early_rate);
    uint flags = flag_bits(bvec4(asked.is_triangle, demand.seen, demand.dwarfs_eye, asked.past_limit));
    uint last = packHalf2x16(vec2(asked.splat_radius, 0)) | early_rate << EARLY_RATE_SHIFT | flags * FIRST_DEMAND_FLAG;
    return uvec4(packHalf2x16(asked.rates[0]), packHalf2x16(asked.rates[1]), packHalf2x16(asked.rates[2]), last);
}

// Of one of the selected instance's patches.
PatchDemand load_demand(uint patch_index) {
    uvec4 words = fetch(demand_texels, instance.first_item + patch_index);
    mat3x2 rates = mat3x2(unpackHalf2x16(words.x), unpackHalf2x16(words.y), unpackHalf2x16(words.z));
    uint early_rate = words.w >> EARLY_RATE_SHIFT & 0xff;
    bvec4 flags = four_flags(words.w, FIRST_DEMAND_FLAG);
    Demand demand = Demand(0, 0, early_rate == 0 ? NEVER_SPLIT : early_rate, flags.y, flags.z);
    return PatchDemand(rates, flags.x, demand, flags.w, unpackHalf2x16(words.w).x);
}

#endif

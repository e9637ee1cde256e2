// Fits the warp of each edge that ends at a feature. There is a thread for each side, and an edge's first side stands for it.
//
// Chords are all equally far from a curve when their density follows the square root of its curvature. So this sums that
// root over the edge, apart for the strip at either end and for the rest, and hands out shares to match.
#include "common/compute.glsl"
#include "patch/bounds/jobs.glsl"
#include "patch/surface.glsl"
#include "patch/warp.glsl"

layout(set = 0, binding = BINDING_WARPS, std430) writeonly buffer Warps { uint warps[]; };

// The edge is sampled through a trial warp that gives the features this share of its samples. On creased production cages,
// 12 segments gave no fewer triangles.
const uint SEGMENTS = 8;
const float TRIAL_SHARE = 0.85;
// The warp puts only half of a feature's share of the vertices inside its strip, and the strip needs twice its fair
// share for the bounds' samples to find its peak.
const float FEATURE_WEIGHT = 4;
// A strip that is too narrow to need a row of vertices for its shape still needs one for its normals, which would
// otherwise spread over the first row as a false bevel. So a deeper strip draws as many as one of this depth would.
// At 8 a rim of sharpness 8 shows that bevel, and at 6 a model full of such creases takes a quarter more triangles.
const float DEEPEST_WEIGHED = 7.35;
// Where a crease's sharpness changes at a vertex, the surface takes a small step beside it, which the trial may not notice.
// If the other end then drew all samples away, the step would be several tolerances off. So a feature counts as at least this
// share of the other end's. That costs production cages 0.3% more triangles at most. A displacement leaves the strips
// fewer samples, and with the smaller share Loop's seed 103 of the search is 1.25 tolerances off.
const float LEAST_EXCESS = 0.02;
const float LEAST_DISPLACED_EXCESS = 0.08;

// For the strip at the edge's start, the strip at its end, and the rest: the integral of the root of the curvature, and
// the width over which it was taken.
struct Demand {
    vec3 mass;
    vec3 width;
    float edge_length;
};

// The point at `t` of an edge, on the edge or on the line that runs beside it through the middle of the patch.
uvec2 point_on_line(Patch record, uint side, float t, bool through_middle) {
    uint along = along_edge(record, side, uint(t * ONE));
    uvec2 on_edge = side_point(record, side, along);
    uvec2 opposite = side_point(record, (side + 2) % corner_count(record), is_triangle(record) ? 0 : ONE - along);
    return through_middle ? (on_edge + opposite) / 2 : on_edge;
}

Demand measure_line(Patch record, uint side, uint depths, bool through_middle) {
    uvec2 depth = uvec2(depths & 15, depths >> 4);
    bvec2 featured = notEqual(depth, uvec2(0));
    vec2 strip = mix(vec2(0), exp2(-vec2(depth)), featured);
    uint trial = pack_warp(depths, TRIAL_SHARE * vec2(featured), 0.5);

    Demand demand = Demand(vec3(0), vec3(0), 0);
    vec3 previous, previous_slope;
    float previous_t, previous_step;
    for (uint i = 0; i <= SEGMENTS; ++i) {
        float t = clamp(warp_edge(trial, float(i) / SEGMENTS), 0, 1);
        uvec2 at = point_on_line(record, side, t, through_middle);
        vec3 position = evaluate_patch(record, at, false).position;
        float step = t - previous_t;
        vec3 slope = (position - previous) / step;
        if (i >= 1) demand.edge_length += distance(position, previous);
        if (i >= 2) {
            // Rounding hides the turn between steps that are too short.
            float turn = length(cross(slope - previous_slope, unit_or(slope + previous_slope, vec3(0))));
            turn = max(turn - 2e-7 * length(position) / min(step, previous_step), 0);
            // The turn between a short step and a long one lies within the short one.
            float extent = 2 * step * previous_step / (step + previous_step);
            vec3 zone = previous_t <= strip.x       ? vec3(1, 0, 0)
                        : 1 - previous_t <= strip.y ? vec3(0, 1, 0)
                                                    : vec3(0, 0, 1);
            demand.mass += zone * sqrt(turn * extent);
            demand.width += zone * (step + previous_step) / 2;
        }
        previous = position;
        previous_slope = slope;
        previous_t = t;
        previous_step = step;
    }
    return demand;
}

// A crease may be blunt where the edge meets it and keen further on, so the patches on both sides are measured too.
uint fit_warp(uint first, uint depths) {
    float even = 0;
    vec2 extra = vec2(0);
    bool has_triangle = false;
    for (uint line = 0; line < (next_side(first) == first ? 2 : 3); ++line) {
        uint slot = line == 2 ? next_side(first) : first;
        Patch record = load_patch(slot / 4);
        has_triangle = has_triangle || is_triangle(record);
        Demand demand = measure_line(record, slot % 4, depths, line > 0);
        float density = demand.mass.z / max(demand.width.z, 1e-6);
        vec2 excess = FEATURE_WEIGHT * max(demand.mass.xy - density * demand.width.xy, 0);
        // On a straight line the excess is only rounding.
        extra = max(extra, excess * vec2(greaterThan(excess * excess, vec2(1e-3 * demand.edge_length))));
        even = max(even, density);
    }
    extra *= exp2(max(vec2(depths & 15, depths >> 4) - DEEPEST_WEIGHED, 0) / 2);
    // Where both ends have a feature, the weaker must not go without samples.
    float least = (DISPLACED ? LEAST_DISPLACED_EXCESS : LEAST_EXCESS) * largest(extra);
    extra = max(extra, least * vec2(notEqual(uvec2(depths & 15, depths >> 4), uvec2(0))));
    extra = sqrt(extra * largest(extra));
    // A displacement needs vertices everywhere. A triangle's bounds have half as many samples as a quad's, and would miss
    // the bends between the features.
    even = max(even, (extra.x + extra.y) * (DISPLACED ? 2 : has_triangle ? 1 : 0.2));
    vec2 halves = even / 2 + extra;
    return extra.x + extra.y > 0.1 * even ? pack_warp(depths, extra / halves, halves.x / (halves.x + halves.y)) : 0;
}

// Whether a side stands for an edge with a feature. A side without one gets its warp here.
bool needs_fitting(uint thread) {
    if (thread / 4 >= patch_count) return false;
    Patch record = select_job_patch(thread / 4);
    uint slot = 4 * record.index + thread % 4;
    if (feature_depths(slot) == 0) {
        warps[4 * model.warps + slot] = 0;
        return false;
    }
    // A wall is in no ring, so it works the same warp out for itself.
    return first_side(record, thread % 4) == slot || is_wall(record);
}

// At most half the sides need fitting, and usually far fewer. They move to the group's first threads, so that the other
// subgroups can leave. Their order there has no effect on the result.
shared uint waiting_count;
shared uint waiting[GROUP_SIZE];

void main() {
    if (gl_LocalInvocationIndex == 0) waiting_count = 0;
    barrier();
    if (needs_fitting(thread_index())) waiting[atomicAdd(waiting_count, 1)] = thread_index();
    barrier();
    if (gl_LocalInvocationIndex >= waiting_count) return;

    uint thread = waiting[gl_LocalInvocationIndex];
    Patch record = select_job_patch(thread / 4);
    uint slot = 4 * record.index + thread % 4;
    uint warp = fit_warp(first_side(record, thread % 4), feature_depths(slot));
    warps[4 * model.warps + slot] = warp;
    for (uint member = next_side(slot); member != slot; member = next_side(member)) {
        warps[4 * model.warps + member] = warp;
    }
}

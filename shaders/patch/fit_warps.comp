// Fits the warp of each edge that ends at a feature. One thread for each side; the edge's owner does the work.
//
// Chords all stray equally when their density follows the square root of the curve's bending. So this sums that root
// over the edge, apart for the strip at either end and for the rest, and hands out shares to match.
#include "common/compute.glsl"
#include "patch/surface.glsl"
#include "patch/warp.glsl"

layout(set = 0, binding = BINDING_WARPS, std430) writeonly buffer Warps { uint warps[]; };

const uint SEGMENTS = 12;

void main() {
    uint slot = thread_index(), index = slot / 4, side = slot % 4;
    if (index >= frame.patch_count) return;
    uint depths = feature_depths(slot);
    if (depths == 0 || side_owners(index)[side] != slot) return;

    Patch head = load_patch(index);
    bvec2 featured = notEqual(uvec2(depths & 15, depths >> 4), uvec2(0));
    vec2 strip = mix(vec2(0), exp2(-vec2(depths & 15, depths >> 4)), featured);
    uint survey = pack_warp(depths, 0.85 * vec2(featured), 0.5);

    vec3 mass = vec3(0), width = vec3(0); // the first strip, the second, the rest
    vec3 previous, previous_slope;
    float previous_t, previous_step, edge_length = 0;
    for (uint i = 0; i <= SEGMENTS; ++i) {
        float t = clamp(warp_edges(uvec4(survey), vec4(float(i) / SEGMENTS)).x, 0, 1);
        vec3 position =
            evaluate_patch(index, head, side_point(head, side, along_edge(head, side, uint(t * ONE)))).position;
        float step = t - previous_t;
        vec3 slope = (position - previous) / step;
        if (i >= 1) edge_length += distance(position, previous);
        if (i >= 2) {
            // Rounding hides the turn between steps that are too short.
            float turn = length(cross(slope - previous_slope, unit_or(slope + previous_slope, vec3(0))));
            turn = max(turn - 2e-7 * length(position) / min(step, previous_step), 0);
            // The turn between a short step and a long one lies within the short one.
            float extent = 2 * step * previous_step / (step + previous_step);
            vec3 zone = previous_t <= strip.x       ? vec3(1, 0, 0)
                        : 1 - previous_t <= strip.y ? vec3(0, 1, 0)
                                                    : vec3(0, 0, 1);
            mass += zone * sqrt(turn * extent);
            width += zone * (step + previous_step) / 2;
        }
        previous = position, previous_slope = slope, previous_t = t, previous_step = step;
    }

    float even = mass.z / max(width.z, 1e-6);
    // Half of what a feature draws falls outside its strip, and the strip needs twice its due to be sampled well.
    vec2 drawn = 4 * max(mass.xy - even * width.xy, 0);
    // On a straight edge that is only rounding. And a feature that draws at all must not be left without samples.
    drawn *= vec2(greaterThan(drawn * drawn, vec2(1e-3 * edge_length)));
    drawn = sqrt(drawn * largest(drawn));
    // A displacement needs vertices everywhere.
    even = max(even, (drawn.x + drawn.y) * (DISPLACED ? 2 : 0.2));
    vec2 halves = even / 2 + drawn;
    uint warp =
        drawn.x + drawn.y > 0.1 * even ? pack_warp(depths, drawn / halves, halves.x / (halves.x + halves.y)) : 0;

    warps[slot] = warp;
    for (uint member = next_side(slot); member != slot; member = next_side(member)) warps[member] = warp;
}

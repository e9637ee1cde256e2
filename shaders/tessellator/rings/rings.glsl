// The values behind `view-curvature`: one for each corner slot of each item, filled in where that corner is the owner.
// They are multiplied by the instance's radius, which leaves pure numbers.
#ifndef RINGS_GLSL
#define RINGS_GLSL
#include "common/instance.glsl"
#include "patch/patch.glsl"
#include "tessellator/budget.glsl"

layout(set = 0, binding = BINDING_DEMANDS, std430) buffer Rings { float ring_values[]; };

// A model's tally has the count of its values, their sum, and the sum of their squares. The sums are in fixed point and
// take two words each, so that they do not depend on the order of the threads.
const uint RING_COUNT = TALLY_RINGS;
const uint RING_SUM = TALLY_RINGS + 1;
const uint RING_SQUARES = TALLY_RINGS + 3;
const float RING_UNITS = 256;
// In those units: the squares of 2^26 such values still fit.
const float LARGEST_RING_VALUE = 1 << 19;

float ring_total(uint word) {
    uint low = tally_word(model.index, word);
    return float(state.counters[low]) + float(state.counters[low + 1]) * exp2(32.0);
}

// From 0 to 1, with the mean at ½. Where all vertices are alike the deviation has a floor, and a plane gets 0.
float ring_rank(Patch record, vec2 point) {
    uvec4 slots = 4 * instance.first_item + corner_owners(record.index);
    if (is_triangle(record)) slots.w = slots.z;
    vec4 values = vec4(ring_values[slots.x], ring_values[slots.y], ring_values[slots.z], ring_values[slots.w]);
    float value = dot(values, corner_weights(record, point));
    float count = max(state.counters[tally_word(model.index, RING_COUNT)], 1);
    float mean = ring_total(RING_SUM) / (count * RING_UNITS);
    float variance = ring_total(RING_SQUARES) / (count * RING_UNITS * RING_UNITS) - mean * mean;
    float deviation = max(sqrt(max(variance, 0)), mean / 4);
    // The second factor fades out what bends less than a sphere of eight radii, however it ranks.
    return clamp(0.5 + (value - mean) / (2 * deviation + 1e-30), 0, 1) * min(value * 8, 1);
}

#endif

// The values behind `view-curvature`: one for each corner slot of each item, filled in where that corner is the owner.
#ifndef RINGS_GLSL
#define RINGS_GLSL
#include "patch/patch.glsl"

// Sums are of the count, the values and their squares.
layout(set = 0, binding = BINDING_RINGS, std430) buffer Rings {
    vec4 ring_total;
    vec4 ring_partials[RING_PARTIAL_SUMS];
    float ring_values[];
};

// From 0 to 1, with the mean at ½. Where all vertices are alike the deviation has a floor, and a plane gets 0.
float ring_rank(uint first_item, uint index, Patch head, vec2 point) {
    uvec4 slots = 4 * first_item + corner_owners(index);
    vec4 values = vec4(ring_values[slots.x], ring_values[slots.y], ring_values[slots.z], ring_values[slots.w]);
    float value = dot(values, corner_weights(head, point));
    float mean = ring_total.y / max(ring_total.x, 1), variance = ring_total.z / max(ring_total.x, 1) - mean * mean;
    float deviation = max(sqrt(max(variance, 0)), mean / 4);
    // The second factor fades out what is flat, however it ranks.
    return clamp(0.5 + (value - mean) / (2 * deviation + 1e-30), 0, 1) * min(value * frame.model_radius * 8, 1);
}

#endif

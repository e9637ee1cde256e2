// Sums the ring values in two dispatches, in a fixed order: into partial sums (argument 0), then those into the total.
#include "common/compute.glsl"
#include "metric/rings.glsl"

void main() {
    uint thread = thread_index();
    vec4 sum = vec4(0);
    if (arguments.first == 0) {
        for (uint i = thread; i < 4 * frame.item_count; i += RING_PARTIAL_SUMS) {
            float value = ring_values[i];
            if (value >= 0) sum += vec4(1, value, value * value, 0);
        }
        ring_partials[thread] = sum;
    } else if (thread == 0) {
        for (uint i = 0; i < RING_PARTIAL_SUMS; ++i) sum += ring_partials[i];
        ring_total = sum;
    }
}

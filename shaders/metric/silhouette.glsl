// Dyken et al. 2009: segments of `tolerance` pixels on the outline, and none away from it, unless a face is so coarse
// that it would show as a facet.
#include "metric/normals.glsl"

// The band fades, as a cosine to the view ray, so that detail does not pop.
const float OUTLINE_BAND = 0.3;
const float LARGEST_FACET = radians(20.0);

float silhouette_rate(Span span) {
    float low = 1;
    float high = -1;
    float angle = 0;
    [[unroll]] for (int i = 0; i < 5; ++i) {
        float facing = dot(normal_at(span, i), view_ray(span.points[i]));
        low = min(low, facing);
        high = max(high, facing);
        if (i > 0) angle += angle_between(normal_at(span, i - 1), normal_at(span, i));
    }
    // A face that turns much along a side turns about as much across it, so the outline may run through its middle.
    float nearness = max(1 - max(max(low, -high), 0) / (OUTLINE_BAND + angle / 2), 0);
    return max(nearness * chord_pixels(span) / span.tolerance, min(angle / LARGEST_FACET, chord_pixels(span)));
}

// Dyken et al. 2009: segments of `tolerance` pixels on the outline, and none away from it.
#include "metric/normals.glsl"

// The band fades, as a cosine to the view ray, so that detail does not pop.
const float OUTLINE_BAND = 0.3;

float silhouette_rate(Span span) {
    float low = 1, high = -1;
    [[unroll]] for (int i = 0; i < 5; ++i) {
        float facing = dot(normal_at(span, i), view_ray(span.points[i]));
        low = min(low, facing), high = max(high, facing);
    }
    float from_outline = max(max(low, -high), 0);
    return max(1 - from_outline / OUTLINE_BAND, 0) * chord_pixels(span) / frame.tolerance;
}

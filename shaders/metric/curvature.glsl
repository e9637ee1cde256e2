// The normal turns by `tolerance` degrees along each segment, wherever the eye is.
#include "metric/normals.glsl"

float curvature_rate(Span span) {
    float angle = 0;
    [[unroll]] for (int i = 0; i < 4; ++i) angle += angle_between(normal_at(span, i), normal_at(span, i + 1));
    return rate_for_angle(span, angle);
}

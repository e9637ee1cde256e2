// Fung 2005: each segment leaves the tangent plane at either end by no more than `tolerance` degrees.
#include "metric/normals.glsl"

float tangent_rate(Span span) {
    vec3 chord = unit_or(span.points[4] - span.points[0], vec3(0));
    float sine = max(abs(dot(normal_at(span, 0), chord)), abs(dot(normal_at(span, 4), chord)));
    return rate_for_angle(span, asin(min(sine, 1)));
}

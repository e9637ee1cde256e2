// The normal turns by `tolerance` degrees along each segment, wherever the eye is.

float curvature_rate(Span span) {
    float angle = 0;
    [[unroll]] for (int i = 0; i < 4; ++i) angle += angle_between(span.normals[i], span.normals[i + 1]);
    return rate_for_angle(span, angle);
}

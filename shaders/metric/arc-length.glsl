// Fung 2005: segments of `tolerance` pixels, measured along the curve and across the view ray.

float arc_length_rate(Span span) {
    vec3 ray = view_ray(span.points[2]);
    float across = 0;
    [[unroll]] for (int i = 0; i < 4; ++i) across += length(cross(span.points[i + 1] - span.points[i], ray));
    return across / (middle_pixel(span) * span.tolerance);
}

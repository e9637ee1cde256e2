// Khoury et al. 2019: segments that would be `tolerance` pixels long if they faced the eye from where they are.

float distance_rate(Span span) { return chord_pixels(span) / span.tolerance; }

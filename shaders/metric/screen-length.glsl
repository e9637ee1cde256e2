// Hettinga et al. 2018: segments that are `tolerance` pixels long in the picture.

float screen_length_rate(Span span) {
    vec4 a = frame.clip_from_world * vec4(span.points[0], 1), b = frame.clip_from_world * vec4(span.points[4], 1);
    // A projection means nothing near the eye's plane or behind it. Inside the frustum this limit is out of reach.
    float limit = chord_pixels(span) / (frame.corner_cosine * frame.corner_cosine);
    float pixels = min(a.w, b.w) > 0 ? length((a.xy / a.w - b.xy / b.w) * frame.viewport / 2) : limit;
    return min(pixels, limit) / frame.tolerance;
}

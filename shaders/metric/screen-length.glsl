// Hettinga et al. 2018: segments that are `tolerance` pixels long in the picture.

float screen_length_rate(Span span) {
    Camera camera = first_camera;
    vec4 a = camera.clip_from_world * vec4(span.points[0], 1);
    vec4 b = camera.clip_from_world * vec4(span.points[4], 1);
    // A projection means nothing near the eye's plane or behind it. Inside the frustum this limit is out of reach.
    float limit = chord_pixels(span) / (camera.corner_cosine * camera.corner_cosine);
    float pixels = min(a.w, b.w) > 0 ? length((a.xy / a.w - b.xy / b.w) * camera.viewport / 2) : limit;
    return min(pixels, limit) / span.tolerance;
}

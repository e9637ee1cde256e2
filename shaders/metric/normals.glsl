// The normal that the metrics of shape go by.
#ifndef METRIC_NORMALS_GLSL
#define METRIC_NORMALS_GLSL

// A sample's normal is from before displacement. Tilted to stand square on the curve through the samples, it shows the
// slopes of a height map too, as far as they run along the span.
vec3 normal_at(Span span, int i) {
    if (!DISPLACED) return span.normals[i];
    vec3 along = unit_or(span.points[min(i + 1, 4)] - span.points[max(i - 1, 0)], vec3(0));
    return unit_or(span.normals[i] - along * dot(span.normals[i], along), span.normals[i]);
}

#endif

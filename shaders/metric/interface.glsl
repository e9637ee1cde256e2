// The contract between a metric and everything else. A metric is one function from a span to the number of segments
// that it wants there, as a real number. It need not care about cracks: a side gets the most that any of its patches
// asks for, and all of them compute that from the same bits.
#ifndef METRIC_INTERFACE_GLSL
#define METRIC_INTERFACE_GLSL
#include "common/frame.glsl"
#include "common/relief.glsl"

// A straight line in a patch's domain, and the surface round it. Lengths and points are in the world.
struct Span {
    float tolerance;
    float least_depth; // nearer to the eye than this, f32 cannot tell pixels apart
    float extent; // in the domain; 1 for an edge of the input
    float size;   // no less than its length
    float pixel;  // the size of the smallest pixel near it
    float bend;   // how far triangles would be from the surface if it were one segment; falls with the rate squared
    float turn;   // the same for their normals, in radians
    Relief relief;
    float texels; // its length in the height map
    float ring;   // `view-curvature`'s normalised value there

    // Only if `metric_takes_samples()`: its ends and quarter points, displaced, in an order that all patches agree on.
    vec3 points[5];
    vec3 normals[5];
};

// Towards the eye, of unit length. Metrics that take samples go by the first camera alone.
vec3 view_ray(vec3 point) {
    vec4 eye = first_camera.eye;
    return unit_or(eye.xyz - point * eye.w, vec3(0, 0, 1));
}

// The size of a pixel at the span's middle, were that in the middle of the view.
float middle_pixel(Span span) {
    vec4 eye = first_camera.eye;
    return first_camera.pixel * (eye.w == 0 ? 1 : max(distance(span.points[2], eye.xyz), span.least_depth));
}

float chord_pixels(Span span) { return distance(span.points[0], span.points[4]) / middle_pixel(span); }

float angle_between(vec3 a, vec3 b) { return atan(length(cross(a, b)), dot(a, b) + 1e-30); }

// An angle never shrinks at a crease, so metrics of angles stop at segments of one pixel.
float rate_for_angle(Span span, float angle) {
    return min(degrees(angle) / span.tolerance, max(chord_pixels(span), 1));
}

#endif

// For tests: asks the metric about given spans. It borrows the buffer of positions, where each span's rate takes the
// place of its first number.
#include "common/compute.glsl"
#include "metric/selected.glsl"

layout(push_constant) uniform Arguments { uint span_count; };

struct Request {
    float extent, size, pixel, bend, turn, ring, tolerance, least_depth;
    vec4 points[5];
    vec4 normals[5];
};

layout(set = 0, binding = BINDING_POSITIONS, std430) buffer Requests { Request requests[]; };

void main() {
    uint index = thread_index();
    if (index >= span_count) return;
    Request request = requests[index];
    Span span;
    span.tolerance = request.tolerance;
    span.least_depth = request.least_depth;
    span.extent = request.extent;
    span.size = request.size;
    span.pixel = request.pixel;
    span.bend = request.bend;
    span.turn = request.turn;
    span.ring = request.ring;
    span.relief = NO_RELIEF;
    span.texels = 0;
    [[unroll]] for (int i = 0; i < 5; ++i) {
        span.points[i] = request.points[i].xyz;
        span.normals[i] = request.normals[i].xyz;
    }
    requests[index].extent = metric_rate(span);
}

// For tests: evaluates the first model's surface at given points. It borrows the buffer of positions, where each point
// arrives as a FacePoint in eight words and leaves as a position and a normal.
#include "common/compute.glsl"
#include "common/model.glsl"
#include "patch/channel.glsl"

layout(push_constant) uniform Arguments { uint point_count; };
layout(set = 0, binding = BINDING_POSITIONS, std430) buffer Requests { uvec4 requests[]; };

void main() {
    uint index = thread_index();
    if (index >= point_count) return;
    select_model(0);
    channel = model.shape;
    uvec4 request = requests[2 * index];
    vec2 uv = uintBitsToFloat(requests[2 * index + 1].xy);
    SurfacePoint point = surface_evaluate(FacePoint(request.x, request.y, request.z, request.w, uv));
    requests[2 * index] = floatBitsToUint(vec4(point.position, 0));
    requests[2 * index + 1] = floatBitsToUint(vec4(point.normal, 0));
}

// For tests: evaluates the surface at given points. It borrows the buffer of positions, where each point arrives as a
// FacePoint in eight words and leaves as a position and a normal. Argument: the number of points.
#include "common/compute.glsl"
#include "patch/surface.glsl"

layout(set = 0, binding = BINDING_POSITIONS, std430) buffer Requests { uvec4 requests[]; };

void main() {
    uint index = thread_index();
    if (index >= arguments.first) return;
    uvec4 request = requests[2 * index];
    SurfacePoint point = surface_evaluate(
        FacePoint(request.x, request.y, request.z, request.w, uintBitsToFloat(requests[2 * index + 1].xy)));
    requests[2 * index] = floatBitsToUint(vec4(point.position, 0));
    requests[2 * index + 1] = floatBitsToUint(vec4(point.normal, 0));
}

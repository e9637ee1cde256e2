// Copies what the tessellation stage made into the buffers. It needs no transform feedback, and in return the order of
// the triangles is the device's.
#define WRITES_STATE
#include "tessellator/dice/buffers.glsl"
#include "tessellator/state.glsl"

layout(triangles) in;
layout(points, max_vertices = 1) out;
layout(location = 0) in vec3 position[];
layout(location = 1) in vec3 normal[];
layout(location = 2) in vec2 uv[];
layout(location = 3) flat in uvec4 identity[];

void main() {
    uint triangle = atomicAdd(state.captured, 1);
    if (triangle >= state.triangles) return;
    for (uint i = 0; i < 3; ++i) store_vertex(3 * triangle + i, 0, position[i], normal[i], uv[i]);
    store_triangle(triangle, 3 * triangle + uvec3(0, 1, 2));
}

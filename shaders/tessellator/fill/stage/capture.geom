// Copies what the tessellation stage made into the buffers. It needs no transform feedback, and in return the order of
// the triangles is the device's. A device may run this more than once for a triangle; `state.captured` then ends above
// the count of triangles, and an export refuses the result.
#define WRITES_STATE
#include "tessellator/fill/buffers.glsl"
#include "tessellator/state.glsl"

layout(triangles) in;
layout(points, max_vertices = 1) out;
layout(location = 0) in vec3 position[];
layout(location = 1) in vec3 normal[];
layout(location = 2) in vec2 uv[];
layout(location = 3) flat in uvec4 indices[];
layout(location = 4) flat in uvec4 details[];
layout(location = 5) in vec3 motion[];
layout(location = 6) in vec3 towards_eye[];
layout(location = 7) in vec4 tangent[];
layout(location = 8) in vec2 second_uv[];
layout(location = 9) in vec4 color[];

void main() {
    uint triangle = atomicAdd(state.captured, 1);
    if (triangle >= state.build_range.x) return;
    for (uint i = 0; i < 3; ++i) {
        uint index = 3 * triangle + i;
        store_vertex(index, 0, position[i], normal[i], uv[i], motion[i], Attributes(tangent[i], second_uv[i], color[i]));
        if (DISPLACED) store_displaced_normal(index, normal[i]);
        if (KEEPS_IDENTITIES) store_identity(index, unpack_identity(indices[i], details[i]));
    }
    store_triangle(triangle, 3 * triangle + uvec3(0, 1, 2));
}

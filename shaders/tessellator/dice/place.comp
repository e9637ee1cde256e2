// Finds where each tile's triangles and vertices start. Splats follow all other vertices.
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"

void main() {
    uint index = thread_index();
    if (index >= state.tile_count || pyramid[index].xyz == uvec3(0)) return;
    uvec4 before = pyramid_before(index);
    slots[2 * index] = before.x;
    slots[2 * index + 1] = pyramid[index].z == 0 ? before.y : state.splat_draw.z + before.z;
}

// Writes the children of each tile into the other half of the buffer, in order. Culled tiles drop out.
#extension GL_EXT_control_flow_attributes : require
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"
#include "tessellator/split.glsl"

void main() {
    uint index = thread_index();
    if (index >= state.parent_count || pyramid[index].x == 0) return;
    Tile parent = load_parent(index);
    uint first = state.tile_base + pyramid_before(index).x;
    for (uint child = 0; child < pyramid[index].x; ++child) tiles[first + child] = pack_tile(child_of(parent, child));
}

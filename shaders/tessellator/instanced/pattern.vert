// One instance of a pattern for each tile in a queue.
#include "patch/vertex.glsl"
#include "shading/emit.glsl"
#include "tessellator/instanced/pattern.glsl"

void main() {
    uint index = slots[state.queue_starts[view.queue] + gl_InstanceIndex];
    Tile tile = load_tile(index);
    Site site = load_site(tile.item & TILE_ITEM);
    uvec2 at = pattern_point(right_side_out(tile, site.instance), view.queue / 2, gl_VertexIndex);
    Vertex vertex = make_vertex(site, at, DRAWN_VERTEX);
    emit(index, vertex.position, vertex.normal, vertex.uv);
}

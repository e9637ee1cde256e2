// One instance of a pattern for each tile in a queue.
#include "patch/vertex.glsl"
#include "shading/emit.glsl"
#include "tessellator/fill/interface.glsl"
#include "tessellator/fill/pattern/pattern.glsl"
#include "tessellator/identity.glsl"

void main() {
    bool backwards = DISPLACED && draws[view.draw].backwards;
    uint rank = backwards ? draws[view.draw].count - 1 - gl_InstanceIndex : gl_InstanceIndex;
    uint place = queued_tiles[draws[view.draw].first + rank];
    Tile tile = load_tile(place);
    Patch record = select_item(tile.item);
    uint level = view.draw % PATTERN_COUNT / 2;
    Vertex vertex = make_vertex(record, pattern_point(right_side_out(tile), level, gl_VertexIndex), DRAWN_VERTEX);
    emit(vertex.position, vertex.normal, vertex.uv, vertex.motion, vertex.attributes);
    if (IDENTIFIED) emit_identity(identify(place));
}

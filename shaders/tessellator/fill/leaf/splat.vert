// One point for each tile in the queue of splats. No other shader names gl_PointSize: AMD's compiler crashes on a write
// to it that a specialisation constant turns off.
#include "patch/vertex.glsl"
#include "shading/emit.glsl"
#include "tessellator/fill/interface.glsl"
#include "tessellator/identity.glsl"

// What every device with `largePoints` can draw.
const float LARGEST_POINT = 63;

void main() {
    uint place = queued_tiles[draws[view.draw].first + gl_InstanceIndex];
    Tile tile = load_tile(place);
    Vertex vertex = make_vertex(select_item(tile.item), tile_centre(tile), DRAWN_VERTEX);
    emit(vertex.position, vertex.normal, vertex.uv, vertex.motion, vertex.attributes);
    if (IDENTIFIED) emit_identity(identify(place));
    float radius = tile.inside.x * SPLAT_UNIT * model.radius * instance.stretch;
    gl_PointSize = clamp(2 * radius * view.pixels_per_unit / gl_Position.w, 1, LARGEST_POINT);
}

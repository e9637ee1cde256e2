// The domain and the spacing are only placeholders: each pipeline rewrites them in the SPIR-V. With KEPT, `capture.geom`
// follows, and gets the normal after displacement.
#include "patch/vertex.glsl"
#include "shading/emit.glsl"
#include "tessellator/fill/stage/levels.glsl"
#include "tessellator/identity.glsl"

// Vulkan's domain has its origin at the top left, so this is counter-clockwise in a patch.
layout(quads, equal_spacing, cw) in;
layout(location = 0) in uint place[];

void main() {
    Tile tile = load_tile(place[0]);
    Patch record = select_item(tile.item);
    tile = right_side_out(tile);

    // The specification promises that x and 1 - x are both exact on a side, and that the two directions mirror each
    // other. It does not promise i / n, so with equal spacing that is recovered.
    uvec2 at = uvec2(roundEven(gl_TessCoord.xy * float(ONE)));
    if (is_triangle(tile) && gl_TessCoord.z == 0) at.x = ONE - at.y;
    BorderPoint border = find_side(is_triangle(tile), at);
    if (SPACING == SPACING_EQUAL && border.side != NO_SIDE) {
        uint steps = stage_segments(tile.sides)[border.side];
        border.along = side_fraction((border.along * steps + ONE / 2) / ONE, steps);
    }
    at = border.side == NO_SIDE ? point_inside(tile, gl_TessCoord.xy) : point_on_side(tile, border.side, border.along);

    Vertex vertex = make_vertex(record, at, KEPT ? FULL_VERTEX : DRAWN_VERTEX);
    emit(vertex.position, KEPT ? vertex.displaced_normal : vertex.normal, vertex.uv, vertex.motion, vertex.attributes);
    if (IDENTIFIED) emit_identity(identify(place[0]));
}

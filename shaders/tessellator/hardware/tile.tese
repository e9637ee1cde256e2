// The domain and the spacing are only placeholders: each pipeline rewrites them in the SPIR-V. VARIANT is 1 when
// `capture.geom` follows.
#include "patch/vertex.glsl"
#include "shading/emit.glsl"
#include "tessellator/hardware/levels.glsl"

// Vulkan's domain has its origin at the top left, so this is counter-clockwise in a patch.
layout(quads, equal_spacing, cw) in;
layout(location = 0) in uint tile_index[];

void main() {
    Tile tile = load_tile(tile_index[0]);
    Site site = load_site(tile.item & TILE_ITEM);
    tile = right_side_out(tile, site.instance);

    // The specification promises that x and 1 - x are both exact on a side, and that the two directions mirror each
    // other. It does not promise i / n, so with equal spacing that is recovered.
    uvec2 at = uvec2(roundEven(gl_TessCoord.xy * float(ONE)));
    if (is_triangle(tile) && gl_TessCoord.z == 0) at.x = ONE - at.y;
    uvec2 place = find_side(Patch(0, 0, 0, is_triangle(tile) ? PATCH_TRIANGLE : 0), at);
    if (SPACING == SPACING_EQUAL && place.x != NO_SIDE) {
        uint steps = hardware_segments(tile.sides)[place.x];
        place.y = side_fraction((place.y * steps + ONE / 2) / ONE, steps);
    }
    at = place.x == NO_SIDE ? point_inside(tile, gl_TessCoord.xy) : point_on_side(tile, place.x, place.y);

    Vertex vertex = make_vertex(site, at, VARIANT == 1 ? FULL_VERTEX : DRAWN_VERTEX);
    emit(tile_index[0], vertex.position, VARIANT == 1 ? vertex.displaced_normal : vertex.normal, vertex.uv);
}

// Writes the vertices and triangles of each tile into the buffers. A few threads share a tile, and each loads its
// records once. VARIANT is 1 if the host is to have the buffers, and so needs the normals after displacement.
#include "common/compute.glsl"
#include "patch/vertex.glsl"
#include "tessellator/dice/buffers.glsl"
#include "tessellator/instanced/pattern.glsl"

const bool FOR_HOST = VARIANT == 1;
const bool PATTERNS = TESSELLATOR == TESSELLATOR_INSTANCED || TESSELLATOR == TESSELLATOR_BISECT;

void main() {
    int lanes = int(frame.dice_lanes), lane = int(thread_index() & frame.dice_lanes - 1);
    uint index = thread_index() >> findMSB(frame.dice_lanes);
    if (index >= state.tile_count) return;
    Tile tile = load_tile(index);
    if (has(tile, TILE_CULLED)) return;

    Site site = load_site(tile.item & TILE_ITEM);
    tile = right_side_out(tile, site.instance);
    // A quad that is one cell is cut from corner 1 to corner 3, which should be the shorter way.
    vec2 a = in_true_shape(site.head, side_step(tile, 0)), b = in_true_shape(site.head, side_step(tile, 1));
    if (!PATTERNS && !is_triangle(tile) && length(a + b) < length(b + in_true_shape(site.head, side_step(tile, 2))))
        tile = turned(tile);
    bool splat = TESSELLATOR == TESSELLATOR_RECURSIVE && has(tile, TILE_SPLAT);
    uint level = pattern_level(tile), first_triangle = slots[2 * index], first_vertex = slots[2 * index + 1];
    Grid grid;
    if (!PATTERNS) grid = make_grid(tile);

    int vertices = splat ? 1 : PATTERNS ? int(pattern_vertex_count(is_triangle(tile), level)) : vertex_count(grid);
    for (int i = lane; i < vertices; i += lanes) {
        uvec2 at = splat      ? point_inside(tile, vec2(is_triangle(tile) ? 1 / 3.0 : 0.5))
                   : PATTERNS ? pattern_point(tile, level, i)
                              : grid_point(tile, grid, i);
        Vertex vertex = make_vertex(site, at, FOR_HOST ? FULL_VERTEX : DRAWN_VERTEX);
        store_vertex(first_vertex + i, index, vertex.position, vertex.normal, vertex.uv);
        if (FOR_HOST && DISPLACED) out_displaced_normals[first_vertex + i] = pack_normal(vertex.displaced_normal);
    }
    if (splat) return;

    if (PATTERNS) {
        for (int i = lane; i < pattern_triangle_count(is_triangle(tile), level); i += lanes)
            store_triangle(first_triangle + i,
                           first_vertex + (is_triangle(tile) ? triangular_cell(i) : square_cell(i, 1 << level)));
        return;
    }
    for (int side = 0; side < 4; ++side) {
        Strip strip = grid_strip(tile, grid, side);
        for (int i = lane; i < triangle_count(strip); i += lanes)
            store_triangle(first_triangle + i, first_vertex + strip_triangle(grid, strip, i));
        first_triangle += triangle_count(strip);
    }
    for (int i = lane; i < cell_triangle_count(tile, grid); i += lanes)
        store_triangle(first_triangle + i, first_vertex + cell_triangle(tile, grid, i));
}

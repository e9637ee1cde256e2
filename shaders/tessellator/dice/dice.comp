// Writes the vertices and triangles of each tile into the buffers. A few threads share a tile, and each loads its
// records once. VARIANT is 1 if the host is to have the buffers, and so needs the normals after displacement.
#include "common/compute.glsl"
#include "patch/summary.glsl"
#include "patch/vertex.glsl"
#include "tessellator/dice/buffers.glsl"
#include "tessellator/instanced/pattern.glsl"

const bool FOR_HOST = VARIANT == 1;
const bool PATTERNS = TESSELLATOR == TESSELLATOR_INSTANCED || TESSELLATOR == TESSELLATOR_BISECT;

// What an edge costs in each direction of the patch. A height map, or a plane, favours none.
vec3 straying_form(Site site) {
    vec3 even = vec3(1, has(site.head, PATCH_TRIANGLE) ? 0.5 : 0, 1), bend = load_summary(site.index).bend;
    return DISPLACED ? even : bend / (largest(bend) + 1e-30) + 1e-4 * even;
}

void main() {
    int lanes = int(frame.dice_lanes), lane = int(thread_index() & frame.dice_lanes - 1);
    uint index = thread_index() >> findMSB(frame.dice_lanes);
    if (index >= state.tile_count) return;
    Tile tile = load_tile(index);
    if (has(tile, TILE_CULLED)) return;

    Site site = load_site(tile.item & TILE_ITEM);
    tile = right_side_out(tile, site.instance);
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
    Lean lean = lean_of(tile, grid, straying_form(site));
    for (int side = 0; side < 4; ++side) {
        Strip strip = grid_strip(tile, grid, lean, side);
        for (int i = lane; i < triangle_count(strip); i += lanes)
            store_triangle(first_triangle + i, first_vertex + strip_triangle(grid, strip, i));
        first_triangle += triangle_count(strip);
    }
    for (int i = lane; i < cell_triangle_count(tile, grid); i += lanes)
        store_triangle(first_triangle + i, first_vertex + cell_triangle(tile, grid, lean, i));
}

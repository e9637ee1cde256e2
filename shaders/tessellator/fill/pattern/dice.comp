// Only for a host that keeps the triangles.
#include "tessellator/fill/dice.glsl"
#include "tessellator/fill/pattern/pattern.glsl"

uvec2 tile_point(Tile tile, int index) { return pattern_point(tile, pattern_level(tile), index); }

void write_triangles(Share share, Tile tile, Patch record) {
    for (int i = share.first; i < share.triangle_count; i += share.stride) {
        ivec3 vertices = is_triangle(tile) ? triangular_cell(i) : square_cell(i, 1 << pattern_level(tile));
        store_triangle(share.first_triangle + i, share.first_vertex + vertices);
    }
}

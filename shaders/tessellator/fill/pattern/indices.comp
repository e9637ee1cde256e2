// Writes the triangles of all patterns into the index buffer, for a host that keeps them.
#include "tessellator/fill/buffers.glsl"
#include "tessellator/fill/pattern/pattern.glsl"
#include "tessellator/fill/share.glsl"

void main() {
    Share share = find_share(TRIANGLES);
    if (share.first >= share.count) return;
    Tile tile = load_tile(share.place);
    for (int i = share.first; i < share.count; i += SHARE_STRIDE) {
        ivec3 vertices = is_triangle(tile) ? triangular_cell(i) : square_cell(i, 1 << pattern_level(tile));
        store_triangle(share.first_triangle + i, share.first_vertex + vertices);
    }
}

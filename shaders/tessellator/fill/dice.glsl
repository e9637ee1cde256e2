// Writes the vertices and the triangles of all tiles into the buffers. The includer defines the two functions declared here.
#ifndef DICE_GLSL
#define DICE_GLSL
#include "patch/vertex.glsl"
#include "tessellator/fill/buffers.glsl"
#include "tessellator/fill/share.glsl"
#include "tessellator/identity.glsl"

// The point of the patch at which a tile has its vertex `index`.
uvec2 tile_point(Tile tile, int index);

// Stores a share of a tile's triangles.
void write_triangles(Share share, Tile tile, Patch record);

void write_vertices(Share share, Tile tile, Patch record) {
    for (int i = share.first; i < share.vertex_count; i += share.stride) {
        Vertex vertex = make_vertex(record, tile_point(tile, i), KEPT ? FULL_VERTEX : DRAWN_VERTEX);
        uint index = share.first_vertex + i;
        store_vertex(index, share.place, vertex.position, vertex.normal, vertex.uv, vertex.motion, vertex.attributes);
        if (KEPT && DISPLACED) store_displaced_normal(index, vertex.displaced_normal);
        if (KEEPS_IDENTITIES) store_identity(index, identify(share.place));
        // Saying so lets the compiler drop the loop, and with it all that would have to survive an evaluation.
        if (KERNEL_STEP == DICE_VERTICES) break;
    }
}

void main() {
    if (!has_share()) return;
    Share share = find_share();
    Tile tile = load_tile(share.place);
    Patch record = select_item(tile.item);
    tile = right_side_out(tile);
    if (KERNEL_STEP != DICE_VERTICES) write_triangles(share, tile, record);
    if (KERNEL_STEP != DICE_TRIANGLES) write_vertices(share, tile, record);
}

#endif

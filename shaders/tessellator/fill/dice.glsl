// Writes the vertices of all tiles into the buffers. The includer defines where they are.
#ifndef DICE_GLSL
#define DICE_GLSL
#include "patch/vertex.glsl"
#include "tessellator/fill/buffers.glsl"
#include "tessellator/fill/share.glsl"
#include "tessellator/identity.glsl"

// The point of the patch at which a tile has its vertex `index`.
uvec2 tile_point(Tile tile, int index);

void main() {
    Share share = find_share(VERTICES);
    if (share.first >= share.count) return;
    Tile tile = load_tile(share.place);
    Patch record = select_item(tile.item);
    tile = right_side_out(tile);
    for (int i = share.first; i < share.count; i += SHARE_STRIDE) {
        Vertex vertex = make_vertex(record, tile_point(tile, i), KEPT ? FULL_VERTEX : DRAWN_VERTEX);
        uint index = share.first_vertex + i;
        store_vertex(index, share.place, vertex.position, vertex.normal, vertex.uv, vertex.motion, vertex.attributes);
        if (KEPT && DISPLACED) store_displaced_normal(index, vertex.displaced_normal);
        if (KEEPS_IDENTITIES) store_identity(index, identify(share.place));
        // Saying so lets the compiler drop the loop, and with it all that would have to survive an evaluation.
        if (TILE_THREADS == 0) break;
    }
}

#endif

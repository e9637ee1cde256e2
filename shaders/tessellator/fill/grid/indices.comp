// Writes the triangles of all grids into the index buffer.
#include "tessellator/fill/buffers.glsl"
#include "tessellator/fill/grid/order.glsl"
#include "tessellator/fill/grid/stitch.glsl"
#include "tessellator/fill/share.glsl"

void main() {
    Share share = find_share(TRIANGLES);
    if (share.first >= share.count) return;
    Tile tile = load_tile(share.place);
    Patch record = select_item(tile.item);
    tile = right_side_out(tile);
    Grid grid = make_grid(tile);
    Shear shear = shear_of(tile, grid, record);
    Order order = make_order(tile, grid);

    int triangle = share.first;
    int before = 0;
    for (int side = 0; side < 4; ++side) {
        Strip strip = grid_strip(tile, grid, shear, side);
        for (; triangle < before + triangle_count(strip); triangle += SHARE_STRIDE) {
            ivec3 vertices = strip_vertices(grid, strip, strip_triangle(strip, triangle - before));
            int place = order.by_columns ? strip_place(order, side, triangle - before) : triangle;
            store_triangle(share.first_triangle + place, share.first_vertex + vertices);
        }
        before += triangle_count(strip);
    }
    for (; triangle < share.count; triangle += SHARE_STRIDE) {
        ivec3 vertices = cell_triangle(tile, grid, shear, triangle - before);
        int place = order.by_columns ? cell_place(order, triangle - before) : triangle;
        store_triangle(share.first_triangle + place, share.first_vertex + vertices);
    }
}

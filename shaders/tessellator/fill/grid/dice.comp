#include "tessellator/fill/dice.glsl"
#include "tessellator/fill/grid/order.glsl"
#include "tessellator/fill/grid/stitch.glsl"

uvec2 tile_point(Tile tile, int index) {
    Grid grid = make_grid(tile);
    return grid_point(tile, grid, index);
}

void write_triangles(Share share, Tile tile, Patch record) {
    Grid grid = make_grid(tile);
    Shear shear = shear_of(tile, grid, record);
    Order order = make_order(tile, grid);

    ivec4 sizes = strip_sizes(tile, grid);
    int before = total_of(sizes);
    int triangle = share.first;
    for (; triangle < before; triangle += share.stride) {
        ivec2 found = find_strip(sizes, triangle);
        Strip strip = grid_strip(tile, grid, shear, found.x);
        ivec3 vertices = strip_vertices(grid, strip, strip_triangle(strip, found.y));
        int place = order.by_columns ? strip_place(order, found.x, found.y) : triangle;
        store_triangle(share.first_triangle + place, share.first_vertex + vertices);
    }
    for (; triangle < share.triangle_count; triangle += share.stride) {
        ivec3 vertices = cell_triangle(tile, grid, shear, triangle - before);
        int place = order.by_columns ? cell_place(order, triangle - before) : triangle;
        store_triangle(share.first_triangle + place, share.first_vertex + vertices);
    }
}

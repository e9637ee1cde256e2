#include "tessellator/fill/dice.glsl"
#include "tessellator/fill/grid/grid.glsl"

uvec2 tile_point(Tile tile, int index) {
    Grid grid = make_grid(tile);
    return grid_point(tile, grid, index);
}

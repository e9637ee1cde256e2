#include "tessellator/fill/grid/grid.glsl"
#include "tessellator/fit.glsl"

Output tile_output(Tile tile) {
    Grid grid = make_grid(tile);
    return diced_output(triangle_count(grid), vertex_count(grid), ABSENT);
}

float limit_rates(inout Tile tile, out bool changed) {
    changed = false;
    return largest_rate(tile) / MAX_RATE;
}

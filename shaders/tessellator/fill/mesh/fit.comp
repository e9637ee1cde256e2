#include "tessellator/fill/mesh/meshlet.glsl"
#include "tessellator/fit.glsl"

Output tile_output(Tile tile) {
    Grid grid = make_grid(tile);
    return Output(triangle_count(grid), vertex_count(grid), meshlet_count(tile, grid), ABSENT);
}

float limit_rates(inout Tile tile, out bool changed) {
    changed = false;
    return largest_rate(tile) / MAX_RATE;
}

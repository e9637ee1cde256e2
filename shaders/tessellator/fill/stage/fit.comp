// Quads go into queue 0 and triangles into queue 1. Kept triangles share no vertices.
#include "tessellator/fill/stage/levels.glsl"
#include "tessellator/fit.glsl"

Output tile_output(Tile tile) {
    uint triangles = stage_triangle_count(tile);
    return Output(triangles, 3 * triangles, 0, uint(is_triangle(tile)));
}

float limit_rates(inout Tile tile, out bool changed) {
    changed = false;
    return largest_rate(tile) / FINEST_LEVEL;
}

#include "tessellator/fill/pattern/pattern.glsl"
#include "tessellator/fit.glsl"

Output tile_output(Tile tile) {
    bool triangle = is_triangle(tile);
    uint level = pattern_level(tile);
    return diced_output(pattern_triangle_count(triangle, level), pattern_vertex_count(triangle, level),
                        pattern_queue(triangle, level));
}

float limit_rates(inout Tile tile, out bool changed) {
    changed = false;
    return largest_rate(tile) / MAX_RATE;
}

// A leaf is one polygon, or a splat in queue 0.
#include "tessellator/fill/grid/grid.glsl"
#include "tessellator/fit.glsl"

// The sides that a split makes can be longer than their parent's, so now and then a descent ends on one that still wants a
// little more than a segment. It gets two, in both its leaves. Past this rate, the edges across the leaf would be too long.
const float MOST_LEAF_RATE = 1.5;

Output tile_output(Tile tile) {
    if (has(tile, TILE_SPLAT)) return Output(0, 0, 0, 0);
    Grid grid = make_grid(tile);
    return diced_output(triangle_count(grid), vertex_count(grid), ABSENT);
}

// With all its rates at 1, a leaf is a grid like any other. Its inside has no say: it is bounded through its sides.
float limit_rates(inout Tile tile, out bool changed) {
    float wanted = largest(abs(tile.sides));
    changed = !has(tile, TILE_SPLAT);
    if (changed) {
        tile.sides = clamp(abs(tile.sides), 1, MOST_LEAF_RATE);
        tile.inside = vec2(1);
    }
    return wanted / MOST_LEAF_RATE;
}

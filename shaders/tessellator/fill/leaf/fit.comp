// A leaf is one polygon, or a splat in queue 0.
#include "tessellator/fit.glsl"

Output tile_output(Tile tile) {
    if (has(tile, TILE_SPLAT)) return Output(0, 0, 0, 0);
    return Output(corner_count(tile) - 2, corner_count(tile), 0, ABSENT);
}

// With all its rates at 1, a leaf is a grid like any other. Its inside has no say: it is bounded through its sides.
float limit_rates(inout Tile tile, out bool changed) {
    float wanted = largest(abs(tile.sides));
    changed = !has(tile, TILE_SPLAT);
    if (changed) {
        tile.sides = vec4(1);
        tile.inside = vec2(1);
    }
    return wanted;
}

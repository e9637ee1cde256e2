// Counts each tile's triangles, vertices and splats at the current scale. With argument 1 it instead marks the render
// queue that each tile belongs in.
#include "common/compute.glsl"
#include "tessellator/hardware/levels.glsl"
#include "tessellator/instanced/pattern.glsl"
#include "tessellator/pyramid.glsl"

const bool HARDWARE = TESSELLATOR == TESSELLATOR_HARDWARE;
const bool PATTERNS = TESSELLATOR == TESSELLATOR_INSTANCED || TESSELLATOR == TESSELLATOR_BISECT;

uvec4 output_of(Tile tile) {
    if (has(tile, TILE_SPLAT)) return uvec4(0, 0, 1, 0);
    float finest = TESSELLATOR == TESSELLATOR_RECURSIVE ? 1
                   : SPACING == SPACING_FRACTIONAL_ODD  ? MAX_RATE - 1
                                                        : MAX_RATE;
    // A leaf's inside has no say: it is bounded through its sides.
    float wanted = max(largest(abs(tile.sides)), TESSELLATOR == TESSELLATOR_RECURSIVE ? 0 : largest(tile.inside));
    uint capped = uint(has(tile, TILE_CAPPED) || wanted > finest);

    if (HARDWARE) return uvec4(hardware_triangle_count(tile), 0, 0, capped);
    if (PATTERNS) {
        uint level = pattern_level(tile);
        return uvec4(pattern_triangle_count(is_triangle(tile), level), pattern_vertex_count(is_triangle(tile), level),
                     0, capped);
    }
    Grid grid = make_grid(tile);
    return uvec4(triangle_count(grid), vertex_count(grid), 0, capped);
}

void main() {
    uint index = thread_index();
    if (index >= state.tile_count) return;
    Tile tile = load_tile(index);
    if (arguments.first == 0) {
        pyramid[index] = has(tile, TILE_CULLED) ? uvec4(0) : output_of(tile);
        return;
    }
    uint queue = has(tile, TILE_CULLED) ? ~0u : 2 * (HARDWARE ? 0 : pattern_level(tile)) + uint(is_triangle(tile));
    for (uint layer = 0; layer < arguments.second; ++layer)
        pyramid[cell_index(layer, 0, index)] = uvec4(equal(4 * layer + uvec4(0, 1, 2, 3), uvec4(queue)));
}

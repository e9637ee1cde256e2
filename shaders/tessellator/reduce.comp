// Builds one level of the pyramid over the current tiles. Arguments: the level, and the number of layers.
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"

void main() {
    uint level = arguments.first, first = thread_index() * PYRAMID_FAN_IN,
         below = cells_at(level - 1, state.tile_count);
    if (first >= below) return;
    for (uint layer = 0; layer < arguments.second; ++layer)
        pyramid[cell_index(layer, level, thread_index())] =
            sum_cells(layer, level - 1, first, min(first + PYRAMID_FAN_IN, below));
}

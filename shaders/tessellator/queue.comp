// Fills the render queues, with one thread for each tile.
#include "common/compute.glsl"
#include "tessellator/fill/interface.glsl"
#include "tessellator/pyramid.glsl"

void main() {
    uint index = thread_index();
    if (index >= tile_count) return;
    uint queue = load_cell(tile_base, index).w;
    if (queue != ABSENT) queued_tiles[queue_place(queue, index)] = tile_base + index;
}

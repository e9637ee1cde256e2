// Fills the render queues: each thread takes one place, and walks down the pyramid to the tile that belongs there.
// Argument: the number of queues.
#include "common/compute.glsl"
#include "tessellator/pyramid.glsl"

void main() {
    uint place = thread_index(), queue = 0;
    while (queue + 1 < arguments.first && state.queue_starts[queue + 1] <= place) ++queue;
    uint rank = place - state.queue_starts[queue];
    if (rank < state.queue_draws[queue].instance_count) slots[place] = pyramid_find(queue, rank);
}

// The contract between a filler and the passes `fit` and `ranges`. A filler's `fit.comp` includes `fit.glsl` and defines
// the first two functions, and its `ranges.comp` includes `ranges.glsl` and defines the last.
#ifndef FILL_INTERFACE_GLSL
#define FILL_INTERFACE_GLSL
#include "tessellator/tile.glsl"

struct Output {
    uint triangles;
    uint vertices; // in the buffers, if the triangles go there
    uint groups;   // the workgroups that draw it, or else the teams that dice it
    uint queue;    // the render queue that it is drawn from, or ABSENT
};

const Output NO_OUTPUT = Output(0, 0, 0, ABSENT);

// A tile that is diced into the buffers; see `share.glsl`. A team's set-up costs about what 20 triangles do. With a team for
// every 256, a cage of a few large tiles still keeps all cores busy, and a thread's loops stay far below lavapipe's limit.
Output diced_output(uint triangles, uint vertices, uint queue) {
    return Output(triangles, vertices, TILE_THREADS == 0 ? 0 : (triangles + 255) / 256, queue);
}

// What a tile that is not culled becomes. It must not grow when rates fall.
Output tile_output(Tile tile);

// Returns how many times more segments the tile wants than the filler can give it at any budget. It may also change the
// tile, and `changed` then says so.
float limit_rates(inout Tile tile, out bool changed);

// An indirect command, and the first of its elements for the shader that draws it.
struct Draw {
    uint command[5];
    uint first;
    uint count;
    bool backwards; // the elements are taken from the last to the first
};

layout(set = 0, binding = BINDING_DRAWS, std430) WRITTEN_BY_COMPUTE buffer Draws { Draw draws[]; };
// The places of the tiles in each render queue. The queues lie end to end.
layout(set = 0, binding = BINDING_QUEUES, std430) WRITTEN_BY_COMPUTE buffer Queues { uint queued_tiles[]; };

// Consecutive tiles, and the triangles, vertices and groups before their start and before their end.
struct Range {
    uvec2 items; // the first of the models that it is all or a slice of, and their end
    uint first_tile;
    uint end_tile;
    uvec3 before;
    uvec3 through;
};

// One of the draws that a range takes, by its number among them.
Draw range_draw(Range range, uint number);

#endif

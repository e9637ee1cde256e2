// What the passes of a frame tell each other, and the indirect commands. Only `plan.comp` decides anything here.
#ifndef STATE_GLSL
#define STATE_GLSL
#include "common/frame.glsl"

struct DrawIndexed { uint index_count, instance_count, first_index, vertex_offset, first_instance; };

layout(set = 0, binding = BINDING_STATE, std430) WRITTEN_BY_COMPUTE buffer State {
    uvec4 dispatches[DISPATCH_PYRAMID + PYRAMID_LEVELS];
    uvec4 splat_draw;
    uvec4 build_range; // the triangles in the buffers, as an acceleration-structure build wants them
    DrawIndexed buffer_draw;
    // Statistics.
    uint triangles;
    uint vertices;
    uint visible_faces;
    uint wanted_triangles;
    uint outcome;

    uint tile_count;
    uint tile_base;    // the half of the tile buffer that is current
    uint parent_count; // of the other half
    uint choice;       // the pyramid counter that the pass after a plan is to follow
    float scale;       // of all rates, to fit the budget
    uint pending;      // the pyramid holds counts that no plan has seen

    uint queue_starts[QUEUE_COUNT];
    DrawIndexed queue_draws[QUEUE_COUNT];
    uint captured;

    // Kept from frame to frame.
    uint key_count;
    uint key_base;
    float key_coarsening;
} state;

// A word or two for each tile: where its vertices and triangles go, or the render queues.
layout(set = 0, binding = BINDING_SLOTS, std430) WRITTEN_BY_COMPUTE buffer Slots { uint slots[]; };

#endif

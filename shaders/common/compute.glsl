// What every compute shader starts with.
#ifndef COMPUTE_GLSL
#define COMPUTE_GLSL
#include "common/pipeline.glsl"

#ifndef OWN_GROUP_SIZE
layout(local_size_x = GROUP_SIZE) in;
#endif

// Lavapipe gives each core one run of a dispatch's workgroups, and neighbours in a list cost alike, so one core would finish
// long before another. A prime that is larger than any row shuffles the row without repeats.
const uint SHUFFLING_PRIME = 40507;

uint group_index() {
    uint column = TILE_THREADS != 0 ? gl_WorkGroupID.x * SHUFFLING_PRIME % gl_NumWorkGroups.x : gl_WorkGroupID.x;
    return gl_WorkGroupID.y * GROUPS_PER_ROW + column;
}

uint thread_index() { return group_index() * GROUP_SIZE + gl_LocalInvocationIndex; }

#endif

// What every compute shader starts with.
#ifndef COMPUTE_GLSL
#define COMPUTE_GLSL
#include "common/constants.glsl"

#ifndef OWN_GROUP_SIZE
layout(local_size_x = GROUP_SIZE) in;
#endif

uint group_index() { return gl_WorkGroupID.y * GROUPS_PER_ROW + gl_WorkGroupID.x; }
uint thread_index() { return group_index() * GROUP_SIZE + gl_LocalInvocationIndex; }

#endif

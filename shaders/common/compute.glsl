// What every compute shader starts with.
#ifndef COMPUTE_GLSL
#define COMPUTE_GLSL
#include "common/frame.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Two numbers, which mean what the shader that reads them says.
layout(push_constant) uniform Arguments { uint first, second; } arguments;

uint group_index() { return gl_WorkGroupID.y * GROUPS_PER_ROW + gl_WorkGroupID.x; }
uint thread_index() { return group_index() * GROUP_SIZE + gl_LocalInvocationIndex; }

#endif

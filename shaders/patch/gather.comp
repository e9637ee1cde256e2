// Copies control points out of a host's buffer, and makes them relative to the model's origin.
#include "common/constants.glsl"

layout(local_size_x = GROUP_SIZE) in;
layout(push_constant) uniform Gather {
    vec3 origin;
    uint count;
    uint first_word;
    uint stride_words;
} gather;
layout(set = 0, binding = BINDING_POINTS, std430) writeonly buffer Points { vec4 points[]; };
layout(set = 1, binding = 0, std430) readonly buffer Source { float source[]; };

void main() {
    uint point = (gl_WorkGroupID.y * GROUPS_PER_ROW + gl_WorkGroupID.x) * GROUP_SIZE + gl_LocalInvocationIndex;
    if (point >= gather.count) return;
    uint word = gather.first_word + point * gather.stride_words;
    points[point] = vec4(vec3(source[word], source[word + 1], source[word + 2]) - gather.origin, 0);
}

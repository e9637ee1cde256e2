#version 460
// Makes the triangles past a frame's count degenerate, so that no ray meets what an earlier frame left there.
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 64) in;

layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint words[]; };
layout(push_constant) uniform Arguments {
    Words indices;
    // Its first word is the number of triangles.
    Words build_range;
    uint max_triangles;
};

void main() {
    uint stride = gl_NumWorkGroups.x * gl_WorkGroupSize.x;
    for (uint index = 3 * build_range.words[0] + gl_GlobalInvocationID.x; index < 3 * max_triangles; index += stride) {
        indices.words[index] = 0;
    }
}

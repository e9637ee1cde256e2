#version 460
// Casts rays from a point inside a model at the places where one would leak: each vertex, and the middle of each edge.
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_ray_query : require

layout(local_size_x = 64) in;

layout(set = 0, binding = 0) uniform accelerationStructureEXT scene;
layout(buffer_reference, buffer_reference_align = 4) readonly buffer Words { uint words[]; };
layout(buffer_reference, buffer_reference_align = 16) readonly buffer Positions { vec4 points[]; };
layout(buffer_reference, buffer_reference_align = 4) buffer Tally {
    uint rays;
    uint escaped;
    // Hits on triangles that are not of this frame.
    uint ghosts;
};
layout(push_constant) uniform Arguments {
    Positions positions;
    Words indices;
    Words build_range;
    Tally tally;
};

// The frame's origin.
const vec3 INSIDE = vec3(0);

void cast_ray(vec3 direction) {
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, 0, 0xff, INSIDE, 0, direction, 1000);
    while (rayQueryProceedEXT(query)) {}
    atomicAdd(tally.rays, 1);
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT) {
        atomicAdd(tally.escaped, 1);
    } else if (rayQueryGetIntersectionPrimitiveIndexEXT(query, true) >= build_range.words[0]) {
        atomicAdd(tally.ghosts, 1);
    }
}

void main() {
    uint stride = gl_NumWorkGroups.x * gl_WorkGroupSize.x;
    for (uint corner = gl_GlobalInvocationID.x; corner < 3 * build_range.words[0]; corner += stride) {
        uint next = corner % 3 == 2 ? corner - 2 : corner + 1;
        vec3 from = positions.points[indices.words[corner]].xyz;
        vec3 to = positions.points[indices.words[next]].xyz;
        for (int halves = 0; halves < 2; ++halves) cast_ray(mix(from, to, 0.5 * halves) - INSIDE);
    }
}

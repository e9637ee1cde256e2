// Copies control points out of one of the host's buffers, for all the poses that take theirs from it. A job is the
// points before it, their address in the pool, their first word and their stride in words. A list of the poses' origins
// follows the jobs.
#include "common/compute.glsl"
#include "common/inputs.glsl"

layout(push_constant) uniform Arguments {
    uint first_job;
    uint job_count;
    uint point_count;
};
layout(set = 0, binding = BINDING_POINTS, std430) writeonly buffer Points { vec4 points[]; };
layout(set = 1, binding = HOST_BINDING_BUFFER, std430) readonly buffer Source { float source[]; };

void main() {
    if (thread_index() >= point_count) return;
    uint address = find_job(first_job, job_count, thread_index());
    uvec4 job = fetch(input_texels, address);
    vec3 origin = fetch_floats(input_texels, address + job_count).xyz;
    uint point = thread_index() - job.x;
    uint word = job.z + point * job.w;
    points[job.y + point] = vec4(vec3(source[word], source[word + 1], source[word + 2]) - origin, 0);
}

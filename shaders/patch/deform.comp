// One step of turning control points into patch points, for all the poses that have changed. A job is a pose's items in
// this step: the items before it, and then its channel.
#define DEFORMING
#include "common/compute.glsl"
#include "common/inputs.glsl"
#include "patch/channel.glsl"

layout(push_constant) uniform Arguments {
    uint first_job;
    uint job_count;
    uint item_count;
    uint deform_step;
};

void main() {
    if (thread_index() >= item_count) return;
    uvec4 job = fetch(input_texels, find_job(first_job, job_count, thread_index()));
    channel = Channel(job.y, job.z, job.w);
    surface_deform(deform_step, thread_index() - job.x);
}

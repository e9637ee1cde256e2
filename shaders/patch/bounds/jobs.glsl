// The patches of all the poses whose bounds are out of date. A job is the patches before it, and its model.
#ifndef BOUNDS_JOBS_GLSL
#define BOUNDS_JOBS_GLSL
#include "patch/patch.glsl"

layout(push_constant) uniform Arguments {
    uint first_job;
    uint job_count;
    uint patch_count;
};

// Selects the model of one of those patches, and loads the patch.
Patch select_job_patch(uint index) {
    uvec4 job = fetch(input_texels, find_job(first_job, job_count, index));
    select_model(job.y);
    return load_patch(index - job.x);
}

#endif

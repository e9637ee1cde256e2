// What the CPU sends each frame: records of instances and models, and lists of work.
#ifndef INPUTS_GLSL
#define INPUTS_GLSL
#include "common/basics.glsl"
#include "common/pipeline.glsl"

layout(set = 0, binding = BINDING_INPUTS) uniform utextureBuffer input_texels;

// One dispatch serves a list of jobs. A job is a texel whose first word is the sum of the sizes of the jobs before it.
// This returns the address of the job that holds element `index`.
uint find_job(uint first_job, uint job_count, uint index) {
    uint low = 0;
    uint high = job_count;
    while (high - low > 1) {
        uint middle = (low + high) / 2;
        bool before = index < fetch(input_texels, first_job + middle).x;
        low = before ? low : middle;
        high = before ? middle : high;
    }
    return first_job + low;
}

#endif

// The model that a thread works on. `ModelRecord` in `src/tessellator/layout.rs` mirrors the record.
#ifndef MODEL_GLSL
#define MODEL_GLSL
#include "common/frame.glsl"
#include "common/inputs.glsl"
#include "common/pools.glsl"

// Unless they say otherwise, the integers are addresses in the pools.
struct Model {
    uint index; // among the batch's models in this frame
    Channel shape;
    uint previous_points; // the same as the shape's, if the pose has not changed
    uint patches;
    uint links;
    uint uvs;
    uint materials;
    uint warps;
    uint bounds;
    uint parameters; // of a user's surface, in the inputs; those of the frame before follow them
    uint id;
    vec3 origin; // what the points are relative to, in the mesh's coordinates
    float radius;
    float largest_offset; // of any displacement, in model units
    float tolerance;
    uint account; // the budget that pays for its triangles
    uint finishes;
    uint attributes;     // the list of its channels
    uint channel_points; // of all its smooth channels
    uint uv_bounds;
};

// A thread has one model at a time. Compilers drop the loads of the fields that a shader does not read.
Model model;

void select_model(uint index) {
    uint address = frame.first_model + MODEL_TEXELS * index;
    uvec4 surface = fetch(input_texels, address);
    uvec4 patches = fetch(input_texels, address + 1);
    uvec4 pose = fetch(input_texels, address + 2);
    vec4 sphere = fetch_floats(input_texels, address + 3);
    uvec4 rest = fetch(input_texels, address + 4);
    uvec4 looks = fetch(input_texels, address + 5);
    model = Model(index, Channel(surface.x, surface.y, surface.z), surface.w,
                  patches.x, patches.y, patches.z, patches.w,
                  pose.x, pose.y, pose.z, pose.w,
                  sphere.xyz, sphere.w,
                  uintBitsToFloat(rest.x), uintBitsToFloat(rest.y), rest.z,
                  looks.x, looks.y, looks.z, looks.w);
}

#endif

// The instance that a thread works on. `InstanceRecord` in `src/tessellator/layout.rs` mirrors the record.
#ifndef INSTANCE_GLSL
#define INSTANCE_GLSL
#include "common/model.glsl"

struct Instance {
    uint address;  // of the record, in the inputs
    float stretch; // the most that the transform lengthens anything
    float volume;  // the cube root of its determinant: negative in a mirror
    float tolerance;
    uint user_data;
    uint first_item;
    uint number;              // among the instances of its model, or ABSENT if a host's list leaves it out
    uint previous_first_item; // in the batch's frame before, or ABSENT
};

Instance instance;

const uint RECORD_TEXELS = INSTANCE_TEXELS + (MOTION ? TRANSFORM_TEXELS : 0);

uint instance_address(uint index) { return frame.first_instance + RECORD_TEXELS * index; }

// Selects its model too.
void select_instance(uint index) {
    uint address = instance_address(index);
    uvec4 scales = fetch(input_texels, address + TRANSFORM_TEXELS);
    uvec4 places = fetch(input_texels, address + TRANSFORM_TEXELS + 1);
    select_model(places.x);
    float tolerance = model.tolerance * uintBitsToFloat(scales.z);
    instance = Instance(address, uintBitsToFloat(scales.x), uintBitsToFloat(scales.y), tolerance, scales.w,
                        places.y, places.z, places.w);
}

// Each column holds a row of the transform from the model to the world. It is loaded where it is used and is no part of
// `Instance`, so that it holds no registers while a surface is evaluated.
mat3x4 load_transform(uint address) {
    return mat3x4(fetch_floats(input_texels, address), fetch_floats(input_texels, address + 1),
                  fetch_floats(input_texels, address + 2));
}

mat3x4 current_transform() { return load_transform(instance.address); }

// Only with MOTION.
mat3x4 previous_transform() { return load_transform(instance.address + INSTANCE_TEXELS); }

vec3 transform_point(mat3x4 rows, vec3 position) {
    vec4 point = vec4(position, 1);
    return vec3(dot(rows[0], point), dot(rows[1], point), dot(rows[2], point));
}

// The rows of the cofactor matrix, which is the inverse transpose times the determinant. The transform is divided by its
// stretch first, so that no scale overflows.
mat3 cofactors(mat3x4 rows) {
    mat3 unit = mat3(rows) * (1 / instance.stretch);
    return mat3(cross(unit[1], unit[2]), cross(unit[2], unit[0]), cross(unit[0], unit[1]));
}

vec3 transform_normal(mat3x4 rows, vec3 normal) {
    vec3 turned = normal * cofactors(rows);
    return turned * (inversesqrt(max(dot(turned, turned), 1e-30)) * (instance.volume < 0 ? -1 : 1));
}

#endif

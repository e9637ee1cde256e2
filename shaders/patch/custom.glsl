// Where a user's surface comes in. `src/tessellator/custom.rs` finds all that is named `custom_…` or `CUSTOM` here by
// its name: it turns the constant on, and puts the user's shader into `custom_shader`, wired to the variables.
#ifndef CUSTOM_GLSL
#define CUSTOM_GLSL
#include "common/model.glsl"
#include "surface/interface.glsl"

layout(constant_id = 1000) const bool CUSTOM = false;

vec3 custom_position, custom_normal;
vec2 custom_uv, custom_domain;
uvec3 custom_face;
vec4 custom_parameter_0, custom_parameter_1, custom_parameter_2, custom_parameter_3;
vec4 custom_parameter_4, custom_parameter_5, custom_parameter_6, custom_parameter_7;
vec3 custom_new_position, custom_new_normal;

void custom_shader() {}

// `parameters` is an address in the inputs. The normal is not of unit length, and is zero if the user gave none.
SurfacePoint customise(SurfacePoint base, FacePoint at, vec2 uv, uint parameters) {
    custom_position = base.position + model.origin;
    custom_normal = base.normal;
    custom_uv = uv;
    custom_domain = at.uv;
    custom_face = uvec3(at.face, at.sides, at.sector);
    custom_parameter_0 = fetch_floats(input_texels, parameters);
    custom_parameter_1 = fetch_floats(input_texels, parameters + 1);
    custom_parameter_2 = fetch_floats(input_texels, parameters + 2);
    custom_parameter_3 = fetch_floats(input_texels, parameters + 3);
    custom_parameter_4 = fetch_floats(input_texels, parameters + 4);
    custom_parameter_5 = fetch_floats(input_texels, parameters + 5);
    custom_parameter_6 = fetch_floats(input_texels, parameters + 6);
    custom_parameter_7 = fetch_floats(input_texels, parameters + 7);
    custom_new_normal = vec3(0);
    custom_shader();
    // As a difference, so that what the user leaves in place keeps its precision far from the mesh's origin.
    return SurfacePoint(base.position + (custom_new_position - custom_position), custom_new_normal);
}

#endif

// The surface at a fragment, for our shadings and for a host's.
#ifndef SHADING_SURFACE_GLSL
#define SHADING_SURFACE_GLSL
#include "common/attributes.glsl"
#include "common/frame.glsl"
#include "shading/height_gradient.glsl"
#include "shading/identity.glsl"

// From `shading/emit.glsl`.
layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal; // before a height map, and not of unit length
layout(location = 2) in vec2 in_uv;
layout(location = 3) flat in uvec4 in_indices;
layout(location = 4) flat in uvec4 in_details;
layout(location = 5) in vec3 in_motion;
layout(location = 6) in vec3 in_towards_eye;
layout(location = 8) in vec2 in_second_uv;

// An input is taken out of a pipeline if the constants turn off every branch that reads it. `?:` may read both its operands.
Identity fragment_identity() {
    if (!IDENTIFIED) return unpack_identity(uvec4(0), uvec4(0));
    return unpack_identity(in_indices, in_details);
}

vec3 smooth_normal() { return unit_or(in_normal, vec3(0, 0, 1)); }

// Of unit length, and on the outside. With a displacement it shows detail finer than the triangles: the map's gradient
// is carried onto the surface through the derivatives across the screen (Mikkelsen 2010), so it needs no tangents.
// Only SPARES_HELPERS reads `is_helper`.
vec3 shading_normal(bool is_helper) {
    vec3 normal = smooth_normal();
    if (!DISPLACED) return normal;
    Identity identity = fragment_identity();
    Displacement map = load_displacement(identity.material_address);
    vec2 uv = HAS_SECOND_UVS && uses(map, DISPLACEMENT_SECOND_UVS) ? in_second_uv : in_uv;
    vec2 uv_x = dFdx(uv);
    vec2 uv_y = dFdy(uv);
    vec3 first = cross(dFdy(in_position), normal);
    vec3 second = cross(normal, dFdx(in_position));
    float area = dot(dFdx(in_position), first);
    vec2 gradient = height_gradient(map, uv, uv_x, uv_y, is_helper);
    vec3 slope = (dot(gradient, uv_x) * first + dot(gradient, uv_y) * second) * identity.scale;
    return abs(area) > 1e-30 ? unit_or(normal - slope / area, normal) : normal;
}

#endif

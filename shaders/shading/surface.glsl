// The surface at a fragment, for our shadings and for a host's.
#ifndef SHADING_SURFACE_GLSL
#define SHADING_SURFACE_GLSL
#include "patch/material.glsl"
#include "shading/view.glsl"

// From `shading/emit.glsl`.
layout(location = 0) in vec3 vktess_position;
layout(location = 1) in vec3 vktess_smooth_normal; // before a height map, and not of unit length
layout(location = 2) in vec2 vktess_uv;
layout(location = 3) flat in uvec4 vktess_identity; // the face, the instance, the material, and see `identify`

layout(set = 0, binding = BINDING_COLORS) uniform sampler2DArray color_maps;

// Of unit length, and on the outside. With a displacement it shows detail finer than the triangles: the map's gradient
// is carried onto the surface through the derivatives across the screen (Mikkelsen 2010), so it needs no tangents.
vec3 vktess_normal() {
    vec3 normal = unit_or(vktess_smooth_normal, vec3(0, 0, 1));
    // These shadings use the word that holds the instance's scale.
    if (!DISPLACED || SHADING == SHADING_LEVELS || SHADING == SHADING_PATCHES || SHADING == SHADING_ORDER)
        return normal;
    vec2 uv_x = dFdx(vktess_uv), uv_y = dFdy(vktess_uv);
    vec3 first = cross(dFdy(vktess_position), normal), second = cross(normal, dFdx(vktess_position));
    float area = dot(dFdx(vktess_position), first);
    vec2 gradient = displacement_gradient(materials[vktess_identity.z], vktess_uv, min(abs(uv_x) + abs(uv_y), 1) / 2);
    vec3 slope = (dot(gradient, uv_x) * first + dot(gradient, uv_y) * second) * uintBitsToFloat(vktess_identity.w);
    return abs(area) > 1e-30 ? unit_or(normal - slope / area, normal) : normal;
}

// Linear RGB: the material's colour times its texture.
vec3 vktess_base_color() {
    if (!IDENTIFIED) return frame.base_color.rgb;
    Material material = materials[vktess_identity.z];
    vec3 texel = TEXTURED ? texture(color_maps, vec3(vktess_uv.x, 1 - vktess_uv.y, material.color_layer)).rgb : vec3(1);
    return material.base_color * ((material.flags & MATERIAL_TEXTURED) != 0 ? texel : vec3(1));
}

// Of unit length.
vec3 vktess_towards_eye() { return normalize(view.eye.xyz - vktess_position * view.eye.w); }

#endif

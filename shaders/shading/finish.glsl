// What a material's finish makes of a fragment. FINISHES says what any material of the draw may have.
#ifndef SHADING_FINISH_GLSL
#define SHADING_FINISH_GLSL
#include "common/attributes.glsl"
#include "shading/maps.glsl"
#include "shading/surface.glsl"

layout(location = 7) in vec4 in_tangent;
layout(location = 9) in vec4 in_color;

// The bits of DROPPED_FACES.
const uint FRONT_FACES = 1;
const uint BACK_FACES = 2;

bool may_have(uint flag) { return (FINISHES & flag) != 0; }

Finish fragment_finish() { return load_finish(fragment_identity().finish_address); }

vec2 second_uv() { return HAS_SECOND_UVS ? in_second_uv : vec2(0); }

vec4 vertex_color() {
    if (!HAS_COLORS) return vec4(1);
    return in_color;
}

vec2 map_uv(Map map) { return map.transform * vec3((map.flags & MAP_SECOND_UVS) != 0 ? second_uv() : in_uv, 1); }

vec4 texture_color() {
    if (!may_have(FINISH_TEXTURED)) return vec4(1);
    Map map = load_map(fragment_identity().finish_address, COLOR_MAP);
    if (may_have(FINISH_OWN_SAMPLING)) return read_color(find_place(map, map_uv(map)));
    vec4 texel = texture(color_maps, vec3(in_uv.x, 1 - in_uv.y, map.image.layer));
    return map.image.layer == ABSENT ? vec4(1) : texel;
}

// Linear RGB and alpha: the material's colour times its texture and the mesh's colours.
vec4 base_color() {
    if (!IDENTIFIED) return vec4(uintBitsToFloat(in_details.rgb), 1) * vertex_color();
    return vec4(fragment_finish().base_color, 1) * texture_color() * vertex_color();
}

vec4 perpendicular_to(vec3 normal, vec4 tangent) {
    return vec4(unit_or(tangent.xyz - normal * dot(tangent.xyz, normal), vec3(1, 0, 0)), tangent.w < 0 ? -1 : 1);
}

// The triangle's own tangent for these coordinates, from their derivatives across the screen.
vec4 triangle_tangent(vec3 normal, vec2 uv) {
    mat2 uv_steps = mat2(dFdx(uv), dFdy(uv));
    mat2x3 steps = mat2x3(dFdx(in_position), dFdy(in_position));
    float uv_turn = determinant(uv_steps) < 0 ? -1 : 1;
    float turn = dot(cross(unit_or(steps[0], vec3(0)), steps[1]), normal) < 0 ? -1 : 1;
    vec3 along_u = steps * vec2(uv_steps[1].y, -uv_steps[0].y) * uv_turn;
    return perpendicular_to(normal, vec4(along_u / max(largest(abs(along_u)), 1e-30), uv_turn * turn));
}

// Of the first UV set, as in `Attributes`.
vec4 fragment_tangent(vec3 normal) {
    return HAS_TANGENTS ? perpendicular_to(normal, in_tangent) : triangle_tangent(normal, in_uv);
}

// The tangent in which a map's own u grows.
vec4 map_tangent(Map map, vec3 normal) {
    vec4 tangent = fragment_tangent(normal);
    if (!may_have(FINISH_OWN_SAMPLING)) return tangent;
    if (HAS_SECOND_UVS) {
        vec4 of_second_set = triangle_tangent(normal, map_uv(map));
        if ((map.flags & MAP_SECOND_UVS) != 0) return of_second_set;
    }
    float turn = determinant(mat2(map.transform)) < 0 ? -1 : 1;
    vec2 along_u = vec2(map.transform[1].y, -map.transform[0].y) * turn;
    vec3 turned = along_u.x * tangent.xyz + along_u.y * tangent.w * cross(normal, tangent.xyz);
    return vec4(unit_or(turned, tangent.xyz), tangent.w * turn);
}

// `normal`, turned by the normal map.
vec3 mapped_normal(vec3 normal) {
    if (!may_have(FINISH_NORMAL_MAPPED)) return normal;
    Map map = load_map(fragment_identity().finish_address, NORMAL_MAP);
    vec4 tangent = map_tangent(map, normal);
    vec3 texel = read_normal(find_place(map, map_uv(map)));
    texel.xy *= fragment_finish().normal_scale;
    return unit_or(mat3(tangent.xyz, tangent.w * cross(normal, tangent.xyz), normal) * texel, normal);
}

// Whether the fragment is cut out, or on a side that the rasteriser would have culled but for other materials. Discard
// after all that takes derivatives.
bool is_dropped() {
    bool dropped = false;
    if (may_have(FINISH_CUT_OUT)) dropped = base_color().a < fragment_finish().alpha_cutoff;
    if (DROPPED_FACES != 0) {
        bool is_culled = (DROPPED_FACES & (gl_FrontFacing ? FRONT_FACES : BACK_FACES)) != 0;
        dropped = dropped || is_culled && (fragment_finish().flags & FINISH_DOUBLE_SIDED) == 0;
    }
    return dropped;
}

#endif

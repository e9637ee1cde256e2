#version 460
// Reads every field of the point. shaders.rs has the closed form of the result.
#include "vktess/surface.glsl"

// Face f lies round (3 f, 0): a unit right triangle, a unit square, and a regular pentagon of radius 1.
vec2 from_domain(VktessPoint point) {
    if (point.sides < 5) return point.domain;
    float first = 6.2831853 * point.sector / point.sides;
    float second = first + 6.2831853 / point.sides;
    float share = 1 - point.domain.x - point.domain.y;
    return share * vec2(cos(first), sin(first)) + point.domain.x * vec2(cos(second), sin(second));
}

vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
    float height = point.uv.y * point.uv.y + 0.5 * point.uv.x + 0.25 * point.sides;
    for (int index = 0; index < 8; index++) height += (index + 1) * point.parameters[index][index % 4];
    height += distance(from_domain(point) + vec2(3 * point.face, 0), point.position.xy);
    normal = vec3(0, 3, 4);
    return point.position + height * point.normal;
}

#version 460
// Turns a torus round the Y axis into three twisted strands. vktess finds the normals.
#include "vktess/surface.glsl"

vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
    float depth = point.parameters[0].x, phase = point.parameters[0].y;
    float along = atan(point.position.z, point.position.x);
    float across = atan(point.normal.y, dot(point.normal.xz, normalize(point.position.xz)));
    return point.position + point.normal * depth * cos(3 * across + 6 * along + phase);
}

#version 460
// Turns a torus round the Y axis into three twisted strands. vktess finds the normals.
#include "vktess/surface.glsl"

// An angle is a complex number of unit length, so that angles add by multiplying and have no seam.
vec2 add(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
    float depth = point.parameters[0].x, phase = point.parameters[0].y;
    vec2 along = normalize(point.position.xz), across = normalize(vec2(dot(point.normal.xz, along), point.normal.y));
    vec2 twisted = add(across, add(along, along)), wave = vec2(cos(phase), sin(phase));
    for (int strand = 0; strand < 3; ++strand) wave = add(wave, twisted);
    return point.position + point.normal * depth * wave.x;
}

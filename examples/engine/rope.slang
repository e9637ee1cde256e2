// Turns a torus round the Y axis into three twisted strands. vktess finds the normals.
#include "vktess/surface.slang"

// An angle is a complex number of unit length, so that angles add by multiplying and have no seam.
float2 add(float2 a, float2 b) { return float2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

float3 vktess_surface(VktessPoint point, inout float3 normal) {
    float depth = point.parameters[0].x, phase = point.parameters[0].y;
    float2 along = normalize(point.position.xz), across = normalize(float2(dot(point.normal.xz, along), point.normal.y));
    float2 twisted = add(across, add(along, along)), wave = float2(cos(phase), sin(phase));
    for (int strand = 0; strand < 3; ++strand) wave = add(wave, twisted);
    return point.position + point.normal * depth * wave.x;
}

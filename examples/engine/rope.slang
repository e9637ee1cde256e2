// Turns a torus round the Y axis into three twisted strands. vktess finds the normals.
#include "vktess/surface.slang"

float3 vktess_surface(VktessPoint point, inout float3 normal) {
    float depth = point.parameters[0].x, phase = point.parameters[0].y;
    float along = atan2(point.position.z, point.position.x);
    float across = atan2(point.normal.y, dot(point.normal.xz, normalize(point.position.xz)));
    return point.position + point.normal * depth * cos(3 * across + 6 * along + phase);
}

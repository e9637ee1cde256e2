// Reads every field of the point. shaders.rs has the closed form of the result.
#include "vktess/surface.slang"

// Face f lies round (3 f, 0): a unit right triangle, a unit square, and a regular pentagon of radius 1.
float2 from_domain(VktessPoint point) {
    if (point.sides < 5) return point.domain;
    float first = 6.2831853 * point.sector / point.sides;
    float second = first + 6.2831853 / point.sides;
    float share = 1 - point.domain.x - point.domain.y;
    return share * float2(cos(first), sin(first)) + point.domain.x * float2(cos(second), sin(second));
}

float3 vktess_surface(VktessPoint point, inout float3 normal) {
    float height = point.uv.y * point.uv.y + 0.5 * point.uv.x + 0.25 * point.sides;
    for (int index = 0; index < 8; index++) height += (index + 1) * point.parameters[index][index % 4];
    height += distance(from_domain(point) + float2(3 * point.face, 0), point.position.xy);
    normal = float3(0, 3, 4);
    return point.position + height * point.normal;
}

// The polygons themselves.
#include "surface/interface.glsl"

void surface_deform(uint step, uint item) {}

SurfacePoint surface_evaluate(FacePoint at) {
    vec3 a = load_point(corner_vertex(at.first_corner)).xyz;
    vec3 b = load_point(corner_vertex(at.first_corner + 1)).xyz;
    vec3 c = load_point(corner_vertex(at.first_corner + 2)).xyz;
    vec3 d = load_point(corner_vertex(at.first_corner + at.sides - 1)).xyz;
    vec3 twist = at.sides == 4 ? a - b + c - d : vec3(0);
    return SurfacePoint(a + (b - a) * at.uv.x + (d - a) * at.uv.y + twist * at.uv.x * at.uv.y, normalize(cross(b - a, d - a)));
}

// The selected surface, seen through patches.
#ifndef PATCH_SURFACE_GLSL
#define PATCH_SURFACE_GLSL
#include "patch/custom.glsl"
#include "patch/patch.glsl"
#include "surface/interface.glsl"

layout(set = 0, binding = BINDING_TABLES) uniform utextureBuffer table_texels;
layout(set = 0, binding = BINDING_CORNERS) uniform utextureBuffer corner_texels;
layout(set = 0, binding = BINDING_POINTS + TEXELS) uniform utextureBuffer point_texels;

uint table_word(uint index) { return fetch(table_texels, index / 4)[index % 4]; }
uvec4 table_vector(uint index) { return fetch(table_texels, index); }
uint corner_vertex(uint corner) { return fetch(corner_texels, corner / 4)[corner % 4]; }
vec4 load_point(uint index) { return fetch_floats(point_texels, index); }

#ifdef DEFORMING
layout(set = 0, binding = BINDING_POINTS, std430) writeonly buffer Points { vec4 points[]; };
void store_point(uint index, vec4 value) { points[index] = value; }
#else
void store_point(uint index, vec4 value) {}
#endif

#include "generated/surface.glsl"

vec2 polygon_corner(float turn, uint corner) { return vec2(cos(turn * corner), sin(turn * corner)); }

// A surface takes a point of a large face by its symmetric triangle. The other ways to cut a face go through the plane
// of the regular polygon. They need not be exact: only a point's owner ever comes here.
FacePoint face_point(Patch head, uvec2 at) {
    FacePoint point = FacePoint(head.face, head.first_corner, head.shape >> 16, head.shape & 0xffff, to_unit(at));
    if (SECTORS == SECTORS_AUTO || point.sides < 5) return point;

    float turn = radians(360.0) / point.sides;
    vec4 weights = corner_weights(head, point.uv);
    vec2 first = polygon_corner(turn, point.sector), second = polygon_corner(turn, point.sector + 1);
    vec2 third = has(head, PATCH_TRIANGLE) ? vec2(0) : polygon_corner(turn, point.sector + 2);
    vec2 hub = SECTORS == SECTORS_FAN_TRIANGLES || SECTORS == SECTORS_FAN_QUADS ? vec2(1, 0) : vec2(0);
    vec2 p = weights.x * first + weights.y * second + weights.z * third;
    p += hub * (has(head, PATCH_TRIANGLE) ? weights.z : weights.w);

    point.sector = p == vec2(0) ? 0 : uint(floor(atan(p.y, p.x) / turn) + point.sides) % point.sides;
    vec2 inner = inverse(mat2(polygon_corner(turn, point.sector), polygon_corner(turn, point.sector + 1))) * p;
    head.flags = PATCH_TRIANGLE;
    point.uv = to_unit(to_fixed(head, vec2(inner.y, 1 - inner.x - inner.y)));
    return point;
}

// With a user's function. If that gives no normal, two more points do: a small step from `at` along each of the sides
// that meet at the nearest corner, which stays in the patch.
SurfacePoint evaluate_custom(uint index, Patch head, uvec2 at) {
    const uint STEPS = 256;
    vec4 weights = corner_weights(head, to_unit(at));
    float most = largest(weights);
    uint count = corner_count(head), corner = weights.x == most ? 0 : weights.y == most ? 1 : weights.z == most ? 2 : 3;
    // A step along a collapsed side goes nowhere, so there it is taken one step away from that side.
    uint next = (corner + 1) % count, last = (corner + count - 1) % count;
    uvec2 from = side_point(head, corner, 0) / STEPS;
    uvec2 along = side_point(head, next, 0) / STEPS - from, across = side_point(head, last, 0) / STEPS - from;
    bool first_collapsed = has(head, PATCH_COLLAPSED, corner), second_collapsed = has(head, PATCH_COLLAPSED, last);
    uvec2 steps[2] =
        uvec2[](along + (first_collapsed ? across : uvec2(0)), across + (second_collapsed ? along : uvec2(0)));

    SurfacePoint result;
    vec3 first;
    for (uint turn = 0; turn < 3; ++turn) {
        uvec2 point = at + (turn == 0 ? uvec2(0) : turn == 1 ? steps[0] : steps[1]);
        FacePoint place = face_point(head, point);
        SurfacePoint base = surface_evaluate(place);
        SurfacePoint moved = customise(base, place, load_uvs(index) * corner_weights(head, to_unit(point)));
        if (turn == 0) result = SurfacePoint(moved.position, unit_or(moved.normal, base.normal));
        if (turn == 0 && moved.normal != vec3(0)) break;
        if (turn == 1) first = unit_or(moved.position - result.position, vec3(0));
        if (turn == 2) result.normal = unit_or(cross(first, moved.position - result.position), result.normal);
    }
    return result;
}

// The surface before a height map, at a point that is already warped.
SurfacePoint evaluate_patch(uint index, Patch head, uvec2 at) {
    if (CUSTOM) return evaluate_custom(index, head, at);
    return surface_evaluate(face_point(head, at));
}

#endif

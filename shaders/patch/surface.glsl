// The selected surface, seen through patches.
#ifndef PATCH_SURFACE_GLSL
#define PATCH_SURFACE_GLSL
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
    vec2 hub = has(head, PATCH_FAN) ? vec2(1, 0) : vec2(0);
    vec2 p = weights.x * first + weights.y * second + weights.z * third;
    p += hub * (has(head, PATCH_TRIANGLE) ? weights.z : weights.w);

    point.sector = p == vec2(0) ? 0 : uint(floor(atan(p.y, p.x) / turn) + point.sides) % point.sides;
    vec2 inner = inverse(mat2(polygon_corner(turn, point.sector), polygon_corner(turn, point.sector + 1))) * p;
    head.flags = PATCH_TRIANGLE;
    point.uv = to_unit(to_fixed(head, vec2(inner.y, 1 - inner.x - inner.y)));
    return point;
}

// The surface before displacement, at a point that is already warped.
SurfacePoint evaluate_patch(uint index, Patch head, uvec2 at) { return surface_evaluate(face_point(head, at)); }

#endif

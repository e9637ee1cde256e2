// The Loop limit surface. Every leaf of a face's quadtree is a quartic triangle, whose points are listed in
// src/surface/loop_subdivision/mod.rs.
#include "surface/interface.glsl"

const uint PATCH_VECTORS = 4;
#include "surface/common/quadtree.glsl"
#include "surface/common/stencils.glsl"

uint enter_child(inout vec2 uv) {
    float rest = 1.0 - uv.x - uv.y;
    uint child = uv.x + uv.y < 0.5 ? 0 : uv.x > 0.5 ? 1 : uv.y > 0.5 ? 2 : 3;
    uv = 2.0 * (child == 0 ? uv : child == 1 ? vec2(uv.y, rest) : child == 2 ? vec2(rest, uv.x) : 0.5 - uv);
    return child;
}

float reach(vec2 uv) { return uv.x + uv.y; }

// The Bézier points that belong to one corner: a third of the patch's 15.
struct Third {
    vec3 corner, to_next, to_previous, inner, middle;
};

// From the corner `v` and its neighbours, counter-clockwise from the next corner.
Third third_of(vec3 v, vec3 a, vec3 b, vec3 c, vec3 d, vec3 e, vec3 f) {
    const float PART = 1.0 / 24.0;
    return Third(PART * (12.0 * v + 2.0 * (a + b + c + d + e + f)), PART * (12.0 * v + 4.0 * a + 3.0 * (b + f) + c + e),
                 PART * (12.0 * v + 4.0 * b + 3.0 * (a + c) + d + f), PART * (10.0 * v + 6.0 * (a + b) + c + f),
                 PART * (8.0 * (v + a) + 4.0 * (b + f)));
}

// A third's share of the derivatives by its own coordinate `a`, by the next corner's and by the last one's.
mat3 slopes_of(Third p, float a, float b, float c) {
    vec3 outer = b * (24.0 * c * p.inner + 12.0 * b * p.middle);
    return mat3(a * (4.0 * a * a * p.corner + 12.0 * a * (b * p.to_next + c * p.to_previous) + outer),
                a * a * (4.0 * a * p.to_next + 12.0 * (c * p.inner + b * p.middle)),
                a * a * (4.0 * a * p.to_previous + 12.0 * b * p.inner));
}

mat4x3 load_four(uvec4 points) {
    return mat4x3(load_point(points.x).xyz, load_point(points.y).xyz, load_point(points.z).xyz,
                  load_point(points.w).xyz);
}

mat4x3 relative_to(vec3 anchor, mat4x3 points) { return points - mat4x3(anchor, anchor, anchor, anchor); }

mat3 patch_point(Leaf leaf, vec2 uv, out float size) {
    // Taking one of the points off all of them keeps the derivatives precise.
    mat4x3 p = load_four(leaf.block + table_vector(leaf.address));
    vec3 anchor = p[0];
    p = relative_to(anchor, p);
    mat4x3 q = relative_to(anchor, load_four(leaf.block + table_vector(leaf.address + 1)));
    mat4x3 r = relative_to(anchor, load_four(leaf.block + table_vector(leaf.address + 2)));
    size = max(largest_part(p[1]), largest_part(p[2]));

    Third first = third_of(p[0], p[1], p[2], q[1], q[2], r[1], p[3]);
    uvec4 cap = table_vector(leaf.address + 3);
    if (cap.x != NO_POINT) {
        mat4x3 points = relative_to(anchor, load_four(leaf.block + cap));
        first = Third(points[0], points[1], points[2], points[3], first.middle);
    }
    vec3 at = vec3(1.0 - uv.x - uv.y, uv);
    mat3 a = slopes_of(first, at.x, at.y, at.z);
    mat3 b = slopes_of(third_of(p[1], p[2], p[0], p[3], q[3], r[2], q[0]), at.y, at.z, at.x);
    mat3 c = slopes_of(third_of(p[2], p[0], p[1], q[0], r[0], r[3], q[1]), at.z, at.x, at.y);
    mat3 slopes = a + mat3(b[2], b[0], b[1]) + mat3(c[1], c[2], c[0]);
    // Euler's theorem gives a homogeneous quartic from its derivatives.
    return mat3(anchor + 0.25 * (slopes * at), slopes[1] - slopes[0], slopes[2] - slopes[0]);
}

SurfacePoint surface_evaluate(FacePoint at) { return evaluate_node(root_node(at.face), at.uv); }

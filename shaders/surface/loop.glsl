// The Loop limit surface. Every leaf of a face's quadtree is a quartic triangle, whose points are listed in
// src/surface/loop_subdivision/mod.rs.
#include "surface/common/quadtree.glsl"
#include "surface/common/stencils.glsl"
#include "surface/interface.glsl"

uint child_at(vec2 uv) { return uv.x + uv.y < 0.5 ? 0 : uv.x > 0.5 ? 1 : uv.y > 0.5 ? 2 : 3; }

vec2 into_child(uint child, vec2 uv) {
    float rest = 1.0 - uv.x - uv.y;
    return 2.0 * (child == 0 ? uv : child == 1 ? vec2(uv.y, rest) : child == 2 ? vec2(rest, uv.x) : 0.5 - uv);
}

float reach(vec2 uv) { return uv.x + uv.y; }

// The weight, times 12, of the point across a side. `a` and `b` are the coordinates of the side's ends.
Dual across_weight(Dual a, Dual b) {
    Dual sum = a + b;
    Dual square = times(sum, sum);
    Dual product = times(a, b);
    return times(square, 2.0 * sum - square) + 2.0 * times(product, square + product);
}

// The same for the point where a side goes on past the corner with the coordinate `a`. `c` is that of the corner off
// the side.
Dual beyond_weight(Dual a, Dual c) {
    return times(a.x * a.x * Dual(a.x, 3.0 * a.yz), a + 2.0 * c);
}

// The box spline reproduces planes. So the patch is the flat triangle, plus a term for each of the nine outer points:
// how far it is from where the triangle's own grid would put it.
mat3 patch_point(Leaf leaf, bool is_held, vec2 uv, out float size) {
    Dual a = Dual(1.0 - uv.x - uv.y, -1, -1);
    Dual b = Dual(uv.x, 1, 0);
    Dual c = Dual(uv.y, 0, 1);

    mat4x3 points = load_row(leaf, is_held, 0);
    vec3 anchor = points[0];
    points = relative_to(anchor, points);
    vec3 to_b = points[1];
    vec3 to_c = points[2];
    size = max(largest_part(to_b), largest_part(to_c));
    DualVector bend = outerProduct(points[3] - (to_b - to_c), across_weight(a, b));

    points = relative_to(anchor, load_row(leaf, is_held, 1));
    bend += outerProduct(points[0] - (to_b + to_c), across_weight(b, c));
    bend += outerProduct(points[1] - (to_c - to_b), across_weight(c, a));
    bend += outerProduct(points[2] + to_b, beyond_weight(a, c));
    bend += outerProduct(points[3] - (2.0 * to_b - to_c), beyond_weight(b, a));

    points = relative_to(anchor, load_row(leaf, is_held, 2));
    bend += outerProduct(points[0] - 2.0 * to_c, beyond_weight(c, b));
    bend += outerProduct(points[1] + to_c, beyond_weight(a, b));
    bend += outerProduct(points[2] - 2.0 * to_b, beyond_weight(b, c));
    bend += outerProduct(points[3] - (2.0 * to_c - to_b), beyond_weight(c, a));
    DualVector jet = DualVector(uv.x * to_b + uv.y * to_c, to_b, to_c) + bend * (1.0 / 12.0);

    // A cap moves the four Bézier points at corner 0.
    uvec4 cap = patch_indices(leaf, 3);
    if (cap.x != cap.y) {
        mat4x3 moves = load_row(leaf, is_held, 3);
        Dual square = times(a, a);
        Dual cube = times(square, a);
        jet += outerProduct(moves[0], times(cube, a));
        jet += outerProduct(moves[1], 4.0 * times(cube, b));
        jet += outerProduct(moves[2], 4.0 * times(cube, c));
        jet += outerProduct(moves[3], 12.0 * times(square, times(b, c)));
    }
    jet[0] += anchor;
    return jet;
}

uint enter_face(FacePoint at, out vec2 uv) {
    uv = at.uv;
    return WHOLE_FACE;
}

bool surface_has_true_normals() { return true; }

// The Catmull-Clark limit surface. Every leaf of a face's quadtree is 16 points and the sharpness of four sides.
#include "surface/interface.glsl"

const uint PATCH_VECTORS = 5;
#include "surface/common/quadtree.glsl"
#include "surface/common/stencils.glsl"

const float INFINITELY_SHARP = 10.0;

uint enter_child(inout vec2 uv) {
    bvec2 far = greaterThanEqual(uv, vec2(0.5));
    uv = 2.0 * min(uv, 1.0 - uv);
    uv = far.x == far.y ? uv : uv.yx;
    return far.y ? (far.x ? 2 : 3) : (far.x ? 1 : 0);
}

float reach(vec2 uv) { return max(uv.x, uv.y); }

// A span of a cubic B-spline is its chord plus, for each end, the second difference there times (1 - t)^3 / 6.
// A sharp subdivision halves both that difference and the span, so sharpness s makes the factor
// (1 - 2^s t)^3 / (6 * 2^s), down to zero. A fraction mixes two whole numbers. This does all four sides at once.
void outer_weights(vec4 t, vec4 sharpness, out vec4 weights, out vec4 slopes) {
    vec4 scale = vec4(uvec4(1) << uvec4(max(sharpness, 0.0)));
    vec4 finite = vec4(lessThan(sharpness, vec4(INFINITELY_SHARP)));
    vec4 wide = max(1.0 - scale * t, 0.0), narrow = max(1.0 - 2.0 * scale * t, 0.0);
    vec4 wide_part = (finite - fract(sharpness)) * wide * wide, narrow_part = fract(sharpness) * narrow * narrow;
    weights = (wide_part * wide + 0.5 * narrow_part * narrow) / (6.0 * scale);
    slopes = -0.5 * (wide_part + narrow_part);
}

// The four weights along one direction and their derivatives, from those of the two outer points.
mat2x4 basis(float t, vec2 weights, vec2 slopes, bool is_cap) {
    const vec4 FIRST = vec4(1, -2, 1, 0), LAST = vec4(0, 1, -2, 1);
    float s = 1.0 - t;
    vec4 spline = vec4(0, s, t, 0) + weights.x * FIRST + weights.y * LAST;
    vec4 spline_slopes = vec4(0, -1, 1, 0) + slopes.x * FIRST - slopes.y * LAST;
    vec4 bezier = vec4(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
    vec4 bezier_slopes = 3.0 * vec4(-s * s, s * (s - 2.0 * t), t * (2.0 * s - t), t * t);
    return mat2x4(is_cap ? bezier : spline, is_cap ? bezier_slopes : spline_slopes);
}

mat4x3 load_row(Leaf leaf, uint row) {
    uvec4 points = leaf.block + table_vector(leaf.address + row);
    return mat4x3(load_point(points.x).xyz, load_point(points.y).xyz, load_point(points.z).xyz,
                  load_point(points.w).xyz);
}

// A point of one row's curve and its derivative. Taking `anchor` off first keeps the derivative precise.
mat2x3 along_row(mat4x3 row, vec3 anchor, mat2x4 weights) {
    return mat4x3(row[0] - anchor, row[1] - anchor, row[2] - anchor, row[3] - anchor) * weights;
}

mat3 patch_point(Leaf leaf, vec2 uv, out float size) {
    vec4 sharpness = uintBitsToFloat(table_vector(leaf.address + 4));
    vec4 weights, slopes;
    outer_weights(vec4(uv.y, 1.0 - uv, uv.x), sharpness, weights, slopes);
    mat2x4 u = basis(uv.x, weights.wy, slopes.wy, sharpness.x < 0.0);
    mat2x4 v = basis(uv.y, weights.xz, slopes.xz, sharpness.x < 0.0);

    mat4x3 lower = load_row(leaf, 1), upper = load_row(leaf, 2);
    vec3 anchor = lower[1];
    size = max(largest_part(upper[2] - anchor), largest_part(upper[1] - lower[2]));
    mat2x3 b = along_row(lower, anchor, u), c = along_row(upper, anchor, u);
    mat2x3 a = along_row(load_row(leaf, 0), anchor, u), d = along_row(load_row(leaf, 3), anchor, u);
    mat4x3 points = mat4x3(a[0], b[0], c[0], d[0]);
    return mat3(anchor + points * v[0], mat4x3(a[1], b[1], c[1], d[1]) * v[0], points * v[1]);
}

// A face that is not a quad is one quad for each corner. Returns the corner, and the point in its quad.
uint enter_corner(FacePoint at, out vec2 uv) {
    float a = 1.0 - at.uv.x - at.uv.y, b = at.uv.x, c = at.uv.y;
    if (at.sides > 4) {
        // Linear on the whole sector: its two halves meet as mirror images.
        uv = a >= b ? vec2(c + 2.0 * b, c) : vec2(c, c + 2.0 * a);
        return a >= b ? at.sector : at.sector + 1 == at.sides ? 0 : at.sector + 1;
    }
    // Linear along the triangle's sides, and with a continuous derivative everywhere but at the centre.
    uint corner = a >= b && a >= c ? 0 : b >= c ? 1 : 2;
    vec3 turned = corner == 0 ? vec3(a, b, c) : corner == 1 ? vec3(b, c, a) : vec3(c, a, b);
    vec2 lead = turned.x - turned.yz, excess = max(lead - lead.yx, 0.0);
    vec2 rest = 1.5 * lead + excess * excess / max(2.0 * lead, 1e-20);
    uv = min(3.0 * turned.yz / (3.0 * turned.yz + rest), 1.0);
    return corner;
}

SurfacePoint surface_evaluate(FacePoint at) {
    uint node = root_node(at.face);
    vec2 uv = at.uv;
    if (at.sides != 4) {
        uint corner = enter_corner(at, uv);
        node = child_node(node, corner);
    }
    return evaluate_node(node, uv);
}

// The Catmull-Clark limit surface. Every leaf of a face's quadtree is 16 points and the sharpness of four sides.
#include "surface/common/quadtree.glsl"
#include "surface/common/stencils.glsl"
#include "surface/interface.glsl"

const float INFINITELY_SHARP = 10.0;

uint child_at(vec2 uv) {
    bvec2 far = greaterThanEqual(uv, vec2(0.5));
    return far.y ? (far.x ? 2 : 3) : (far.x ? 1 : 0);
}

// Each child has its corner 0 at its parent's corner.
vec2 into_child(uint child, vec2 uv) {
    uv = 2.0 * mix(uv, 1.0 - uv, bvec2(child == 1 || child == 2, child >= 2));
    return child % 2 == 0 ? uv : uv.yx;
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

// Adds a row of the net to a point and its derivatives. `v` is the row's weight and that weight's derivative.
void add_row(inout mat3 jet, mat4x3 row, mat2x4 u, vec2 v) {
    mat2x3 curve = row * u;
    jet += mat3(v.x * curve[0], v.x * curve[1], v.y * curve[0]);
}

mat3 patch_point(Leaf leaf, bool is_held, vec2 uv, out float size) {
    vec4 sharpness = load_sharpness(leaf, is_held);
    vec4 weights;
    vec4 slopes;
    outer_weights(vec4(uv.y, 1.0 - uv, uv.x), sharpness, weights, slopes);
    mat2x4 u = basis(uv.x, weights.wy, slopes.wy, sharpness.x < 0.0);
    mat4x2 v = transpose(basis(uv.y, weights.xz, slopes.xz, sharpness.x < 0.0));

    // An outer corner of the net may hold the limit of the patch's corner. The point that belongs there is the one
    // that takes the patch to that limit: 36 times the limit, less the eight others in the weights 1, 4, 1 each way.
    mat3 jet = mat3(0);
    mat4x3 row = load_row(leaf, is_held, 1);
    vec3 anchor = row[1];
    row = relative_to(anchor, row);
    add_row(jet, row, u, v[1]);
    vec3 others_first = 4.0 * (row[0] + row[2]);
    vec3 others_last = 4.0 * row[2] + row[3];
    vec3 along_side = row[2];

    row = relative_to(anchor, load_row(leaf, is_held, 2));
    add_row(jet, row, u, v[2]);
    others_first += row[0] + 4.0 * row[1] + row[2];
    others_last += 4.0 * (row[1] + 4.0 * row[2] + row[3]);
    size = max(largest_part(row[2]), largest_part(row[1] - along_side));

    row = relative_to(anchor, load_row(leaf, is_held, 0));
    others_first += 4.0 * row[1] + row[2];
    row[0] = (leaf.node & NODE_LIMIT_FIRST) != 0 ? 36.0 * row[0] - others_first : row[0];
    add_row(jet, row, u, v[0]);

    row = relative_to(anchor, load_row(leaf, is_held, 3));
    others_last += row[1] + 4.0 * row[2];
    row[3] = (leaf.node & NODE_LIMIT_LAST) != 0 ? 36.0 * row[3] - others_last : row[3];
    add_row(jet, row, u, v[3]);
    jet[0] += anchor;
    return jet;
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

uint enter_face(FacePoint at, out vec2 uv) {
    uv = at.uv;
    if (at.sides == 4) return WHOLE_FACE;
    return enter_corner(at, uv);
}

bool surface_has_true_normals() { return true; }

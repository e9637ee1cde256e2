// Bicubic Bézier patches. The tables are laid out in src/surface/bezier/mod.rs.
#include "surface/common/calculus.glsl"
#include "surface/interface.glsl"

// A tangent this much shorter than the net's longest step in its direction is rounding, not shape.
const float VANISHING = 1e-4;
// One this much longer than what was left of it where it vanished is shape again.
const float CLEAR_OF_ROUNDING = 256.0;

// Gathers a net, which saves every evaluation 16 indices. Its first two points carry its longest steps along u and v.
void surface_deform(uint step, uint face) {
    uint net = 4 + 16 * face, first = table_word(0) + 16 * face;
    vec2 longest = vec2(0);
    for (uint i = 16; i-- > 0;) {
        vec3 point = load_point(table_word(net + i)).xyz;
        vec3 along_u = load_point(table_word(net + (i % 4 < 3 ? i + 1 : i))).xyz - point;
        vec3 along_v = load_point(table_word(net + (i < 12 ? i + 4 : i))).xyz - point;
        longest = max(longest, vec2(largest_part(along_u), largest_part(along_v)));
        if (i != 1) {
            store_point(first + i, vec4(point, longest.x));
        }
    }
    store_point(first + 1, vec4(load_point(table_word(net + 1)).xyz, longest.y));
}

vec4 cubic_basis(float t) {
    float s = 1.0 - t;
    return vec4(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
}

vec3 quadratic_basis(float t) {
    float s = 1.0 - t;
    return vec3(s * s, 2.0 * s * t, t * t);
}

mat4x3 load_row(uint i) {
    return mat4x3(load_point(i).xyz, load_point(i + 1).xyz, load_point(i + 2).xyz, load_point(i + 3).xyz);
}

mat3 steps(mat4x3 row) {
    return mat3(row[1] - row[0], row[2] - row[1], row[3] - row[2]);
}

SurfacePoint surface_evaluate(FacePoint at) {
    uint first = table_word(0) + 16 * at.face;
    vec4 corner = load_point(first), beside = load_point(first + 1);
    mat4x3 a = mat4x3(corner.xyz, beside.xyz, load_point(first + 2).xyz, load_point(first + 3).xyz);
    mat4x3 b = load_row(first + 4), c = load_row(first + 8), d = load_row(first + 12);
    vec4 u = cubic_basis(at.uv.x);
    vec3 position = mat4x3(a * u, b * u, c * u, d * u) * cubic_basis(at.uv.y);

    // On a collapsed side or corner the normal is a limit from inside, so step towards the middle until there is one.
    // Taking the net's differences first keeps a tangent's direction accurate however short it gets.
    vec3 normal = vec3(0);
    vec2 least = VANISHING * vec2(corner.w, beside.w);
    for (float inwards = 0.0; inwards < 1.0 && normal == vec3(0); inwards = max(16.0 * inwards, 1.0 / 2048.0)) {
        vec2 uv = at.uv + inwards * (0.5 - at.uv);
        vec3 slope = quadratic_basis(uv.x);
        u = cubic_basis(uv.x);
        vec3 du = mat4x3(steps(a) * slope, steps(b) * slope, steps(c) * slope, steps(d) * slope) * cubic_basis(uv.y);
        vec3 dv = mat3((b - a) * u, (c - b) * u, (d - c) * u) * quadratic_basis(uv.y);
        vec2 sizes = vec2(largest_part(du), largest_part(dv));
        normal = all(greaterThan(sizes, least)) ? normal_or_zero(du, dv) : vec3(0);
        least = min(least, CLEAR_OF_ROUNDING * sizes);
    }
    return SurfacePoint(position, normal == vec3(0) ? ANY_NORMAL : normal);
}

bool surface_has_true_normals() { return true; }

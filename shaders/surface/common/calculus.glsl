// Derivatives and normals that stay finite at poles and at any scale of the model.
#ifndef SURFACE_CALCULUS_GLSL
#define SURFACE_CALCULUS_GLSL

// A function of the domain point: its value, then its derivatives by u and by v.
#define Dual vec3
const Dual DUAL_ONE = Dual(1, 0, 0);

// A vector with the same three parts, as columns.
#define DualVector mat3

Dual times(Dual a, Dual b) {
    return Dual(a.x * b.x, a.x * b.yz + b.x * a.yz);
}

Dual reciprocal(Dual a) {
    float value = 1.0 / a.x;
    return Dual(value, -value * value * a.yz);
}

// a / (a + b). Where both vanish, so does whatever the ratio weighs, and its first derivatives.
Dual share(Dual a, Dual b) {
    Dual sum = a + b;
    float scale = 1.0 / max(sum.x, 1e-12);
    float ratio = a.x * scale;
    return sum.x > 1e-12 ? Dual(ratio, (a.yz - ratio * sum.yz) * scale) : Dual(0.5, 0, 0);
}

float largest_part(vec3 v) {
    return max(abs(v.x), max(abs(v.y), abs(v.z)));
}

// Scales first, because the square of a length leaves the range of a float long before the length does.
vec3 direction_or(vec3 v, vec3 fallback) {
    float size = largest_part(v);
    return size > 1e-30 ? normalize(v / size) : fallback;
}

// The normal of a point that has none, such as one on a face without area.
const vec3 ANY_NORMAL = vec3(0, 1, 0);

// The unit normal of two tangents, or zero if rounding would decide its direction.
vec3 normal_or_zero(vec3 a, vec3 b) {
    vec3 normal = cross(a / max(largest_part(a), 1e-30), b / max(largest_part(b), 1e-30));
    float squared = dot(normal, normal);
    return squared > 1e-9 ? normal * inversesqrt(squared) : vec3(0);
}

#endif

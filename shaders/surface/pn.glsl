// PN patches (Vlachos, Peters, Boyd and Mitchell 2001): cubic, with quadratic normals.
#include "surface/common/bulge.glsl"

#define SURFACE_MEETS_NORMALS

SurfacePoint pair_term(Corner a, Corner b, vec3 lift_a, vec3 lift_b) {
    float lead = a.weight - b.weight;
    // Mirroring the mean normal in the plane across the edge lets it follow an inflection.
    vec3 middle = direction_or(reflect(a.normal + b.normal, direction_or(b.point - a.point, vec3(0))), vec3(0));
    return SurfacePoint(0.5 * ((1.0 + lead) * lift_a + (1.0 - lead) * lift_b), 2.0 * middle);
}

bool surface_has_true_normals() { return false; }

// Phong tessellation (Boubekeur and Alexa 2008): quadratic, with linear normals.
#include "surface/common/bulge.glsl"

// How far the surface goes from the flat face towards its projections into the tangent planes.
const float SHAPE_FACTOR = 0.75;

SurfacePoint pair_term(Corner a, Corner b, vec3 lift_a, vec3 lift_b) {
    return SurfacePoint(SHAPE_FACTOR * (lift_a + lift_b), a.normal + b.normal);
}

bool surface_has_true_normals() { return false; }

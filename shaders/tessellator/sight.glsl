// How large and how near a region of the selected instance looks to the cameras that choose the detail.
#ifndef SIGHT_GLSL
#define SIGHT_GLSL
#include "tessellator/cull.glsl"

// What lies outside every view is rated as if its pixels were this much larger.
const float UNSEEN_COARSENING = 16;
// The error of a coordinate that was summed in f32, over the size of the terms: one unit in the last place.
const float COORDINATE_ROUNDING = 1.2e-7;

// How far rounding can move a vertex off the surface, near a point of a patch. Rounding within the surface does no harm,
// so each axis counts as far as a normal can point along it, and a vast level floor is exact.
float rounding_error(Bounds bounds, vec3 world_point) {
    vec3 facing = min(abs(bounds.axis) + bounds.spread - 0.9 * LEAST_SPREAD, 1);
    vec3 reach = bounds.radius * min(sqrt(max(1 - bounds.axis * bounds.axis, 0)) + bounds.spread - LEAST_SPREAD, 1);
    float in_model = length(facing * (abs(bounds.centre) + reach)) * instance.stretch;
    return COORDINATE_ROUNDING * (in_model + length(world_point)) + 1e-30;
}

struct Sight {
    float pixel; // the smallest anywhere in the region
    bool seen;
    bool straddles;     // it reaches out of a view that sees it
    bool mostly_unseen; // its centre is outside every view that sees it
    float closeness; // its radius over its least depth
    bool past_limit; // a view wants smaller pixels there than can be served
};

// The least depth that a patch is rated for, as a share of its width. Splitting ends at tiles of 1/1024, which cannot
// follow an eye that comes nearer than that. On a smooth surface their grids make up for it a while longer, at little cost.
float least_depth_share() { return DISPLACED ? 1.0 / 1024 : 1.0 / 4096; }

// Of a region of a patch with these bounds. No pixel is taken to be smaller than rounding and the smallest tile allow, so an
// eye that touches the surface costs a bounded number of triangles.
Sight sight_of(Bounds bounds, vec4 sphere) {
    float rounded_pixel = rounding_error(bounds, sphere.xyz) / (METRIC == METRIC_PIXEL_ERROR ? instance.tolerance : 0.5);
    bool is_plane = !DISPLACED && bounds.bend == vec3(0);
    float least_depth = is_plane ? 0 : 2 * bounds.radius * instance.stretch * least_depth_share();
    Sight sight = Sight(1e38, false, false, false, 0, false);
    for (uint camera = 0; camera < camera_count(); ++camera) {
        vec4 eye = camera_at(camera).eye;
        float unit = camera_at(camera).pixel;
        float depth = depth_of(camera, sphere.xyz);
        float range = distance(sphere.xyz, eye.xyz);
        // Of the points in view, none is nearer than this either.
        float beside = (range - sphere.w) * camera_at(camera).corner_cosine;
        float nearest = eye.w == 0 ? 1 : max(depth - sphere.w, beside);
        float least_pixel = max(rounded_pixel, eye.w * unit * least_depth);
        float pixel = max(unit * nearest, least_pixel);
        bool seen = !is_outside(camera, sphere);
        sight.pixel = min(sight.pixel, seen ? pixel : pixel * UNSEEN_COARSENING);
        if (!seen) continue;
        sight.mostly_unseen = (sight.mostly_unseen || !sight.seen) && clearance(camera, sphere.xyz) < 0;
        sight.straddles = sight.straddles || clearance(camera, sphere.xyz) < sphere.w;
        sight.seen = true;
        sight.closeness = max(sight.closeness, eye.w * sphere.w * unit / pixel);
        // The nearest point of the sphere may be far from any surface, but its centre is not.
        float surely_seen = eye.w == 0 ? 1 : clearance(camera, sphere.xyz) > 0 ? depth : range + sphere.w;
        sight.past_limit = sight.past_limit || unit * surely_seen < least_pixel;
    }
    return sight;
}

// The rasteriser clips in f32. It loses pixels of a triangle that passes an eye far more closely than the triangle is
// large, however flat the surface is. The ratio is chosen, and `tests/gpu/scales.rs` watches it.
const float LARGEST_CLIPPED_RATIO = 128;

// Whether a region is that large. Its sphere has its centre on the surface, and `climb` is its relief's.
bool dwarfs_eye(Bounds bounds, vec4 sphere, float climb) {
    vec3 axis = transform_normal(current_transform(), bounds.axis);
    float thickness = sphere.w * min(bounds.spread - LEAST_SPREAD, 1) + climb * instance.stretch;
    bool dwarfs = false;
    for (uint camera = 0; camera < camera_count(); ++camera) {
        vec4 eye = camera_at(camera).eye;
        float gap = max(abs(dot(eye.xyz - sphere.xyz, axis)) - thickness, distance(eye.xyz, sphere.xyz) - sphere.w);
        dwarfs = dwarfs || eye.w != 0 && sphere.w > LARGEST_CLIPPED_RATIO * gap;
    }
    return dwarfs;
}

#endif

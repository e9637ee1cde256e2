// Bounds, and what the view makes of them. Spheres are in the world.
#ifndef CULL_GLSL
#define CULL_GLSL
#include "patch/relief.glsl"
#include "patch/site.glsl"
#include "patch/summary.glsl"

// What lies outside the view is rated as if its pixels were this much larger.
const float UNSEEN_COARSENING = 16;

// How far inside the frustum the centre is.
float clearance(vec4 sphere) {
    vec4 centre = vec4(sphere.xyz, 1);
    return -largest(
        -(centre * mat4(frame.side_planes[0], frame.side_planes[1], frame.side_planes[2], frame.side_planes[3])));
}

bool is_unseen(vec4 sphere) {
    return clearance(sphere) < -sphere.w || dot(frame.depth_plane, vec4(sphere.xyz, 1)) < -sphere.w;
}

// The least depth of any point of the sphere that is in view. It has a floor, below which f32 cannot tell pixels apart,
// so an eye that touches the surface costs a bounded number of triangles.
float nearest_depth(vec4 sphere, Instance instance) {
    if (frame.eye.w == 0) return 1;
    float depth = dot(frame.depth_plane, vec4(sphere.xyz, 1)) - sphere.w;
    float beside = (distance(sphere.xyz, frame.eye.xyz) - sphere.w) * frame.corner_cosine;
    return max(max(depth, beside), frame.model_radius * instance.stretch / 4096);
}

float smallest_pixel(vec4 sphere, Instance instance) {
    return frame.pixel * nearest_depth(sphere, instance) * (is_unseen(sphere) ? UNSEEN_COARSENING : 1);
}

// Over a box of a patch's domain, after warping.
Relief patch_relief(uint index, Patch head, vec2 low, vec2 high) {
    if (!DISPLACED) return NO_RELIEF;
    Material material = materials[material_of(index)];
    mat4x2 uvs = load_uvs(index);
    // The box of a whole triangle reaches beyond it, and so would its corner at (1, 1).
    vec2 far = has(head, PATCH_TRIANGLE) && high == vec2(1) && low == vec2(0) ? low : high;
    vec2 a = to_texels(material, uvs * corner_weights(head, low)),
         b = to_texels(material, uvs * corner_weights(head, far));
    vec2 c = to_texels(material, uvs * corner_weights(head, vec2(low.x, high.y)));
    vec2 d = to_texels(material, uvs * corner_weights(head, vec2(high.x, low.y)));
    return relief_within(material, min(min(a, b), min(c, d)), max(max(a, b), max(c, d)));
}

vec4 patch_sphere(uint index, Instance instance, Relief relief) {
    vec4 sphere = load_summary(index).sphere;
    if (DISPLACED) {
        vec4 cone = load_summary(index).cone;
        float middle = (relief.offsets.x + relief.offsets.y) / 2;
        sphere += vec4(cone.xyz * middle, relief.offsets.y - middle + abs(middle) * min(cone.w, 2));
    }
    return vec4(to_world(instance, sphere.xyz), sphere.w * instance.stretch);
}

// Facing survives any affine map, so this works in the model's space.
bool faces_away(Site site) {
    vec4 sphere = load_summary(site.index).sphere, cone = load_summary(site.index).cone;
    vec3 sight = sphere.xyz * site.instance.eye.w - site.instance.eye.xyz;
    float range = length(sight), widest = cone.w + asin(min(sphere.w * site.instance.eye.w / range, 1));
    return widest < radians(90.0) && dot(sight, cone.xyz) > sin(widest) * range;
}

// For a part of a patch, or all of it.
bool is_culled(Site site, vec4 sphere, Relief relief) {
    if (frame.cull == CULL_NONE) return false;
    // On a seam, vertices take their heights from elsewhere in the map.
    bool seam = DISPLACED && has(site.head, PATCH_SEAM);
    if (seam) sphere.w += 2 * frame.largest_offset * site.instance.stretch;
    // Slopes in a height map can turn any face towards the eye.
    bool level = !seam && relief.offsets.x == relief.offsets.y;
    return is_unseen(sphere) || frame.cull == CULL_BACK && level && faces_away(site);
}

#endif

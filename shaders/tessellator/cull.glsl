// What the cameras make of a patch's bounds. Spheres are in the world, and patches are the selected instance's.
#ifndef CULL_GLSL
#define CULL_GLSL
#include "common/instance.glsl"
#include "patch/facing.glsl"
#include "patch/relief.glsl"
#include "patch/warp.glsl"

// How far inside a camera's frustum a point is.
float clearance(uint camera, vec3 point) { return -largest(-(vec4(point, 1) * camera_at(camera).side_planes)); }

float depth_of(uint camera, vec3 point) { return dot(camera_at(camera).depth_plane, vec4(point, 1)); }

bool is_outside(uint camera, vec4 sphere) {
    return clearance(camera, sphere.xyz) < -sphere.w || depth_of(camera, sphere.xyz) < -sphere.w;
}

vec4 patch_sphere(Patch record, Relief relief) {
    Bounds bounds = load_bounds(record.index);
    if (DISPLACED) {
        float middle = (relief.offsets.x + relief.offsets.y) / 2;
        bounds.centre += bounds.axis * middle;
        bounds.radius += relief.offsets.y - middle + abs(middle) * min(bounds.spread, 2);
    }
    return vec4(transform_point(current_transform(), bounds.centre), bounds.radius * instance.stretch);
}

// The most that a displacement turns the surface's normal, in radians. Beside a seam there may be a wall, which needs the
// patch's border however that faces. A tangent frame may twist by any amount.
float relief_tilt(Patch record, Relief relief) {
    const float ANY_TILT = radians(180.0);
    if (!DISPLACED) return 0;
    if (has(record, PATCH_SEAM) || displaces_with(record, DISPLACEMENT_TANGENT)) return ANY_TILT;
    if (relief.offsets.x == relief.offsets.y) return 0;
    if (relief.order == 0 || load_warp(record.index) != uvec4(0)) return ANY_TILT;
    vec2 texels = vec2(texels_along(record, relief, vec2(1, 0)), texels_along(record, relief, vec2(0, 1)));
    float slope = steepest_slope(relief) * length(texels) * load_bounds(record.index).crowding;
    // A vector can also squeeze the surface, and then it turns further.
    return !displaces_with(record, DISPLACEMENT_VECTOR) ? atan(slope) : slope < 1 ? asin(slope) : ANY_TILT;
}

// `sight` leads from the eye to the centre of the patch's sphere. The margin is the cone's, as an angle, and so counts
// for more in the octagon's plane.
bool octagon_faces_away(Facing facing, Bounds bounds, vec3 sight, float unit) {
    vec3 in_frame = sight * facing_frame(bounds.axis, facing.tangent);
    float least = in_frame.z - farthest_along(facing, -in_frame.xy) - facing.overhang * unit;
    float margin = LEAST_SPREAD + (SPREAD_MARGIN - 1) * bounds.spread;
    return bounds.spread < acos(LEAST_FACING_COSINE) && least * cos(bounds.spread) > margin * length(sight);
}

// Facing survives any affine map, so this works in the model's space. It takes the line of sight there with the
// adjugate, which needs no division: an instance that is squashed flat then never faces away.
bool faces_away(uint camera, Patch record, Relief relief) {
    Bounds bounds = load_bounds(record.index);
    if (DISPLACED) bounds.radius += largest(abs(relief.offsets));
    bounds.spread += relief_tilt(record, relief);
    mat3x4 transform = current_transform();
    vec4 eye = camera_at(camera).eye;
    vec3 world_sight = transform_point(transform, bounds.centre) * eye.w - eye.xyz;
    vec3 sight = cofactors(transform) * world_sight * sign(instance.volume);
    float squashed = abs(instance.volume) / instance.stretch;
    // A unit of the model's space, at the scale of `sight`. From infinitely far, the patch has no size.
    float unit = eye.w * instance.stretch * squashed * squashed * squashed;
    if (!DISPLACED) return octagon_faces_away(load_facing(record.index), bounds, sight, unit);
    float range = length(sight);
    float widest = bounds.spread + asin(min(bounds.radius * unit / max(range, 1e-30), 1));
    return widest < radians(90.0) && dot(sight, bounds.axis) > sin(widest) * range;
}

// The sphere round all vertices of a part of a patch. On a seam they take their heights from elsewhere in the map.
vec4 drawn_sphere(Patch record, vec4 sphere) {
    if (DISPLACED && has(record, PATCH_SEAM)) sphere.w += 2 * model.largest_offset * instance.stretch;
    return sphere;
}

// Whether one camera has no use for a part of a patch, or for all of it.
bool is_culled_by(uint camera, Patch record, vec4 sphere, Relief relief) {
    if (is_outside(camera, drawn_sphere(record, sphere))) return true;
    return frame.cull == CULL_BACK && faces_away(camera, record, relief) && !has_finish(record, FINISH_DOUBLE_SIDED);
}

bool is_culled(Patch record, vec4 sphere, Relief relief) {
    bool culled = frame.cull != CULL_NONE;
    for (uint camera = 0; camera < camera_count(); ++camera) {
        culled = culled && is_culled_by(camera, record, sphere, relief);
    }
    return culled;
}

#endif

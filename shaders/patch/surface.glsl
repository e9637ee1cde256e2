// The selected model's surface, seen through patches.
#ifndef PATCH_SURFACE_GLSL
#define PATCH_SURFACE_GLSL
#include "patch/attributes.glsl"
#include "patch/channel.glsl"
#include "patch/custom.glsl"
#include "patch/patch.glsl"

vec2 polygon_corner(float turn, uint corner) { return vec2(cos(turn * corner), sin(turn * corner)); }

// A surface takes a point of a large face by its symmetric triangle. The other ways to cut a face go through the plane
// of the regular polygon. They need not be exact: only a point's owner ever comes here.
FacePoint face_point(Patch record, uvec2 at) {
    FacePoint point = FacePoint(record.face, record.first_corner, record.shape >> 16, record.shape & 0xffff, to_unit(at));
    if (SECTORS == SECTORS_AUTO || point.sides < 5) return point;

    float turn = radians(360.0) / point.sides;
    vec4 weights = corner_weights(record, point.uv);
    vec2 first = polygon_corner(turn, point.sector);
    vec2 second = polygon_corner(turn, point.sector + 1);
    vec2 third = is_triangle(record) ? vec2(0) : polygon_corner(turn, point.sector + 2);
    vec2 hub = SECTORS == SECTORS_FAN_TRIANGLES || SECTORS == SECTORS_FAN_QUADS ? vec2(1, 0) : vec2(0);
    vec2 p = weights.x * first + weights.y * second + weights.z * third;
    p += hub * (is_triangle(record) ? weights.z : weights.w);

    point.sector = p == vec2(0) ? 0 : uint(floor(atan(p.y, p.x) / turn) + point.sides) % point.sides;
    vec2 inner = inverse(mat2(polygon_corner(turn, point.sector), polygon_corner(turn, point.sector + 1))) * p;
    record.flags = PATCH_TRIANGLE;
    point.uv = to_unit(to_fixed(record, vec2(inner.y, 1 - inner.x - inner.y)));
    return point;
}

// A step of 1 / `steps` of an edge from `at` that stays in the patch: along the side that leaves the nearest corner, or
// with `second` along the side that arrives there.
uvec2 step_inwards(Patch record, uvec2 at, bool second, uint steps) {
    uint count = corner_count(record);
    uint corner = nearest_corner(record, at);
    uint next = corner + 1 == count ? 0 : corner + 1;
    uint last = corner == 0 ? count - 1 : corner - 1;
    uvec2 from = side_point(record, corner, 0) / steps;
    uvec2 along = side_point(record, next, 0) / steps - from;
    uvec2 across = side_point(record, last, 0) / steps - from;
    // A step along a collapsed side goes nowhere, so there it also moves away from that side.
    if (has(record, PATCH_COLLAPSED, second ? last : corner)) return at + along + across;
    return at + (second ? across : along);
}

// With a user's function. If that gives no normal, differences to two more points do.
SurfacePoint evaluate_custom(Patch record, uvec2 at, Channel shape, uint parameters) {
    // Short enough for the finest wave that the bounds can see, and long enough for f32 to resolve.
    const uint DIFFERENCE_STEPS = 256;
    SurfacePoint result;
    vec3 first_tangent;
    for (uint turn = 0; turn < 3; ++turn) {
        uvec2 point = turn == 0 ? at : step_inwards(record, at, turn == 2, DIFFERENCE_STEPS);
        FacePoint place = face_point(record, point);
        vec2 uv = patch_uv(record, point);
        SurfacePoint base;
        // Smooth UVs first, and then the shape.
        for (uint pass = is_smooth(CHANNEL_UVS) ? 0 : 1; pass < 2; ++pass) {
            channel = pass == 0 ? smooth_channel(CHANNEL_UVS) : shape;
            base = surface_evaluate(place);
            if (pass == 0) uv = base.position.xy;
        }
        SurfacePoint moved = customise(base, place, uv, parameters);
        if (turn == 0) result = SurfacePoint(moved.position, unit_or(moved.normal, base.normal));
        if (turn == 0 && moved.normal != vec3(0)) break;
        if (turn == 1) first_tangent = unit_or(moved.position - result.position, vec3(0));
        if (turn == 2) result.normal = unit_or(cross(first_tangent, moved.position - result.position), result.normal);
    }
    return result;
}

// One smooth channel, or for ABSENT the shape, as `evaluate_patch` gives it.
SurfacePoint evaluate_channel(Patch record, uvec2 at, uint which, bool previous) {
    Channel shape = model.shape;
    if (previous) shape.points = model.previous_points;
    if (CUSTOM && which == ABSENT) {
        return evaluate_custom(record, at, shape, model.parameters + (previous ? CUSTOM_PARAMETERS : 0));
    }
    channel = which == ABSENT ? shape : smooth_channel(which);
    return surface_evaluate(face_point(record, at));
}

// The surface before a height map, at a point that is already warped: now, or as it was in the `previous` frame.
SurfacePoint evaluate_patch(Patch record, uvec2 at, bool previous) { return evaluate_channel(record, at, ABSENT, previous); }

#endif

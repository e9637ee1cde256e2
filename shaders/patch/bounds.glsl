// What a frame needs to know of a patch's shape. It depends on the pose and not on the view.
#ifndef BOUNDS_GLSL
#define BOUNDS_GLSL
#include "common/model.glsl"

// `bend` and `turn` are quadratic forms over the warped domain. If no side of a grid's cells measures more than e in
// `bend`, no triangle of the grid is further than e from the surface; `turn` says the same of its normals.
struct Bounds {
    vec3 centre; // of a sphere round the patch
    float radius;
    vec3 axis;    // of a cone round its normals
    float spread; // their largest angle from the axis
    vec3 bend;
    vec3 turn;
    vec2 speed; // the most that the surface moves for a unit of u and of v, before warping
    float crowding; // the most of the domain that a unit of length crosses; only with a displacement
    // At a distance t from the rim of a large face, second derivatives may be (1 + steepness t)^-4 of their peak. 0 if the
    // surface has no such peaks.
    float steepness;
};

// Every spread has this margin, in radians: for the rounding of normals, and for their error next to a pole.
const float LEAST_SPREAD = 0.01;

// The sphere, the cone and the speeds are maxima over samples, and the true maximum may lie between them. A bump as wide as
// the patch can hide 3% of its height between 9 x 9 samples.
const float SPREAD_MARGIN = 1.05;

// Each speed keeps the upper half of its bits, rounded up.
uint pack_speeds(vec2 speed) {
    uvec2 rounded_up = floatBitsToUint(speed) + 0xffff >> 16;
    return rounded_up.x << 16 | rounded_up.y;
}

// The fourth texel ends with the patch's `Shares`. The fifth has its `Facing`, or with a displacement its crowding.
Bounds load_bounds(uint index) {
    uint address = model.bounds + BOUNDS_TEXELS * index;
    vec4 sphere = fetch_floats(bounds_texels, address);
    vec4 cone = fetch_floats(bounds_texels, address + 1);
    uvec4 bend = fetch(bounds_texels, address + 2);
    uvec2 halves = fetch(bounds_texels, address + 3).xy;
    vec3 turn = vec3(unpackHalf2x16(halves.x), unpackHalf2x16(halves.y).x);
    vec2 speed = uintBitsToFloat(uvec2(bend.w & 0xffff0000, bend.w << 16));
    float crowding = DISPLACED ? fetch_floats(bounds_texels, address + 4).x : 0;
    float steepness = unpackHalf2x16(halves.y).y;
    return Bounds(sphere.xyz, sphere.w, cone.xyz, cone.w, uintBitsToFloat(bend.xyz), turn, speed, crowding, steepness);
}

// A form is stored as its coefficients of u², 2uv and v².
float measure(vec3 form, vec2 step) {
    return abs(dot(form, vec3(step.x * step.x, 2 * step.x * step.y, step.y * step.y)));
}

#endif

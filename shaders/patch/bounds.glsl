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
};

// Every spread has this margin, in radians: for the rounding of normals, and for their error next to a pole.
const float LEAST_SPREAD = 0.01;

// With a displacement, the speed along v shares its word with the crowding. Each keeps the upper half of its bits.
float pack_speed(float speed, float crowding) {
    uvec2 rounded_up = floatBitsToUint(vec2(speed, crowding)) + 0xffff >> 16;
    return DISPLACED ? uintBitsToFloat(rounded_up.x << 16 | rounded_up.y) : speed;
}

Bounds load_bounds(uint index) {
    uint address = model.bounds + BOUNDS_TEXELS * index;
    vec4 sphere = fetch_floats(bounds_texels, address);
    vec4 cone = fetch_floats(bounds_texels, address + 1);
    vec4 bend = fetch_floats(bounds_texels, address + 2);
    vec4 turn = fetch_floats(bounds_texels, address + 3);
    float crowding = uintBitsToFloat(floatBitsToUint(turn.w) << 16);
    return Bounds(sphere.xyz, sphere.w, cone.xyz, cone.w, bend.xyz, turn.xyz, vec2(bend.w, turn.w), crowding);
}

// A form is stored as its coefficients of u², 2uv and v².
float measure(vec3 form, vec2 step) {
    return abs(dot(form, vec3(step.x * step.x, 2 * step.x * step.y, step.y * step.y)));
}

#endif

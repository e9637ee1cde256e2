// Which ways a patch faces, more closely than its cone says. The normals of a limb or a rim lie along an arc, and a cone
// round that arc keeps twice as many patches that face away.
#ifndef FACING_GLSL
#define FACING_GLSL
#include "patch/bounds.glsl"

// Scaled to a length of 1 along the cone's axis, each normal is a point in the plane across that axis. An octagon holds
// those points. It is stored as its reach in eight directions: +x, +y, -x, -y, and then the diagonals (+, +), (-, +),
// (+, -) and (-, -), with x along the patch's tangent.
struct Facing {
    uvec2 reaches;  // a byte each
    uint tangent;   // three signed bytes
    float overhang; // how far the centre of the patch's sphere is above any tangent plane, along the axis
};

// Normals further than this from the axis, by their cosine, have no useful place in the plane.
const float LEAST_FACING_COSINE = 0.1;

// The directions x and y, and the axis.
mat3 facing_frame(vec3 axis, uint tangent) {
    vec3 any_across = cross(axis, abs(axis.x) < 0.5 ? vec3(1, 0, 0) : vec3(0, 1, 0));
    vec3 y = cross(axis, unpackSnorm4x8(tangent).xyz);
    y = normalize(dot(y, y) > 0.01 ? y : any_across);
    return mat3(cross(y, axis), y, axis);
}

// How far a point of the plane reaches in the eight directions.
mat2x4 reaches_of(vec2 point) {
    vec2 diagonals = vec2(point.y + point.x, point.y - point.x) * sqrt(0.5);
    return mat2x4(vec4(point, -point), vec4(diagonals, -diagonals.yx));
}

// A byte holds r / (1 + r), rounded up, and so the angle to about a hundredth of a radian.
uint pack_reaches(vec4 reaches) { return packUnorm4x8(min(reaches / (1 + reaches) + 0.5 / 255, 254.0 / 255)); }

float unpack_reach(uint word, uint index) {
    float byte = float(word >> 8 * index & 0xff);
    return byte / (255 - byte);
}

// The greatest product of `direction` with a point of the octagon. It is a sum of the two nearest of the eight.
float farthest_along(Facing facing, vec2 direction) {
    uvec2 negative = uvec2(lessThan(direction, vec2(0)));
    vec2 size = abs(direction);
    float straight = unpack_reach(facing.reaches.x, size.x > size.y ? 2 * negative.x : 2 * negative.y + 1);
    float diagonal = unpack_reach(facing.reaches.y, negative.x + 2 * negative.y);
    return abs(size.x - size.y) * straight + sqrt(2.0) * min(size.x, size.y) * diagonal;
}

Facing load_facing(uint index) {
    uvec4 words = fetch(bounds_texels, model.bounds + BOUNDS_TEXELS * index + 4);
    return Facing(words.xy, words.z, uintBitsToFloat(words.w));
}

#endif

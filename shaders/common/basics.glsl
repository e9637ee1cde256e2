// Small functions that GLSL lacks.
#ifndef BASICS_GLSL
#define BASICS_GLSL
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_samplerless_texture_functions : require

uvec4 fetch(utextureBuffer texels, uint index) { return texelFetch(texels, int(index)); }
vec4 fetch_floats(utextureBuffer texels, uint index) { return uintBitsToFloat(fetch(texels, index)); }

float largest(vec2 v) { return max(v.x, v.y); }
float largest(vec3 v) { return max(max(v.x, v.y), v.z); }
float largest(vec4 v) { return max(max(v.x, v.y), max(v.z, v.w)); }

vec3 unit_or(vec3 v, vec3 fallback) {
    float square = dot(v, v);
    return square > 1e-36 ? v * inversesqrt(square) : fallback;
}

// Rounds down. Below 2^20 it is exact, and much cheaper than a division of integers.
int quotient(int dividend, int divisor) { return int(floor((float(dividend) + 0.5) / float(divisor))); }

// Four flags that stand side by side in a word, from the bit `lowest` up.
bvec4 four_flags(uint word, uint lowest) { return notEqual(word & lowest * uvec4(1, 2, 4, 8), uvec4(0)); }
uint flag_bits(bvec4 flags) { return uint(flags.x) | uint(flags.y) << 1 | uint(flags.z) << 2 | uint(flags.w) << 3; }

#endif

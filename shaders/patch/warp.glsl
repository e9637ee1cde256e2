// Beside a semi-sharp crease a surface turns within a thin strip, and an even grid fine enough for the strip is wasted
// on the rest of the face. The warp is a change of parameter that crowds an even grid towards such features. It belongs
// to the edges, so neighbours agree on it, and the inside of a patch follows its sides.
//
// Each half of an edge is warped alone. With x running from its end to the edge's middle, the share of the half's
// vertices below x is (1 - b) x + b (1 + d) x / (x + d): d is the width of the feature, and b the share that it draws.
#ifndef WARP_GLSL
#define WARP_GLSL
#include "patch/patch.glsl"

// A warp is one word for each side, in its edge's direction, or 0 for none. From the lowest bit: the two feature depths
// (4 bits each), b for the two halves (7 bits each), and the first half's share of all the vertices (10 bits).
uint pack_warp(uint depths, vec2 drawn, float first_half) {
    uvec2 b = uvec2(min(drawn * 128 + 0.5, 124));
    return depths | b.x << 8 | b.y << 15 | uint(clamp(first_half * 1024 + 0.5, 16, 1008)) << 22;
}

// Four warps at once.
vec4 warp_edges(uvec4 warp, vec4 t) {
    vec4 first_half = vec4(warp >> 22) / 1024;
    bvec4 second = greaterThan(t, first_half);
    vec4 y = mix(t, 1 - t, second) / max(mix(first_half, 1 - first_half, second), 1e-3);
    vec4 d = uintBitsToFloat(128 - (mix(warp, warp >> 4, second) & 15) << 23);
    vec4 b = vec4(mix(warp >> 8, warp >> 15, second) & 127) / 128;
    // The root of a quadratic, in whichever form does not cancel.
    vec4 linear = d + b - y;
    vec4 sum = abs(linear) + sqrt(linear * linear + 4 * (1 - b) * y * d);
    vec4 x = mix(y * d / sum, sum / (4 * (1 - b)), lessThan(linear, vec4(0)));
    return mix(mix(x, 1 - x, second), t, equal(warp, uvec4(0)));
}

// The warps of a patch's sides, each from the corner that the side leaves. Exact, like `along_edge`.
vec4 warp_sides(Patch record, uvec4 warp, vec4 t) {
    bvec4 reversed = four_flags(record.flags, PATCH_REVERSED);
    vec4 warped = roundEven(warp_edges(warp, mix(t, 1 - t, reversed)) * float(ONE)) / float(ONE);
    // Rounding must not turn a point of a side into its corner.
    warped = clamp(warped, 1 / float(ONE), 1 - 1 / float(ONE));
    return mix(warped, 1 - warped, reversed);
}

uvec2 warp_point(Patch record, uvec4 warp, uvec2 at) {
    if (!WARPED || warp == uvec4(0)) return at;
    vec2 p = to_unit(at);
    vec3 weights = vec3(1 - p.x - p.y, p);
    bool triangle = is_triangle(record);
    vec4 ahead = warp_sides(record, warp, triangle ? vec4(weights.yzx, 0) : vec4(p, 1 - p));

    BorderPoint border = find_side(triangle, at);
    if (border.side != NO_SIDE) {
        return border.along == 0 ? at : side_point(record, border.side, uint(ahead[border.side] * float(ONE)));
    }
    if (triangle) {
        // A corner's weight is warped by the two sides that meet there, each as far as the point is near it.
        vec3 behind = 1 - warp_sides(record, warp, vec4(1 - weights, 0)).xyz;
        vec3 warped = (weights.yzx * behind + weights.zxy * ahead.zxy) / (weights.yzx + weights.zxy);
        return to_fixed(record, warped.yz / (warped.x + warped.y + warped.z));
    }
    // Where the line from bottom to top meets the line from left to right. No two such grid lines can swap places.
    vec2 start = vec2(ahead.x, 1 - ahead.w);
    vec2 slope = vec2(1 - ahead.z, ahead.y) - start;
    return to_fixed(record, (start + slope * start.yx) / (1 - slope.x * slope.y));
}

uvec4 load_warp(uint index) { return WARPED ? fetch(warp_texels, model.warps + index) : uvec4(0); }

#endif

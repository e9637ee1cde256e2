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

// Where the share `t` of an edge's vertices ends.
float warp_edge(uint warp, float t) {
    float first_half = float(warp >> 22) / 1024;
    bool second = t > first_half;
    float y = (second ? 1 - t : t) / max(second ? 1 - first_half : first_half, 1e-3);
    float d = uintBitsToFloat(128 - ((second ? warp >> 4 : warp) & 15) << 23);
    float b = float((second ? warp >> 15 : warp >> 8) & 127) / 128;
    // The root of a quadratic, in whichever form does not cancel.
    float linear = d + b - y;
    float sum = abs(linear) + sqrt(linear * linear + 4 * (1 - b) * y * d);
    float x = linear < 0 ? sum / (4 * (1 - b)) : y * d / sum;
    return warp == 0 ? t : second ? 1 - x : x;
}

// The warps of a patch's sides, each from the corner that the side leaves. Exact, like `along_edge`. One side after the
// other takes a quarter of the registers that all four at once would.
vec4 warp_sides(Patch record, uvec4 warp, vec4 t) {
    [[unroll]] for (uint side = 0; side < 4; ++side) {
        bool reversed = has(record, PATCH_REVERSED, side);
        float warped = roundEven(warp_edge(warp[side], reversed ? 1 - t[side] : t[side]) * float(ONE)) / float(ONE);
        // Rounding must not turn a point of a side into its corner.
        warped = clamp(warped, 1 / float(ONE), 1 - 1 / float(ONE));
        t[side] = reversed ? 1 - warped : warped;
    }
    return t;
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

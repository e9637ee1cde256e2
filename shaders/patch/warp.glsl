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
    BorderPoint border = find_side(triangle, at);
    // Only the inside of a triangle needs `behind`. Lavapipe would run a branch for all points, but not a loop's second round.
    vec4 ahead = triangle ? vec4(weights.yzx, 0) : vec4(p, 1 - p);
    vec3 behind = vec3(0);
    for (uint turn = triangle && border.side == NO_SIDE ? 0 : 1; turn < 2; ++turn) {
        vec4 warped = warp_sides(record, warp, turn == 0 ? vec4(1 - weights, 0) : ahead);
        behind = turn == 0 ? 1 - warped.xyz : behind;
        ahead = turn == 0 ? ahead : warped;
    }

    if (border.side != NO_SIDE) {
        return border.along == 0 ? at : side_point(record, border.side, uint(ahead[border.side] * float(ONE)));
    }
    if (triangle) {
        // A corner's weight is warped by the two sides that meet there, each as far as the point is near it.
        vec3 warped = (weights.yzx * behind + weights.zxy * ahead.zxy) / (weights.yzx + weights.zxy);
        return to_fixed(record, warped.yz / (warped.x + warped.y + warped.z));
    }
    // Where the line from bottom to top meets the line from left to right. No two such grid lines can swap places.
    vec2 start = vec2(ahead.x, 1 - ahead.w);
    vec2 slope = vec2(1 - ahead.z, ahead.y) - start;
    return to_fixed(record, (start + slope * start.yx) / (1 - slope.x * slope.y));
}

// A crease's normal is halfway between those of its faces. Interpolated evenly, it would spread as far as the next row of
// vertices, as a bevel that is not there. So a vertex's normal is shortened in proportion to its distance from the crease,
// and then it prevails only about as far as the strip reaches, wherever the next row lies.

// Beyond this share of half an edge, normals have their full length.
const float WEIGHED_REACH = 0.2;
// A crease counts as this share of its strip away from itself. Its normal then has half its say there, as on the surface.
const float STRIP_SHARE = 0.3;

// The logarithm of the length for each side's feature at one end, at the share `t` of the side from that end.
vec4 log_weights_from(uvec4 depths, uvec4 drawn, vec4 t) {
    vec4 strips = uintBitsToFloat(128 - depths << 23);
    vec4 logs = log2(min((2 * t + STRIP_SHARE * strips) / WEIGHED_REACH, 1));
    // An end that draws no vertices has no feature, or one that does not turn.
    return mix(logs, vec4(0), equal(drawn, uvec4(0)));
}

// The length of the normal at a point that is already warped.
float normal_weight(Patch record, uvec4 warp, uvec2 at) {
    if (!WARPED || warp == uvec4(0)) return 1;
    // Each side's two ends, as its depth in the lowest four bits and its b above.
    uvec4 first = warp & 15 | (warp >> 8 & 127) << 4;
    uvec4 second = warp >> 4 & 15 | (warp >> 15 & 127) << 4;
    bvec4 reversed = four_flags(record.flags, PATCH_REVERSED);
    uvec4 starts = mix(first, second, reversed);
    uvec4 ends = mix(second, first, reversed);

    // Each side has a say as far as the point is near it.
    vec2 p = to_unit(at);
    vec4 from_start = vec4(p, 1 - p);
    vec4 from_end = 1 - from_start;
    vec4 start_says = vec4(1 - p.y, p, 1 - p.x);
    vec4 end_says = start_says;
    if (is_triangle(record)) {
        vec3 weights = vec3(max(1 - p.x - p.y, 0), p);
        from_start = vec4(weights.yzx, 1);
        from_end = vec4(weights, 1);
        start_says = vec4(weights / (weights + weights.zxy + 1e-9), 0);
        end_says = vec4(weights.yzx / (weights.yzx + weights.zxy + 1e-9), 0);
    }
    return exp2(dot(start_says, log_weights_from(starts & 15, starts >> 4, from_start)) +
                dot(end_says, log_weights_from(ends & 15, ends >> 4, from_end)));
}

uvec4 load_warp(uint index) { return WARPED ? fetch(warp_texels, model.warps + index) : uvec4(0); }

#endif

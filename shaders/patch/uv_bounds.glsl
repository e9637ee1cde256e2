// Where in its displacement map a patch lies, for linear and smooth UVs alike.
#ifndef UV_BOUNDS_GLSL
#define UV_BOUNDS_GLSL
#include "patch/attributes.glsl"

// Smooth UVs are the linear ones between their values at the corners, plus a remainder that `texture/uv_bounds.comp`
// has measured.
struct UvBounds {
    mat4x2 corners;
    float remainder; // its greatest length
    float slope;     // the most that it changes over one edge's length
    vec2 stretch;    // the longest step along u and along v, over the longest that the linear UVs take
};

const bool HAS_SMOOTH_UVS = (SMOOTH_CHANNELS & (1u << CHANNEL_UVS | 1u << CHANNEL_SECOND_UVS)) != 0;

// Only for a displaced model.
UvBounds load_uv_bounds(Patch record) {
    if (!HAS_SMOOTH_UVS) return UvBounds(corner_uvs(record.index, displacement_uv_set(record)), 0, 0, vec2(1));
    uint address = model.uv_bounds + UV_BOUNDS_TEXELS * record.index;
    mat4x2 corners = mat4x2(fetch_floats(bounds_texels, address), fetch_floats(bounds_texels, address + 1));
    vec4 rest = fetch_floats(bounds_texels, address + 2);
    return UvBounds(corners, rest.x, rest.y, rest.zw);
}

struct UvBox {
    vec2 low;
    vec2 high;
};

// Round the linear part of the UVs, over a box of the patch's domain.
UvBox linear_uv_box(Patch record, mat4x2 corners, vec2 low, vec2 high) {
    // The box of a whole triangle reaches beyond it, and so would its corner at (1, 1).
    vec2 far = is_triangle(record) && high == vec2(1) && low == vec2(0) ? low : high;
    vec2 a = corners * corner_weights(record, low);
    vec2 b = corners * corner_weights(record, far);
    vec2 c = corners * corner_weights(record, vec2(low.x, high.y));
    vec2 d = corners * corner_weights(record, vec2(high.x, low.y));
    return UvBox(min(min(a, b), min(c, d)), max(max(a, b), max(c, d)));
}

UvBox whole_uv_box(Patch record) {
    UvBounds bounds = load_uv_bounds(record);
    UvBox box = linear_uv_box(record, bounds.corners, vec2(0), vec2(1));
    return HAS_SMOOTH_UVS ? UvBox(box.low - bounds.remainder, box.high + bounds.remainder) : box;
}

// Over a box of the domain, after warping. `uv` is the true one at the point `centre` of that box. It pins the remainder
// down, so the result shrinks to nothing as the box does.
UvBox uv_box(Patch record, vec2 low, vec2 high, vec2 centre, vec2 uv) {
    UvBounds bounds = load_uv_bounds(record);
    UvBox box = linear_uv_box(record, bounds.corners, low, high);
    if (!HAS_SMOOTH_UVS) return box;
    vec2 known = uv - bounds.corners * corner_weights(record, centre);
    float change = bounds.slope * dot(max(high - centre, centre - low), vec2(1));
    vec2 least = min(max(known - change, -bounds.remainder), known);
    vec2 most = max(min(known + change, bounds.remainder), known);
    return UvBox(box.low + least, box.high + most);
}

#endif

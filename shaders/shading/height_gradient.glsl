// The slope of a height map at a fragment.
#ifndef HEIGHT_GRADIENT_GLSL
#define HEIGHT_GRADIENT_GLSL
#include "patch/displacement.glsl"

// As `fetch_row`, for heights. Unless the row wraps round, those four lie in two texels of the pool, which halves the
// loads.
vec4 fetch_heights(Displacement map, DisplacementImage image, vec2 second) {
    if (may_use(DISPLACEMENT_REPEAT_U)) return transpose(fetch_row(map, image, second))[0];
    uvec4 indices;
    [[unroll]] for (int i = 0; i < 4; ++i) {
        ivec2 at = wrap_texel(map, image.size, second + vec2(i - 1, 0));
        indices[i] = at.y * image.size.x + at.x;
    }
    uvec2 lesser = min(indices.xy, indices.zw);
    uint first = min(lesser.x, lesser.y) / 4;
    vec4 low = fetch_floats(geometry_texels, image.values + first);
    vec4 high = fetch_floats(geometry_texels, image.values + first + 1);
    vec4 heights;
    [[unroll]] for (int i = 0; i < 4; ++i) {
        heights[i] = mix(low, high, bvec4(indices[i] / 4 != first))[indices[i] % 4];
    }
    return heights;
}

// The weights of a cubic B-spline at `t` in the first column, and those of its derivative in the second.
mat2x4 spline_weights(float t) {
    const mat4 BASIS = mat4(1, 4, 1, 0, -3, 0, 3, 0, 3, -6, 3, 0, -1, 3, -3, 1) / 6;
    return mat2x4(BASIS * vec4(1, t, t * t, t * t * t), BASIS * vec4(0, 1, 2 * t, 3 * t * t));
}

// What one of the four rows round `texel` adds to the gradient. Rows run against v.
vec2 row_gradient(Displacement map, DisplacementImage image, vec2 texel, int row, mat2x4 across, mat2x4 down) {
    vec4 heights = fetch_heights(map, image, texel + vec2(0, row - 1));
    return vec2(down[0][row] * dot(heights, across[1]), -down[1][row] * dot(heights, across[0]));
}

// The derivative of a height by u and v, for shading. It is smooth, and averaged over a pixel whose sides are `uv_x` and
// `uv_y`. It is zero for vectors, whose vertices bring the displaced surface's normal. With SPARES_HELPERS it is
// zero in a helper too.
vec2 height_gradient(Displacement map, vec2 uv, vec2 uv_x, vec2 uv_y, bool is_helper) {
    if (uses(map, DISPLACEMENT_VECTOR)) return vec2(0);
    mat2 jacobian = may_use(DISPLACEMENT_TRANSFORMED) ? mat2(map.map_from_uv) : mat2(1);
    vec2 point = to_map(map, uv);
    DisplacementImage image = load_image(map, tile_at(map, point));
    vec2 footprint = min(abs(jacobian * uv_x) + abs(jacobian * uv_y), 1) / 2 * vec2(image.size);
    int mip = clamp(int(log2(max(largest(footprint), 1))), 0, findMSB(max(image.size.x, image.size.y)));
    image.values += fetch(geometry_texels, image.levels + mip).x;
    image.size = max(image.size >> mip, 1);

    vec2 position = to_texels(image, point) - 0.5;
    vec2 texel = floor(position);
    mat2x4 across = spline_weights(position.x - texel.x);
    mat2x4 down = spline_weights(position.y - texel.y);
    vec2 gradient = vec2(0);
    if (SPARES_HELPERS) {
        // Lavapipe runs both sides of every branch, so only leaving a loop spares it any work.
        int rows = is_helper ? 0 : 4;
        [[dont_unroll]] for (int row = 0; row < rows; ++row) {
            gradient += row_gradient(map, image, texel, row, across, down);
        }
    } else {
        [[unroll]] for (int row = 0; row < 4; ++row) {
            gradient += row_gradient(map, image, texel, row, across, down);
        }
    }
    return gradient * vec2(image.size) * image.scale * jacobian;
}

#endif

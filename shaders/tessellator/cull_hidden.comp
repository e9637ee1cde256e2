// `cull.comp`, for a frame with a depth pyramid of the host's: it also culls what lies behind that in the first camera.
// A shader that names an image needs one bound, so no specialisation constant could make this choice.
#include "tessellator/cull.glsl"

layout(push_constant) uniform Arguments { bool reversed_depth; };
layout(set = 1, binding = HOST_BINDING_DEPTH) uniform texture2D depth_pyramid;

// The level is chosen so that a sphere spans at most this many texels each way. Two would be the fewest fetches, but
// would test an area of up to sixteen times the sphere's.
const float TEXELS_ACROSS = 4;
// A pyramid that stops short of a single texel may need more. Beyond this many, the sphere counts as visible.
const int MOST_TEXELS_ACROSS = 16;
// In pixels, for the jitter of a temporal filter between the pyramid's projection and the draw's.
const float JITTER = 1;
// Relative: some units in the last place, for the rounding of the depth here and in the rasteriser.
const float DEPTH_ROUNDING = 2e-6;

// The least and the most that one coordinate takes over a sphere, after the division by w. `row` and `w_row` give the
// two clip coordinates, and w must be above zero all over the sphere. The extremes are where a plane of that coordinate
// touches the sphere, which is a quadratic. It is solved about the centre's value, where nothing cancels.
vec2 projected_range(vec4 row, vec4 w_row, vec4 sphere) {
    vec4 centre = vec4(sphere.xyz, 1);
    float w = dot(w_row, centre);
    float middle = dot(row, centre) / w;
    vec3 across = (row.xyz - middle * w_row.xyz) * (sphere.w / w);
    vec3 along = w_row.xyz * (sphere.w / w);
    float square_term = 1 - dot(along, along);
    float linear_term = dot(across, along);
    float root = sqrt(linear_term * linear_term + square_term * dot(across, across));
    return middle + (vec2(-root, root) - linear_term) / square_term;
}

// Whether all of a sphere that the first camera could see is further away than the pyramid says.
bool is_behind_pyramid(vec4 sphere) {
    mat4 rows = transpose(first_camera.clip_from_world);
    // Next to the plane of the eye a sphere covers half of the view, and its range is not worth trusting.
    if (dot(rows[3], vec4(sphere.xyz, 1)) <= 1.01 * sphere.w * length(rows[3].xyz)) return false;
    vec2 x = projected_range(rows[0], rows[3], sphere);
    vec2 y = projected_range(rows[1], rows[3], sphere);
    vec2 depths = projected_range(rows[2], rows[3], sphere);
    float margin = DEPTH_ROUNDING * largest(abs(depths));
    float nearest = reversed_depth ? depths.y + margin : depths.x - margin;
    vec2 jitter = JITTER / first_camera.viewport;
    vec2 low = clamp(vec2(x[0], y[0]) / 2 + 0.5 - jitter, 0, 1);
    vec2 high = clamp(vec2(x[1], y[1]) / 2 + 0.5 + jitter, 0, 1);

    vec2 base_size = textureSize(depth_pyramid, 0);
    float reduction = max(largest((high - low) * base_size) / TEXELS_ACROSS, 1);
    int level = min(int(ceil(log2(reduction))), textureQueryLevels(depth_pyramid) - 1);
    ivec2 size = textureSize(depth_pyramid, level);
    // Where a level has an odd size, some hosts stretch the next one over it, and others give the remainder to its last
    // texel. The first way finds a point at the lower index and the second at the higher, so this range serves both.
    ivec2 first = min(ivec2(low * size), size - 1);
    ivec2 last = min(ivec2(high * base_size) >> level, size - 1);
    if (any(greaterThanEqual(last - first, ivec2(MOST_TEXELS_ACROSS)))) return false;

    bool behind = true;
    for (int row = first.y; row <= last.y && behind; ++row) {
        for (int column = first.x; column <= last.x; ++column) {
            float farthest = texelFetch(depth_pyramid, ivec2(column, row), level).r;
            behind = behind && (reversed_depth ? nearest < farthest : nearest > farthest);
        }
    }
    return behind;
}

bool is_hidden(Patch record, vec4 sphere, Relief relief) {
    bool hidden = frame.cull != CULL_NONE;
    for (uint camera = 1; camera < camera_count(); ++camera) {
        hidden = hidden && is_culled_by(camera, record, sphere, relief);
    }
    return hidden && is_behind_pyramid(drawn_sphere(record, sphere));
}

#define HAS_DEPTH_PYRAMID
#include "tessellator/cull.comp"

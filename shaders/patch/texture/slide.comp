// Raises each patch's bend until the bound covers its textures too, with a thread a patch.
//
// A triangle interpolates positions and UVs alike. If the surface is no linear function of its UVs, a texel is then drawn
// beside its true place, even on a plane. This slide is the second derivative of the position, less what the second
// derivative of the UVs accounts for, so it falls with the square of the step as the bend does.
#include "common/compute.glsl"
#include "patch/bounds/jobs.glsl"
#include "patch/sample.glsl"
#include "patch/shares.glsl"
#include "patch/warp.glsl"

layout(set = 0, binding = BINDING_BOUNDS, std430) buffer StoredBounds { uvec4 stored_bounds[]; };

// A texture may slide twice as far as the tolerance.
const float SLIDE_WEIGHT = 0.5;
// Where UVs collapse, the slide has no bound. It counts for at most this many times the step that it was measured over.
const float MOST_SLIDE = 1;
// The error of a second difference, over the size of its values: about four units in the last place.
const float ROUNDING = 4e-7;

// A stencil is a point and the six round it: a step each way along u, along v, and from u to v. The steps are the columns.
const mat3x2 DIRECTIONS = mat3x2(1, 0, 0, 1, -1, 1);

// The length of the slide's second difference in each of the directions.
vec3 measure_slide(Patch record, vec2 centre, float step, uint uv_set) {
    uvec4 warp = load_warp(record.index);
    vec3 origin;
    vec2 uv_origin;
    mat2x3 position_slopes = mat2x3(0);
    mat2 uv_slopes = mat2(0);
    mat3 position_bends = mat3(0);
    mat3x2 uv_bends = mat3x2(0);
    for (int i = -1; i < 6; ++i) {
        vec3 direction = vec3(equal(ivec3(i >> 1), ivec3(0, 1, 2)));
        float way = (i & 1) == 0 ? 1 : -1;
        uvec2 at = warp_point(record, warp, to_fixed(record, centre + DIRECTIONS * direction * way * step));
        PatchSample found = sample_patch(record, at, WITH_SHAPE | WITH_VALUE, uv_set, false, false);
        if (i < 0) origin = found.position;
        if (i < 0) uv_origin = found.value.xy;
        position_slopes += outerProduct(found.position - origin, direction.xy * way / 2);
        uv_slopes += outerProduct(found.value.xy - uv_origin, direction.xy * way / 2);
        position_bends += outerProduct(found.position - origin, direction);
        uv_bends += outerProduct(found.value.xy - uv_origin, direction);
    }

    float uv_size = length(uv_slopes[0]) + length(uv_slopes[1]);
    float size = length(position_slopes[0]) + length(position_slopes[1]);
    if (!(abs(determinant(uv_slopes)) > 1e-4 * uv_size * uv_size + 1e-30)) return vec3(0);
    mat2x3 position_by_uv = position_slopes * inverse(uv_slopes);
    mat3 slides = position_bends - position_by_uv * uv_bends;
    // What leaves the surface is the bend, which has been measured.
    vec3 normal = unit_or(cross(unit_or(position_slopes[0], vec3(0)), position_slopes[1]), vec3(0));
    slides -= outerProduct(normal, normal * slides);

    float uv_noise = (length(uv_origin) + uv_size) * (length(position_by_uv[0]) + length(position_by_uv[1]));
    float noise = ROUNDING * (length(origin) + size + uv_noise);
    return clamp(vec3(length(slides[0]), length(slides[1]), length(slides[2])) - noise, 0, MOST_SLIDE * size);
}

// A form, as in `Bounds`, from what the chords in the three directions need. A quad's cell is cut along a diagonal, which
// must fit as well as its sides.
vec3 covering_form(Patch record, vec3 bend, vec3 slides) {
    if (!is_triangle(record)) {
        // The diagonal slides by what both sides do, and by the twist.
        float twist = abs(slides.z - slides.x - slides.y);
        vec2 needed = slides.xy + min(slides.x, slides.y) + twist;
        return vec3(max(bend.x, needed.x), bend.y, max(bend.z, needed.y));
    }
    // Adding the same to all three sides keeps a form positive.
    vec3 sides = vec3(bend.x, bend.z, bend.x - 2 * bend.y + bend.z);
    return bend + max(largest(slides - sides), 0) * vec3(1, 0.5, 1);
}

void main() {
    if (thread_index() >= patch_count) return;
    Patch record = select_job_patch(thread_index());
    if (is_wall(record)) return;
    bool triangle = is_triangle(record);
    // A stencil in each corner; or, where the bounds too are sampled coarsely, one over the whole patch.
    bool is_fine = BOUNDS_STEPS > 4;
    uint stencils = is_fine ? corner_count(record) : 1;
    float step = is_fine ? 0.25 : triangle ? 1 / 3.0 : 0.5;

    vec3 slides = vec3(0);
    for (uint i = 0; i < (HAS_SECOND_UVS ? 2 : 1) * stencils; ++i) {
        vec2 centre = step + to_unit(side_point(record, i % stencils, 0)) * (triangle ? 0.25 : 0.5);
        slides = max(slides, measure_slide(record, centre, step, i < stencils ? CHANNEL_UVS : CHANNEL_SECOND_UVS));
    }
    // From second differences to the error of one chord across the patch.
    slides *= SLIDE_WEIGHT / (8 * step * step);

    uint address = model.bounds + BOUNDS_TEXELS * record.index;
    vec3 bend = uintBitsToFloat(stored_bounds[address + 2].xyz);
    vec3 raised = covering_form(record, bend, slides);
    stored_bounds[address + 2].xyz = floatBitsToUint(raised);

    // The slide is taken to be the same all over the patch, and for any grid.
    float least = largest(covering_form(record, vec3(0), slides).xz / (raised.xz + 1e-30));
    Shares shares = unpack_shares(stored_bounds[address + 3].zw);
    stored_bounds[address + 3].zw = pack_shares(Shares(max(shares.coarse, least), vec2(1), max(shares.quarters, least)));
}

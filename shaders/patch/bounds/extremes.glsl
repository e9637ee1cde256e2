// The extremes that a patch's samples have shown, and the bounds that follow from them.
#ifndef BOUNDS_EXTREMES_GLSL
#define BOUNDS_EXTREMES_GLSL
#include "patch/bounds.glsl"
#include "patch/warp.glsl"

layout(set = 0, binding = BINDING_BOUNDS, std430) writeonly buffer StoredBounds { vec4 stored_bounds[]; };

const int STEPS = int(BOUNDS_STEPS);
const int ROW = STEPS + 1;

// The ratios of a cell's two rates for which its diagonals are tried: the octaves from 2^-3.5 to 2^3.5.
const mat2x4 RATIOS = mat2x4(vec4(1, 2, 4, 8) / sqrt(128.0), vec4(16, 32, 64, 128) / sqrt(128.0));

// Each is a maximum of numbers that are not negative. Bends are second differences, over one step of the grid.
struct Extremes {
    float radius;
    float tilt;      // of a normal from the axis, as the chord between the two
    float cell_tilt; // the same for the normal of a cell of the grid
    vec2 step;
    float crowding; // one over the shortest step in any direction, with a displacement
    // A quad's second derivatives below zero and above; for a triangle, those across its sides and those along them.
    vec3 below;
    vec3 above;
    mat2x4 diagonals; // for each of RATIOS
    vec4 side_bends;
    vec4 side_turns;
};

const Extremes NO_EXTREMES = Extremes(0, 0, 0, vec2(0), 0, vec3(0), vec3(0), mat2x4(0), vec4(0), vec4(0));

// The values of a form along a triangle's three sides and across them, after a negative eigenvalue is made positive.
mat2x3 absolute_on_sides(vec3 form) {
    vec3 values = vec3(form.x, form.x - 2 * form.y + form.z, form.z);
    float mean = (values.x + values.y + values.z) / 3;
    vec3 wave = values - mean;
    float amplitude = sqrt(dot(wave, wave) * 2 / 3);
    float larger = max(amplitude, abs(mean));
    wave *= mean / max(larger, 1e-30);
    return mat2x3(larger + wave, larger - wave);
}

void note_hessian(inout Extremes found, bool triangle, vec3 form) {
    mat2x3 sides = absolute_on_sides(form);
    found.below = max(found.below, triangle ? sides[1] : -form);
    found.above = max(found.above, triangle ? sides[0] : form);
    // On a saddle the two directions cancel. The stitching may cut a cell along either diagonal.
    [[unroll]] for (int i = 0; i < 2; ++i) {
        found.diagonals[i] = max(found.diagonals[i], abs(form.x * RATIOS[i] + form.z / RATIOS[i]) + 2 * abs(form.y));
    }
}

// The form with these values on a triangle's sides. They are first raised to what a positive form can have.
vec3 form_from_sides(vec3 values) {
    vec3 lengths = sqrt(values);
    float longest = largest(lengths);
    float lacking = max(2 * longest - lengths.x - lengths.y - lengths.z, 0);
    lengths = min(lengths + lacking / 2, longest);
    values = lengths * lengths;
    return vec3(values.x, (values.x + values.z - values.y) / 2, values.z);
}

// The bends along a triangle's sides, raised until the form through them is also enough across each side.
vec3 triangle_bends(Extremes found) {
    // Under a positive form the middle of a triangle is at most 4/3 as far from the surface as the middle of its
    // longest side (Jung's theorem, squared). The further eighth is not derived: it is for stitches and for cubic terms.
    const float MIDDLE_MARGIN = 4.0 / 3 * 9.0 / 8;
    vec3 lacking = max(found.below - (dot(found.above, vec3(2.0 / 3)) - found.above), 0);
    return (found.above + 0.75 * max(lacking.yzx, lacking.zxy)) * MIDDLE_MARGIN;
}

// The bends along u and v for which a quad's cells stay within the error.
vec2 quad_bends(Extremes found) {
    // The cell's aspect. Half the error for each direction is best in the limit; favouring the direction that bends
    // more is better when the other gets only a segment or two, and leaves a cylinder's axis alone. Any aspect is safe.
    vec3 most = max(found.above, found.below);
    vec2 aspect = most.xz + most.y * most.y / (most.zx + most.y + 1e-30);
    aspect = pow(aspect / (largest(aspect) + 1e-30) + 1e-9, vec2(0.75));

    // Then its size. Beyond the ratios that were tried, the extremes are taken to meet in one place.
    float mean = sqrt(aspect.x * aspect.y);
    float ratio = mean / aspect.x;
    float place = log2(ratio / RATIOS[0].x);
    vec2 weights = vec2(ratio, 1 / ratio);
    float diagonal = max(dot(found.above.xz, weights), dot(found.below.xz, weights)) + 2 * most.y;
    float tried = dot(found.diagonals[0], max(1 - abs(place - vec4(0, 1, 2, 3)), 0)) +
                  dot(found.diagonals[1], max(1 - abs(place - vec4(4, 5, 6, 7)), 0));
    if (place >= 0 && place <= 7) diagonal = min(diagonal, tried);
    // A twisted saddle bends most between an axis and a diagonal, where a stitch may run.
    return aspect * max(largest(most.xz / aspect) + most.y / (2 * mean), diagonal / mean);
}

// A side's chord also slides within the surface. That counts in full where an outline shows it. Elsewhere it only moves
// the border between two patches, which the bound does not count. This share is chosen, to keep the triangles beside a
// strongly curved border from folding.
const float SLIDE_WEIGHT = 0.15;
// The sphere, the cone and the speeds are maxima over samples, and the true maximum may lie between them. These factors
// are no proof. The radius also gets a term for the bend, so its margin is only for sliding within the surface.
const float RADIUS_MARGIN = 1.01;
const float SPREAD_MARGIN = 1.05;
// A step gives the mean speed over its length. The cubic t³ ends 1.14 times as fast as its last step of 8. A cubic that
// doubles back can end 1.85 times as fast, but then it moves little, and the speeds only serve to bound distances.
const float SPEED_MARGIN = 1.2;
// A triangle's warp is not even along slanting lines, where a long chord is further off than the samples' short ones.
// Chosen, and watched by the search over creased Loop cages.
const float WARPED_TRIANGLE_MARGIN = 1.3;

// A wall has no surface to sample, and goes by the bounds of the faces that it joins.
void store_no_bounds(Patch record) {
    [[unroll]] for (uint texel = 0; texel < BOUNDS_TEXELS; ++texel) {
        stored_bounds[model.bounds + BOUNDS_TEXELS * record.index + texel] = vec4(0);
    }
}

void store_bounds(Patch record, Extremes found, vec3 centre, vec3 axis) {
    bool triangle = is_triangle(record);
    vec4 slide_weights = mix(vec4(SLIDE_WEIGHT), vec4(0), four_flags(record.flags, PATCH_SPOKE));
    vec4 sides = found.side_bends * mix(slide_weights, vec4(1), four_flags(record.flags, PATCH_OUTLINE));
    vec2 quad_bend = max(quad_bends(found), max(sides.xy, sides.zw));
    vec2 quad_turn = max(found.side_turns.xy, found.side_turns.zw);
    vec3 bend = triangle ? form_from_sides(max(triangle_bends(found), sides.xyz)) : vec3(quad_bend.x, 0, quad_bend.y);
    vec3 turn = triangle ? form_from_sides(found.side_turns.xyz) : vec3(quad_turn.x, 0, quad_turn.y);

    // Between two samples the surface leaves their chord by an eighth of the second difference; this allows twice that,
    // since a second difference is itself a mean.
    float radius = found.radius * RADIUS_MARGIN + (bend.x + bend.z + largest(found.side_bends)) / 4;
    // A cell's normal lags half a cell behind the border's.
    vec2 tilts = 2 * asin(min(vec2(found.tilt, found.cell_tilt) / 2, 1));
    float spread = max(tilts.x, tilts.y * STEPS / (STEPS - 1)) * SPREAD_MARGIN + LEAST_SPREAD;
    // A warp leaves some step at least as long as an even one, though not always where the surface is fastest.
    vec2 speed = found.step * STEPS * SPEED_MARGIN;
    // From second differences to the error of one chord across the patch.
    bend *= STEPS * STEPS / 8.0;
    if (triangle && load_warp(record.index) != uvec4(0)) bend *= WARPED_TRIANGLE_MARGIN;

    uint address = model.bounds + BOUNDS_TEXELS * record.index;
    stored_bounds[address] = vec4(centre, radius);
    stored_bounds[address + 1] = vec4(axis, spread);
    stored_bounds[address + 2] = vec4(bend, speed.x);
    stored_bounds[address + 3] = vec4(turn, pack_speed(speed.y, found.crowding / STEPS * SPEED_MARGIN));
}

#endif

// The extremes that a patch's samples have shown, and the bounds that follow from them.
#ifndef BOUNDS_EXTREMES_GLSL
#define BOUNDS_EXTREMES_GLSL
#include "patch/facing.glsl"
#include "patch/shares.glsl"
#include "patch/warp.glsl"

layout(set = 0, binding = BINDING_BOUNDS, std430) writeonly buffer StoredBounds { uvec4 stored_bounds[]; };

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
    // A quad's second derivatives below zero and above; for a triangle, those across its sides and those along them. Each
    // quarter of a quad has a column.
    mat4x3 below;
    mat4x3 above;
    mat2x4 diagonals; // for each of RATIOS
    vec4 side_bends;
    vec4 side_turns;
    // What a coarse grid on a quad meets: the sizes of the second derivatives at the samples and their diagonals, and the
    // second derivatives along the two borders that run with u and the two that run with v.
    vec3 inner;
    mat2x4 inner_diagonals;
    vec2 along_borders;
    // As in `Facing`.
    mat2x4 reaches;
    float overhang;
};

const Extremes NO_EXTREMES = Extremes(0, 0, 0, vec2(0), 0, mat4x3(0), mat4x3(0), mat2x4(0), vec4(0), vec4(0), vec3(0),
                                      mat2x4(0), vec2(0), mat2x4(0), 0);

mat2x4 larger(mat2x4 a, mat2x4 b) { return mat2x4(max(a[0], b[0]), max(a[1], b[1])); }

vec3 in_any_quarter(mat4x3 extremes) { return max(max(extremes[0], extremes[1]), max(extremes[2], extremes[3])); }

// What the samples are measured against, from the corners and the centre.
struct Reference {
    vec3 centre;
    mat3 frame;   // the last column is the cone's axis
    uint tangent; // which the frame was made from
    float noise;  // the rounding error of a difference of positions
    bool warped;
};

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

// On a saddle the two directions cancel. The stitching may cut a cell along either diagonal.
void note_diagonals(inout mat2x4 diagonals, vec3 form) {
    [[unroll]] for (int i = 0; i < 2; ++i) {
        diagonals[i] = max(diagonals[i], abs(form.x * RATIOS[i] + form.z * (1 / RATIOS[i])) + 2 * abs(form.y));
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
vec3 triangle_bends(vec3 below, vec3 above) {
    // Under a positive form the middle of a triangle is at most 4/3 as far from the surface as the middle of its
    // longest side (Jung's theorem, squared). The further eighth is not derived: it is for stitches and for cubic terms.
    const float MIDDLE_MARGIN = 4.0 / 3 * 9.0 / 8;
    vec3 lacking = max(below - (dot(above, vec3(2.0 / 3)) - above), 0);
    return (above + 0.75 * max(lacking.yzx, lacking.zxy)) * MIDDLE_MARGIN;
}

// Raises the values of a form on a triangle's sides to at least `least`. To raise one side alone would lower the form across
// that side, where a split may then cut. Each side's lack is added as a bend along it, which a side at 60 degrees has a
// quarter of.
vec3 raise_sides(vec3 values, vec3 least) {
    [[unroll]] for (int side = 0; side < 3; ++side) {
        vec3 shares = mix(vec3(0.25), vec3(1), equal(ivec3(0, 1, 2), ivec3(side)));
        values += shares * max(least[side] - values[side], 0);
    }
    return values;
}

// The ratio of a quad's bends along u and v. Half the error for each direction is best in the limit; favouring the
// direction that bends more is better when the other gets only a segment or two, and leaves a cylinder's axis alone. Any
// aspect is safe. Over fifteen cages, powers from 0.6 to 0.75 give the fewest triangles.
vec2 quad_aspect(vec3 most) {
    vec2 aspect = most.xz + most.y * most.y / (most.zx + most.y + 1e-30);
    return pow(aspect / (largest(aspect) + 1e-30) + 1e-9, vec2(0.7));
}

// The multiple of `aspect` for which a quad's cells stay within the error, under these extremes.
float quad_bend(vec2 aspect, vec3 below, vec3 above, mat2x4 diagonals) {
    vec3 most = max(above, below);
    float mean = sqrt(aspect.x * aspect.y);
    float ratio = mean / aspect.x;
    float place = log2(ratio / RATIOS[0].x);
    // Beyond the ratios that were tried, the extremes are taken to meet in one place.
    vec2 weights = vec2(ratio, 1 / ratio);
    float diagonal = max(dot(above.xz, weights), dot(below.xz, weights)) + 2 * most.y;
    float tried = dot(diagonals[0], max(1 - abs(place - vec4(0, 1, 2, 3)), 0)) +
                  dot(diagonals[1], max(1 - abs(place - vec4(4, 5, 6, 7)), 0));
    if (place >= 0 && place <= 7) diagonal = min(diagonal, tried);
    // A twisted saddle bends most between an axis and a diagonal, where a stitch may run.
    return max(largest(most.xz / aspect) + most.y / (2 * mean), diagonal / mean);
}

// A chord is furthest off a little beside its middle, where the second derivative changes along it: by 2.6% if that
// falls to zero at one end.
const float OFF_MIDDLE_MARGIN = 1.03;
// With less, a finer grid could be further off than a coarser one, and a neighbour may make any side finer.
const float LEAST_COARSE_SHARE = 0.4;
// A stitch may reach from a side in one quarter into the next, where it is at most half as wide.
const float LEAST_QUARTER_SHARE = 0.25;

// `sides` is what the quad's sides need at any rate, and `bend` what all of it does.
Shares find_shares(Extremes found, vec2 aspect, vec2 sides, vec2 bend) {
    vec2 per_bend = 1 / (bend + 1e-30);
    vec2 coarse = aspect * quad_bend(aspect, found.inner, found.inner, found.inner_diagonals);
    coarse = max(OFF_MIDDLE_MARGIN * max(coarse, found.along_borders), sides);
    Shares shares;
    shares.coarse = clamp(largest(coarse * per_bend), LEAST_COARSE_SHARE, 1);

    // The twist counts by the product of the two steps. That is at most this share of the square of each.
    vec2 twist_weights = sqrt(aspect / aspect.yx);
    vec3 most = max(in_any_quarter(found.below), in_any_quarter(found.above));
    vec2 fine_alone = max(most.xz + most.y * twist_weights, sides);
    vec2 coarse_alone = OFF_MIDDLE_MARGIN * max(found.inner.xz + found.inner.y * twist_weights, found.along_borders);
    shares.alone = max(max(fine_alone, max(coarse_alone, sides) / shares.coarse) * per_bend, 0.5);

    [[unroll]] for (int quarter = 0; quarter < 4; ++quarter) {
        vec2 own = aspect * quad_bend(aspect, found.below[quarter], found.above[quarter], found.diagonals);
        shares.quarters[quarter] = max(largest(max(own, sides) * per_bend), LEAST_QUARTER_SHARE);
    }
    return shares;
}

// A side's chord also slides within the surface. That counts in full where an outline shows it. Elsewhere it only moves
// the border between two patches, which the bound does not count. This share is chosen, to keep the triangles beside a
// strongly curved border from folding.
const float SLIDE_WEIGHT = 0.15;
// A spoke of a large face slides even in a plane, and that does no harm. But where the face has a steep rim, the spokes
// are the only samples that run into its corners, and the surface may narrow there to a ridge. So a spoke counts as far as the
// face is curved, and in full from a spread of half a radian. Without that, Gregory's seed 115 is 1.8 tolerances off.
const float SPOKE_WEIGHT_PER_RADIAN = 2;
// Like SPREAD_MARGIN, this is no proof. The radius also gets a term for the bend, so its margin is only for sliding within
// the surface.
const float RADIUS_MARGIN = 1.01;
// A step gives the mean speed over its length. The cubic t³ ends 1.14 times as fast as its last step of 8. A cubic that
// doubles back can end 1.85 times as fast, but then it moves little, and the speeds only serve to bound distances.
const float SPEED_MARGIN = 1.2;
// A triangle's warp is not even along slanting lines, where a long chord is further off than the samples' short ones.
// At 1.3, random creased Loop cages had a few triangles 1.2 tolerances off.
const float WARPED_TRIANGLE_MARGIN = 1.6;

// Round the pole in a large face of Catmull-Clark's, a sector is made of two halves, and the samples straddle their joint.
// Without a margin, the cell at a pentagon's centre is 1.1 tolerances off. A warped sector needs both margins, and
// with 1.15 here seed 128 of the search is still 1.12 tolerances off.
const float SECTOR_MARGIN = 1.25;

// A warp crowds the samples into the narrowest strip at a corner, and they straddle the peak of a wider one. Without a margin,
// a rim of sharpness 3 that a crease of 6 runs into is 1.64 tolerances off.
const float MIXED_FEATURES_MARGIN = 1.75;

// Along a warped side nearly all of the turn is in the strips, whose normals `normal_weight` keeps off the face. That needs one
// vertex between them, and this turn gets it at half a pixel of tolerance, in radians.
const float MOST_WARPED_TURN = 0.3;

// Where a patch bulges to meet its corners' normals, it bends and twists most at a corner, and there the normal has turned
// away from those of the second differences. The curve is fitted to PN quads whose normals spread by 0.55, 0.8 and 1.15
// radians, which were 1.2, 1.5 and 2.5 tolerances off. A triangle's other margins cover half of it: at a spread of 1.2,
// random ones were 1.3 tolerances off.
float bulge_margin(bool triangle, float spread) {
    spread = min(spread, radians(90.0));
    float margin = 1 + 2 * spread * max(spread - 0.25, 0);
    return triangle ? max(margin / 2, 1) : margin;
}

// A concave face folds the surface over itself, and turns its normals right round. At an outline the fold is a second
// edge, which runs across the grid, and all that slides within the surface shows there. So every side counts in full and
// in both directions, with a margin. Fans of such faces are 1.4 tolerances off without that, and 1.7 with the margin
// alone. For all patches from a spread of 1.6 radians, the margin would cost creased cages 6% more triangles.
const float FOLDED_SPREAD = 2.6;
const float FOLDED_MARGIN = 1.5;

// What is known of a patch from its kind of surface, and its samples do not show.
struct Quirks {
    float steepness; // as in `Bounds`
    bool meets_normals;
};

// A wall has no surface to sample, and goes by the bounds of the faces that it joins.
void store_no_bounds(Patch record) {
    [[unroll]] for (uint texel = 0; texel < BOUNDS_TEXELS; ++texel) {
        stored_bounds[model.bounds + BOUNDS_TEXELS * record.index + texel] = uvec4(0);
    }
}

void store_bounds(Patch record, Extremes found, Reference reference, Quirks quirks) {
    bool triangle = is_triangle(record);
    // A cell's normal lags half a cell behind the border's.
    vec2 tilts = 2 * asin(min(vec2(found.tilt, found.cell_tilt) / 2, 1));
    float spread = max(tilts.x, tilts.y * STEPS / (STEPS - 1)) * SPREAD_MARGIN + LEAST_SPREAD;

    float spoke_weight = quirks.steepness > 0 ? min(SPOKE_WEIGHT_PER_RADIAN * (spread - LEAST_SPREAD), 1) : 0;
    vec4 slide_weights = mix(vec4(SLIDE_WEIGHT), vec4(spoke_weight), four_flags(record.flags, PATCH_SPOKE));
    vec4 sides = found.side_bends * mix(slide_weights, vec4(1), four_flags(record.flags, PATCH_OUTLINE));
    bool folds = spread > FOLDED_SPREAD && has(record, 15 * PATCH_OUTLINE);
    if (folds) sides = vec4(largest(found.side_bends));
    vec3 below = in_any_quarter(found.below);
    vec3 above = in_any_quarter(found.above);
    vec2 aspect = quad_aspect(max(above, below));
    vec2 quad_sides = max(sides.xy, sides.zw);
    vec2 quad = max(aspect * quad_bend(aspect, below, above, found.diagonals), quad_sides);
    Shares shares = WHOLE_SHARES;
    if (!triangle && !DISPLACED) shares = find_shares(found, aspect, quad_sides, quad);
    vec4 turns = mix(found.side_turns, min(found.side_turns, MOST_WARPED_TURN), notEqual(load_warp(record.index), uvec4(0)));
    vec2 quad_turn = max(turns.xy, turns.zw);
    vec3 bend = triangle ? form_from_sides(raise_sides(triangle_bends(below, above), sides.xyz)) : vec3(quad.x, 0, quad.y);
    vec3 turn = triangle ? form_from_sides(turns.xyz) : vec3(quad_turn.x, 0, quad_turn.y);

    // Between two samples the surface leaves their chord by an eighth of the second difference; this allows twice that,
    // since a second difference is itself a mean.
    float radius = found.radius * RADIUS_MARGIN + (bend.x + bend.z + largest(found.side_bends)) / 4;
    // A warp leaves some step at least as long as an even one, though not always where the surface is fastest.
    vec2 speed = found.step * STEPS * SPEED_MARGIN;
    // From second differences to the error of one chord across the patch.
    bend *= STEPS * STEPS / 8.0;
    if (triangle && load_warp(record.index) != uvec4(0)) bend *= WARPED_TRIANGLE_MARGIN;
    if (record.shape >> 16 > 4 && has(record, 15 * PATCH_POLE)) bend *= SECTOR_MARGIN;
    if (quirks.meets_normals) bend *= bulge_margin(triangle, spread);
    if (folds) bend *= FOLDED_MARGIN;
    if (has(record, PATCH_MIXED_FEATURES)) bend *= MIXED_FEATURES_MARGIN;

    uint address = model.bounds + BOUNDS_TEXELS * record.index;
    stored_bounds[address] = floatBitsToUint(vec4(reference.centre, radius));
    stored_bounds[address + 1] = floatBitsToUint(vec4(reference.frame[2], spread));
    stored_bounds[address + 2] = uvec4(floatBitsToUint(bend), pack_speeds(speed));
    stored_bounds[address + 3] = uvec4(packHalf2x16(turn.xy), packHalf2x16(vec2(turn.z, quirks.steepness)), pack_shares(shares));
    float overhang = found.overhang + (radius - found.radius);
    uvec4 facing = uvec4(pack_reaches(found.reaches[0]), pack_reaches(found.reaches[1]), reference.tangent, floatBitsToUint(overhang));
    stored_bounds[address + 4] = DISPLACED ? floatBitsToUint(vec4(found.crowding / STEPS * SPEED_MARGIN)) : facing;
}

#endif

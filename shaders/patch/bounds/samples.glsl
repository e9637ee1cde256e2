// Bounds a patch from a grid of samples, so it works for any surface. These functions each look at one sample and the
// ones before it, and only ever raise the patch's extremes. So the samples may be taken by one thread in turn, or by a
// workgroup at once.
//
// The includer defines POSITION, NORMAL and HESSIAN of (left, down): the values so many steps left of the sample `at` and
// below it.
#ifndef BOUNDS_SAMPLES_GLSL
#define BOUNDS_SAMPLES_GLSL
#include "patch/bounds/extremes.glsl"

// A cubic's second derivatives are largest at the border, a step beyond the last second difference. They are
// extrapolated this much of the way. A chord is off by what the second derivative is at its middle, so this reaches the
// middle of the outermost of 16 chords; finer grids can miss a 32nd of the derivative's change across the patch.
const float EXTRAPOLATION = 0.75;
// The error of a difference of positions, over their size: about two units in the last place.
const float ROUNDING = 2e-7;

vec2 centre_point(Patch record) { return vec2(is_triangle(record) ? 1 / 3.0 : 0.5); }

// A triangle's fourth corner is its third.
struct Corners {
    mat4x3 positions;
    mat4x3 normals;
};

Reference make_reference(bool triangle, bool warped, Corners corners, SurfacePoint middle) {
    mat4x3 positions = corners.positions;
    mat4x3 normals = corners.normals;
    vec4 weights = triangle ? vec4(1, 1, 1, 0) / 3 : vec4(0.25);
    vec3 centre = mix(positions * weights, middle.position, 0.25);
    float radius = max(distance(positions[0], centre), distance(positions[2], centre));
    // Rounding comes from the control points, which reach a patch further on every side.
    float noise = ROUNDING * (length(centre) + 3 * radius);
    vec3 axis = unit_or(normals * weights + middle.normal / 2, middle.normal);
    // The octagon is tightest when it lies along the arc of the normals.
    vec3 along_u = normals * vec4(-1, 1, 1, -1);
    vec3 along_v = normals * vec4(-1, -1, 1, 1);
    vec3 swing = dot(along_u, along_u) > dot(along_v, along_v) ? along_u : along_v;
    uint tangent = packSnorm4x8(vec4(unit_or(swing, vec3(0)), 0));
    return Reference(centre, facing_frame(axis, tangent), tangent, noise, warped);
}

vec3 denoise(vec3 value, float noise) { return sign(value) * max(abs(value) - noise, 0); }

vec3 second_difference(vec3 a, vec3 b, vec3 c) { return (a - b) + (c - b); }

// Where the normal turns quickly from sample to sample, a part of the second difference that lies in the surface at one is
// across it on the way to the next. So past this turn, in radians, each further one adds as much to the bend, up to the
// limit. Without it, a zigzag with creases of sharpness 1 is 1.1 tolerances off. A warp has a margin of its own.
const float CALM_TURN = 0.25;
const float MOST_TURN_MARGIN = 0.3;

// The second derivatives along the normal, at the sample left of `at` and below it.
vec3 find_hessian(bool triangle, ivec2 at, Reference reference) {
    vec3 middle = POSITION(1, 1);
    vec3 along_u = unit_or(POSITION(0, 1) - POSITION(2, 1), vec3(0));
    vec3 up = unit_or(cross(along_u, POSITION(1, 0) - POSITION(1, 2)), NORMAL(0, 0));
    float u = dot(up, second_difference(POSITION(2, 1), middle, POSITION(0, 1)));
    float v = dot(up, second_difference(POSITION(1, 2), middle, POSITION(1, 0)));
    float falling = dot(up, second_difference(POSITION(2, 0), middle, POSITION(0, 2)));
    float rising = dot(up, second_difference(POSITION(2, 2), middle, POSITION(0, 0)));
    vec3 form = denoise(vec3(u, triangle ? (u + v - falling) / 2 : (rising - falling) / 4, v), reference.noise);
    vec2 spans = vec2(distance(POSITION(0, 1), POSITION(2, 1)), distance(POSITION(1, 0), POSITION(1, 2)));
    float turn = largest(2 * abs(form.xz) / (spans + 1e-30));
    form *= 1 + clamp(turn - CALM_TURN, 0, reference.warped ? 0 : MOST_TURN_MARGIN);
    if (!DISPLACED) return form;
    // An offset surface also bends with the normal.
    vec3 swing_u = second_difference(NORMAL(2, 1), NORMAL(1, 1), NORMAL(0, 1));
    vec3 swing_v = second_difference(NORMAL(1, 2), NORMAL(1, 1), NORMAL(1, 0));
    return vec3(abs(form.x), form.y, abs(form.z)) + model.largest_offset * vec3(length(swing_u), 0, length(swing_v));
}

vec3 extrapolate(vec3 nearest, vec3 next, float steps) { return nearest + steps * (nearest - next); }

// The extremes of a quad's second derivatives along one row of samples, or along its bottom or its top. Which quarters they
// belong to is decided once for the row.
struct RowBending {
    // For the left half and for the right.
    mat2x3 below;
    mat2x3 above;
    // At the columns of the samples.
    vec3 inner;
    mat2x4 inner_diagonals;
    // Towards the left and the right border.
    mat2x4 outer_diagonals;
    // Along the bottom or the top, and along those two.
    vec2 along_borders;
};

const RowBending NO_BENDING = RowBending(mat2x3(0), mat2x3(0), vec3(0), mat2x4(0), mat2x4(0), vec2(0));

// The middle column belongs to both halves, and so does the middle row.
bool is_in_half(int place, int which) { return which == 0 ? place <= STEPS / 2 : place >= STEPS / 2; }

void note_in_halves(inout RowBending bending, int column, vec3 form) {
    [[unroll]] for (int which = 0; which < 2; ++which) {
        if (!is_in_half(column, which)) continue;
        bending.below[which] = max(bending.below[which], -form);
        bending.above[which] = max(bending.above[which], form);
    }
}

// Whether the samples up to this row are the first to reach a quad's bottom or its top, by extrapolation.
bool reaches_border(int row) { return row == 3 || row == STEPS; }

// The second derivatives of `find_hessian`, moved so many steps towards that border.
vec3 towards_border(ivec2 at, int left, float steps) {
    return mix(HESSIAN(left, 0), HESSIAN(left, 1), at.y == 3 ? 1 + steps : -steps);
}

// Notes a quad's second derivatives at the sample of `find_hessian`, or `on_border` below it or above. Where that is next to
// the left or the right border, they are extrapolated there too.
void note_quad_bending(inout RowBending bending, ivec2 at, bool on_border) {
    if (at.x < 2) return;
    vec3 form = on_border ? towards_border(at, 0, EXTRAPOLATION) : HESSIAN(0, 0);
    note_in_halves(bending, at.x - 1, form);
    note_diagonals(bending.inner_diagonals, form);
    bending.inner = max(bending.inner, abs(form));
    bending.along_borders.x = max(bending.along_borders.x, abs(towards_border(at, 0, 1).x));
    if (!reaches_border(at.x)) return;
    vec3 before = on_border ? towards_border(at, 1, EXTRAPOLATION) : HESSIAN(1, 0);
    vec3 nearest = at.x == 3 ? before : form;
    vec3 next = at.x == 3 ? form : before;
    note_in_halves(bending, at.x == 3 ? 0 : STEPS, extrapolate(nearest, next, EXTRAPOLATION));
    note_diagonals(bending.outer_diagonals, extrapolate(nearest, next, EXTRAPOLATION));
    bending.along_borders.y = max(bending.along_borders.y, abs(extrapolate(nearest, next, 1).z));
}

// Takes in what `note_quad_bending` has found for samples of this row.
void note_row_bending(inout Extremes found, RowBending bending, int row, bool on_border) {
    if (row < 2) return;
    int place = !on_border ? row - 1 : row == 3 ? 0 : STEPS;
    [[unroll]] for (int quarter = 0; quarter < 4; ++quarter) {
        if (!is_in_half(place, quarter / 2)) continue;
        found.below[quarter] = max(found.below[quarter], bending.below[quarter % 2]);
        found.above[quarter] = max(found.above[quarter], bending.above[quarter % 2]);
    }
    found.diagonals = larger(found.diagonals, larger(bending.inner_diagonals, bending.outer_diagonals));
    if (DISPLACED) return;
    if (on_border) {
        found.along_borders.x = max(found.along_borders.x, bending.along_borders.x);
        return;
    }
    found.inner = max(found.inner, bending.inner);
    found.inner_diagonals = larger(found.inner_diagonals, bending.inner_diagonals);
    found.along_borders.y = max(found.along_borders.y, bending.along_borders.y);
}

// Notes one corner of the triangle of second derivatives below `at`, which is stretched to the borders that it is near.
void note_triangle_bending(inout Extremes found, ivec2 at, int corner) {
    if (min(at.x, at.y) < 3 || at.x + at.y > STEPS + 2) return;
    vec2 low = -EXTRAPOLATION * vec2(equal(at, ivec2(3)));
    vec2 high = 1 - low.yx + (at.x + at.y == STEPS + 2 ? EXTRAPOLATION : 0);
    vec2 t = vec2(corner == 1 ? high.x : low.x, corner == 2 ? high.y : low.y);
    vec3 origin = HESSIAN(1, 1);
    mat2x3 sides = absolute_on_sides(origin + (HESSIAN(0, 1) - origin) * t.x + (HESSIAN(1, 0) - origin) * t.y);
    found.below[0] = max(found.below[0], sides[1]);
    found.above[0] = max(found.above[0], sides[0]);
}

// The second difference of three samples on a side, less its part along the side.
float sideways_bend(vec3 before, vec3 middle, vec3 after, float noise) {
    vec3 bend = denoise(second_difference(before, middle, after), noise);
    return length(cross(unit_or(after - before, vec3(0)), bend));
}

// The same towards the end of a side, from the two nearest.
float bend_at_end(float nearest, float next) { return nearest + EXTRAPOLATION * (nearest - next); }

// How far the normal of a point of a side is from the one that a single segment along that side would be shaded with.
float turn_on_side(SurfacePoint start, SurfacePoint point, SurfacePoint end) {
    vec3 blend = start.normal * distance(point.position, end.position) + end.normal * distance(point.position, start.position);
    return distance(unit_or(blend, point.normal), point.normal);
}

// How far the sample `at` is from one before it.
float moved_from(ivec2 at, int left, int down) {
    float moved = distance(POSITION(0, 0), POSITION(left, down));
    return DISPLACED ? moved + model.largest_offset * distance(NORMAL(0, 0), NORMAL(left, down)) : moved;
}

// The shortest that a step of the grid can be in any direction, in a cell with these sides. An offset shortens it by up to
// `shrinking` where the surface is concave.
float shortest_step(vec3 first, vec3 second, float shrinking) {
    float longest = max(max(length(first), length(second)), 1e-30);
    first /= longest;
    second /= longest;
    // The smaller singular value.
    float sum = dot(first, first) + dot(second, second);
    float area = length(cross(first, second));
    float larger = sqrt((sum + sqrt(max(sum * sum - 4 * area * area, 0))) / 2);
    return max(longest * area / max(larger, 1e-30) - shrinking, 1e-30);
}

// A displacement turns the normals, so only a plain surface has a use for the octagon.
void note_facing(inout Extremes found, vec3 position, vec3 normal, Reference reference) {
    if (DISPLACED) return;
    vec3 in_frame = normal * reference.frame;
    float height = max(in_frame.z, LEAST_FACING_COSINE);
    found.reaches = larger(found.reaches, reaches_of(in_frame.xy / height));
    found.overhang = max(found.overhang, dot(normal, reference.centre - position) / height);
}

void note_extent(inout Extremes found, SurfacePoint point, Reference reference) {
    note_facing(found, point.position, point.normal, reference);
    found.radius = max(found.radius, distance(point.position, reference.centre));
    found.tilt = max(found.tilt, distance(point.normal, reference.frame[2]));
}

// Notes the steps that lead to a sample, and the cell between them.
void note_cell(inout Extremes found, bool triangle, ivec2 at, Reference reference) {
    vec3 axis = reference.frame[2];
    if (at.x > 0) found.step.x = max(found.step.x, moved_from(at, 1, 0));
    if (at.y == 0) return;
    found.step.y = max(found.step.y, moved_from(at, 0, 1));
    // A surface's normals may be for shading only, and then the cone must hold the cells' too.
    vec3 beside = triangle || at.x == 0 ? POSITION(-1, 1) - POSITION(0, 1) : POSITION(0, 0) - POSITION(1, 0);
    vec3 cell = unit_or(cross(unit_or(beside, vec3(0)), POSITION(0, 0) - POSITION(0, 1)), axis);
    if (CUSTOM || !surface_has_true_normals()) {
        found.cell_tilt = max(found.cell_tilt, distance(cell, axis));
        // It lags half a cell behind the border's.
        note_facing(found, POSITION(0, 0), unit_or(mix(axis, cell, STEPS / (STEPS - 1.0)), cell), reference);
    }
    if (!DISPLACED) return;
    vec3 normal_beside = triangle || at.x == 0 ? NORMAL(-1, 1) - NORMAL(0, 1) : NORMAL(0, 0) - NORMAL(1, 0);
    float turn = length(vec2(length(normal_beside), distance(NORMAL(0, 0), NORMAL(0, 1))));
    float shortest = shortest_step(beside, POSITION(0, 0) - POSITION(0, 1), model.largest_offset * turn);
    found.crowding = max(found.crowding, 1 / shortest);
}

Quirks quirks_of(Patch record) {
    Quirks quirks = Quirks(0, false);
#ifdef SURFACE_BLENDS_CORNERS
    // Along the spoke of a regular polygon, a corner's Wachspress coordinate starts as 1 / (1 + t / (2 sine²)).
    // A square's is a polynomial, which the samples follow, so only the excess over a square counts.
    uint sides = record.shape >> 16;
    float sine = sin(radians(180.0) / sides);
    if (sides > 4 && sides <= MAX_POLYGON_SIDES) quirks.steepness = 0.5 / (sine * sine) - 1;
#endif
#ifdef SURFACE_MEETS_NORMALS
    quirks.meets_normals = true;
#endif
    return quirks;
}

bool is_in_patch(bool triangle, ivec2 at) { return !triangle || at.x + at.y <= STEPS; }

#endif

// Summarises each patch from a grid of samples, so it works for any surface. VARIANT is the grid's number of steps.
//
// A group takes a few patches through three stages: all threads evaluate the samples, then take their second
// differences, and last one thread for each patch finds the extremes.
#include "common/compute.glsl"
#include "patch/summary.glsl"
#include "patch/surface.glsl"
#include "patch/warp.glsl"

const int STEPS = int(VARIANT);
const int ROW = STEPS + 1;
const int SAMPLES = ROW * ROW;
const int INNER = (STEPS - 1) * (STEPS - 1);
const int PATCHES = int(PATCHES_PER_MEASURE_GROUP);
// How much of a chord's straying within the surface counts, where no outline would show it.
const float SLIDE_WEIGHT = 0.15;

// Per sample: the position, and the normal in 16 bits an axis.
shared uvec2 sample_xy[PATCHES * SAMPLES + 1];
shared uint sample_z[PATCHES * SAMPLES + 1];
shared uvec2 sample_normals[PATCHES * SAMPLES + 1];
// Per inner sample: the second derivatives along the normal.
shared vec3 inner_bends[PATCHES * INNER + 1];

int local; // the patch that this thread is working on, within the group
Patch head;
bool triangle;

bool select_patch(int chosen) {
    uint index = group_index() * PATCHES + chosen;
    local = chosen, head = patches[min(index, frame.patch_count - 1)].head, triangle = has(head, PATCH_TRIANGLE);
    return index < frame.patch_count;
}

int sample_slot(ivec2 at) { return local * SAMPLES + at.y * ROW + at.x; }
int inner_slot(ivec2 at) { return local * INNER + (at.y - 1) * (STEPS - 1) + at.x - 1; }
bool inside(ivec2 at) { return max(at.x, at.y) <= STEPS && !(triangle && at.x + at.y > STEPS); }
vec3 position(ivec2 at) { return uintBitsToFloat(uvec3(sample_xy[sample_slot(at)], sample_z[sample_slot(at)])); }

vec3 normal(ivec2 at) {
    uvec2 words = sample_normals[sample_slot(at)];
    return vec3(unpackSnorm2x16(words.x), unpackSnorm2x16(words.y).x);
}

// Three samples in a row.
struct Stencil {
    vec3 chord;
    vec3 difference; // the second
    float swing;     // the second difference of the normal
};

Stencil stencil(ivec2 at, ivec2 step) {
    vec3 middle = position(at), before = position(at - step) - middle, after = position(at + step) - middle;
    float swing = DISPLACED ? length(normal(at - step) + normal(at + step) - 2 * normal(at)) : 0;
    return Stencil(after - before, after + before, swing);
}

// What is left of a difference of positions after its rounding error.
vec3 denoise(vec3 value, ivec2 at) { return sign(value) * max(abs(value) - 2e-7 * length(position(at)), 0); }

void take_differences(ivec2 at) {
    Stencil u = stencil(at, ivec2(1, 0)), v = stencil(at, ivec2(0, 1)), w = stencil(at, ivec2(1, -1));
    vec3 up = unit_or(cross(unit_or(u.chord, vec3(0)), v.chord), normal(at));
    vec3 mixed = u.difference + v.difference - w.difference;
    if (!triangle) mixed = (position(at + 1) - position(at) + position(at - 1) - position(at) - w.difference) / 2;
    vec3 bend = denoise(vec3(dot(up, u.difference), dot(up, mixed) / 2, dot(up, v.difference)), at);
    // An offset surface also bends with the normal.
    if (DISPLACED) bend = abs(bend) + frame.largest_offset * vec3(u.swing, 0, v.swing);
    inner_bends[inner_slot(at)] = bend;
}

vec3 inner_bend(ivec2 at) { return inner_bends[inner_slot(at)]; }

// The second derivatives at any sample. A cubic's are largest at the border, so they are extrapolated most of the way
// there: the middle of a chord is never quite on it.
vec3 hessian(ivec2 at) {
    ivec2 base = clamp(at, 1, STEPS - 2);
    if (triangle) base.x = min(base.x, STEPS - 3), base.y = min(base.y, STEPS - 2 - base.x);
    vec2 t = mix(vec2(at), vec2(triangle ? STEPS / 3.0 : STEPS / 2.0), 0.5 / STEPS) - vec2(base);
    vec3 origin = inner_bend(base), right = inner_bend(base + ivec2(1, 0)) - origin, above = inner_bend(base + ivec2(0, 1)) - origin;
    vec3 twist = triangle ? vec3(0) : inner_bend(base + 1) - origin - right - above;
    return origin + right * t.x + above * t.y + twist * t.x * t.y;
}

// The values of a form on a triangle's three sides, after its negative eigenvalue is made positive.
vec3 absolute_on_sides(vec3 form) {
    vec3 values = vec3(form.x, form.x - 2 * form.y + form.z, form.z);
    float mean = (values.x + values.y + values.z) / 3;
    vec3 wave = values - mean;
    float amplitude = sqrt(dot(wave, wave) * 2 / 3);
    return amplitude <= abs(mean) ? abs(values) : amplitude + wave * (mean / amplitude);
}

// The form with these values on a triangle's sides. They are first raised to what a positive form can have.
vec3 form_from_sides(vec3 values) {
    vec3 lengths = sqrt(values);
    lengths = max(lengths, abs(lengths.yzx - lengths.zxy) * 0.5);
    lengths += max(2 * largest(lengths) - lengths.x - lengths.y - lengths.z, 0) * step(lengths, vec3(largest(lengths) * 0.999)) / 2;
    values = lengths * lengths;
    return vec3(values.x, (values.x + values.z - values.y) / 2, values.z);
}

// For each side: how it bends, as far as that shows (x to w of the first), and how far its normal is from the one
// that a single segment would interpolate (of the second).
mat2x4 measure_sides() {
    vec4 bends = vec4(0), strays = vec4(0);
    uint count = corner_count(head);
    for (uint side = 0; side < count; ++side) {
        ivec2 start = ivec2(side_point(head, side, 0) / ONE), step = ivec2(side_point(head, side, ONE) / ONE) - start;
        float weight = has(head, PATCH_OUTLINE, side) ? 1 : has(head, PATCH_SPOKE, side) ? 0 : SLIDE_WEIGHT;
        vec3 previous, first = position(start * STEPS), last = position((start + step) * STEPS);
        vec3 first_normal = normal(start * STEPS), last_normal = normal((start + step) * STEPS);
        float bend = 0, stray = 0;
        for (int i = 1; i < STEPS; ++i) {
            ivec2 at = start * STEPS + step * i;
            Stencil along = stencil(at, step);
            vec3 across = cross(unit_or(along.chord, vec3(0)), denoise(along.difference, at));
            bend = max(bend, length(across));
            if (i == 2) bend = max(bend, length(mix(across, previous, 1.75)));
            if (i == STEPS - 1) bend = max(bend, length(mix(previous, across, 1.75)));
            vec3 blend = first_normal * distance(position(at), last) + last_normal * distance(position(at), first);
            stray = max(stray, distance(unit_or(blend, normal(at)), normal(at)));
            previous = across;
        }
        bends[side] = bend * weight, strays[side] = stray;
    }
    return mat2x4(bends, strays);
}

void measure_bending(inout Summary summary) {
    mat2x4 sides = measure_sides();
    vec3 most = vec3(0);
    for (int i = 0; i < SAMPLES; ++i) {
        ivec2 at = ivec2(i % ROW, i / ROW);
        if (inside(at)) most = max(most, triangle ? absolute_on_sides(hessian(at)) : abs(hessian(at)));
    }
    // From second differences to the error of one chord across the patch.
    const float SCALE = STEPS * STEPS / 8.0;
    if (triangle) {
        // The middle of a triangle strays up to a third further than the middles of its sides.
        summary.bend = form_from_sides(max(most * 4 / 3, sides[0].xyz)) * SCALE;
        summary.turn = form_from_sides(sides[1].xyz);
        return;
    }

    // The cell's aspect. Half the error for each direction is best in the limit; leaning towards the direction that
    // bends more is better when the other gets only a segment or two, and leaves a cylinder's axis alone.
    vec2 aspect = most.xz + most.y * most.y / (most.zx + most.y + 1e-30);
    aspect = pow(aspect / (largest(aspect) + 1e-30) + 1e-9, vec2(0.75));
    // Then its size: on a saddle the two directions cancel, and the stitching may cut a cell along either diagonal.
    float size = 0;
    for (int i = 0; i < SAMPLES; ++i) {
        vec3 h = hessian(ivec2(i % ROW, i / ROW)) / vec3(aspect.x, sqrt(aspect.x * aspect.y), aspect.y);
        size = max(size, max(largest(abs(h.xz)), abs(h.x + h.z) + 2 * abs(h.y)));
    }
    vec2 bend = max(aspect * size, max(sides[0].xy, sides[0].zw)), turn = max(sides[1].xy, sides[1].zw);
    summary.bend = vec3(bend.x, 0, bend.y) * SCALE;
    summary.turn = vec3(turn.x, 0, turn.y);
}

// The normal of the cell at a sample, or of the half of it that a triangle has there; its length is the area.
vec3 cell_normal(ivec2 at) {
    vec3 origin = position(at), right = position(at + ivec2(1, 0)), above = position(at + ivec2(0, 1));
    return cross(inside(at + 1) ? position(at + 1) - origin : right - origin, above - right);
}

void measure_extent(inout Summary summary) {
    vec3 low = vec3(1e38), high = vec3(-1e38), axis = vec3(0);
    for (int i = 0; i < SAMPLES; ++i) {
        ivec2 at = ivec2(i % ROW, i / ROW);
        if (inside(at)) low = min(low, position(at)), high = max(high, position(at)), axis += normal(at);
    }
    vec3 centre = (low + high) / 2;
    axis = unit_or(axis, vec3(0, 0, 1));
    float radius = 0, tilt = 0, cell_tilt = 0;
    vec2 speed = vec2(0);
    for (int i = 0; i < SAMPLES; ++i) {
        ivec2 at = ivec2(i % ROW, i / ROW);
        if (!inside(at)) continue;
        radius = max(radius, distance(position(at), centre));
        tilt = max(tilt, distance(normal(at), axis));
        bvec2 more = bvec2(inside(at + ivec2(1, 0)), inside(at + ivec2(0, 1)));
        if (all(more)) cell_tilt = max(cell_tilt, distance(unit_or(cell_normal(at), axis), axis));
        for (int direction = 0; direction < 2; ++direction) {
            if (!more[direction]) continue;
            ivec2 next = at + ivec2(1 - direction, direction);
            float moved = distance(position(next), position(at));
            if (DISPLACED) moved += frame.largest_offset * distance(normal(next), normal(at));
            speed[direction] = max(speed[direction], moved);
        }
    }
    // The samples miss what lies between them, and a cell's normal lags half a cell behind the border's.
    radius += (abs(summary.bend.x) + abs(summary.bend.z)) * 2 / (STEPS * STEPS) + 0.01 * radius;
    tilt = max(2 * asin(min(tilt / 2, 1)), 2 * asin(min(cell_tilt / 2, 1)) * STEPS / (STEPS - 1));
    summary.sphere = vec4(centre, radius);
    summary.cone = vec4(axis, tilt * 1.05 + 0.01);
    // A warp leaves some step at least as long as an even one.
    summary.speed_u = speed.x * STEPS * 1.2, summary.speed_v = speed.y * STEPS * 1.2;
}

void main() {
    int thread = int(gl_LocalInvocationIndex);
    for (int i = thread; i < PATCHES * SAMPLES; i += int(GROUP_SIZE)) {
        ivec2 at = ivec2(i % ROW, i % SAMPLES / ROW);
        if (!select_patch(i / SAMPLES) || !inside(at)) continue;
        uint index = group_index() * PATCHES + local;
        SurfacePoint point = evaluate_patch(index, head, warp_point(head, load_warp(index), uvec2(at) * (ONE / STEPS)));
        sample_xy[i] = floatBitsToUint(point.position.xy), sample_z[i] = floatBitsToUint(point.position.z);
        sample_normals[i] = uvec2(packSnorm2x16(point.normal.xy), packSnorm2x16(point.normal.zz));
    }
    barrier();
    for (int i = thread; i < PATCHES * INNER; i += int(GROUP_SIZE)) {
        ivec2 at = ivec2(i % (STEPS - 1), i % INNER / (STEPS - 1)) + 1;
        if (select_patch(i / INNER) && inside(at + ivec2(1, 0))) take_differences(at);
    }
    barrier();
    if (thread >= PATCHES || !select_patch(thread)) return;
    uint index = group_index() * PATCHES + local;
    Summary summary;
    measure_bending(summary);
    measure_extent(summary);
    summaries[index] = summary;
}

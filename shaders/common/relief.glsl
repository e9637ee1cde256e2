// What is known of a displacement over some region. `patch/relief.glsl` finds it, and the metrics use it.
#ifndef COMMON_RELIEF_GLSL
#define COMMON_RELIEF_GLSL

// Lengths are in model units.
struct Relief {
    // The most that the map changes over one texel, and then for steps of 2, 4, 8, ... texels, how far a chord of that
    // length may be from it: a byte each, which counts eighths of an octave above 2^`least_octave`. Unpacked they would
    // take twelve registers.
    uvec3 errors;
    float least_octave;
    vec2 offsets; // the least and the greatest displacement; for vectors, minus and plus their greatest length
    float climb;  // the most that it differs between two points of the region
    float order;  // below a texel, the error falls with this power of the step; 0 where the map jumps
    vec2 texels;  // in a unit of map coordinates
};

const Relief NO_RELIEF = Relief(uvec3(0), -100, vec2(0), 0, 1, vec2(0));

// The error of a step of one texel, over that of two. A chord across one kink is half as far off at half the length, or
// a little more along a diagonal. `src/patch/tests.rs` holds both to brute force.
const float ONE_TEXEL_ERROR = 0.6;
const float ONE_TEXEL_CUBIC_ERROR = 0.75;

float steepest_slope(Relief relief) { return exp2(relief.least_octave + float(relief.errors.x & 0xff) / 8); }

// The longest step, in texels, whose chords stay within `error`. Errors never fall as steps grow.
float longest_step(Relief relief, float error) {
    float wanted = 8 * (log2(error) - relief.least_octave);
    float shorter = float(relief.errors.x >> 8 & 0xff);
    if (relief.order != 0) shorter += 8 * (relief.order == 1 ? log2(ONE_TEXEL_ERROR) : log2(ONE_TEXEL_CUBIC_ERROR));
    if (wanted < shorter) return relief.order == 0 ? 1e-9 : exp2((wanted - shorter) / (8 * relief.order));
    float octaves = 0;
    [[unroll]] for (int step = 1; step <= 12; ++step) {
        // Beyond the longest step that was measured, the error is taken to grow with its square, and then in step.
        float longer = step < 12 ? float(relief.errors[min(step / 4, 2)] >> step % 4 * 8 & 0xff) : shorter + 16;
        octaves += clamp((wanted - shorter) / max(longer - shorter, 1e-5), 0, 1);
        shorter = longer;
    }
    return exp2(octaves + max(wanted - shorter, 0) / 8);
}

// The segments that keep a line within `error` of the map. The line is `texels` long there, and `size` on the surface.
float relief_rate(Relief relief, float texels, float size, float error) {
    float rate = texels / longest_step(relief, error);
    // No step is short enough to follow a jump. But a triangle that is narrower than the error lies along the jump's wall,
    // and two vertices to a texel miss no plateau.
    return relief.order == 0 ? min(rate, max(size / error, 2 * texels)) : rate;
}

#endif

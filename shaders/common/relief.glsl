// What is known of a displacement over some region. `patch/relief.glsl` finds it, and the metrics use it.
#ifndef COMMON_RELIEF_GLSL
#define COMMON_RELIEF_GLSL

struct Relief {
    // For steps of 1, 2, 4, ... texels, how far a chord of that length may be from the map: a byte each, which counts
    // eighths of an octave above 2^`least_octave`. Unpacked they would take twelve registers.
    uvec3 errors;
    float least_octave;
    vec2 offsets; // the least and the greatest displacement
    float climb;  // the most that it differs between two points of the region
    float order;  // below a texel, the error falls with this power of the step
};

const Relief NO_RELIEF = Relief(uvec3(0), -100, vec2(0), 0, 1);

// The longest step, in texels, whose chords stay within `error`. Errors never fall as steps grow.
float longest_step(Relief relief, float error) {
    float wanted = 8 * (log2(error) - relief.least_octave);
    float shorter = float(relief.errors.x & 0xff);
    if (wanted < shorter) return exp2((wanted - shorter) / (8 * relief.order));
    float octaves = 0;
    [[unroll]] for (int step = 1; step <= 12; ++step) {
        // Beyond the longest step that was measured, the error is taken to grow with its square, and then in step.
        float longer = step < 12 ? float(relief.errors[min(step / 4, 2)] >> step % 4 * 8 & 0xff) : shorter + 16;
        octaves += clamp((wanted - shorter) / max(longer - shorter, 1e-5), 0, 1);
        shorter = longer;
    }
    return exp2(octaves + max(wanted - shorter, 0) / 8);
}

#endif

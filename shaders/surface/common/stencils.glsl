// `surface_deform` for subdivision surfaces. Each item is a job that makes a few points, each a weighted sum of
// earlier ones. The tables are laid out in src/surface/subdivision/jobs.rs.
#ifndef SURFACE_STENCILS_GLSL
#define SURFACE_STENCILS_GLSL
#include "surface/interface.glsl"

// The last word of a term.
const uint TERM_RESULTS = 3;
const uint TERM_STOP = 4;
const uint TERM_SOURCE_SHIFT = 3;

void surface_deform(uint step, uint item) {
    uvec4 job = table_vector(table_word(table_word(0) + step) + item);
    uint next_term = job.x;
    uint result = job.y;
    uint sources = job.z;
    bool stays_relative = job.w != 0;

    // Sums are taken relative to the first source, and the points of a tower stay that way.
    vec3 origin = load_point(table_word(sources)).xyz;
    vec3 offset = stays_relative ? vec3(0) : origin;
    uint operand;
    do {
        // One batch: up to three points, as columns.
        mat3 sums = mat3(0);
        operand = 0;
        while ((operand & TERM_RESULTS) == 0) {
            uvec4 term = table_vector(next_term++);
            operand = term.w;
            vec3 point = load_point(table_word(sources + (operand >> TERM_SOURCE_SHIFT))).xyz;
            sums += outerProduct(point - origin, uintBitsToFloat(term.xyz));
        }
        uint count = operand & TERM_RESULTS;
        store_point(result, vec4(offset + sums[0], 0));
        if (count > 1) store_point(result + 1, vec4(offset + sums[1], 0));
        if (count > 2) store_point(result + 2, vec4(offset + sums[2], 0));
        result += count;
    } while ((operand & TERM_STOP) == 0);
}

#endif

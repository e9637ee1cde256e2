// `surface_deform` for subdivision surfaces. Each item is a job that makes a few points, each a weighted sum of
// earlier ones. The tables are laid out in src/surface/subdivision/layout.rs.
#ifndef SURFACE_STENCILS_GLSL
#define SURFACE_STENCILS_GLSL
#include "surface/interface.glsl"

const uint TERM_SOURCE = 1, TERM_STORE = 2, TERM_STOP = 4;
const uint NO_POINT = ~0u;

void surface_deform(uint step, uint item) {
    uvec4 job = table_vector(table_word(table_word(0) + step) + item);
    uint term = job.x, result = job.y, sources = job.z, block = job.w;

    // Sums are taken relative to the first source, and the points of a tower stay that way.
    vec3 origin = load_point(table_word(sources)).xyz;
    vec3 offset = block == NO_POINT ? origin : vec3(0);
    vec3 sum = vec3(0);
    uint operand;
    do {
        operand = table_word(term);
        float weight = uintBitsToFloat(table_word(term + 1));
        bool is_source = (operand & TERM_SOURCE) != 0;
        uint point = is_source ? table_word(sources + (operand >> 3)) : block + (operand >> 3);
        sum += weight * (load_point(point).xyz - (is_source ? origin : vec3(0)));
        term += 2;
        if ((operand & TERM_STORE) != 0) {
            store_point(result++, vec4(offset + sum, 0));
            sum = vec3(0);
        }
    } while ((operand & TERM_STOP) == 0);
}

#endif

// What comes back to the CPU: two texels for the batch, and then one for each model. `src/tessellator/layout.rs` mirrors
// them. Each frame in flight has its own part of the buffer.
#ifndef OUTCOME_GLSL
#define OUTCOME_GLSL
#include "common/frame.glsl"

layout(set = 0, binding = BINDING_OUTCOMES, std430) writeonly buffer Outcomes { uvec4 outcomes[]; };

// `counts` are the triangles, the vertices and the visible faces, and then the flags. `requested` has the SELDOM_… bits of the
// steps that were given threads.
void store_batch_outcome(uvec4 counts, uint wanted_triangles, uint requested) {
    outcomes[frame.first_outcome] = counts;
    outcomes[frame.first_outcome + 1] = uvec4(wanted_triangles, requested, 0, 0);
}

void store_model_outcome(uint model_index, uint triangles, uint flags, uint shortfall_bits) {
    outcomes[frame.first_outcome + 2 + model_index] = uvec4(triangles, flags, shortfall_bits, 0);
}

#endif

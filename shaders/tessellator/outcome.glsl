// What comes back to the CPU: two texels for the batch, and then one for each model. `src/tessellator/layout.rs` mirrors
// them. Each frame in flight has its own part of the buffer.
#ifndef OUTCOME_GLSL
#define OUTCOME_GLSL
#include "common/frame.glsl"

layout(set = 0, binding = BINDING_OUTCOMES, std430) writeonly buffer Outcomes { uvec4 outcomes[]; };

void store_batch_outcome(uint triangles, uint vertices, uint visible_faces, uint flags, uint wanted_triangles) {
    outcomes[frame.first_outcome] = uvec4(triangles, vertices, visible_faces, flags);
    outcomes[frame.first_outcome + 1] = uvec4(wanted_triangles, 0, 0, 0);
}

void store_model_outcome(uint model_index, uint triangles, uint flags, uint shortfall_bits) {
    outcomes[frame.first_outcome + 2 + model_index] = uvec4(triangles, flags, shortfall_bits, 0);
}

#endif

// A tile is one instance of a patch with one control point. Many patches in one instance, and gl_PrimitiveID, both go
// wrong on lavapipe.
#include "shading/view.glsl"
#include "tessellator/state.glsl"

layout(location = 0) out uint tile_index;

void main() { tile_index = slots[state.queue_starts[view.queue] + gl_InstanceIndex]; }

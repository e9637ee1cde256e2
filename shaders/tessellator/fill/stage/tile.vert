// A tile is one instance of a patch with one control point. Many patches in one instance, and gl_PrimitiveID, both go
// wrong on lavapipe.
#include "shading/view.glsl"
#include "tessellator/fill/interface.glsl"

layout(location = 0) out uint place;

void main() { place = queued_tiles[draws[view.draw].first + gl_InstanceIndex]; }

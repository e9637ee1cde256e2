#include "tessellator/ranges.glsl"

// One for each queue, of patches with one control point.
Draw range_draw(Range range, uint queue) { return queue_draw(range, queue, 1, 0); }

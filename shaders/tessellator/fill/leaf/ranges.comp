#include "tessellator/ranges.glsl"

// The triangles, and then the splats.
Draw range_draw(Range range, uint number) { return number == 0 ? buffer_draw(range) : queue_draw(range, 0, 1, 0); }

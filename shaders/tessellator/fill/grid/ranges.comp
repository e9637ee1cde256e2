#include "tessellator/ranges.glsl"

Draw range_draw(Range range, uint number) { return buffer_draw(range); }

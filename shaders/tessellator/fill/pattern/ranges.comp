#include "tessellator/fill/pattern/pattern.glsl"
#include "tessellator/ranges.glsl"

// One for each queue. The patterns' indices lie end to end, and each level has three triangles for every 4^level.
Draw range_draw(Range range, uint queue) {
    bool triangle = queue % 2 == 1;
    uint level = queue / 2;
    uint triangles_before = (1u << 2 * level) - 1 + (triangle ? pattern_triangle_count(false, level) : 0);
    return queue_draw(range, queue, 3 * pattern_triangle_count(triangle, level), 3 * triangles_before);
}

#include "patch/bounds.glsl"
#include "tessellator/fill/pattern/pattern.glsl"
#include "tessellator/ranges.glsl"

// Of a patch of the selected instance, before the first camera. It may be in any unit, but grows away from the eye.
float patch_distance(uint index) {
    vec3 centre = transform_point(current_transform(), load_bounds(index).centre);
    return first_camera.eye.w == 0 ? -dot(centre, first_camera.eye.xyz) : distance(centre, first_camera.eye.xyz);
}

// A terrain's patches lie row by row. Drawn from the nearer end, most hidden fragments fail the depth test before they
// are shaded. Several instances keep the host's order, which decides between those that coincide.
bool ends_nearer(uvec2 items) {
    uint count = items.y - items.x;
    if (!DISPLACED || count == 0) return false;
    select_item(items.y - 1);
    return instance.first_item == items.x && patch_distance(count - 1 - count / 4) < patch_distance(count / 4);
}

// One for each queue. The patterns' indices lie end to end, and each level has three triangles for every 4^level.
Draw range_draw(Range range, uint queue) {
    bool triangle = queue % 2 == 1;
    uint level = queue / 2;
    uint triangles_before = (1u << 2 * level) - 1 + (triangle ? pattern_triangle_count(false, level) : 0);
    Draw draw = queue_draw(range, queue, 3 * pattern_triangle_count(triangle, level), 3 * triangles_before);
    draw.backwards = ends_nearer(range.items);
    return draw;
}

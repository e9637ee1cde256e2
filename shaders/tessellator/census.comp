// Counts the faces that are not culled, for the statistics. One thread for each item; a face's first does the work.
#include "common/compute.glsl"
#include "tessellator/cull.glsl"
#include "tessellator/state.glsl"

void main() {
    if (thread_index() >= frame.item_count) return;
    Site site = load_site(thread_index());
    if (!has(site.head, PATCH_FIRST)) return;
    for (bool more = true; more; more = !has(site.head, PATCH_FIRST)) {
        Relief relief = patch_relief(site.index, site.head, vec2(0), vec2(1));
        if (!is_culled(site, patch_sphere(site.index, site.instance, relief), relief)) {
            atomicAdd(state.visible_faces, 1);
            return;
        }
        if (++site.index == frame.patch_count) return;
        site.head = load_patch(site.index);
    }
}

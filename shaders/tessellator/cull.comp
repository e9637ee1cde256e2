// Starts a frame, with one thread for each item: finds its instance, culls it, and stores what it asks of the metric. The
// instances are a list of jobs, each of which is the items before it.
#include "common/compute.glsl"
#include "tessellator/demand.glsl"
#include "tessellator/walls.glsl"

layout(set = 0, binding = BINDING_DEMANDS, std430) writeonly buffer Demands { uvec4 demands[]; };

// `cull_hidden.comp` has another.
#ifndef HAS_DEPTH_PYRAMID
bool is_hidden(Patch record, vec4 sphere, Relief relief) { return false; }
#endif

void main() {
    uint item = thread_index();
    if (item == 0) set_tile_count(frame.item_count);
    if (item >= frame.item_count) return;
    uint index = find_job(frame.first_instance_job, frame.instance_count, item) - frame.first_instance_job;
    select_instance(index);
    if (instance.number == ABSENT) {
        items[item] = index | ITEM_CULLED;
        return;
    }

    // A culled patch too has a say on the sides that it shares.
    uint own = item - instance.first_item;
    if (STORES_DEMANDS) demands[item] = is_wall(load_patch(own)) ? uvec4(0) : pack_demand(ask_whole_patch(load_patch(own)));

    // A face is visible if any of its patches is, and the first visible one counts it. So a visible patch goes on to
    // test the ones before it, which for a triangle or a quad are none.
    if (is_wall(load_patch(own))) {
        items[item] = index | (is_wall_culled(load_patch(own)) ? ITEM_CULLED : 0);
        return;
    }
    uint tested = own;
    bool culled = true;
    bool counts_face = false;
    for (bool more = true; more; --tested) {
        Patch record = load_patch(tested);
        Relief relief = whole_relief(record);
        vec4 sphere = patch_sphere(record, relief);
        bool visible = !is_culled(record, sphere, relief) && !is_hidden(record, sphere, relief);
        if (tested == own) culled = !visible;
        counts_face = tested == own ? visible : !visible;
        more = counts_face && !is_first_of_face(record);
    }
    items[item] = index | (culled ? ITEM_CULLED : 0);
    if (counts_face) atomicAdd(state.visible_faces, 1);
}

// Boubekeur's value at each vertex: over its ring of neighbours, the most that the normal changes for a unit of length
// across the view ray. One thread for each corner of each item; the vertex's owner does the work.
#include "common/compute.glsl"
#include "metric/interface.glsl"
#include "patch/vertex.glsl"
#include "tessellator/item.glsl"
#include "tessellator/rings/rings.glsl"

// An edge along the ray has no length across it, so a share of its true length always counts.
const float LEAST_FORESHORTENING = 0.1;
const uint LARGEST_RING = 64;

void add_wide(uint word, uint high, uint low) {
    uint place = tally_word(model.index, word);
    uint carry = uint(atomicAdd(state.counters[place], low) > ~low);
    if (high + carry != 0) atomicAdd(state.counters[place + 1], high + carry);
}

void main() {
    uint item = thread_index() / 4;
    uint corner = thread_index() % 4;
    if (item >= frame.item_count) return;
    Patch record = select_item(item);
    if (instance.number == ABSENT) return;
    uint slot = 4 * record.index + corner;
    if (corner >= corner_count(record) || corner_owners(record.index)[corner] != slot) return;

    Vertex centre;
    float value = 0;
    uint member = slot;
    // First the vertex, then the corners after and before it in each patch.
    for (uint turn = 0; turn <= 2 * LARGEST_RING && (turn < 3 || member != slot); ++turn) {
        Patch neighbour = load_patch(member / 4);
        uint count = corner_count(neighbour);
        uint ahead = turn == 0 ? 0 : turn % 2 == 1 ? 1 : count - 1;
        Vertex vertex = make_vertex(neighbour, side_point(neighbour, (member % 4 + ahead) % count, 0), SHARED_VERTEX);
        if (turn == 0) centre = vertex;
        vec3 edge = vertex.position - centre.position;
        float across = max(length(cross(edge, view_ray(centre.position))), LEAST_FORESHORTENING * length(edge));
        if (across > 0) value = max(value, distance(vertex.normal, centre.normal) / across);
        if (turn > 0 && turn % 2 == 0) member = next_corner(member);
    }
    value *= model.radius * instance.stretch;
    ring_values[thread_index()] = value;

    uint units = uint(min(value * RING_UNITS + 0.5, LARGEST_RING_VALUE));
    uint high, low;
    umulExtended(units, units, high, low);
    atomicAdd(state.counters[tally_word(model.index, RING_COUNT)], 1);
    add_wide(RING_SUM, 0, units);
    add_wide(RING_SQUARES, high, low);
}

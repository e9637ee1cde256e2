// Boubekeur's value at each vertex: over its ring of neighbours, the most that the normal changes for a unit of length
// across the view ray. One thread for each corner of each item; the vertex's owner does the work.
#include "common/compute.glsl"
#include "metric/interface.glsl"
#include "metric/rings.glsl"
#include "patch/vertex.glsl"

// An edge along the ray has no length across it, so a share of its true length always counts.
const float LEAST_FORESHORTENING = 0.1;
const uint LARGEST_RING = 64;

void main() {
    uint item = thread_index() / 4, corner = thread_index() % 4;
    if (item >= frame.item_count) return;
    Site site = load_site(item);
    uint slot = 4 * site.index + corner, member = slot;
    float value = -1;
    if (corner_owners(site.index)[corner] == slot) {
        Vertex centre;
        value = 0;
        // First the vertex, then the corners after and before it in each patch.
        for (uint turn = 0; turn <= 2 * LARGEST_RING; ++turn) {
            Site neighbour = load_site(site.first_item + member / 4);
            uint count = corner_count(neighbour.head), ahead = turn == 0 ? 0 : turn % 2 == 1 ? 1 : count - 1;
            Vertex vertex =
                make_vertex(neighbour, side_point(neighbour.head, (member % 4 + ahead) % count, 0), SHARED_VERTEX);
            if (turn == 0) {
                centre = vertex;
                continue;
            }
            vec3 edge = vertex.position - centre.position;
            float across = max(length(cross(edge, view_ray(centre.position))), LEAST_FORESHORTENING * length(edge));
            if (across > 0) value = max(value, distance(vertex.normal, centre.normal) / across);
            if (turn % 2 == 0 && (member = next_corner(member)) == slot) break;
        }
    }
    ring_values[thread_index()] = value;
}

// Vertex normals that follow the control points, in two steps: faces, then groups of corners that share a normal.
// The tables are laid out in src/surface/normals/mod.rs.
#ifndef SURFACE_NORMALS_GLSL
#define SURFACE_NORMALS_GLSL
#include "surface/common/coordinates.glsl"
#include "surface/interface.glsl"

const uint HEADER = DIRECTORY_VECTORS;
const uint LINKS = HEADER + 2;
const uint NORMAL_COMPUTED = 0, NORMAL_CARRIED = 1, NORMAL_FIXED = 2;

vec3 cage_point(uint corner) {
    return load_point(corner_vertex(corner)).xyz;
}

vec3 corner_normal(uint corner) {
    return load_point(table_word(4 * (LINKS + corner))).xyz;
}

// Twice the face's area along its normal, or zero if rounding would decide the direction.
void find_face_area(uint face) {
    uvec4 header = table_vector(HEADER);
    uint first = table_word(header.x + face), end = table_word(header.x + face + 1);
    vec3 origin = cage_point(first), previous = vec3(0), area = vec3(0);
    float size = 0.0;
    for (uint corner = first + 1; corner < end; corner++) {
        vec3 offset = cage_point(corner) - origin;
        area += cross(previous, offset);
        size = max(size, largest_part(offset));
        previous = offset;
    }
    bool has_area = largest_part(area) > 2e-7 * size * (size + largest_part(origin));
    store_point(header.z + face, vec4(has_area ? area : vec3(0), 0));
}

void find_group_normal(uint group) {
    uvec4 header = table_vector(HEADER);
    uvec4 ring = table_vector(header.y + 2 * group), given = table_vector(header.y + 2 * group + 1);
    vec3 vertex = load_point(ring.z).xyz, sum = vec3(0);
    for (uint i = 0; i < ring.y; i++) {
        uvec4 links = table_vector(LINKS + table_word(ring.x + i));
        vec3 area = load_point(header.z + links.y).xyz;
        vec3 a = direction_or(load_point(links.z).xyz - vertex, vec3(0));
        vec3 b = direction_or(load_point(links.w).xyz - vertex, vec3(0));
        // Weighing by angle makes the normal independent of how the faces were cut into triangles.
        float half_angle = atan(length(a - b), length(a + b) + 1e-20);
        sum += given.w == NORMAL_COMPUTED ? half_angle * direction_or(area, vec3(0)) : area;
    }
    vec3 normal = direction_or(sum, ANY_NORMAL);
    if (given.w == NORMAL_CARRIED) {
        vec3 across = direction_or(cross(normal, load_point(ring.w).xyz - vertex), vec3(0));
        normal = direction_or(mat3(cross(across, normal), across, normal) * uintBitsToFloat(given.xyz), normal);
    } else if (given.w == NORMAL_FIXED) {
        normal = uintBitsToFloat(given.xyz);
    }
    store_point(header.w + group, vec4(normal, 0));
}

#endif

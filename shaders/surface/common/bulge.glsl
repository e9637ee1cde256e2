// What Phong and PN patches share: a flat face, plus one term for each pair of its corners (Hettinga and Kosinka 2017).
// The surface that includes this defines that term. The tables are laid out in src/surface/pn/mod.rs.
#ifndef SURFACE_BULGE_GLSL
#define SURFACE_BULGE_GLSL
#include "surface/common/normals.glsl"
#include "surface/interface.glsl"

struct Corner {
    vec3 point, normal;
    vec3 lift_next, lift_previous; // what takes each neighbour into this corner's tangent plane
    float weight;
};

// What two corners add to the position and the normal, before it is weighed by the product of their weights.
// `lift_a` takes b into the tangent plane of a, and `lift_b` the other way round.
SurfacePoint pair_term(Corner a, Corner b, vec3 lift_a, vec3 lift_b);

vec3 lift(vec3 offset, vec3 normal) {
    return -dot(offset, normal) * normal;
}

// Where normals are split, both faces take the mean of their lifts, and so have the same curve between them.
vec3 shared_lift(vec3 offset, uvec2 normals) {
    return 0.5 * (lift(offset, load_point(normals.x).xyz) + lift(offset, load_point(normals.y).xyz));
}

void find_corner(uint corner) {
    uvec2 header = table_vector(HEADER + 1).xy;
    uvec4 links = table_vector(LINKS + corner), normals = table_vector(header.x + corner);
    vec3 point = cage_point(corner);
    vec3 next = shared_lift(load_point(links.z).xyz - point, normals.xy);
    uint index = header.y + 3 * corner;
    store_point(index, vec4(point, next.x));
    store_point(index + 1, vec4(load_point(links.x).xyz, next.y));
    store_point(index + 2, vec4(shared_lift(load_point(links.w).xyz - point, normals.zw), next.z));
}

void surface_deform(uint step, uint item) {
    switch (step) {
    case 0: find_face_area(item); break;
    case 1: find_group_normal(item); break;
    default: find_corner(item);
    }
}

Corner load_corner(uint index, float weight) {
    vec4 a = load_point(index), b = load_point(index + 1), c = load_point(index + 2);
    return Corner(a.xyz, b.xyz, vec3(a.w, b.w, c.w), c.xyz, weight);
}

void add_pair(inout SurfacePoint sum, Corner a, Corner b, vec3 lift_a, vec3 lift_b) {
    SurfacePoint term = pair_term(a, b, lift_a, lift_b);
    sum.position += a.weight * b.weight * term.position;
    sum.normal += a.weight * b.weight * term.normal;
}

// Adds corner a itself, relative to `origin`, and the side from it to b.
void add_side(inout SurfacePoint sum, vec3 origin, Corner a, Corner b) {
    sum.position += a.weight * (a.point - origin);
    sum.normal += a.weight * a.weight * a.normal;
    add_pair(sum, a, b, a.lift_next, b.lift_previous);
}

// Corner i of a quad or polygon, counted from the point's sector.
Corner load_corner(FacePoint at, Polygon polygon, uint first, uint i) {
    float weight = (i == 1 || i == 2 ? at.uv.x : 1.0 - at.uv.x) * (i >= 2 ? at.uv.y : 1.0 - at.uv.y);
    if (at.sides > 4) {
        weight = coordinate(polygon, i).x;
    }
    return load_corner(first + 3 * wrapped(at.sector + i, at.sides), weight);
}

SurfacePoint surface_evaluate(FacePoint at) {
    uint first = table_word(4 * HEADER + 5) + 3 * at.first_corner;
    SurfacePoint sum = SurfacePoint(vec3(0), vec3(0));
    Corner start = load_corner(first + 3 * at.sector, 1.0 - at.uv.x - at.uv.y);
    if (at.sides == 3) {
        Corner b = load_corner(first + 3, at.uv.x), c = load_corner(first + 6, at.uv.y);
        add_side(sum, start.point, start, b);
        add_side(sum, start.point, b, c);
        add_side(sum, start.point, c, start);
    } else {
        Polygon polygon;
        start.weight = (1.0 - at.uv.x) * (1.0 - at.uv.y);
        if (at.sides > 4) {
            polygon = polygon_at(at);
            start.weight = polygon.first.x;
        }
        Corner b = start;
        for (uint i = at.sides; i-- > 0;) {
            Corner a = load_corner(at, polygon, first, i);
            add_side(sum, start.point, a, b);
            for (uint j = i + 2; j < at.sides - uint(i == 0); j++) {
                Corner far = load_corner(at, polygon, first, j);
                add_pair(sum, a, far, lift(far.point - a.point, a.normal), lift(a.point - far.point, far.normal));
            }
            b = a;
        }
    }
    return SurfacePoint(start.point + sum.position, direction_or(sum.normal, start.normal));
}

#endif

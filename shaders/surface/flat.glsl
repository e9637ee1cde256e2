// The polygons themselves: linear, bilinear or spanned by generalised barycentric coordinates.
// They are shaded with the mesh's normals if the tables hold any, and otherwise with their own.
#include "surface/common/normals.glsl"
#include "surface/interface.glsl"

void surface_deform(uint step, uint item) {
    if (step == 0) {
        find_face_area(item);
    } else {
        find_group_normal(item);
    }
}

SurfacePoint surface_evaluate(FacePoint at) {
    bool has_normals = table_word(4 * HEADER) != 0;
    vec3 origin = cage_point(at.first_corner), area = vec3(0), normal = vec3(0);
    DualVector point = DualVector(0);
    if (at.sides <= 4) {
        // A triangle is a quad without twist whose third corner weighs nothing.
        uvec4 corners = at.first_corner + uvec4(0, 1, 2, at.sides - 1);
        vec3 b = cage_point(corners.y) - origin, c = cage_point(corners.z) - origin;
        vec3 d = cage_point(corners.w) - origin;
        vec3 twist = at.sides == 4 ? c - b - d : vec3(0);
        point = DualVector((b + twist * at.uv.y) * at.uv.x + d * at.uv.y, b + twist * at.uv.y, d + twist * at.uv.x);
        area = cross(b - d, c);
        if (has_normals) {
            float uv = at.sides == 4 ? at.uv.x * at.uv.y : 0.0;
            normal = (1.0 - at.uv.x - at.uv.y + uv) * corner_normal(corners.x) + uv * corner_normal(corners.z)
                + (at.uv.x - uv) * corner_normal(corners.y) + (at.uv.y - uv) * corner_normal(corners.w);
        }
    } else {
        Polygon polygon = polygon_at(at);
        origin = cage_point(at.first_corner + at.sector);
        vec3 previous = vec3(0);
        for (uint i = 0; i < at.sides; i++) {
            uint corner = at.first_corner + wrapped(at.sector + i, at.sides);
            vec3 offset = cage_point(corner) - origin;
            Dual weight = coordinate(polygon, i);
            point += outerProduct(offset, weight);
            area += cross(previous, offset);
            previous = offset;
            if (has_normals) {
                normal += weight.x * corner_normal(corner);
            }
        }
    }
    // The tangents are parallel at a straight corner. A little of the whole face's normal settles it there.
    vec3 own = cross(direction_or(point[1], vec3(0)), direction_or(point[2], vec3(0)));
    own += 0.01 * direction_or(area, ANY_NORMAL);
    return SurfacePoint(origin + point[0], direction_or(normal, direction_or(own, ANY_NORMAL)));
}

bool surface_has_true_normals() { return false; }

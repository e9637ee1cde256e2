// ACC-2 (Loop, Schaefer, Ni and Castaño 2009) with generalised Bézier patches on faces of five or more sides
// (Hettinga and Kosinka 2018). A face with more than MAX_POLYGON_SIDES is a G1 fan of Gregory triangles.
// The tables are laid out in src/surface/gregory/mod.rs.
#include "surface/common/coordinates.glsl"
#include "surface/interface.glsl"

const uint HEADER = DIRECTORY_VECTORS;
const uint FACES = HEADER + 2;
const uint NONE = 0xffffffffu;
const uint FAN_INNER = 0, FAN_BOUNDARY = 1, FAN_PINNED = 2;
// A longer ring is sampled evenly. That moves the vertex's point a little, and keeps the patches round it G1.
const uint MAX_RING_SAMPLES = 4096;

// Where each list starts.
struct Layout {
    uint corners, fans, polygons, spokes; // in the tables
    uint face_means, fan_points, corner_points;
};

Layout load_layout() {
    uvec4 tables = table_vector(HEADER), points = table_vector(HEADER + 1);
    return Layout(tables.x, tables.y, tables.z, tables.w, points.x, points.y, points.z);
}

// The five control points at a corner of a patch. Edge and face points are offsets from the corner's point, which
// keeps the tangents of a small patch accurate far from the origin.
struct PatchCorner {
    vec3 point;
    vec3 edge_next, edge_previous;
    vec3 face_next, face_previous;
};

PatchCorner load_corner(uint index) {
    vec4 a = load_point(index), b = load_point(index + 1), c = load_point(index + 2);
    return PatchCorner(vec3(a.w, b.w, c.w), a.xyz, b.xyz, c.xyz, load_point(index + 3).xyz);
}

void store_corner(uint index, PatchCorner corner) {
    store_point(index, vec4(corner.edge_next, corner.point.x));
    store_point(index + 1, vec4(corner.edge_previous, corner.point.y));
    store_point(index + 2, vec4(corner.face_next, corner.point.z));
    store_point(index + 3, vec4(corner.face_previous, 0));
}

// A corner of the cage.
struct Links {
    uint fan, face;
    vec2 direction;      // of the side that leaves it, in its fan's chart
    uint before, after;  // its neighbours in the fan, or NONE
    uint next, previous; // its neighbours in the face
};

Links load_links(Layout lists, uint corner) {
    uvec4 a = table_vector(lists.corners + 2 * corner), b = table_vector(lists.corners + 2 * corner + 1);
    return Links(a.x, a.y, uintBitsToFloat(a.zw), b.x, b.y, b.z, b.w);
}

vec3 cage_point(uint corner) {
    return load_point(corner_vertex(corner)).xyz;
}

vec2 turned(vec2 direction, vec2 turn) {
    return vec2(direction.x * turn.x - direction.y * turn.y, direction.x * turn.y + direction.y * turn.x);
}

void find_face_mean(Layout lists, uint face) {
    uvec2 corners = table_vector(FACES + face).xy;
    vec3 origin = cage_point(corners.x), sum = vec3(0);
    for (uint i = 1; i < corners.y; i++) {
        sum += cage_point(corners.x + i) - origin;
    }
    store_point(lists.face_means + face, vec4(origin + sum / float(corners.y), 0));
}

// The limit point of a fan's vertex, and the two tangents whose combinations are its edge points.
void find_fan_frame(Layout lists, uint fan) {
    uvec4 record = table_vector(lists.fans + fan);
    uint ring = record.x, count = record.y >> 2, kind = record.y & 3;
    vec2 half_turn = uintBitsToFloat(record.zw);
    float k = float(count), cosine = turned(half_turn, half_turn).x;
    float mu = (5.0 + cosine + half_turn.x * sqrt(18.0 + 2.0 * cosine)) / 16.0;
    float sigma = inversesqrt(4.0 + half_turn.x * half_turn.x);

    vec3 vertex = cage_point(table_word(ring)), sum = vec3(0), x = vec3(0), y = vec3(0);
    float y_weight = 0.0;
    uint stride = (count + MAX_RING_SAMPLES - 1) / MAX_RING_SAMPLES;
    for (uint i = 0; i < count; i += stride) {
        Links links = load_links(lists, table_word(ring + i));
        float run = float(min(stride, count - i));
        vec3 middle = 0.5 * (cage_point(links.next) - vertex);
        vec3 mean = load_point(lists.face_means + links.face).xyz - vertex;
        vec2 a = run * (1.0 - sigma * half_turn.x) * links.direction;
        vec2 b = run * 2.0 * sigma * turned(links.direction, half_turn);
        sum += run * (middle + mean);
        x += a.x * middle + b.x * mean;
        y += a.y * middle + b.y * mean;
        y_weight += a.y + b.y;
    }

    float scale = 4.0 * mu / (3.0 * k);
    vec3 shift = 4.0 * sum / (k * (k + 5.0));
    x *= scale;
    if (kind != FAN_INNER) {
        vec3 first = cage_point(load_links(lists, table_word(ring)).next) - vertex;
        vec3 last = cage_point(load_links(lists, table_word(ring + count - 1)).previous) - vertex;
        shift = kind == FAN_PINNED ? vec3(0) : (first + last) / 6.0;
        x = (first - last) / 6.0;
        y_weight += count == 1 ? 0.0 : (2.0 * (1.0 - mu) * y_weight - 6.0 * sigma * half_turn.y) / (8.0 * mu - 2.0);
    }
    uint index = lists.fan_points + 3 * fan;
    store_point(index, vec4(vertex + shift, count == 1 ? 0.0 : cosine));
    store_point(index + 1, vec4(x, 0));
    store_point(index + 2, vec4(scale * (y - y_weight * shift), 0));
}

// One end of a cubic side.
struct SideEnd {
    vec3 point, edge;
    float kappa; // the cosine of the angle between neighbouring sides, in the fan's chart
};

// The end at `corner` of the side that leaves it or, if `arriving`, of the side before.
SideEnd side_end(Layout lists, uint corner, bool arriving) {
    Links links = load_links(lists, corner);
    uvec4 fan = table_vector(lists.fans + links.fan);
    uint index = lists.fan_points + 3 * links.fan;
    vec4 point = load_point(index);
    if ((fan.y & 3) == FAN_PINNED) {
        return SideEnd(point.xyz, (cage_point(arriving ? links.previous : links.next) - point.xyz) / 3.0, point.w);
    }
    vec2 half_turn = uintBitsToFloat(fan.zw);
    vec2 direction = arriving ? turned(links.direction, turned(half_turn, half_turn)) : links.direction;
    return SideEnd(point.xyz, mat2x3(load_point(index + 1).xyz, load_point(index + 2).xyz) * direction, point.w);
}

// The part of a face point's offset from its edge point that runs along the side, times the patch's degree.
vec3 slide(SideEnd near, SideEnd far) {
    return 2.0 * near.kappa * (far.point - near.point + far.edge - near.edge) - far.kappa * near.edge;
}

void find_patch_corner(Layout lists, uint corner) {
    Links links = load_links(lists, corner);
    float degree = table_vector(FACES + links.face).y == 3 ? 4.0 : 3.0;
    vec3 vertex = cage_point(corner), mean = load_point(lists.face_means + links.face).xyz;
    SideEnd near;
    PatchCorner result = PatchCorner(vec3(0), vec3(0), vec3(0), vec3(0), vec3(0));
    for (uint side = 0; side < 2; side++) {
        bool arriving = side == 1;
        uint along = arriving ? links.previous : links.next, neighbour = arriving ? links.after : links.before;
        vec3 across = cage_point(arriving ? links.next : links.previous);
        // Without a neighbour, the face's mirror image stands in for it.
        vec3 twist = (across - vertex + 2.0 * (mean - vertex + (mean - cage_point(along)))) / 3.0;
        if (neighbour != NONE) {
            Links other = load_links(lists, neighbour);
            vec3 beyond = cage_point(arriving ? other.previous : other.next);
            twist = (across - beyond + 4.0 * (mean - load_point(lists.face_means + other.face).xyz)) / 6.0;
        }
        near = side_end(lists, corner, arriving);
        result.edge_next = result.edge_previous;
        result.face_next = result.face_previous;
        result.edge_previous = near.edge;
        result.face_previous = near.edge + (slide(near, side_end(lists, along, !arriving)) + twist) / degree;
    }
    result.point = near.point;
    store_corner(lists.corner_points + 4 * corner, result);
}

// The central point of a multisided patch.
void find_centre(Layout lists, uint polygon) {
    uvec4 face = table_vector(FACES + table_vector(lists.polygons + polygon).x);
    if (face.y > MAX_POLYGON_SIDES) return;
    vec3 origin = cage_point(face.x);
    vec3 sum = vec3(0);
    for (uint i = 0; i < face.y; i++) {
        PatchCorner corner = load_corner(lists.corner_points + 4 * (face.x + i));
        sum += corner.point - origin + 0.5 * (corner.face_next + corner.face_previous);
    }
    store_point(face.w, vec4(origin + sum / float(face.y), 0));
}

// The hub of a fan of triangles, with two tangents. It needs only the limit points of the face's vertices.
void find_hub(Layout lists, uint polygon) {
    uvec4 record = table_vector(lists.polygons + polygon);
    uvec4 face = table_vector(FACES + record.x);
    if (face.y <= MAX_POLYGON_SIDES) return;
    vec3 mean = load_point(lists.face_means + record.x).xyz;
    vec3 sum = vec3(0);
    mat2x3 tangents = mat2x3(0);
    for (uint i = 0; i < face.y; i++) {
        vec3 offset = load_point(lists.fan_points + 3 * load_links(lists, face.x + i).fan).xyz - mean;
        sum += offset;
        tangents += outerProduct(offset, uintBitsToFloat(table_vector(lists.spokes + record.y + i).zw));
    }
    // The hub is close to the face's limit point, which nears the face's mean as the sides grow in number.
    float n = float(face.y);
    store_point(face.w, vec4(mean + sum / n * (5.0 / (n + 5.0)), 0));
    store_point(face.w + 1, vec4(tangents[0] * (2.0 / (3.0 * n)), 0));
    store_point(face.w + 2, vec4(tangents[1] * (2.0 / (3.0 * n)), 0));
}

// The ends of one spoke of a fan of triangles, as corners of the triangles on either side of it.
//
// The spoke leaves the rim along the sum of the two edge points there. Seen from a side of the face, that shears the
// cross derivative by a multiple of the side's tangent, which leaves the tangent plane as the neighbour has it.
void find_spoke(Layout lists, uint spoke) {
    uvec4 record = table_vector(lists.spokes + spoke);
    uvec4 face = table_vector(FACES + record.x);
    uint i = record.y, before = wrapped(i + face.y - 1, face.y), after = wrapped(i + 1, face.y);
    uint corners = lists.corner_points + 4 * face.x;
    PatchCorner own = load_corner(corners + 4 * i);
    PatchCorner previous = load_corner(corners + 4 * before), next = load_corner(corners + 4 * after);
    vec3 shear_next =
        slide(SideEnd(own.point, own.edge_next, 1.0), SideEnd(next.point, next.edge_previous, 1.0));
    vec3 shear_previous =
        slide(SideEnd(own.point, own.edge_previous, 1.0), SideEnd(previous.point, previous.edge_next, 1.0));
    vec3 face_next = (own.edge_next + 3.0 * own.face_next + shear_next) / 4.0;
    vec3 face_previous = (own.edge_previous + 3.0 * own.face_previous + shear_previous) / 4.0;

    vec2 direction = uintBitsToFloat(record.zw);
    vec2 turn = uintBitsToFloat(table_vector(lists.spokes + spoke - i + 1).zw);
    mat2x3 tangents = mat2x3(load_point(face.w + 1).xyz, load_point(face.w + 2).xyz);
    SideEnd rim = SideEnd(own.point, own.edge_next + own.edge_previous, 0.5);
    SideEnd hub = SideEnd(load_point(face.w).xyz, tangents * direction, turn.x);
    vec3 rim_across = 0.5 * (own.edge_next - own.edge_previous);
    vec3 hub_across = tangents * vec2(-direction.y, direction.x) * turn.y;
    vec3 rim_face = rim.edge + slide(rim, hub) / 4.0, rim_twist = (2.0 * rim_across + hub_across) / 4.0;
    vec3 hub_face = hub.edge + slide(hub, rim) / 4.0, hub_twist = (2.0 * hub_across + rim_across) / 4.0;

    store_corner(face.z + 12 * i, PatchCorner(own.point, own.edge_next, rim.edge, face_next, rim_face + rim_twist));
    store_corner(face.z + 12 * before + 4,
                 PatchCorner(own.point, rim.edge, own.edge_previous, rim_face - rim_twist, face_previous));
    store_point(face.z + 12 * i + 8, vec4(hub.edge, hub.point.x));
    store_point(face.z + 12 * before + 9, vec4(hub.edge, hub.point.y));
    store_point(face.z + 12 * i + 10, vec4(hub_face + hub_twist, hub.point.z));
    store_point(face.z + 12 * before + 11, vec4(hub_face - hub_twist, 0));
}

void surface_deform(uint step, uint item) {
    Layout lists = load_layout();
    uint corners = (lists.fans - lists.corners) / 2;
    uint polygons = lists.spokes - lists.polygons;
    if (step == 0) {
        find_face_mean(lists, item);
    } else if (step == 1) {
        find_fan_frame(lists, item);
    } else if (step == 2 && item < corners) {
        find_patch_corner(lists, item);
    } else if (step == 2) {
        find_hub(lists, item - corners);
    } else if (item < polygons) {
        find_centre(lists, item);
    } else {
        find_spoke(lists, item - polygons);
    }
}

// The weights of a corner's five control points, each without the factor `own` squared.
struct CornerWeights {
    Dual own;
    Dual edge_next;
    Dual edge_previous;
    Dual face_next;
    Dual face_previous;
};

// Adds the corner at `index` to a patch, less `origin`. Each point is used up as it is loaded, to save registers.
void add_corner(inout DualVector sum, uint index, vec3 origin, CornerWeights weights) {
    Dual factor = times(weights.own, weights.own);
    Dual total = weights.own + weights.edge_next + weights.edge_previous + weights.face_next + weights.face_previous;
    vec4 a = load_point(index);
    sum += outerProduct(a.xyz, times(factor, weights.edge_next));
    vec4 b = load_point(index + 1);
    sum += outerProduct(b.xyz, times(factor, weights.edge_previous));
    vec4 c = load_point(index + 2);
    sum += outerProduct(c.xyz, times(factor, weights.face_next));
    sum += outerProduct(vec3(a.w, b.w, c.w) - origin, times(factor, total));
    sum += outerProduct(load_point(index + 3).xyz, times(factor, weights.face_previous));
}

// The triangle and the quad differ in two weights only, once (x, y) is measured from each corner in turn.
DualVector triangle_or_quad(uint first, bool is_quad, vec2 uv) {
    Dual x = Dual(uv.x, 1, 0), y = Dual(uv.y, 0, 1);
    DualVector sum = DualVector(0);
    vec3 origin = load_corner(first).point;
    for (uint i = 0; i < (is_quad ? 4 : 3); i++) {
        Dual xy = times(x, y), own = is_quad ? times(DUAL_ONE - x, DUAL_ONE - y) : DUAL_ONE - x - y;
        Dual inner = (is_quad ? 9.0 : 12.0) * xy, face_next = times(inner, share(x, y));
        CornerWeights weights = CornerWeights(own, 3.0 * (x - xy), 3.0 * (y - xy), face_next, inner - face_next);
        add_corner(sum, first + 4 * i, origin, weights);
        Dual back = is_quad ? DUAL_ONE - x : own;
        x = y;
        y = back;
    }
    sum[0] += origin;
    return sum;
}

// Each side has a parameter `along` it and a `depth` away from it: 1 less the coordinates of its ends. Depths near 0
// are summed from the other coordinates instead, or the normal would be lost near the corners.
DualVector multisided(FacePoint at, uint first, vec3 centre) {
    Polygon polygon = polygon_at(at);
    Dual previous = polygon.last, own = polygon.first;
    Dual along_before = share(own, previous);
    Dual depth_before = polygon.others - previous + polygon.second;
    Dual last_depth = depth_before;
    // The sum of all coordinates but the corner's own and, for the first corner, the next one's.
    Dual rest = polygon.others;
    DualVector sum = DualVector(0);
    for (uint i = 0; i < at.sides; i++) {
        Dual next = coordinate(polygon, wrapped(i + 1, at.sides));
        Dual along = share(next, own);
        Dual depth = i == 0 ? rest : i + 1 == at.sides ? last_depth : rest - next;
        rest = i == 0 ? rest + own : DUAL_ONE - next;
        Dual a = share(depth_before, depth), b = DUAL_ONE - a;
        Dual ribbon = times(a, depth), ribbon_before = times(b, depth_before);
        Dual ahead = times(ribbon, along), behind = times(ribbon_before, along_before);
        CornerWeights weights = CornerWeights(own, 3.0 * (times(a, next) + behind),
                                              3.0 * (times(b, previous) + ribbon - ahead), 9.0 * ahead,
                                              9.0 * (ribbon_before - behind));
        add_corner(sum, first + 4 * wrapped(at.sector + i, at.sides), centre, weights);
        previous = own;
        own = next;
        along_before = along;
        depth_before = depth;
    }
    sum[0] += centre;
    return sum;
}

// The normal of the nearest vertex, for where the patch's own tangents are parallel, as at a vertex of valence 2.
vec3 vertex_normal(FacePoint at) {
    bvec2 far = greaterThan(at.uv, vec2(0.5));
    uint corner = at.sides <= 4 && far.y ? (far.x ? 2 : at.sides - 1) : wrapped(at.sector + uint(far.x), at.sides);
    uint fan = table_word(4 * (table_word(4 * HEADER) + 2 * (at.first_corner + corner)));
    uint index = table_word(4 * HEADER + 5) + 3 * fan;
    vec3 normal = normal_or_zero(load_point(index + 1).xyz, load_point(index + 2).xyz);
    return normal == vec3(0) ? ANY_NORMAL : normal;
}

SurfacePoint surface_evaluate(FacePoint at) {
    uvec2 points = table_vector(FACES + at.face).zw;
    DualVector point;
    if (at.sides > 4 && at.sides <= MAX_POLYGON_SIDES) {
        point = multisided(at, points.x, load_point(points.y).xyz);
    } else {
        point = triangle_or_quad(points.x + 12 * at.sector, at.sides == 4, at.uv);
    }
    vec3 normal = normal_or_zero(point[1], point[2]);
    // Where two sides leave a vertex in opposite directions, all that a sector's tangent has across them is rounding.
    float across = dot(point[2], cross(normal, direction_or(point[1], vec3(0))));
    if (normal == vec3(0) || (at.sides > 4 && across < 1e-3 * largest_part(point[1]))) {
        normal = vertex_normal(at);
    }
    return SurfacePoint(point[0], normal);
}

bool surface_has_true_normals() { return false; }

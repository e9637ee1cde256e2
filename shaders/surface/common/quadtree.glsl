// Finds the patch of a subdivision surface that holds a domain point, and evaluates it. The tables are laid out in
// src/surface/subdivision/layout.rs. A scheme defines the five functions declared here.
#ifndef SURFACE_QUADTREE_GLSL
#define SURFACE_QUADTREE_GLSL
#include "surface/common/calculus.glsl"
#include "surface/interface.glsl"

const uint ROOT_NODES = 1;

// A node is a kind, the flags of a patch, and the address of a vector.
const uint NODE_KIND = 3;
const uint NODE_SPLIT = 0;
const uint NODE_TOWER = 2;
const uint NODE_WIDE = 4;
const uint NODE_SHARP = 8;
const uint NODE_LIMIT_FIRST = 16;
const uint NODE_LIMIT_LAST = 32;
const uint NODE_ADDRESS_SHIFT = 6;

const uint NO_ORIGIN = ~0u;
const uint WHOLE_FACE = ~0u;

struct Leaf {
    uint node;    // of the patch
    uint block;   // to add to its indices
    uint origin;  // the point to add to its points, or NO_ORIGIN
    vec2 uv;
    mat3x2 frame; // where the points (1,0), (0,1) and (0,0) of what `enter_face` gave lie in the patch's domain
};

// A face that the scheme cannot take whole starts as a split, with a child for each corner. Returns the corner that holds the
// point, or WHOLE_FACE, and the point in that domain.
uint enter_face(FacePoint at, out vec2 uv);

// The child that holds `uv`.
uint child_at(vec2 uv);

// The affine map into a child's domain. It does not round a point of the child.
vec2 into_child(uint child, vec2 uv);

// How far `uv` is from corner 0; below a half exactly in child 0.
float reach(vec2 uv);

// A point of the patch and its derivatives, as columns. `size` is about as long as the patch. `is_held` is for
// `load_row` and `load_sharpness`.
mat3 patch_point(Leaf leaf, bool is_held, vec2 uv, out float size);

uint root_node(uint face) {
    return table_word(ROOT_NODES + face);
}

uint child_node(uint node, uint child) {
    return table_word(4 * (node >> NODE_ADDRESS_SHIFT) + child);
}

uint patch_vectors(uint node) {
    return ((node & NODE_WIDE) != 0 ? 4 : 2) + ((node & NODE_SHARP) != 0 ? 1 : 0);
}

// Where four of the patch's 16 points are, from point `4 * row` on.
uvec4 patch_indices(Leaf leaf, uint row) {
    bool is_wide = (leaf.node & NODE_WIDE) != 0;
    uvec4 words = table_vector((leaf.node >> NODE_ADDRESS_SHIFT) + (is_wide ? row : row / 2));
    uvec4 halves = row % 2 == 0 ? words & 0xffff : words >> 16;
    return leaf.block + (is_wide ? words : halves);
}

mat4x3 load_four(uvec4 points) {
    return mat4x3(load_point(points.x).xyz, load_point(points.y).xyz, load_point(points.z).xyz,
                  load_point(points.w).xyz);
}

// What `surface_hold` has loaded.
uint held_corner = WHOLE_FACE;
Leaf held_leaf = Leaf(0, 0, NO_ORIGIN, vec2(0), mat3x2(0));
mat4x3 held_rows[4];
vec4 held_sharpness;
vec3 held_origin;

mat4x3 load_row(Leaf leaf, bool is_held, uint row) {
    if (is_held) return held_rows[row];
    return load_four(patch_indices(leaf, row));
}

vec4 load_sharpness(Leaf leaf, bool is_held) {
    if (is_held) return held_sharpness;
    // A patch without sharpness loads its last indices instead, which is quicker on lavapipe than a branch.
    vec4 last = uintBitsToFloat(table_vector((leaf.node >> NODE_ADDRESS_SHIFT) + patch_vectors(leaf.node) - 1));
    return (leaf.node & NODE_SHARP) != 0 ? last : vec4(0);
}

vec3 load_origin(Leaf leaf, bool is_held) {
    if (is_held) return held_origin;
    return leaf.origin == NO_ORIGIN ? vec3(0) : load_point(leaf.origin).xyz;
}

// Taking one of a patch's points off all of them keeps its derivatives precise.
mat4x3 relative_to(vec3 anchor, mat4x3 points) {
    return points - mat4x3(anchor, anchor, anchor, anchor);
}

// Returns the child that the leaf's point and frame have moved into.
uint enter_child(inout Leaf leaf) {
    uint child = child_at(leaf.uv);
    leaf.uv = into_child(child, leaf.uv);
    leaf.frame = mat3x2(into_child(child, leaf.frame[0]), into_child(child, leaf.frame[1]), into_child(child, leaf.frame[2]));
    return child;
}

// From what `enter_face` gave.
Leaf find_leaf(uint face, uint corner, vec2 uv) {
    Leaf leaf = Leaf(root_node(face), 0, NO_ORIGIN, uv, mat3x2(1));
    // The corner is the first child, so that lavapipe has one load less to run for a face that has none.
    while ((leaf.node & NODE_KIND) == NODE_SPLIT) {
        uint child = corner;
        if (corner == WHOLE_FACE) child = enter_child(leaf);
        leaf.node = child_node(leaf.node, child);
        corner = WHOLE_FACE;
    }
    if ((leaf.node & NODE_KIND) == NODE_TOWER) {
        uvec4 tower = table_vector(leaf.node >> NODE_ADDRESS_SHIFT);
        // Each ring is half as far from the vertex as the one before, so the exponent counts them.
        uint ring = uint(clamp(126 - (floatBitsToInt(abs(reach(leaf.uv))) >> 23), 0, int(tower.w)));
        leaf.uv *= float(1u << ring);
        leaf.frame *= float(1u << ring);
        uint index = 3 * ring;
        if (ring < tower.w) index += enter_child(leaf) - 1;
        leaf.node = tower.x + (index * patch_vectors(tower.x) << NODE_ADDRESS_SHIFT);
        leaf.block = tower.y;
        leaf.origin = tower.z;
    }
    return leaf;
}

SurfacePoint evaluate_leaf(Leaf leaf, bool is_held) {
    vec3 origin = load_origin(leaf, is_held);
    SurfacePoint point = SurfacePoint(vec3(0), ANY_NORMAL);
    // Nearly always one round. Where a tangent vanishes or the two are parallel, as on a collapsed side or at a rounded
    // corner, the normal comes from ever further inside the patch.
    //
    // Testing at the bottom saves lavapipe a whole idle round. There, lanes that have left go on computing beside the
    // others and overwrite their own results. So a lane's last round must leave `inwards` alone, and repeat to the bit.
    float inwards = 0.0;
    bool is_done;
    do {
        float size;
        mat3 jet = patch_point(leaf, is_held, leaf.uv + inwards * (1.0 / 3.0 - leaf.uv), size);
        point.position = inwards == 0.0 ? origin + jet[0] : point.position;
        float scale = 1.0 / max(size, 1e-30);
        vec3 du = scale * jet[1];
        vec3 dv = scale * jet[2];
        vec3 normal = cross(du, dv);
        point.normal = direction_or(normal, point.normal);
        bool is_sure = dot(normal, normal) > 1e-8 * (dot(du, du) + dot(dv, dv));
        is_done = is_sure || inwards == 1.0;
        inwards = is_done ? inwards : max(32.0 * inwards, 1.0 / 1024.0);
    } while (!is_done);
    return point;
}

SurfacePoint surface_evaluate(FacePoint at) {
    vec2 uv;
    uint corner = enter_face(at, uv);
    return evaluate_leaf(find_leaf(at.face, corner, uv), false);
}

#define SURFACE_HOLDS_PIECES

// The point that was sought last: its face, what `enter_face` gave, and where that lies in the held patch's domain.
uint sought_face;
uint sought_corner;
vec2 sought_uv;
vec2 sought_in_leaf;

// Nothing is loaded here. A point on the border of the held patch counts as inside, since its neighbours agree there.
bool surface_seek(FacePoint at) {
    sought_face = at.face;
    sought_corner = enter_face(at, sought_uv);
    mat3x2 frame = held_leaf.frame;
    sought_in_leaf = frame[2] + (frame[0] - frame[2]) * sought_uv.x + (frame[1] - frame[2]) * sought_uv.y;
    return sought_corner == held_corner && min(sought_in_leaf.x, sought_in_leaf.y) >= 0.0 && reach(sought_in_leaf) <= 1.0;
}

void surface_hold() {
    held_corner = sought_corner;
    held_leaf = find_leaf(sought_face, sought_corner, sought_uv);
    sought_in_leaf = held_leaf.uv;
    [[unroll]] for (uint row = 0; row < 4; ++row) {
        held_rows[row] = load_row(held_leaf, false, row);
    }
    held_sharpness = load_sharpness(held_leaf, false);
    held_origin = load_origin(held_leaf, false);
}

SurfacePoint surface_evaluate_sought() {
    Leaf leaf = held_leaf;
    leaf.uv = sought_in_leaf;
    return evaluate_leaf(leaf, true);
}

#endif

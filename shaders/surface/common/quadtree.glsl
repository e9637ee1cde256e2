// Finds the patch of a subdivision surface that holds a domain point, and evaluates it. The tables are laid out in
// src/surface/subdivision/layout.rs. A scheme defines PATCH_VECTORS first, and the three functions declared here.
#ifndef SURFACE_QUADTREE_GLSL
#define SURFACE_QUADTREE_GLSL
#include "surface/common/calculus.glsl"
#include "surface/interface.glsl"

const uint ROOT_NODES = 1;
const uint NODE_SPLIT = 0, NODE_PATCH = 1, NODE_TOWER = 2;

struct Leaf {
    uint address; // of the patch, in vectors
    uint block;   // to add to its indices
    vec3 origin;  // to add to its points
    vec2 uv;
};

// Returns the child that holds `uv`, and moves `uv` into that child's domain without rounding.
uint enter_child(inout vec2 uv);

// How far `uv` is from corner 0; below a half exactly in child 0.
float reach(vec2 uv);

// A point of the patch and its derivatives, as columns. `size` is about as long as the patch.
mat3 patch_point(Leaf leaf, vec2 uv, out float size);

uint root_node(uint face) {
    return table_word(ROOT_NODES + face);
}

uint child_node(uint node, uint child) {
    return table_word((node >> 2) + child);
}

Leaf find_leaf(uint node, vec2 uv) {
    while ((node & 3) == NODE_SPLIT) {
        uint child = enter_child(uv);
        node = child_node(node, child);
    }
    Leaf leaf = Leaf(node >> 2, 0, vec3(0), uv);
    if ((node & 3) == NODE_TOWER) {
        uvec4 tower = table_vector(node >> 2);
        // Each ring is half as far from the vertex as the one before, so the exponent counts them.
        uint ring = uint(clamp(126 - (floatBitsToInt(abs(reach(uv))) >> 23), 0, int(tower.w)));
        uv *= float(1u << ring);
        uint index = 3 * ring;
        if (ring < tower.w) index += enter_child(uv) - 1;
        leaf = Leaf(tower.x + index * PATCH_VECTORS, tower.y, load_point(tower.z).xyz, uv);
    }
    return leaf;
}

SurfacePoint evaluate_node(uint node, vec2 uv) {
    Leaf leaf = find_leaf(node, uv);
    SurfacePoint point = SurfacePoint(vec3(0), ANY_NORMAL);
    // Nearly always one round. Where a tangent vanishes or the two are parallel, as on a collapsed side or at a rounded
    // corner, the normal comes from ever further inside the patch.
    // The loop must test at its top: lavapipe lets lanes that go on spoil the results of those that left by the bottom.
    for (float inwards = 0.0; inwards <= 1.0;) {
        float size;
        mat3 jet = patch_point(leaf, leaf.uv + inwards * (1.0 / 3.0 - leaf.uv), size);
        if (inwards == 0.0) point.position = leaf.origin + jet[0];
        float scale = 1.0 / max(size, 1e-30);
        vec3 du = scale * jet[1], dv = scale * jet[2];
        vec3 normal = cross(du, dv);
        point.normal = direction_or(normal, point.normal);
        bool is_sure = dot(normal, normal) > 1e-8 * (dot(du, du) + dot(dv, dv));
        inwards = is_sure ? 2.0 : max(32.0 * inwards, 1.0 / 1024.0);
    }
    return point;
}

#endif

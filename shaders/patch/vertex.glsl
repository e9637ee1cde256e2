// The one function that makes vertices, for every tessellator, every metric and the export.
#ifndef VERTEX_GLSL
#define VERTEX_GLSL
#include "patch/material.glsl"
#include "patch/site.glsl"
#include "patch/surface.glsl"

// In the world.
struct Vertex {
    vec3 position;
    vec3 normal;           // before displacement
    vec3 displaced_normal; // only from FULL_VERTEX
    vec2 uv;
};

// How much of a vertex is the patch's own.
const uint SHARED_VERTEX = 0; // nothing: the normal too is the same from every patch
const uint DRAWN_VERTEX = 1;  // its UV, and its normal on a hard side
const uint FULL_VERTEX = 2;   // also the normal after displacement, by differences

vec2 patch_uv(uint index, Patch head, uvec2 at) { return load_uvs(index) * corner_weights(head, to_unit(at)); }

// A small step from `at` that stays in the patch: along the first or the second side of the nearest corner.
uvec2 step_inwards(Patch head, uvec2 at, bool second) {
    vec4 weights = corner_weights(head, to_unit(at));
    float most = largest(weights);
    uint corner = weights.x == most ? 0 : weights.y == most ? 1 : weights.z == most ? 2 : 3;
    uint count = corner_count(head), other = (corner + (second ? count - 1 : 1)) % count;
    return at + side_point(head, other, 0) / 128 - side_point(head, corner, 0) / 128;
}

Vertex make_vertex(Site site, uvec2 unwarped, uint kind) {
    uvec2 at = warp_point(site.head, site.warp, unwarped);
    Seal owner = seal(site.index, site.head, at);

    // A loop, so that the surface's code is inlined once. Most vertices take one turn.
    uint turns = DISPLACED && kind == FULL_VERTEX ? 4 : owner.hard && kind != SHARED_VERTEX ? 2 : 1;
    vec3 position, normal, own, first, second;
    for (uint turn = 0; turn < turns; ++turn) {
        uint index = turn == 0 ? owner.index : site.index;
        Patch head = turn == 0 ? owner.head : site.head;
        uvec2 point = turn == 0 ? owner.at : at;
        if (DISPLACED && turn >= 2) point = step_inwards(head, at, turn == 3);

        SurfacePoint found = evaluate_patch(index, head, point);
        if (DISPLACED)
            found.position += found.normal * displacement(materials[material_of(index)], patch_uv(index, head, point));
        if (turn == 0) position = found.position;
        if (turn <= 1) normal = found.normal, own = found.position;
        if (turn == 2) first = found.position - own;
        if (turn == 3) second = found.position - own;
    }
    vec3 displaced_normal = turns == 4 ? unit_or(cross(unit_or(first, vec3(0)), second), normal) : normal;
    return Vertex(to_world(site.instance, position), normal_to_world(site.instance, normal),
                  normal_to_world(site.instance, displaced_normal), site.uvs * corner_weights(site.head, to_unit(at)));
}

#endif

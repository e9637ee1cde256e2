// The one function that makes vertices, for every tessellator, every metric and the export.
#ifndef VERTEX_GLSL
#define VERTEX_GLSL
#include "common/instance.glsl"
#include "patch/material.glsl"
#include "patch/surface.glsl"
#include "patch/wall.glsl"
#include "patch/warp.glsl"

// In the world.
struct Vertex {
    vec3 position;
    vec3 normal;           // before displacement
    vec3 displaced_normal; // only from FULL_VERTEX
    vec2 uv;
    vec3 motion; // with MOTION: from the position to where this point of the surface was a frame ago
};

// How much of a vertex is the patch's own.
const uint SHARED_VERTEX = 0; // nothing: the normal too is the same from every patch
const uint DRAWN_VERTEX = 1;  // its UV, and its normal on a hard side
const uint FULL_VERTEX = 2;   // also the normal after displacement, by differences

// The evaluations that a vertex may need, as bits. They run from the lowest up.
const uint AT_WALL_FEET = 7;     // three points, for a wall's normal
const uint AT_OWNER = 8;         // the position
const uint AT_OWNER_BEFORE = 16; // the position a frame ago
const uint AT_SELF = 32;         // the patch's own normal
const uint AT_FIRST_STEP = 64;   // two points nearby, for the normal after displacement
const uint AT_SECOND_STEP = 128;

// The differences span 1/128 of an edge: a few texels of a typical map, so that one texel's slope does not show.
const uint NORMAL_STEPS = 128;

uint evaluations_for(uint kind, bool hard, bool on_wall) {
    uint wanted = AT_OWNER;
    if (kind == SHARED_VERTEX) return wanted;
    if (MOTION && (CUSTOM || model.previous_points != model.shape.points)) wanted |= AT_OWNER_BEFORE;
    if (on_wall) return wanted | AT_WALL_FEET;
    if (hard) wanted |= AT_SELF;
    if (DISPLACED && kind == FULL_VERTEX) wanted |= AT_SELF | AT_FIRST_STEP | AT_SECOND_STEP;
    return wanted;
}

// The vertex at a point of one of the selected instance's patches.
Vertex make_vertex(Patch record, uvec2 unwarped, uint kind) {
    bool on_wall = may_jump() && is_wall(record);
    uvec2 at = warp_point(record, load_warp(record.index), on_wall ? onto_wall_border(record, unwarped) : unwarped);
    Owner owner = find_owner(record, at);

    vec3 position, previous_position, normal, own_position, first_tangent, displaced_normal;
    // A loop, so that the surface's code is inlined once. Most vertices take one turn.
    for (uint pending = evaluations_for(kind, owner.hard, on_wall); pending != 0; pending &= pending - 1) {
        uint turn = pending & -pending;
        bool at_owner = turn <= AT_OWNER_BEFORE;
        Patch evaluated = at_owner ? owner.record : record;
        uvec2 point = at_owner ? owner.at : at;
        bool at_foot = on_wall && turn < AT_OWNER;
        if (at_foot) {
            Owner foot = wall_foot(record, at, turn / 2);
            evaluated = foot.record;
            point = foot.at;
        }
        bool stepped = DISPLACED && kind == FULL_VERTEX && turn >= AT_FIRST_STEP;
        if (stepped) point = step_inwards(record, at, turn == AT_SECOND_STEP, NORMAL_STEPS);

        SurfacePoint found = evaluate_patch(evaluated, point, MOTION && turn == AT_OWNER_BEFORE);
        if (DISPLACED) {
            Material material = load_material(material_address(evaluated.index));
            found.position += found.normal * displacement(material, patch_uv(evaluated, point));
        }
        // Until the owner's turn, `position` holds a wall's first foot and `normal` the way to its second.
        if (at_foot && turn == 2) normal = found.position - position;
        if (at_foot && turn == 4) normal = wall_normal(record, at, normal, found.position - position, found.normal);
        if (turn == AT_OWNER || at_foot && turn == 1) position = found.position;
        if (at_owner) previous_position = found.position;
        if (turn == AT_OWNER && !on_wall || turn == AT_SELF) normal = found.normal;
        if (turn == AT_SELF) own_position = found.position;
        if (turn == AT_FIRST_STEP) first_tangent = unit_or(found.position - own_position, vec3(0));
        if (turn == AT_SECOND_STEP) displaced_normal = cross(first_tangent, found.position - own_position);
        // Saying so lets the compiler drop the loop, and with it all that would have to survive an evaluation.
        if (kind == SHARED_VERTEX) break;
    }

    mat3x4 transform = current_transform();
    Vertex vertex;
    vertex.position = transform_point(transform, position);
    vertex.normal = transform_normal(transform, normal);
    vertex.displaced_normal = vertex.normal;
    if (DISPLACED && kind == FULL_VERTEX && !on_wall) {
        vertex.displaced_normal = transform_normal(transform, unit_or(displaced_normal, normal));
    }
    vertex.uv = patch_uv(record, at);
    // The same arithmetic on the same numbers, so what has not moved has exactly no motion.
    vertex.motion = MOTION ? transform_point(previous_transform(), previous_position) - vertex.position : vec3(0);
    return vertex;
}

#endif

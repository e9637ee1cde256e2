// The one function that makes vertices, for every tessellator, every metric and the export.
#ifndef VERTEX_GLSL
#define VERTEX_GLSL
#include "common/instance.glsl"
#include "patch/displace.glsl"
#include "patch/sample.glsl"
#include "patch/wall.glsl"
#include "patch/warp.glsl"

// In the world.
struct Vertex {
    vec3 position;
    vec3 normal;           // before a height map, but after a vector displacement; see `normal_weight` for its length
    vec3 displaced_normal; // only from FULL_VERTEX
    vec2 uv;
    vec3 motion; // with MOTION: from the position to where this point of the surface was a frame ago
    Attributes attributes;
};

// How much of a vertex is the patch's own.
const uint SHARED_VERTEX = 0; // nothing: the normal too is the same from every patch
const uint DRAWN_VERTEX = 1;  // its UV and attributes, and its normal on a hard side
const uint FULL_VERTEX = 2;   // also the normal after displacement, by differences

// The samples that a vertex may need, as bits. They are taken from the lowest up.
const uint AT_WALL_FEET = 7;     // three points, for a wall's normal
const uint AT_OWNER = 8;         // the position
const uint AT_OWNER_BEFORE = 16; // the position a frame ago
const uint AT_SELF = 32;         // the patch's own normal
const uint AT_FIRST_STEP = 64;   // two points nearby, for the normal after displacement
const uint AT_SECOND_STEP = 128;
const uint FOR_TANGENT = 256;
const uint FOR_CHANNEL = 512; // the first of one bit for each smooth channel

// The differences span 1/128 of an edge: a few texels of a typical map, so that one texel's slope does not show.
const uint NORMAL_STEPS = 128;

uint samples_for(uint kind, bool hard, bool on_wall, bool differences) {
    uint wanted = AT_OWNER;
    if (kind == SHARED_VERTEX) return wanted;
    if (MOTION && (CUSTOM || model.previous_points != model.shape.points)) wanted |= AT_OWNER_BEFORE;
    if (HAS_TANGENTS) wanted |= FOR_TANGENT;
    wanted |= FOR_CHANNEL * SMOOTH_CHANNELS;
    if (on_wall) return wanted | AT_WALL_FEET;
    if (hard) wanted |= AT_SELF;
    if (differences) wanted |= AT_SELF | AT_FIRST_STEP | AT_SECOND_STEP;
    return wanted;
}

// The turns that are taken at the owner. A smooth value is the owner's unless a seam parts the two, so that all patches
// that share it get the same bits. Smooth colours have no seams.
uint turns_at_owner(Patch record, uvec2 at, Owner owner) {
    uint turns = AT_OWNER | AT_OWNER_BEFORE | FOR_CHANNEL * SMOOTH_CHANNELS;
    [[unroll]] for (uint uv_set = CHANNEL_UVS; uv_set <= CHANNEL_SECOND_UVS; ++uv_set) {
        if (is_smooth(uv_set) && is_on_seam(record, at, owner, uv_set)) turns -= FOR_CHANNEL << uv_set;
    }
    return turns;
}

void store_value(inout Vertex vertex, uint which, vec3 value) {
    if (which == CHANNEL_UVS) vertex.uv = value.xy;
    if (which == CHANNEL_SECOND_UVS) vertex.attributes.second_uv = value.xy;
    if (which == CHANNEL_COLORS) vertex.attributes.color.rgb = value;
    if (which == CHANNEL_ALPHAS) vertex.attributes.color.a = value.x;
}

void store_linear_values(inout Vertex vertex, Patch record, uvec2 at) {
    if (!is_smooth(CHANNEL_UVS)) vertex.uv = linear_uv(record, at, CHANNEL_UVS);
    if (HAS_SECOND_UVS && !is_smooth(CHANNEL_SECOND_UVS)) {
        vertex.attributes.second_uv = linear_uv(record, at, CHANNEL_SECOND_UVS);
    }
    if (HAS_COLORS && !is_smooth(CHANNEL_COLORS)) vertex.attributes.color = linear_color(record, at);
}

// A mirror turns normal × tangent round.
vec4 transform_tangent(mat3x4 rows, vec4 tangent) {
    vec3 turned = vec4(tangent.xyz / instance.stretch, 0) * rows;
    return vec4(unit_or(turned, tangent.xyz), instance.volume < 0 ? -tangent.w : tangent.w);
}

// The vertex at a point of one of the selected instance's patches.
Vertex make_vertex(Patch record, uvec2 unwarped, uint kind) {
    bool on_wall = may_jump() && is_wall(record);
    uvec2 at = warp_point(record, load_warp(record.index), on_wall ? onto_wall_border(record, unwarped) : unwarped);
    Owner owner = find_owner(record, at);
    bool has_channels = SMOOTH_CHANNELS != 0 && kind != SHARED_VERTEX;
    bool has_tangent = HAS_TANGENTS && kind != SHARED_VERTEX;
    uint at_owner = has_channels && !on_wall ? turns_at_owner(record, at, owner) : AT_OWNER | AT_OWNER_BEFORE;
    // A wall has no values of its own, and takes those of one border, so that no seam is smeared across it.
    Owner own = Owner(record, at, false);
    if (on_wall && (has_channels || ATTRIBUTES != 0)) own = wall_foot(record, at, is_triangle(record) ? 2 : 0);
    // A fragment can tilt a normal by the slope of a height, but it knows too little to follow a vector.
    bool by_vectors = kind != SHARED_VERTEX && displaces_with(record, DISPLACEMENT_VECTOR);
    bool differences = (DISPLACED && kind == FULL_VERTEX || by_vectors) && !on_wall;

    Vertex vertex;
    vertex.attributes = NO_ATTRIBUTES;
    vec3 position, previous_position, normal, own_position, first_tangent, displaced_normal;
    // A loop, so that the surface's code is inlined once. Most vertices take one turn.
    for (uint pending = samples_for(kind, owner.hard, on_wall, differences); pending != 0; pending &= pending - 1) {
        uint turn = pending & -pending;
        Patch evaluated = (turn & at_owner) != 0 ? owner.record : own.record;
        uvec2 point = (turn & at_owner) != 0 ? owner.at : own.at;
        bool at_foot = on_wall && turn < AT_OWNER;
        if (at_foot) {
            Owner foot = wall_foot(record, at, turn / 2);
            evaluated = foot.record;
            point = foot.at;
        }
        bool stepped = differences && (turn & (AT_FIRST_STEP | AT_SECOND_STEP)) != 0;
        if (stepped) point = step_inwards(record, at, turn == AT_SECOND_STEP, NORMAL_STEPS);

        bool for_tangent = has_tangent && turn == FOR_TANGENT;
        bool for_channel = has_channels && turn >= FOR_CHANNEL;
        bool displaces = DISPLACED && !for_tangent && !for_channel;
        uint wanted = for_tangent ? WITH_FRAME : for_channel ? WITH_VALUE : WITH_SHAPE;
        uint which = for_channel ? findLSB(turn / FOR_CHANNEL) : CHANNEL_UVS;
        if (displaces) wanted |= displaces_with(evaluated, DISPLACEMENT_TANGENT) ? WITH_FRAME : WITH_VALUE;
        if (displaces) which = displacement_uv_set(evaluated);

        bool previous = MOTION && turn == AT_OWNER_BEFORE;
        PatchSample found = sample_patch(evaluated, point, wanted, which, previous, has_tangent || may_use(DISPLACEMENT_TANGENT));
        if (displaces) {
            found.position += displacement_offset(patch_displacement(evaluated), found.value.xy, found.normal, found.tangent);
        }
        // Until the owner's turn, `position` holds a wall's first foot and `normal` the way to its second.
        if (at_foot && turn == 2) normal = found.position - position;
        if (at_foot && turn == 4) normal = wall_normal(record, at, normal, found.position - position, found.normal);
        if (turn == AT_OWNER || at_foot && turn == 1) position = found.position;
        if (turn <= AT_OWNER_BEFORE) previous_position = found.position;
        if (turn == AT_OWNER && !on_wall || turn == AT_SELF) normal = found.normal;
        if (turn == AT_SELF) own_position = found.position;
        if (turn == AT_FIRST_STEP) first_tangent = unit_or(found.position - own_position, vec3(0));
        if (turn == AT_SECOND_STEP) displaced_normal = cross(first_tangent, found.position - own_position);
        if (for_tangent) vertex.attributes.tangent = found.tangent;
        // Saying so lets the compiler drop the loop, and with it all that would have to survive an evaluation.
        if (kind == SHARED_VERTEX) break;

        // The UV that displaced the vertex need not be evaluated again.
        bool reuses_uv = DISPLACED && has_channels && turn == AT_OWNER && (at_owner & FOR_CHANNEL << which) != 0;
        if (reuses_uv) pending &= ~(FOR_CHANNEL << which);
        if (for_channel || reuses_uv) store_value(vertex, which, found.value);
    }
    store_linear_values(vertex, own.record, own.at);

    mat3x4 transform = current_transform();
    vertex.position = transform_point(transform, position);
    vertex.normal = transform_normal(transform, normal);
    vertex.displaced_normal = vertex.normal;
    if (differences) vertex.displaced_normal = transform_normal(transform, unit_or(displaced_normal, normal));
    if (by_vectors) vertex.normal = vertex.displaced_normal;
    if (kind != SHARED_VERTEX && !on_wall && !by_vectors) vertex.normal *= normal_weight(record, load_warp(record.index), at);
    if (has_tangent) vertex.attributes.tangent = transform_tangent(transform, vertex.attributes.tangent);
    // The same arithmetic on the same numbers, so what has not moved has exactly no motion.
    vertex.motion = MOTION ? transform_point(previous_transform(), previous_position) - vertex.position : vec3(0);
    return vertex;
}

#endif

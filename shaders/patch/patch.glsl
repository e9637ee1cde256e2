// Patches: the triangles and quads that the tessellators see. A face of three or four sides is one patch, and a larger
// face is cut into sectors. Every side and every corner has one owner, and that is what seals the surface.
// `src/patch/table.rs` builds the records.
#ifndef PATCH_GLSL
#define PATCH_GLSL
#include "common/frame.glsl"

// A point of a patch is in fixed point, so that handing it to a neighbour is exact. A triangle has its corners at
// (0,0), (ONE,0), (0,ONE) and a quad at (0,0), (ONE,0), (ONE,ONE), (0,ONE). Side i leaves corner i.
const uint ONE = 1u << 24;
const uint NO_SIDE = 4;

struct Patch {
    uint face;
    uint first_corner;
    uint shape; // the face's sides << 16 | the sector
    uint flags;
};

layout(set = 0, binding = BINDING_PATCHES) uniform utextureBuffer patch_texels;
layout(set = 0, binding = BINDING_LINKS) uniform utextureBuffer link_texels;
layout(set = 0, binding = BINDING_PATCH_UVS) uniform utextureBuffer uv_texels;

Patch load_patch(uint index) {
    uvec4 words = fetch(patch_texels, 3 * index);
    return Patch(words.x, words.y, words.z, words.w);
}

// These give slots. A slot names a side or a corner: 4 * patch + i.
uvec4 side_owners(uint index) { return fetch(patch_texels, 3 * index + 1); }
uvec4 corner_owners(uint index) { return fetch(patch_texels, 3 * index + 2); }
// The sides on one edge form a ring, and so do the corners at one vertex.
uint next_side(uint slot) { return fetch(link_texels, slot / 4 * 3)[slot % 4]; }
uint next_corner(uint slot) { return fetch(link_texels, slot / 4 * 3 + 1)[slot % 4]; }
// Four bits for each end of a side, in its edge's direction.
uint feature_depths(uint slot) { return fetch(link_texels, slot / 4 * 3 + 2).x >> slot % 4 * 8 & 0xff; }
uint material_of(uint index) { return fetch(link_texels, 3 * index + 2).y; }

mat4x2 load_uvs(uint index) {
    return mat4x2(fetch_floats(uv_texels, 2 * index), fetch_floats(uv_texels, 2 * index + 1));
}

bool has(Patch head, uint flag) { return (head.flags & flag) != 0; }
bool has(Patch head, uint flag, uint index) { return (head.flags & flag << index) != 0; }
uint corner_count(Patch head) { return has(head, PATCH_TRIANGLE) ? 3 : 4; }

vec2 to_unit(uvec2 point) { return vec2(point) / float(ONE); }

// Rounds to the nearest point of the patch.
uvec2 to_fixed(Patch head, vec2 point) {
    uvec2 fixed_point = uvec2(roundEven(clamp(point, 0, 1) * float(ONE)));
    return has(head, PATCH_TRIANGLE) ? uvec2(fixed_point.x, min(fixed_point.y, ONE - fixed_point.x)) : fixed_point;
}

// The point at `t` of ONE along a side.
uvec2 side_point(Patch head, uint side, uint t) {
    if (side == 0) return uvec2(t, 0);
    if (side == corner_count(head) - 1) return uvec2(0, ONE - t);
    if (side == 2) return uvec2(ONE - t, ONE);
    return uvec2(has(head, PATCH_TRIANGLE) ? ONE - t : ONE, t);
}

// The inverse of `side_point`, as (side, t), or NO_SIDE. A corner belongs to the side that leaves it.
uvec2 find_side(Patch head, uvec2 at) {
    bool triangle = has(head, PATCH_TRIANGLE);
    if (at.y == 0 && at.x < ONE) return uvec2(0, at.x);
    if (at.x == 0) return uvec2(triangle ? 2 : 3, ONE - at.y);
    if (at.y == ONE) return uvec2(2, ONE - at.x);
    return uvec2(at.x + (triangle ? at.y : 0) == ONE ? 1 : NO_SIDE, at.y);
}

// Between a side's own direction and its edge's, either way.
uint along_edge(Patch head, uint side, uint t) { return has(head, PATCH_REVERSED, side) ? ONE - t : t; }

// Where a point is to be evaluated. Patches that share a point all get the same answer.
struct Seal {
    uint index; // of the owner
    Patch head;
    uvec2 at;
    bool hard; // the owner's normal is not this patch's
};

Seal seal(uint index, Patch head, uvec2 at) {
    uvec2 place = find_side(head, at);
    if (place.x == NO_SIDE) return Seal(index, head, at, false);
    uint side = place.x;
    bool corner = place.y == 0 || has(head, PATCH_COLLAPSED, side);
    uint slot = fetch(patch_texels, 3 * index + (corner ? 2 : 1))[side];
    Patch owner = load_patch(slot / 4);
    uint t = corner ? 0 : along_edge(owner, slot % 4, along_edge(head, side, place.y));
    bool hard = has(head, corner ? PATCH_HARD_CORNER : PATCH_HARD_SIDE, side);
    return Seal(slot / 4, owner, side_point(owner, slot % 4, t), hard);
}

// A step in the domain, as it is where a triangular patch has equal sides.
vec2 in_true_shape(Patch head, vec2 step) {
    return has(head, PATCH_TRIANGLE) ? vec2(step.x + step.y / 2, step.y * sqrt(0.75)) : step;
}

// The weights of a patch's corners at a point.
vec4 corner_weights(Patch head, vec2 p) {
    if (has(head, PATCH_TRIANGLE)) return vec4(1 - p.x - p.y, p.x, p.y, 0);
    return vec4((1 - p.x) * (1 - p.y), p.x * (1 - p.y), p.x * p.y, (1 - p.x) * p.y);
}

#endif

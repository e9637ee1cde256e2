// Patches: the triangles and quads that the tessellators see. A face of three or four sides is one patch, and a larger
// face is cut into sectors. Every side and every corner has one owner, and that is what seals the surface. Where a
// displacement jumps, each face owns its own border, and is marked PATCH_SEAM; `patch/wall.glsl` closes the gap.
// `src/patch/table.rs` builds the records. All indices here count within the selected model.
#ifndef PATCH_GLSL
#define PATCH_GLSL
#include "common/model.glsl"

// A point of a patch is in fixed point, so that handing it to a neighbour is exact. A triangle has its corners at
// (0,0), (ONE,0), (0,ONE) and a quad at (0,0), (ONE,0), (ONE,ONE), (0,ONE). Side i leaves corner i.
const uint ONE = 1u << 24;
const uint NO_SIDE = 4;

struct Patch {
    uint index;
    uint face;
    uint first_corner;
    uint shape; // the face's sides << 16 | the sector
    uint flags;
};

Patch load_patch(uint index) {
    uvec4 words = fetch(geometry_texels, model.patches + PATCH_TEXELS * index);
    return Patch(index, words.x, words.y, words.z, words.w);
}

uvec4 load_links(uint index, uint texel) { return fetch(geometry_texels, model.links + LINK_TEXELS * index + texel); }

// These give slots. A slot names a side or a corner: 4 * patch + i.
uvec4 side_owners(uint index) { return fetch(geometry_texels, model.patches + PATCH_TEXELS * index + 1); }
uvec4 corner_owners(uint index) { return fetch(geometry_texels, model.patches + PATCH_TEXELS * index + 2); }
// The sides on one edge form a ring, and so do the corners at one vertex.
uint next_side(uint slot) { return load_links(slot / 4, 0)[slot % 4]; }
uint next_corner(uint slot) { return load_links(slot / 4, 1)[slot % 4]; }

// Four bits for each end of a side, in its edge's direction.
uint feature_depths(uint slot) { return load_links(slot / 4, 2).x >> slot % 4 * 8 & 0xff; }
uint material_index(uint index) { return load_links(index, 2).y; }
uint material_address(uint index) { return model.materials + MATERIAL_TEXELS * material_index(index); }
// The face of the user's own mesh, of which a surface may have made several.
uint source_face(uint index) { return load_links(index, 2).z; }
// The patch that has this place when those that are cut into the same pieces stand together.
uint in_sampling_order(uint place) { return load_links(place, 2).w; }

mat4x2 load_uvs(uint index) {
    uint address = model.uvs + 2 * index;
    return mat4x2(fetch_floats(geometry_texels, address), fetch_floats(geometry_texels, address + 1));
}

bool has(Patch record, uint flag) { return (record.flags & flag) != 0; }
bool has(Patch record, uint flag, uint index) { return (record.flags & flag << index) != 0; }
bool is_triangle(Patch record) { return has(record, PATCH_TRIANGLE); }
// See `patch/wall.glsl`.
bool is_wall(Patch record) { return record.shape == 0; }
uint corner_count(Patch record) { return is_triangle(record) ? 3 : 4; }

// A fan's hub is the face's corner 0, so its first sector is 1.
bool is_first_of_face(Patch record) {
    return (record.shape & 0xffff) <= (SECTORS == SECTORS_FAN_TRIANGLES || SECTORS == SECTORS_FAN_QUADS ? 1 : 0);
}

vec2 to_unit(uvec2 point) { return vec2(point) / float(ONE); }

// Rounds to the nearest point of the patch.
uvec2 to_fixed(Patch record, vec2 point) {
    uvec2 fixed_point = uvec2(roundEven(clamp(point, 0, 1) * float(ONE)));
    return is_triangle(record) ? uvec2(fixed_point.x, min(fixed_point.y, ONE - fixed_point.x)) : fixed_point;
}

// The point at `along` of ONE on a side.
uvec2 side_point(Patch record, uint side, uint along) {
    if (side == 0) return uvec2(along, 0);
    if (side == corner_count(record) - 1) return uvec2(0, ONE - along);
    if (side == 2) return uvec2(ONE - along, ONE);
    return uvec2(is_triangle(record) ? ONE - along : ONE, along);
}

struct BorderPoint {
    uint side; // NO_SIDE for a point inside
    uint along;
};

// The inverse of `side_point`. A corner belongs to the side that leaves it.
BorderPoint find_side(bool triangle, uvec2 at) {
    if (at.y == 0 && at.x < ONE) return BorderPoint(0, at.x);
    if (at.x == 0) return BorderPoint(triangle ? 2 : 3, ONE - at.y);
    if (at.y == ONE) return BorderPoint(2, ONE - at.x);
    return BorderPoint(at.x + (triangle ? at.y : 0) == ONE ? 1 : NO_SIDE, at.y);
}

// Between a side's own direction and its edge's, either way.
uint along_edge(Patch record, uint side, uint along) { return has(record, PATCH_REVERSED, side) ? ONE - along : along; }

// Where a point is to be evaluated. Patches that share a point all get the same answer.
struct Owner {
    Patch record;
    uvec2 at;
    bool hard; // the owner's normal is not that of the patch that asked
};

Owner find_owner(Patch record, uvec2 at) {
    BorderPoint border = find_side(is_triangle(record), at);
    if (border.side == NO_SIDE) return Owner(record, at, false);
    bool corner = border.along == 0 || has(record, PATCH_COLLAPSED, border.side);
    uint slot = fetch(geometry_texels, model.patches + PATCH_TEXELS * record.index + (corner ? 2 : 1))[border.side];
    Patch owner = load_patch(slot / 4);
    uint along = corner ? 0 : along_edge(owner, slot % 4, along_edge(record, border.side, border.along));
    bool hard = has(record, corner ? PATCH_HARD_CORNER : PATCH_HARD_SIDE, border.side);
    return Owner(owner, side_point(owner, slot % 4, along), hard);
}

// The side that speaks for an edge. That is the owner, unless the edge jumps and each of its sides owns itself. From the
// first side a ring leads to the last, and then downwards.
uint first_side(Patch record, uint side) {
    uint slot = side_owners(record.index)[side];
    if (!has(record, PATCH_SEAM)) return slot;
    while (next_side(slot) < slot) slot = next_side(slot);
    return slot;
}

// A point on one of a patch's sides, as it is on the side `slot` of the same edge.
Owner across_edge(Patch record, uint side, uvec2 at, uint slot) {
    uint along = side == 0 ? at.x : side == corner_count(record) - 1 ? ONE - at.y : side == 2 ? ONE - at.x : at.y;
    Patch sharer = load_patch(slot / 4);
    return Owner(sharer, side_point(sharer, slot % 4, along_edge(sharer, slot % 4, along_edge(record, side, along))), false);
}

// A name for a point that is the same on all sides of an edge, even if that jumps.
Owner find_name(Patch record, uvec2 at) {
    BorderPoint border = find_side(is_triangle(record), at);
    if (!has(record, PATCH_SEAM) || border.side == NO_SIDE || border.along == 0) return find_owner(record, at);
    return across_edge(record, border.side, at, first_side(record, border.side));
}

// A step in the domain, as it is where a triangular patch has equal sides.
vec2 in_true_shape(Patch record, vec2 step) {
    return is_triangle(record) ? vec2(step.x + step.y / 2, step.y * sqrt(0.75)) : step;
}

// The length of a step, in edges of the patch.
float extent_of(Patch record, vec2 step) {
    return max(largest(abs(step)), is_triangle(record) ? abs(step.x + step.y) : 0);
}

// The weights of a patch's corners at a point.
vec4 corner_weights(Patch record, vec2 p) {
    if (is_triangle(record)) return vec4(1 - p.x - p.y, p.x, p.y, 0);
    return vec4((1 - p.x) * (1 - p.y), p.x * (1 - p.y), p.x * p.y, (1 - p.x) * p.y);
}

uint nearest_corner(Patch record, uvec2 at) {
    vec4 weights = corner_weights(record, to_unit(at));
    float most = largest(weights);
    return weights.x == most ? 0 : weights.y == most ? 1 : weights.z == most ? 2 : 3;
}

vec2 patch_uv(Patch record, uvec2 at) { return load_uvs(record.index) * corner_weights(record, to_unit(at)); }

#endif

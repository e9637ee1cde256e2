// What the tessellators must know of walls, which `patch/wall.glsl` describes.
#ifndef TESSELLATOR_WALLS_GLSL
#define TESSELLATOR_WALLS_GLSL
#include "tessellator/cull.glsl"
#include "tessellator/tile.glsl"

// The side of the patch that a tile's side lies on, or NO_SIDE.
uint patch_side_of(Tile tile, Patch record, uint side) {
    uvec2 sum = corner_point(tile.corners[side]) + corner_point(tile.corners[next_corner(tile, side)]);
    return find_side(is_triangle(record), sum / 2).side;
}

// Only the sides that lie on the edge have a rate. Across a wall one segment is enough.
bool runs_along_edge(Tile tile, Patch wall, uint side) {
    uint wall_side = patch_side_of(tile, wall, side);
    return !is_triangle(wall) && (wall_side == 0 || wall_side == 2);
}

vec4 sphere_round(vec4 a, vec4 b) {
    float apart = distance(a.xyz, b.xyz);
    float radius = max((apart + a.w + b.w) / 2, max(a.w, b.w));
    return vec4(mix(a.xyz, b.xyz, clamp((radius - a.w) / max(apart, 1e-30), 0, 1)), radius);
}

// A wall lies between the patches that it joins. It may face any way.
bool is_wall_culled(Patch wall) {
    uvec3 joined = (is_triangle(wall) ? corner_owners(wall.index).xyz : side_owners(wall.index).xzz) / 4;
    vec4 sphere;
    for (uint i = 0; i < 3; ++i) {
        Patch record = load_patch(joined[i]);
        vec4 own = patch_sphere(record, whole_relief(record));
        sphere = i == 0 ? own : sphere_round(sphere, own);
    }
    bool culled = frame.cull != CULL_NONE;
    for (uint camera = 0; camera < camera_count(); ++camera) {
        culled = culled && is_outside(camera, sphere);
    }
    return culled;
}

// What is drawn for a key of a wall. Keys grow coarser away from the edge, and would cut across its curve. So a key on
// the edge is stretched to the other border, where its counterpart makes the other half of their quad, and the rest draw
// nothing. A triangular wall never splits, and its first root stands for it.
Tile wall_tile_for_key(Tile key, Patch wall) {
    Tile drawn = culled_tile(key.item);
    if (has(key, TILE_CULLED)) return drawn;
    if (is_triangle(wall) && patch_side_of(key, wall, 1) == 0) {
        drawn = Tile(whole_patch(key.item, wall).corners, key.item, 0, vec4(LEAST_RATE), vec2(LEAST_RATE));
    }
    [[unroll]] for (uint side = 0; side < 3; ++side) {
        if (!runs_along_edge(key, wall, side)) continue;
        uint start = key.corners[side];
        uvec4 corners = uvec4(start, key.corners[(side + 1) % 3], start ^ CORNER_ONE << 16, NO_CORNER);
        drawn = Tile(corners, key.item, 0, vec4(key.sides[side], key.sides[side], LEAST_RATE, 0), vec2(key.sides[side]));
    }
    return drawn;
}

#endif

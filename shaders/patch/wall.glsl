// Walls: the patches that close an edge at which the surface jumps. `src/patch/walls.rs` lays them out.
//
// A wall has no surface. Each of its points goes to the nearer of its two borders, which faces own. So whatever a filler
// puts inside it collapses, and one strip between the borders is left. A triangular wall has only its three corners.
#ifndef WALL_GLSL
#define WALL_GLSL
#include "patch/custom.glsl"
#include "patch/patch.glsl"

bool may_jump() { return DISPLACED || CUSTOM; }

uvec2 onto_wall_border(Patch wall, uvec2 at) {
    if (is_triangle(wall)) return side_point(wall, nearest_corner(wall, at), 0);
    return uvec2(at.x, at.y < ONE / 2 ? 0 : ONE);
}

// A wall is shaded like a cliff in a height map, as a ramp that is one of this many steps along an edge wide. So a tall
// one gets its own normal, and a seam that nearly agrees does not show.
const uint WALL_STEPS = 128;

// The three points that span a wall at `at`: one on its first border, the one opposite, and one a step from the first.
Owner wall_foot(Patch wall, uvec2 at, uint foot) {
    uint stepped = at.x < ONE / 2 ? at.x + ONE / WALL_STEPS : at.x - ONE / WALL_STEPS;
    uvec2 on_strip = uvec2(foot == 2 ? stepped : at.x, foot == 1 ? ONE : 0);
    return find_owner(wall, is_triangle(wall) ? side_point(wall, foot, 0) : on_strip);
}

// `across` leads from the first of those points to the second, and `along` to the third.
vec3 wall_normal(Patch wall, uvec2 at, vec3 across, vec3 along, vec3 face_normal) {
    bool backwards = is_triangle(wall) || at.x >= ONE / 2;
    vec3 upright = cross(unit_or(along, vec3(0)), across) * (backwards ? -1 : 1);
    float ramp = is_triangle(wall) ? 0 : length(along);
    return unit_or(upright + ramp * face_normal, face_normal);
}

#endif

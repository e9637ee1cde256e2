// Takes a patch's samples in turn, and loads a piece of the surface only when the samples reach another.
#ifndef BOUNDS_WALK_GLSL
#define BOUNDS_WALK_GLSL
#extension GL_KHR_shader_subgroup_vote : require
#include "patch/surface.glsl"

uvec2 sought_point;
bool lacks_piece;

// Moves to a point that is already warped. Unless it returns true, `hold_piece` must run before the point is evaluated.
// All lanes get the same answer, since on a software driver each would otherwise wait for the others' runs.
bool seek(Patch record, uvec2 at) {
    sought_point = at;
#ifdef SURFACE_HOLDS_PIECES
    channel = model.shape;
    if (!CUSTOM) lacks_piece = !surface_seek(face_point(record, at));
    if (!CUSTOM) return subgroupAll(!lacks_piece);
#endif
    return true;
}

// Moves to a patch's first point.
void start_walk(Patch record, uvec2 at) {
    seek(record, at);
    lacks_piece = true;
}

// A lane keeps a piece that will do, so its results do not depend on which patches the other lanes have.
void hold_piece() {
#ifdef SURFACE_HOLDS_PIECES
    if (!CUSTOM && lacks_piece) surface_hold();
#endif
}

SurfacePoint evaluate_sought(Patch record) {
#ifdef SURFACE_HOLDS_PIECES
    if (!CUSTOM) return surface_evaluate_sought();
#endif
    return evaluate_patch(record, sought_point, false);
}

#endif

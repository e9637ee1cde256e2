// The pools that all models of one kind of surface share. A model is a range in each.
#ifndef POOLS_GLSL
#define POOLS_GLSL
#include "common/basics.glsl"
#include "common/pipeline.glsl"

// What never changes: a surface's tables, patches, materials and height maps.
layout(set = 0, binding = BINDING_GEOMETRY) uniform utextureBuffer geometry_texels;
// What follows from a pose's control points.
layout(set = 0, binding = BINDING_POINTS + AS_TEXELS) uniform utextureBuffer point_texels;
layout(set = 0, binding = BINDING_WARPS + AS_TEXELS) uniform utextureBuffer warp_texels;
layout(set = 0, binding = BINDING_BOUNDS + AS_TEXELS) uniform utextureBuffer bounds_texels;

// Where a surface's shader finds its data: its tables and corners in the geometry, and its points.
struct Channel {
    uint tables;
    uint corners;
    uint points;
};

#endif

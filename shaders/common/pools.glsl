// The pools that all models of one kind of surface share. A model is a range in each.
#ifndef POOLS_GLSL
#define POOLS_GLSL
#include "common/basics.glsl"
#include "common/pipeline.glsl"

// What never changes: a surface's tables, patches, materials and height maps.
layout(set = 0, binding = BINDING_GEOMETRY) uniform utextureBuffer geometry_view;
layout(set = 0, binding = BINDING_GEOMETRY_STORAGE, std430) readonly buffer Geometry { uvec4 geometry_storage[]; };
// What follows from a pose's control points.
layout(set = 0, binding = BINDING_POINTS + AS_TEXELS) uniform utextureBuffer point_texels;
layout(set = 0, binding = BINDING_WARPS + AS_TEXELS) uniform utextureBuffer warp_texels;
layout(set = 0, binding = BINDING_BOUNDS + AS_TEXELS) uniform utextureBuffer bounds_texels;

// Vulkan promises only 1 MiB in a texel buffer, which one height map fills. A device that allows little more reads the
// geometry as a storage buffer. `geometry_texels` only picks the overloads that hide which it is.
layout(constant_id = SMALL_TEXEL_BUFFERS_ID) const bool SMALL_TEXEL_BUFFERS = false;
struct GeometryPool { bool unused; };
const GeometryPool geometry_texels = GeometryPool(false);

uvec4 fetch(GeometryPool pool, uint index) {
    if (SMALL_TEXEL_BUFFERS) return geometry_storage[index];
    return fetch(geometry_view, index);
}

vec4 fetch_floats(GeometryPool pool, uint index) { return uintBitsToFloat(fetch(pool, index)); }

// Where a surface's shader finds its data: its tables and corners in the geometry, and its points.
struct Channel {
    uint tables;
    uint corners;
    uint points;
};

#endif

// The selected surface's shader, with the accessors that `surface/interface.glsl` promises it.
#ifndef CHANNEL_GLSL
#define CHANNEL_GLSL
#include "common/pools.glsl"
#include "surface/interface.glsl"

// Set this before calling `surface_evaluate` or `surface_deform`.
Channel channel;

uvec4 table_vector(uint index) { return fetch(geometry_texels, channel.tables + index); }
uint table_word(uint index) { return table_vector(index / 4)[index % 4]; }
uint corner_vertex(uint corner) { return fetch(geometry_texels, channel.corners + corner / 4)[corner % 4]; }
vec4 load_point(uint index) { return fetch_floats(point_texels, channel.points + index); }

#ifdef DEFORMING
layout(set = 0, binding = BINDING_POINTS, std430) writeonly buffer Points { vec4 points[]; };
void store_point(uint index, vec4 value) { points[channel.points + index] = value; }
#else
void store_point(uint index, vec4 value) {}
#endif

#include "generated/surface.glsl"

#endif

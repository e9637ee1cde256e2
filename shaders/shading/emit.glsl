// Hands a vertex to the rasteriser, from whichever stage made it.
#ifndef EMIT_GLSL
#define EMIT_GLSL
#include "shading/view.glsl"
#include "tessellator/tile.glsl"

invariant gl_Position;
layout(location = 0) out vec3 out_position;
layout(location = 1) out vec3 out_normal;
layout(location = 2) out vec2 out_uv;
layout(location = 3) flat out uvec4 out_identity;

// The last word of the identity is the instance's scale, or what a diagnostic shading shows.
uvec4 identify(uint tile_index) {
    Tile tile = load_tile(tile_index);
    uint item = tile.item & TILE_ITEM, instance = item / frame.patch_count, index = item - instance * frame.patch_count;
    float value = abs(load_instance(instance).volume);
    if (SHADING == SHADING_ORDER) value = float(tile_index) / state.tile_count;
    if (SHADING == SHADING_PATCHES) value = float(index);
    if (SHADING == SHADING_LEVELS) {
        vec2 side = to_unit(corner_point(tile.corners.z)) - to_unit(corner_point(tile.corners.y));
        float rate = TESSELLATOR == TESSELLATOR_RECURSIVE ? 1 : ceil(largest(granted(tile.inside.xyxy)));
        value = log2(rate / largest(abs(side)));
    }
    return uvec4(load_patch(index).face, instance, material_of(index), floatBitsToUint(value));
}

void emit(uint tile_index, vec3 position, vec3 normal, vec2 uv) {
    gl_Position = view.clip_from_world * vec4(position, 1);
    out_position = position, out_normal = normal, out_uv = uv;
    out_identity = IDENTIFIED ? identify(tile_index) : uvec4(0);
}

#endif

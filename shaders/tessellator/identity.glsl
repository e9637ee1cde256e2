// Tells a fragment which tile its triangle came from.
#ifndef TESSELLATOR_IDENTITY_GLSL
#define TESSELLATOR_IDENTITY_GLSL
#include "patch/attributes.glsl"
#include "shading/identity.glsl"
#include "tessellator/tile.glsl"

float diagnostic_of(uint place, Tile tile, Patch record) {
    if (SHADING == SHADING_ORDER) return float(place - state.tile_base) / state.tile_count;
    if (SHADING == SHADING_PATCHES) return float(record.index);
    if (SHADING == SHADING_CURVATURE) return model.radius;
    if (SHADING != SHADING_LEVELS) return 0;
    float rate = has(tile, TILE_SPLAT) ? 1 : ceil(largest(granted(tile.inside.xyxy)));
    return log2(rate / largest(abs(side_step(tile, 1))));
}

// Selects the tile's item.
Identity identify(uint place) {
    Tile tile = load_tile(place);
    Patch record = select_item(tile.item);
    return Identity(source_face(record.index), instance.number, finish_address(record.index), instance.user_data,
                    model.id, material_address(record.index), abs(instance.volume), diagnostic_of(place, tile, record));
}

#endif

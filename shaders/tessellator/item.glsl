// An item is one patch of one instance. Items are numbered instance by instance, and instances model by model.
#ifndef ITEM_GLSL
#define ITEM_GLSL
#include "common/instance.glsl"
#include "patch/patch.glsl"

// Each item's instance, which the pass `cull` has looked up once for all later passes.
layout(set = 0, binding = BINDING_ITEMS, std430) WRITTEN_BY_COMPUTE buffer Items { uint items[]; };
const uint ITEM_CULLED = 1u << 31;

bool is_item_culled(uint item) { return (items[item] & ITEM_CULLED) != 0; }

// Selects the item's instance and model, and loads its patch.
Patch select_item(uint item) {
    select_instance(items[item] & ~ITEM_CULLED);
    return load_patch(item - instance.first_item);
}

#endif

// An item is one patch of one instance, numbered instance by instance. A site is an item with its records loaded.
#ifndef SITE_GLSL
#define SITE_GLSL
#include "patch/warp.glsl"

struct Site {
    Instance instance;
    uint first_item; // of the instance
    uint index;      // of the patch
    Patch head;
    uvec4 warp;
    mat4x2 uvs;
};

Site load_site(uint item) {
    uint instance = item / frame.patch_count, index = item - instance * frame.patch_count;
    return Site(load_instance(instance), item - index, index, load_patch(index), load_warp(index), load_uvs(index));
}

#endif

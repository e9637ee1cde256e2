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
    return Site(instances[instance], item - index, index, patches[index].head, load_warp(index), patch_uvs[index]);
}

#endif

// One step of turning control points into patch points. Arguments: the step, and its number of items.
#define DEFORMING
#include "common/compute.glsl"
#include "patch/surface.glsl"

void main() {
    if (thread_index() < arguments.second) surface_deform(arguments.first, thread_index());
}

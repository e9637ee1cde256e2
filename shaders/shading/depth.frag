// For a pass that writes only depth, where some material drops fragments.
#include "shading/finish.glsl"

void main() {
    if (is_dropped()) discard;
}

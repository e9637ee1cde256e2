#include "tessellator/fill/buffer.glsl"

layout(location = 3) in vec3 motion;

void main() { emit_buffered(motion); }

#include "tessellator/fill/buffer.glsl"

void main() { emit_buffered(vec3(0)); }

// Draws the triangles in the buffers, or with VARIANT 1 the splats.
#include "shading/emit.glsl"

layout(location = 0) in uvec4 position_and_tile;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

void main() {
    emit(position_and_tile.w, uintBitsToFloat(position_and_tile.xyz), normal, uv);
    if (VARIANT == 1) {
        float radius = load_tile(position_and_tile.w).inside.x * frame.model_radius / 1024;
        gl_PointSize = clamp(2 * radius * view.pixels_per_unit / gl_Position.w, 1, 63);
    }
}

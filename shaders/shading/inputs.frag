// Runs at the start of a user's fragment shader. Its outputs become the inputs of `include/vktess/fragment.glsl`, and
// the driver drops those that nothing reads.
#include "shading/surface.glsl"

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec3 smooth_normal;
layout(location = 3) out vec3 towards_eye;
layout(location = 4) out vec2 uv;
layout(location = 5) out vec3 base_color;
layout(location = 6) out uvec3 identity;

void main() {
    position = vktess_position;
    normal = vktess_normal();
    smooth_normal = unit_or(vktess_smooth_normal, vec3(0, 0, 1));
    towards_eye = vktess_towards_eye();
    uv = vktess_uv;
    base_color = vktess_base_color();
    identity = vktess_identity.xyz;
}

#version 460
// Writes every input.
#include "vktess/fragment.glsl"

layout(location = 0) out vec4 outputs[5];

void main() {
    outputs[0] = vec4(vktess_position(), vktess_uv().x);
    outputs[1] = vec4(vktess_normal(), vktess_uv().y);
    outputs[2] = vec4(vktess_smooth_normal(), vktess_face());
    outputs[3] = vec4(vktess_towards_eye(), vktess_instance());
    outputs[4] = vec4(vktess_base_color(), vktess_material());
}

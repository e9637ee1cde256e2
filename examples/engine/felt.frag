#version 460
// A matt cloth for the crowd, in the colour of each member's team.
#include "vktess/fragment.glsl"
#include "light.glsl"

layout(push_constant) uniform Teams { layout(offset = 96) vec4 team_colors[2]; };
layout(location = 0) out vec4 color;
layout(location = 1) out vec2 motion;

void main() {
    vec3 normal = vktess_normal();
    float sheen = pow(1 - clamp(dot(normal, vktess_towards_eye()), 0, 1), 3);
    vec3 cloth = team_colors[vktess_user_data()].rgb + 0.3 * sheen;
    color = vec4(tone_map(cloth * diffuse(normal, sunlit(vktess_position(), normal))), 1);
    motion = screen_motion(vktess_position(), vktess_previous_position());
}

#version 460
// A glossy coat for the triangles of vktess.
#include "vktess/fragment.glsl"
#include "light.glsl"

layout(location = 0) out vec4 color;
layout(location = 1) out vec2 motion;

void main() {
    vec3 normal = vktess_normal(), sight = vktess_towards_eye(), mirrored = reflect(-sight, normal);
    float sun = sunlit(vktess_position(), vktess_smooth_normal());
    float fresnel = 0.05 + 0.95 * pow(1 - clamp(dot(normal, sight), 0, 1), 5);
    vec3 coat = 3 * surroundings(mirrored) + SUN * (30 * sun * pow(max(dot(mirrored, light.towards_sun), 0), 90));
    color = vec4(tone_map(mix(vktess_base_color() * diffuse(normal, sun), coat, fresnel)), 1);
    motion = screen_motion(vktess_position(), vktess_previous_position());
}

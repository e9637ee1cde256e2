#version 460
// Matt plinths on a tiled floor that fades into the distance.
#include "light.glsl"

layout(location = 0) in vec3 position;
layout(location = 0) out vec4 color;
layout(location = 1) out vec2 motion;

void main() {
    vec3 normal = normalize(cross(dFdy(position), dFdx(position)));
    vec2 to_joint = abs(fract(position.xz) - 0.5) / (fwidth(position.xz) + 0.01);
    float joint = 1 - min(min(to_joint.x, to_joint.y), 1);
    vec3 base = position.y > 1e-3 ? vec3(0.2, 0.19, 0.18) : vec3(0.11, 0.115, 0.13) * (1 - 0.45 * joint);
    vec3 lit = tone_map(base * diffuse(normal, sunlit(position, normal)));
    color = vec4(mix(lit, HAZE, smoothstep(3, 10, length(position.xz))), 1);
    motion = vec2(0);
}

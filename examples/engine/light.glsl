// The engine's own descriptor set, and what it does with it.
layout(set = 1, binding = 0) uniform Light {
    mat4 camera_from_world;
    mat4 shadow_from_world;
    vec3 towards_sun;
} light;
layout(set = 1, binding = 1) uniform sampler2DShadow shadow_map;

const vec3 SUN = vec3(2.6, 2.2, 1.7), SKY = vec3(0.2, 0.27, 0.42), GROUND = vec3(0.13, 0.1, 0.08);
const vec3 HAZE = vec3(0.035, 0.045, 0.07);

// From 0 in shadow to 1 in the sun.
float sunlit(vec3 position, vec3 normal) {
    float texel = 1.0 / textureSize(shadow_map, 0).x, sum = 0;
    vec3 seen = (light.shadow_from_world * vec4(position + normal * (16 * texel), 1)).xyz;
    for (int i = 0; i < 9; ++i)
        sum += textureLod(shadow_map, vec3(seen.xy / 2 + 0.5 + texel * vec2(i % 3 - 1, i / 3 - 1), seen.z), 0);
    return sum / 9;
}

vec3 surroundings(vec3 direction) { return mix(GROUND, SKY, smoothstep(-0.4, 0.6, direction.y)); }

vec3 diffuse(vec3 normal, float sun) { return SUN * (sun * max(dot(normal, light.towards_sun), 0)) + surroundings(normal); }

// From a point on the screen to where it was a frame ago. A camera that moves would project `previous` as it did then.
vec2 screen_motion(vec3 position, vec3 previous) {
    vec4 now = light.camera_from_world * vec4(position, 1);
    vec4 before = light.camera_from_world * vec4(previous, 1);
    return (before.xy / before.w - now.xy / now.w) / 2;
}

vec3 tone_map(vec3 radiance) { return 1 - exp(-radiance); }

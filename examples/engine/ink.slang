// Bands of light and an ink outline, for both materials in Slang. The descriptor set is the one in `light.glsl`.
#include "vktess/fragment.slang"

struct Light {
    column_major float4x4 camera_from_world;
    column_major float4x4 shadow_from_world;
    float3 towards_sun;
};

[[vk::binding(0, 1)]] ConstantBuffer<Light> light;
[[vk::binding(1, 1)]] Sampler2DShadow shadow_map;

struct Targets {
    float4 color : SV_Target0;
    float2 motion : SV_Target1;
};

float2 on_screen(float3 position) {
    float4 clip = mul(light.camera_from_world, float4(position, 1));
    return clip.xy / clip.w / 2;
}

Targets inked(VktessFragment fragment, float3 color) {
    float3 seen = mul(light.shadow_from_world, float4(fragment.position + 0.02 * fragment.smooth_normal, 1)).xyz;
    float sun = shadow_map.SampleCmpLevelZero(seen.xy / 2 + 0.5, seen.z) * dot(fragment.normal, light.towards_sun);
    float3 band = sun > 0.7 ? float3(1.1, 1.05, 0.95) : sun > 0.15 ? float3(0.7, 0.62, 0.58) : float3(0.2, 0.22, 0.33);
    float ink = smoothstep(0.2, 0.28, dot(fragment.normal, fragment.towards_eye));
    Targets targets;
    targets.color = float4(color * band * lerp(0.1, 1, ink), 1);
    targets.motion = on_screen(fragment.previous_position()) - on_screen(fragment.position);
    return targets;
}

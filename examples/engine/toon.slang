// Bands of light and an ink outline for the triangles of vktess. The descriptor set is the one in `light.glsl`.
#include "vktess/fragment.slang"

struct Light {
    column_major float4x4 shadow_from_world;
    float3 towards_sun;
};

[[vk::binding(0, 1)]] ConstantBuffer<Light> light;
[[vk::binding(1, 1)]] Sampler2DShadow shadow_map;

[shader("fragment")]
float4 main(VktessFragment fragment) : SV_Target {
    float3 seen = mul(light.shadow_from_world, float4(fragment.position + 0.02 * fragment.smooth_normal, 1)).xyz;
    float sun = shadow_map.SampleCmpLevelZero(seen.xy / 2 + 0.5, seen.z) * dot(fragment.normal, light.towards_sun);
    float3 band = sun > 0.7 ? float3(1.1, 1.05, 0.95) : sun > 0.15 ? float3(0.7, 0.62, 0.58) : float3(0.2, 0.22, 0.33);
    float ink = smoothstep(0.2, 0.28, dot(fragment.normal, fragment.towards_eye));
    return float4(fragment.base_color * band * lerp(0.1, 1, ink), 1);
}

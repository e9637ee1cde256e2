// Writes every input.
#include "vktess/fragment.slang"

struct Outputs {
    float4 first : SV_Target0;
    float4 second : SV_Target1;
    float4 third : SV_Target2;
    float4 fourth : SV_Target3;
    float4 fifth : SV_Target4;
};

[shader("fragment")]
Outputs main(VktessFragment fragment) {
    Outputs outputs;
    outputs.first = float4(fragment.position, fragment.uv.x);
    outputs.second = float4(fragment.normal, fragment.uv.y);
    outputs.third = float4(fragment.smooth_normal, fragment.face());
    outputs.fourth = float4(fragment.towards_eye, fragment.instance());
    outputs.fifth = float4(fragment.base_color, fragment.material());
    return outputs;
}

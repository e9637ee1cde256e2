// A surface or a displacement of your own. Compiled shaders keep working with later versions.
//
// Include this, define `vktess_surface`, compile the entry point `main`, and give it to `CustomSurface::new`:
//
//     float3 vktess_surface(VktessPoint point, inout float3 normal) {
//         return point.position + point.normal * point.parameters[0].x * sin(4 * point.position.y);
//     }
//
// It returns the new position. `normal` arrives as zero. Set it to the new normal, of any length; or leave it, and
// vktess finds the normal by differences, which takes two more evaluations.
//
// The function moves one point of the model's surface; a height map, if there is one, is applied afterwards. It may
// use 32-bit arithmetic, branches, loops and constant tables, but no buffer, image or built-in variable.
//
// The result is sealed whatever the function does. It keeps to the tolerance if the function is smooth within each face,
// continuous from face to face, and has no wave shorter than a face: its bending is measured from samples.
#ifndef VKTESS_SURFACE_SLANG
#define VKTESS_SURFACE_SLANG

// A point of the surface that the model has without your function.
struct VktessPoint {
    float3 position; // in the mesh's own coordinates
    float3 normal;   // of unit length
    float2 uv;       // v = 0 is the bottom row of an image
    uint face;
    uint sides;
    // A triangle has its corners at domain = (0,0), (1,0), (0,1) and a quad at (0,0), (1,0), (1,1), (0,1); `sector` is
    // then 0. In a larger face the point lies between corner `sector` at (0,0), the next at (1,0) and the centre at (0,1).
    uint sector;
    float2 domain;
    float4 parameters[8]; // from `Renderer::set_parameters`; zero until then
};

struct VktessInputs {
    [[vk::location(0)]] float3 position;
    [[vk::location(1)]] float3 normal;
    [[vk::location(2)]] float2 uv;
    [[vk::location(3)]] float2 domain;
    [[vk::location(4)]] uint3 face;
    [[vk::location(5)]] float4 p0;
    [[vk::location(6)]] float4 p1;
    [[vk::location(7)]] float4 p2;
    [[vk::location(8)]] float4 p3;
    [[vk::location(9)]] float4 p4;
    [[vk::location(10)]] float4 p5;
    [[vk::location(11)]] float4 p6;
    [[vk::location(12)]] float4 p7;
};

struct VktessOutputs {
    [[vk::location(0)]] float3 position;
    [[vk::location(1)]] float3 normal;
};

[shader("vertex")]
VktessOutputs main(VktessInputs given) {
    VktessPoint point = {
        given.position, given.normal, given.uv, given.face.x, given.face.y, given.face.z, given.domain,
        { given.p0, given.p1, given.p2, given.p3, given.p4, given.p5, given.p6, given.p7 }
    };
    float3 normal = float3(0);
    float3 position = vktess_surface(point, normal);
    VktessOutputs outputs = { position, normal };
    return outputs;
}

#endif

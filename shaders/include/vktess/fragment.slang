// What a fragment shader of your own gets from vktess. Compiled shaders keep working with later versions.
//
//     [shader("fragment")]
//     float4 main(VktessFragment fragment) : SV_Target { return float4(fragment.base_color, 1); }
//
// Descriptor set 0 is vktess's, and your sets start at 1. Your push constants lie from offset 96 to 128. Take no other
// input but system values. A field costs nothing unless it is read.
// What a material cuts out is discarded before your `main` runs.
#ifndef VKTESS_FRAGMENT_SLANG
#define VKTESS_FRAGMENT_SLANG

struct VktessFragment {
    // In the world, relative to `Frame::origin`.
    [[vk::location(0)]] float3 position;
    // Of unit length, in the world, on the outside. With a height map it shows detail finer than the triangles.
    [[vk::location(1)]] float3 normal;
    // The same before any height map.
    [[vk::location(2)]] float3 smooth_normal;
    // Of unit length, towards the camera of this draw.
    [[vk::location(3)]] float3 towards_eye;
    // v = 0 is the bottom row of an image.
    [[vk::location(4)]] float2 uv;
    // Linear RGB: the material's colour times its texture and the mesh's colours.
    [[vk::location(5)]] float3 base_color;
    [[vk::location(6)]] nointerpolation uint3 identity;
    [[vk::location(7)]] nointerpolation uint2 owner;
    // From `position` to where this point of the surface was a frame ago. It is exactly zero on a surface that has not
    // moved, however it is tessellated, and on a model without the option `motion`.
    [[vk::location(8)]] float3 motion;
    // The unit tangent in which u grows, at right angles to `normal`; w is -1 on a mirrored island, and otherwise 1. It is
    // the surface's own with a normal map or the option `tangents`, and otherwise the triangle's.
    [[vk::location(9)]] float4 tangent;
    // `normal`, turned by the material's normal map.
    [[vk::location(10)]] float3 mapped_normal;
    // The mesh's second UV set, or zero.
    [[vk::location(11)]] float2 second_uv;
    // The mesh's own colour, as linear RGB and alpha, or white.
    [[vk::location(12)]] float4 vertex_color;
    // The texture's alpha times that of the mesh's colours.
    [[vk::location(13)]] float alpha;

    // The third axis of the tangent frame, on the side where v grows.
    float3 bitangent() { return tangent.w * cross(normal, tangent.xyz); }
    // The index of the face in your mesh.
    uint face() { return identity.x; }
    // The index of the instance among those of its model, in the order that `Renderer::tessellate` got them.
    uint instance() { return identity.y; }
    // The index of the face's material.
    uint material() { return identity.z; }
    // What `Model::id` gives for the model.
    uint model() { return owner.x; }
    // The instance's `user_data`.
    uint user_data() { return owner.y; }
    // In the world, relative to this frame's `Frame::origin`.
    float3 previous_position() { return position + motion; }
};

#endif

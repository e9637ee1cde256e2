// A surface or a displacement of your own. Compiled shaders keep working with later versions.
//
// Include this, define `vktess_surface`, compile the file as a vertex shader, and give it to `CustomSurface::new`:
//
//     vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
//         return point.position + point.normal * point.parameters[0].x * sin(4 * point.position.y);
//     }
//
// The function moves one point of the model's surface; a height map, if there is one, is applied afterwards. It may
// use 32-bit arithmetic, branches, loops and constant tables, but no buffer, image or built-in variable.
//
// The result is sealed whatever the function does. It keeps to the tolerance if the function is smooth within each
// face, continuous from face to face, and has no wave shorter than a face: its bending is measured from samples.
#ifndef VKTESS_SURFACE_GLSL
#define VKTESS_SURFACE_GLSL

// A point of the surface that the model has without your function.
struct VktessPoint {
    vec3 position; // in the mesh's own coordinates
    vec3 normal;   // of unit length
    vec2 uv;       // v = 0 is the bottom row of an image
    uint face;
    uint sides;
    // A triangle has its corners at domain = (0,0), (1,0), (0,1) and a quad at (0,0), (1,0), (1,1), (0,1); `sector` is
    // then 0. In a larger face the point lies between corner `sector` at (0,0), the next at (1,0) and the centre at
    // (0,1).
    uint sector;
    vec2 domain;
    vec4 parameters[8]; // from `Renderer::set_parameters`; zero until then
};

// Returns the new position. `normal` arrives as zero. Set it to the new normal, of any length; or leave it, and vktess
// finds the normal by differences, which takes two more evaluations.
vec3 vktess_surface(VktessPoint point, inout vec3 normal);

layout(location = 0) in vec3 vktess_in_position;
layout(location = 1) in vec3 vktess_in_normal;
layout(location = 2) in vec2 vktess_in_uv;
layout(location = 3) in vec2 vktess_in_domain;
layout(location = 4) in uvec3 vktess_in_face;
layout(location = 5) in vec4 vktess_in_0;
layout(location = 6) in vec4 vktess_in_1;
layout(location = 7) in vec4 vktess_in_2;
layout(location = 8) in vec4 vktess_in_3;
layout(location = 9) in vec4 vktess_in_4;
layout(location = 10) in vec4 vktess_in_5;
layout(location = 11) in vec4 vktess_in_6;
layout(location = 12) in vec4 vktess_in_7;
layout(location = 0) out vec3 vktess_out_position;
layout(location = 1) out vec3 vktess_out_normal;

void main() {
    VktessPoint point = VktessPoint(
        vktess_in_position, vktess_in_normal, vktess_in_uv, vktess_in_face.x, vktess_in_face.y, vktess_in_face.z,
        vktess_in_domain,
        vec4[](vktess_in_0, vktess_in_1, vktess_in_2, vktess_in_3, vktess_in_4, vktess_in_5, vktess_in_6, vktess_in_7));
    vec3 normal = vec3(0);
    vktess_out_position = vktess_surface(point, normal);
    vktess_out_normal = normal;
}

#endif

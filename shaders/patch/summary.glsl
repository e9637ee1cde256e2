// What a frame needs to know of a patch's shape. It depends on the control points and not on the view.
#ifndef SUMMARY_GLSL
#define SUMMARY_GLSL
#include "common/frame.glsl"

// `bend` and `turn` are quadratic forms over the warped domain. If no side of a grid's cells measures more than e in
// `bend`, no triangle of the grid strays from the surface by more than e; `turn` says the same of its normals.
struct Summary {
    vec4 sphere;
    vec4 cone; // the axis of the normals, and their largest angle from it
    vec3 bend;
    vec3 turn;
    vec2 speed; // the most that the surface moves for a unit of u and of v, before warping
};

layout(set = 0, binding = BINDING_SUMMARIES + TEXELS) uniform utextureBuffer summary_texels;

Summary load_summary(uint index) {
    vec4 bend = fetch_floats(summary_texels, 4 * index + 2), turn = fetch_floats(summary_texels, 4 * index + 3);
    return Summary(fetch_floats(summary_texels, 4 * index), fetch_floats(summary_texels, 4 * index + 1), bend.xyz,
                   turn.xyz, vec2(bend.w, turn.w));
}

// A form is stored as its coefficients of u², 2uv and v².
float measure(vec3 form, vec2 step) {
    return abs(dot(form, vec3(step.x * step.x, 2 * step.x * step.y, step.y * step.y)));
}

#endif

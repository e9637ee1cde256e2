// The view that draws, which need not be the one that chose the detail.
#ifndef VIEW_GLSL
#define VIEW_GLSL

layout(push_constant) uniform View {
    mat4 clip_from_world;
    vec4 eye; // like `frame.eye`
    vec3 right;
    uint queue;
    vec3 up;
    float pixels_per_unit; // at a clip w of 1
} view;

#endif

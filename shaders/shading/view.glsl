// The view that draws, which need not be one that chose the detail. The push constants after these are the host's.
#ifndef VIEW_GLSL
#define VIEW_GLSL

layout(push_constant) uniform View {
    mat4 clip_from_world;
    vec4 eye;              // like a `Camera`'s
    uint right;            // of unit length, in octahedral form
    uint up;               // the same
    float pixels_per_unit; // at a clip w of 1
    uint draw;             // the index of the indirect command
} view;

vec3 from_octahedral(uint bits) {
    vec2 folded = unpackSnorm2x16(bits);
    float z = 1 - abs(folded.x) - abs(folded.y);
    vec2 signs = mix(vec2(-1), vec2(1), greaterThanEqual(folded, vec2(0)));
    return normalize(vec3(folded - signs * max(-z, 0), z));
}

// Right, up and backwards.
mat3 camera_axes() {
    vec3 right = from_octahedral(view.right);
    vec3 up = from_octahedral(view.up);
    return mat3(right, up, cross(right, up));
}

#endif

#version 460
layout(push_constant) uniform View { mat4 clip_from_world; };
layout(location = 0) in vec3 vertex;
layout(location = 0) out vec3 position;

void main() {
    position = vertex;
    gl_Position = clip_from_world * vec4(vertex, 1);
}

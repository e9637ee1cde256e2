// The viewer's overlays: the control cage, the ground grid and a frozen camera.
layout(push_constant) uniform Style {
    mat4 clip_from_scene;
    vec4 color;
} style;

layout(location = 0) in vec4 point; // w is its opacity
layout(location = 1) in mat4 scene_from_part;
layout(location = 0) out vec4 color;

void main() {
    gl_Position = style.clip_from_scene * (scene_from_part * vec4(point.xyz, 1));
    // Depth is reversed, so this lifts a line off the surface that it lies in.
    gl_Position.z *= 1.001;
    color = vec4(style.color.rgb, style.color.a * point.w);
}

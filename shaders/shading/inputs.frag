// Runs at the start of a user's fragment shader. Its outputs become the inputs of `include/vktess/fragment.glsl`, and
// the driver drops those that nothing reads. A location never changes its type or its meaning.
#include "shading/finish.glsl"

layout(location = 0) out vec3 out_position;
layout(location = 1) out vec3 out_normal;
layout(location = 2) out vec3 out_smooth_normal;
layout(location = 3) out vec3 out_towards_eye;
layout(location = 4) out vec2 out_uv;
layout(location = 5) out vec3 out_base_color;
layout(location = 6) out uvec3 out_identity;
layout(location = 7) out uvec2 out_owner;
layout(location = 8) out vec3 out_motion;
layout(location = 9) out vec4 out_tangent;
layout(location = 10) out vec3 out_mapped_normal;
layout(location = 11) out vec2 out_second_uv;
layout(location = 12) out vec4 out_vertex_color;
layout(location = 13) out float out_alpha;

void main() {
    Identity identity = fragment_identity();
    out_position = in_position;
    out_normal = shading_normal(false);
    out_smooth_normal = smooth_normal();
    out_towards_eye = normalize(in_towards_eye);
    out_uv = in_uv;
    out_base_color = base_color().rgb;
    out_identity = uvec3(identity.face, identity.instance_number, fragment_finish().material_index);
    out_owner = uvec2(identity.model_id, identity.user_data);
    out_motion = MOTION ? in_motion : vec3(0);
    out_tangent = fragment_tangent(out_normal);
    out_mapped_normal = mapped_normal(out_normal);
    out_second_uv = second_uv();
    out_vertex_color = vertex_color();
    out_alpha = base_color().a;
    if (is_dropped()) discard;
}

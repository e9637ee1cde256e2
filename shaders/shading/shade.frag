// The built-in shadings, which work in linear RGB.
#include "shading/finish.glsl"

layout(location = 0) out vec4 color;

vec3 from_srgb(vec3 encoded) {
    return mix(encoded / 12.92, pow((encoded + 0.055) / 1.055, vec3(2.4)), greaterThan(encoded, vec3(0.04045)));
}

// A root and a quotient stand in for the power, and neither waits for the other. The fit is within a sixth of an 8-bit step.
vec3 to_srgb(vec3 linear) {
    linear = clamp(linear, 0, 1);
    vec3 curve = (0.020932 - 0.115666 * linear) - 0.00076138 / (linear + 0.015463) + 1.094844 * sqrt(linear);
    return mix(linear * 12.92, curve, greaterThan(linear, vec3(0.0031308)));
}

// The lights move with the camera, as in a modelling program's viewport, so all of this is in the camera's frame.
vec3 studio(vec3 base, vec3 normal, vec3 sight) {
    const vec3 KEY = normalize(vec3(-0.45, 0.65, 0.6));
    const vec3 FILL = normalize(vec3(0.75, -0.1, 0.45));
    float key = max(dot(normal, KEY) * 0.85 + 0.15, 0);
    float fill = max(dot(normal, FILL), 0);
    float facing = dot(normal, sight);
    vec3 light = vec3(1.0, 0.95, 0.88) * (key * key * 0.95) + vec3(0.12, 0.15, 0.21) * fill +
                 vec3(0.05, 0.055, 0.07) * (1.4 + normal.y);

    // Schlick's rational stand-in for a power, on the reflected ray.
    float mirror = max(2 * facing * dot(normal, KEY) - dot(sight, KEY), 0);
    float highlight = mirror / (28 - 27 * mirror);
    float grazing = 1 - clamp(facing, 0, 1);
    grazing *= grazing;
    return base * light + 0.3 * highlight * highlight + vec3(0.07, 0.09, 0.12) * (grazing * grazing);
}

// From dark blue at 0, through green, to red at 1.
vec3 ramp(float t) {
    vec3 encoded = clamp(1.6 - abs(4 * clamp(t, 0, 1) - vec3(3.1, 2, 0.9)), 0.12, 0.95);
    return encoded * encoded;
}

// Mean curvature, in model radii: blue where the surface is hollow, white where it is flat, red where it bulges.
vec3 curvature_color(vec3 normal, float radius) {
    vec3 x = dFdx(in_position);
    vec3 y = dFdy(in_position);
    vec3 turned = cross(dFdx(normal), y) + cross(x, dFdy(normal));
    float twice_mean = dot(turned, normal) / (dot(cross(x, y), normal) + 1e-30);
    float bent = twice_mean * radius / 8;
    float strength = abs(bent) / (abs(bent) + 1);
    return mix(vec3(0.85), bent > 0 ? vec3(0.9, 0.04, 0.01) : vec3(0.01, 0.1, 0.9), sqrt(strength));
}

// The reflection of parallel tubes of light. A jump in a stripe is a jump in the normal, and a kink one in curvature.
float zebra(vec3 normal, vec3 sight) {
    float wave = sin(asin(clamp(reflect(-sight, normal).y, -1, 1)) * 16);
    return clamp(0.5 + wave / (fwidth(wave) + 1e-4), 0.02, 0.9);
}

// Sixteen squares along each side of the unit square. They turn red as u grows and green as v does, which shows each
// island's place and direction. The pattern is averaged over the pixel, so it fades to its mean and does not shimmer.
vec3 checker(vec2 uv) {
    vec2 at = 16 * uv;
    vec2 width = fwidth(at) + 1e-3;
    // The integral of a square wave is a triangle wave.
    vec2 waves = 2 * (abs(fract((at - width / 2) / 2) - 0.5) - abs(fract((at + width / 2) / 2) - 0.5)) / width;
    vec3 tint = vec3(0.25 + 0.7 * fract(uv), 0.6);
    return tint * (0.6 - 0.4 * waves.x * waves.y);
}

vec3 shade() {
    if (LINES) return vec3(0.008, 0.01, 0.016);
    if (SHADING == SHADING_MASK) return vec3(1);
    // These show the tessellation, which a height map's fine detail would hide.
    bool shows_tiles = SHADING == SHADING_LEVELS || SHADING == SHADING_PATCHES || SHADING == SHADING_ORDER;
    bool shows_materials = SHADING == SHADING_LIT || SHADING == SHADING_WIREFRAME || SHADING == SHADING_NORMALS;
    vec3 outward = shows_tiles ? smooth_normal() : shading_normal(gl_HelperInvocation);
    if (shows_materials) outward = mapped_normal(outward);
    // The stored bytes are to be the usual normal map.
    if (SHADING == SHADING_NORMALS) return from_srgb(outward / 2 + 0.5);

    // From here on, all is in CAMERA_SPACE.
    vec3 normal = gl_FrontFacing ? outward : -outward;
    vec3 sight = in_towards_eye * inversesqrt(dot(in_towards_eye, in_towards_eye));
    float plain = 0.35 + 0.65 * abs(dot(normal, sight));
    Identity identity = fragment_identity();
    if (SHADING == SHADING_ZEBRA) return vec3(zebra(normal, sight));
    if (SHADING == SHADING_CURVATURE) return curvature_color(outward, identity.diagnostic) * (0.6 + 0.4 * plain);
    if (SHADING == SHADING_LEVELS) return ramp(identity.diagnostic / 7) * plain;
    if (SHADING == SHADING_ORDER) return ramp(identity.diagnostic) * plain;
    if (SHADING == SHADING_PATCHES) {
        vec3 scattered = fract((identity.diagnostic + identity.instance_number) * vec3(0.8192, 0.671, 0.5497));
        return (0.08 + 0.8 * scattered) * plain;
    }
    return studio(SHADING == SHADING_CHECKER ? checker(in_uv) : base_color().rgb, normal, sight);
}

void main() {
    vec3 linear = shade();
    if (is_dropped()) discard;
    color = vec4(ENCODES_SRGB && SHADING != SHADING_MASK ? to_srgb(linear) : linear, 1);
}

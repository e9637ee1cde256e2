#version 460
// Sunlight with soft shadows, from a few rays at the sun's disc.
#extension GL_EXT_ray_query : require
#include "vktess/fragment.glsl"

layout(set = 1, binding = 0) uniform accelerationStructureEXT scene;
layout(location = 0) out vec4 color;

const vec3 TOWARDS_SUN = normalize(vec3(-0.75, 0.62, 0.25));
const vec3 SUN = vec3(2.4, 2.1, 1.7);
const vec3 SKY = vec3(0.25, 0.35, 0.55);
// In radians: four times the real sun's, so that the soft edges show.
const float SUN_RADIUS = 0.02;
const int RAYS = 8;
const float GOLDEN_ANGLE = 2.39996;

bool is_blocked(vec3 origin, vec3 direction) {
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, gl_RayFlagsTerminateOnFirstHitEXT, 0xff, origin, 0, direction, 100);
    while (rayQueryProceedEXT(query)) {}
    return rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
}

// The share of the sun's disc that a point sees.
float sun_seen_from(vec3 origin) {
    vec3 across = normalize(cross(TOWARDS_SUN, vec3(0, 1, 0)));
    vec3 up = cross(across, TOWARDS_SUN);
    float seen = 0;
    for (int ray = 0; ray < RAYS; ++ray) {
        float angle = GOLDEN_ANGLE * ray;
        float radius = SUN_RADIUS * sqrt((ray + 0.5) / RAYS);
        if (!is_blocked(origin, TOWARDS_SUN + radius * (cos(angle) * across + sin(angle) * up))) seen += 1.0 / RAYS;
    }
    return seen;
}

void main() {
    vec3 position = vktess_position();
    vec3 normal = vktess_normal();
    // The triangles are within half a pixel of the surface whose normal lights them. Rays that start a pixel above them
    // clear the facets that the true surface does not have.
    float pixel = min(length(dFdx(position)), length(dFdy(position)));
    float facing = max(dot(normal, TOWARDS_SUN), 0);
    float sun = facing > 0 ? facing * sun_seen_from(position + pixel * normal) : 0;
    vec3 radiance = vktess_base_color() * (SUN * sun + SKY * (0.6 + 0.4 * normal.y));
    color = vec4(1 - exp(-radiance), 1);
}

// The relief pyramid must allow for the worst place that a vertex could land. A key knows where its vertices are, so it
// can measure its own triangles against the height map, and that takes about a third as many of them.
#ifndef SURVEY_GLSL
#define SURVEY_GLSL
#include "patch/material.glsl"
#include "patch/site.glsl"
#include "tessellator/dice/grid.glsl"

// Samples along a triangle's side. The pyramid has to vouch for whatever is smaller than their spacing.
const int SURVEY_STEPS = 4;
const int SURVEY_SAMPLES = (SURVEY_STEPS + 1) * (SURVEY_STEPS + 2) / 2;
// A peak may lie between the samples.
const float SURVEY_MARGIN = 1.15;
const float LARGEST_SURVEYED_GRID = 4;

vec2 lattice_point(int index, int steps) {
    int row = triangular_row(index);
    return vec2(index - row * (row + 1) / 2, steps - row) / steps;
}

// How far a key's grid of `steps` segments a side strays from the displacement, in model units.
float survey(Site site, Tile tile, int steps) {
    Material material = materials[material_of(site.index)];
    float worst = 0;
    for (int triangle = 0; triangle < steps * steps; ++triangle) {
        ivec3 vertices = triangular_cell(triangle);
        mat3x2 uvs;
        vec3 heights;
        [[unroll]] for (int i = 0; i < 3; ++i) {
            uvec2 at = warp_point(site.head, site.warp, point_inside(tile, lattice_point(vertices[i], steps)));
            uvs[i] = site.uvs * corner_weights(site.head, to_unit(at));
            heights[i] = displacement(material, uvs[i]);
        }
        // The first and the last samples are corners.
        for (int i = 1; i < SURVEY_SAMPLES - 1; ++i) {
            vec2 p = lattice_point(i, SURVEY_STEPS);
            vec3 weights = vec3(1 - p.x - p.y, p);
            worst = max(worst, abs(displacement(material, uvs * weights) - dot(heights, weights)));
        }
    }
    return worst * SURVEY_MARGIN;
}

#endif

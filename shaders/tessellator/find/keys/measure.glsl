// The relief pyramid must allow for the worst place that a vertex could land. A key knows where its vertices are, so it
// can measure its own triangles against the height map, and that takes about a third as many of them.
#ifndef KEYS_MEASURE_GLSL
#define KEYS_MEASURE_GLSL
#include "patch/material.glsl"
#include "patch/sample.glsl"
#include "patch/warp.glsl"
#include "tessellator/lattice.glsl"
#include "tessellator/tile.glsl"

// Samples along a triangle's side. The pyramid has to vouch for whatever is smaller than their spacing.
const int MEASURE_STEPS = 4;
const int MEASURE_SAMPLES = (MEASURE_STEPS + 1) * (MEASURE_STEPS + 2) / 2;
// A peak may lie between the samples.
const float MEASURE_MARGIN = 1.15;
const float LARGEST_MEASURED_GRID = 4;

// How far a key's grid of `steps` segments a side is from the displacement, in model units.
float measure_error(Tile tile, Patch record, int steps) {
    Material material = load_material(material_address(record.index));
    float worst = 0;
    for (int triangle = 0; triangle < steps * steps; ++triangle) {
        ivec3 vertices = triangular_cell(triangle);
        mat3x2 uvs;
        vec3 heights;
        for (int i = 0; i < 3; ++i) {
            uvec2 at = point_inside(tile, vec2(triangular_point(vertices[i], steps)) / steps);
            uvs[i] = surface_uv(record, warp_point(record, load_warp(record.index), at), displacement_uv_set(record));
            heights[i] = displacement(material, uvs[i]);
        }
        // The first and the last samples are corners.
        for (int i = 1; i < MEASURE_SAMPLES - 1; ++i) {
            vec2 p = vec2(triangular_point(i, MEASURE_STEPS)) / MEASURE_STEPS;
            vec3 weights = vec3(1 - p.x - p.y, p);
            worst = max(worst, abs(displacement(material, uvs * weights) - dot(heights, weights)));
        }
    }
    return worst * MEASURE_MARGIN;
}

#endif

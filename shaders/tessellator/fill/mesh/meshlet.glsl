// Cuts a grid into meshlets, one for each workgroup. Most tiles are small, and are one meshlet. A larger one is a meshlet
// for each of its four strips, and one for each run of its cells.
#ifndef MESHLET_GLSL
#define MESHLET_GLSL
#include "tessellator/fill/grid/grid.glsl"

// A strip has at most 67 vertices on the border and 65 inside, and a run of 128 triangles among the cells spans at most
// 131. With all the varyings that is under the 256 vertices and 32 KiB of output that every device allows.
const int MESHLET_VERTICES = 132;
const int CELL_RUN = 128;
// A whole grid has fewer than two triangles for each vertex, and this many only if it has next to no border.
const int MESHLET_TRIANGLES = 224;

bool is_one_meshlet(Grid grid) {
    return vertex_count(grid) <= MESHLET_VERTICES && triangle_count(grid) <= MESHLET_TRIANGLES;
}

int meshlet_count(Tile tile, Grid grid) {
    return is_one_meshlet(grid) ? 1 : 4 + (cell_triangle_count(tile, grid) + CELL_RUN - 1) / CELL_RUN;
}

#endif

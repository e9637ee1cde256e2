// Fills a tile with a grid of any size, stitched to sides of any rate. Every vertex and triangle has a closed form, so
// threads share a tile without talking. The vertices run round the border from corner 0, and then fill the inside.
#ifndef GRID_GLSL
#define GRID_GLSL
#include "tessellator/lattice.glsl"
#include "tessellator/tile.glsl"

struct Grid {
    ivec4 sides;  // segments; a triangle's last has none
    ivec4 starts; // each side's first vertex
    int border;   // vertices
    ivec2 inside; // segments along sides 0 and 1
    int inner;    // vertices
};

// The rate of a sliver's shortest side. An edge across it may also run a step along it, and a triangle's bend has a margin
// of only a half for that. At 1, a random Phong triangle was 1.17 tolerances off, and 0.7 costs a chess piece 4% more.
const float WIDEST_SLIVER = 0.85;

// Also turns the tile, so that a grid without inner vertices runs along side 0, or stands on it if it is a triangle.
Grid make_grid(inout Tile tile) {
    ivec4 sides = ivec4(ceil(granted(tile.sides)));
    ivec2 inside = ivec2(ceil(granted(tile.inside.xyxy).xy));
    int inner;
    if (is_triangle(tile)) {
        sides.w = 0;
        int least = min(min(sides.x, sides.y), sides.z);
        if (sides.x != least) {
            tile.corners = sides.y == least ? tile.corners.yzxw : tile.corners.zxyw;
            sides = sides.y == least ? sides.yzxw : sides.zxyw;
        }
        // Across a sliver one segment is enough, so a cylinder of triangles gets none along its axis. A height map can
        // rise in the middle even so.
        bool is_sliver = -largest(-abs(tile.sides.xyz)) <= WIDEST_SLIVER;
        if (is_sliver && !DISPLACED) inside = ivec2(1);
        // Two segments a side leave no inner vertex, so edges run from leg to leg. Where a neighbour has made a leg finer,
        // the lowest of those is nearly as long as the whole base.
        if (inside.x == 2 && max(sides.y, sides.z) > 2) inside = ivec2(3);
        inner = (inside.x - 1) * max(inside.x - 2, 0) / 2;
    } else {
        if (inside.y > inside.x || inside.y == inside.x && sides.y + sides.w > sides.x + sides.z) {
            tile.corners = tile.corners.yzwx;
            sides = sides.yzwx;
            inside = inside.yx;
        }
        inner = (inside.x - 1) * (inside.y - 1);
    }
    ivec4 starts = ivec4(0, sides.x, sides.x + sides.y, sides.x + sides.y + sides.z);
    return Grid(sides, starts, starts.w + sides.w, inside, inner);
}

int vertex_count(Grid grid) { return grid.border + grid.inner; }
int triangle_count(Grid grid) { return grid.border + 2 * grid.inner - 2; }

uvec2 grid_point(Tile tile, Grid grid, int vertex) {
    if (vertex < grid.border) {
        int side = int(vertex >= grid.starts.y) + int(vertex >= grid.starts.z) + int(vertex >= grid.starts.w);
        return point_on_side(tile, side, side_fraction(vertex - grid.starts[side], grid.sides[side]));
    }
    int index = vertex - grid.border;
    ivec2 at = is_triangle(tile) ? triangular_point(index, grid.inside.x - 3) : square_point(index, grid.inside.x - 2);
    return point_inside(tile, vec2(at + 1) / vec2(grid.inside));
}

// The triangles among the inner vertices.
int cell_triangle_count(Tile tile, Grid grid) {
    if (grid.inner == 0) return 0;
    if (is_triangle(tile)) return (grid.inside.x - 3) * (grid.inside.x - 3);
    return 2 * (grid.inside.x - 2) * (grid.inside.y - 2);
}

#endif

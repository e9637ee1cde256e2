// The numbering of regular grids. A quad's vertices run in rows from side 0, and a triangle's in rows from its apex.
#ifndef LATTICE_GLSL
#define LATTICE_GLSL
#include "common/basics.glsl"

// The row of a triangular number: row r starts at r (r + 1) / 2.
int triangular_row(int index) { return int((sqrt(8 * float(index) + 2) - 1) / 2); }

// Vertex `index` of a triangle with `steps` segments a side, in steps along u and v.
ivec2 triangular_point(int index, int steps) {
    int row = triangular_row(index);
    return ivec2(index - row * (row + 1) / 2, steps - row);
}

// The same for a quad with `columns` cells in a row.
ivec2 square_point(int index, int columns) {
    int row = quotient(index, columns + 1);
    return ivec2(index - row * (columns + 1), row);
}

// The vertices of triangle `index` of a triangular grid.
ivec3 triangular_cell(int index) {
    int row = int(sqrt(float(index) + 0.5));
    int along = index - row * row;
    int above = row * (row + 1) / 2 + along / 2;
    int below = above + row + 1;
    return along % 2 == 0 ? ivec3(below, below + 1, above) : ivec3(below + 1, above + 1, above);
}

// The same for a grid of quads with `columns` cells in a row.
ivec3 square_cell(int index, int columns) {
    int low = index / 2 + quotient(index / 2, columns);
    int high = low + columns + 1;
    return index % 2 == 0 ? ivec3(low, low + 1, high + 1) : ivec3(low, high + 1, high);
}

#endif

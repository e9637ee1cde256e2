// The order of a quad's triangles in the index buffer, for a GPU's vertex cache. The strip on the left side comes first and
// the one on the right last. Between them the cells go column by column, in bands so low that two columns of vertices stay
// in the cache, and each column takes its share of the strips below and above it.
#ifndef ORDER_GLSL
#define ORDER_GLSL
#include "tessellator/fill/grid/grid.glsl"

// With a strip above and below, two columns are 16 vertices, which is the smallest cache that meshoptimizer plans for.
const int BAND_ROWS = 5;

struct Order {
    bool by_columns; // otherwise the strips come in turn, and then the cells
    ivec4 strips;    // their triangles
    int columns;     // of cells, but at least one
    int rows;
};

Order make_order(Tile tile, Grid grid) {
    ivec2 cells = grid.inside - 2;
    return Order(!is_triangle(tile) && grid.inner > 0, grid.sides + cells.xyxy, max(cells.x, 1), cells.y);
}

int last_band(Order order) { return quotient(max(order.rows - 1, 0), BAND_ROWS); }

// The triangles of the bottom and of the top strip that go with the columns before this one.
ivec2 strips_before(Order order, int column) {
    return ivec2(quotient(column * order.strips.x, order.columns), quotient(column * order.strips.z, order.columns));
}

// The triangles before a column of a band, but for those of the bottom and the top strip.
int cells_before(Order order, int band, int column) {
    int height = min(order.rows - band * BAND_ROWS, BAND_ROWS);
    return order.strips.w + 2 * (order.columns * band * BAND_ROWS + height * column);
}

int strip_place(Order order, int side, int triangle) {
    if (side == 3) return triangle;
    if (side == 1) return order.strips.w + order.strips.x + order.strips.z + 2 * order.columns * order.rows + triangle;
    // The top strip runs from right to left.
    int along = side == 0 ? triangle : order.strips.z - 1 - triangle;
    int column = quotient((along + 1) * order.columns - 1, order.strips[side]);
    int band = last_band(order);
    if (side == 0) return cells_before(order, 0, column) + along + (band == 0 ? strips_before(order, column).y : 0);
    return cells_before(order, band, column + 1) + along + (band == 0 ? strips_before(order, column + 1).x : order.strips.x);
}

// `triangle` counts row by row.
int cell_place(Order order, int triangle) {
    ivec2 cell = square_point(triangle / 2, order.columns - 1);
    int band = quotient(cell.y, BAND_ROWS);
    int below = band == 0 ? strips_before(order, cell.x + 1).x : order.strips.x;
    int above = band == last_band(order) ? strips_before(order, cell.x).y : 0;
    return cells_before(order, band, cell.x) + below + above + 2 * (cell.y - band * BAND_ROWS) + triangle % 2;
}

#endif

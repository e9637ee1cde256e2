// The shape of `bounds.comp` for software drivers, whose shared memory is slow and whose registers are the stack. One
// thread takes a patch, row by row.
//
// Such a driver runs both ways of every branch, and indexes an array slowly. So samples are shifted into their row, and
// whatever concerns only some columns waits until the row is whole and the loop over them can be unrolled.
#include "common/compute.glsl"
#include "patch/bounds/extremes.glsl"
#include "patch/bounds/jobs.glsl"
#include "patch/bounds/walk.glsl"

// Room for a row of the finest grid.
#define Row vec3[9]

// The newest row comes first.
Row positions[3];
Row normals[3];
Row hessians[2];

// The first and the last columns reach beyond their row, and do not use what they find there.
#define POSITION(left, down) positions[down][clamp(at.x - (left), 0, STEPS)]
#define NORMAL(left, down) normals[down][clamp(at.x - (left), 0, STEPS)]
#define HESSIAN(left, down) hessians[down][clamp(at.x - (left), 0, STEPS)]
#include "patch/bounds/samples.glsl"

void push(inout Row row, vec3 newest) {
    [[unroll]] for (int column = 0; column < STEPS; ++column) {
        row[column] = row[column + 1];
    }
    row[STEPS] = newest;
}

// The first rows reach back to rows that were never sampled. Nothing comes of those, but they must be numbers.
void clear_rows() {
    [[unroll]] for (int column = 0; column <= STEPS; ++column) {
        positions[0][column] = vec3(0);
        normals[0][column] = vec3(0);
        hessians[0][column] = vec3(0);
    }
    positions[1] = positions[0];
    normals[1] = normals[0];
}

void note_row(inout Extremes found, bool triangle, int row, Reference reference) {
    hessians[1] = hessians[0];
    [[unroll]] for (int column = 0; column <= STEPS; ++column) {
        ivec2 at = ivec2(column, row);
        hessians[0][column] = find_hessian(triangle, at, reference);
        if (is_in_patch(triangle, at)) note_cell(found, triangle, at, reference);
    }
    for (int turn = 0; turn < (triangle ? 0 : reaches_border(row) ? 2 : 1); ++turn) {
        RowBending bending = NO_BENDING;
        [[unroll]] for (int column = 2; column <= STEPS; ++column) {
            note_quad_bending(bending, ivec2(column, row), turn == 1);
        }
        note_row_bending(found, bending, row, turn == 1);
    }
    for (int corner = 0; corner < (triangle && row >= 3 ? 3 : 0); ++corner) {
        [[unroll]] for (int column = 3; column < STEPS; ++column) {
            note_triangle_bending(found, ivec2(column, row), corner);
        }
    }
}

// The samples along a side, in either direction.
struct Side {
    Row positions;
    Row normals;
};

void push(inout Side side, SurfacePoint newest) {
    push(side.positions, newest.position);
    push(side.normals, newest.normal);
}

SurfacePoint sample_of(Side side, int step) { return SurfacePoint(side.positions[step], side.normals[step]); }

void note_side(inout Extremes found, uint index, Side side, float noise) {
    float bends[9];
    float bend = 0;
    float turn = 0;
    [[unroll]] for (int step = 1; step < STEPS; ++step) {
        bends[step] = sideways_bend(side.positions[step - 1], side.positions[step], side.positions[step + 1], noise);
        bend = max(bend, bends[step]);
        turn = max(turn, turn_on_side(sample_of(side, 0), sample_of(side, step), sample_of(side, STEPS)));
    }
    bend = max(bend, max(bend_at_end(bends[1], bends[2]), bend_at_end(bends[STEPS - 1], bends[STEPS - 2])));
    bvec4 is_this_side = equal(uvec4(index), uvec4(0, 1, 2, 3));
    found.side_bends = mix(found.side_bends, vec4(bend), is_this_side);
    found.side_turns = mix(found.side_turns, vec4(turn), is_this_side);
}

// The corners and the centre come first, as a row of their own.
const int FIRST_ROW = -1;
const int FIRST_ROW_LENGTH = 5;

// A row of a triangle runs on past its hypotenuse, where `to_fixed` moves the points down onto that side.
vec2 sample_point(Patch record, int column, int row) {
    if (row != FIRST_ROW) return vec2(column, row) / STEPS;
    return column < 4 ? vec2(column & 1, column >> 1) : centre_point(record);
}

// Of the first row.
mat4x3 corners_in(Row row, bool triangle) {
    return mat4x3(row[STEPS - 4], row[STEPS - 3], triangle ? row[STEPS - 2] : row[STEPS - 1], row[STEPS - 2]);
}

// All lanes leave the loops of this function and the next together. So they can be tested at the bottom alone, and lavapipe
// then copies the rows once a round and not twice.
void sample_row(inout Extremes found, Patch record, uvec4 warp, int row, Reference reference) {
    int column = 0;
    bool is_whole;
    do {
        hold_piece();
        bool is_held;
        do {
            SurfacePoint point = evaluate_sought(record);
            push(positions[0], point.position);
            push(normals[0], point.normal);
            note_extent(found, point, reference);
            is_whole = ++column == (row == FIRST_ROW ? FIRST_ROW_LENGTH : ROW);
            vec2 next = sample_point(record, is_whole ? 0 : column, row + int(is_whole));
            is_held = seek(record, warp_point(record, warp, to_fixed(record, next)));
        } while (is_held && !is_whole);
    } while (!is_whole);
}

void bound_patch(Patch record) {
    bool triangle = is_triangle(record);
    uvec4 warp = load_warp(record.index);
    Extremes found = NO_EXTREMES;
    Reference reference = Reference(vec3(0), mat3(1), 0, 0, false);
    Side bottom, right, left;

    clear_rows();
    start_walk(record, uvec2(0));
    int row = FIRST_ROW;
    do {
        positions[2] = positions[1];
        positions[1] = positions[0];
        normals[2] = normals[1];
        normals[1] = normals[0];
        sample_row(found, record, warp, row, reference);
        note_row(found, triangle, row, reference);
        push(left, SurfacePoint(positions[0][0], normals[0][0]));
        push(right, SurfacePoint(positions[0][STEPS], normals[0][STEPS]));
        if (row == 0) bottom = Side(positions[0], normals[0]);
        if (row == FIRST_ROW) {
            Corners corners = Corners(corners_in(positions[0], triangle), corners_in(normals[0], triangle));
            SurfacePoint middle = SurfacePoint(positions[0][STEPS], normals[0][STEPS]);
            reference = make_reference(triangle, warp != uvec4(0), corners, middle);
            found = NO_EXTREMES;
        }
    } while (++row <= STEPS);

    // The last row is a quad's top, and a triangle's hypotenuse.
    Side last = Side(positions[0], normals[0]);
    for (uint side = 0; side < corner_count(record); ++side) {
        Side samples = side == 0 ? bottom : side + 1 == corner_count(record) ? left : side == 1 && !triangle ? right : last;
        note_side(found, side, samples, reference.noise);
    }
    store_bounds(record, found, reference, quirks_of(record));
}

void main() {
    if (thread_index() >= patch_count) return;
    Patch record = load_patch(in_sampling_order(select_job_patch(thread_index()).index));
    if (is_wall(record)) {
        store_no_bounds(record);
    } else {
        bound_patch(record);
    }
}

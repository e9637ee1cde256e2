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

// The first four of the last five.
mat4x3 corners_in(Row row) { return mat4x3(row[STEPS - 4], row[STEPS - 3], row[STEPS - 2], row[STEPS - 1]); }

void note_row(inout Extremes found, bool triangle, int row, Reference reference) {
    hessians[1] = hessians[0];
    [[unroll]] for (int column = 0; column <= STEPS; ++column) {
        ivec2 at = ivec2(column, row);
        hessians[0][column] = find_hessian(triangle, at, reference.noise);
        if (is_in_patch(triangle, at)) note_cell(found, triangle, at, reference);
    }
    for (int turn = 0; turn < (triangle ? 0 : reaches_border(row) ? 2 : 1); ++turn) {
        [[unroll]] for (int column = 2; column <= STEPS; ++column) {
            note_quad_bending(found, ivec2(column, row), turn == 1);
        }
    }
    for (int corner = 0; corner < (triangle && row >= 3 ? 3 : 0); ++corner) {
        [[unroll]] for (int column = 3; column < STEPS; ++column) {
            note_triangle_bending(found, ivec2(column, row), corner);
        }
    }
}

float side_bend(Row side, float noise) {
    float bends[9];
    float most = 0;
    [[unroll]] for (int step = 1; step < STEPS; ++step) {
        bends[step] = sideways_bend(side[step - 1], side[step], side[step + 1], noise);
        most = max(most, bends[step]);
    }
    return max(most, max(bend_at_end(bends[1], bends[2]), bend_at_end(bends[STEPS - 1], bends[STEPS - 2])));
}

// The four corners and the centre come first, as a row of their own.
const int FIRST_ROW = -1;

int row_length(int row) { return row == FIRST_ROW ? 5 : ROW; }

// The point of the sample after this one.
vec2 next_point(Patch record, int column, int row) {
    if (column + 1 == row_length(row)) return vec2(0, row + 1) / STEPS;
    if (row != FIRST_ROW) return vec2(column + 1, row) / STEPS;
    return column < 3 ? vec2(corner_sample(record, column + 1)) / STEPS : centre_point(record);
}

void main() {
    if (thread_index() >= patch_count) return;
    Patch record = load_patch(in_sampling_order(select_job_patch(thread_index()).index));
    if (is_wall(record)) {
        store_no_bounds(record);
        return;
    }
    bool triangle = is_triangle(record);
    Extremes found = NO_EXTREMES;
    Reference reference;
    Corners corners;
    Row bottom, right, left;

    uvec4 warp = load_warp(record.index);
    seek(record, uvec2(0));
    for (int row = FIRST_ROW; row <= STEPS; ++row) {
        positions[2] = positions[1];
        positions[1] = positions[0];
        normals[2] = normals[1];
        normals[1] = normals[0];
        vec3 rightmost = vec3(0);
        for (int column = 0; column < row_length(row);) {
            hold_piece();
            for (bool is_held = true; column < row_length(row) && is_held; ++column) {
                ivec2 at = ivec2(column, row);
                SurfacePoint point = evaluate_sought(record);
                is_held = seek(record, warp_point(record, warp, to_fixed(record, next_point(record, column, row))));
                push(positions[0], point.position);
                push(normals[0], point.normal);
                if (row == FIRST_ROW || !is_in_patch(triangle, at)) continue;
                rightmost = point.position;
                note_extent(found, point, reference);
                note_side_turns(found, triangle, at, point, corners);
            }
        }
        if (row == FIRST_ROW) {
            corners = Corners(corners_in(positions[0]), corners_in(normals[0]));
            reference = make_reference(triangle, corners, SurfacePoint(positions[0][STEPS], normals[0][STEPS]));
            continue;
        }
        if (row == 0) bottom = positions[0];
        push(left, positions[0][0]);
        push(right, rightmost);
        note_row(found, triangle, row, reference);
    }

    for (uint side = 0; side < corner_count(record); ++side) {
        Row samples = side == 0 ? bottom : side == 1 ? right : side + 1 == corner_count(record) ? left : positions[0];
        found.side_bends = mix(found.side_bends, vec4(side_bend(samples, reference.noise)), equal(uvec4(side), uvec4(0, 1, 2, 3)));
    }
    store_bounds(record, found, reference);
}

//! Harmonic coordinates (Joshi et al. 2007) on a regular polygon, by linear finite elements on the table's own grid.
//!
//! Only corner 0's function is solved for, over the whole polygon; the others are that one turned. Linear elements
//! hold linear functions exactly, so the coordinates sum to 1 and reproduce the domain point whatever the grid.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2, DVec3};

use super::{SECTOR_STEPS, node_uv, sector_nodes, wachspress};

/// The nodes of all sectors: the centre, then ring after ring outwards.
struct Grid {
    sides: usize,
}

impl Grid {
    fn ring_start(&self, ring: usize) -> usize {
        1 + self.sides * ring * (ring - 1) / 2
    }

    fn node(&self, sector: usize, [column, row]: [usize; 2]) -> usize {
        match SECTOR_STEPS - row {
            0 => 0,
            ring => self.ring_start(ring) + (sector * ring + column) % (self.sides * ring),
        }
    }

    /// The directions of u and v in a sector, as columns.
    fn axes(&self, sector: usize) -> DMat2 {
        let corner = |i: usize| DVec2::from_angle(TAU * i as f64 / self.sides as f64);
        DMat2::from_cols(corner(sector + 1) - corner(sector), -corner(sector))
    }

    /// A sector's triangles. Each is a node and its neighbours along u and v, both ahead (1) or both behind (-1).
    fn triangles(&self, sector: usize) -> impl Iterator<Item = ([usize; 3], f64)> {
        sector_nodes().flat_map(move |[i, j]| {
            let ahead = (i + j < SECTOR_STEPS).then(|| ([[i, j], [i + 1, j], [i, j + 1]], 1.0));
            let behind = (i > 0 && j > 0).then(|| ([[i, j], [i - 1, j], [i, j - 1]], -1.0));
            ahead.into_iter().chain(behind).map(move |(nodes, sign)| (nodes.map(|at| self.node(sector, at)), sign))
        })
    }
}

/// For each node of sector 0 and each corner: the coordinate, and its derivatives by u and v.
pub(super) fn sector(sides: usize) -> Vec<DVec3> {
    let grid = Grid { sides };
    let values = solve(&grid);
    let gradients = mean_gradients(&grid, &values);
    let mut table = Vec::new();
    for node in sector_nodes() {
        let on_side = (node[1] == 0).then(|| wachspress(sides, node_uv(node)));
        table.extend((0..sides).map(|corner| {
            let sector = (sides - corner) % sides;
            let index = grid.node(sector, node);
            let slope = grid.axes(sector).transpose() * gradients[index];
            // The boundary values fix the derivative along a side, and both at a corner. G1 joins need them exact.
            match &on_side {
                Some(exact) if node[0] % SECTOR_STEPS == 0 => exact[corner],
                Some(exact) => exact[corner].with_z(slope.y - (slope.x - exact[corner].y) / 2.0),
                None => DVec3::new(values[index].max(0.0), slope.x, slope.y),
            }
        }));
    }
    table
}

/// Laplace's equation with corner 0's hat function on the boundary, by conjugate gradients.
fn solve(grid: &Grid) -> Vec<f64> {
    let apex = TAU / grid.sides as f64;
    let (across, radial) = (1.0 / apex.tan(), (apex / 2.0).tan());
    let triangles: Vec<_> = (0..grid.sides).flat_map(|sector| grid.triangles(sector)).collect();
    let (inner, count) = (grid.ring_start(SECTOR_STEPS), grid.ring_start(SECTOR_STEPS + 1));
    let laplacian = |values: &[f64]| {
        let mut result = vec![0.0; count];
        for &([a, b, c], _) in &triangles {
            let (ab, bc) = (across * (values[a] - values[b]), radial * (values[b] - values[c]));
            let ca = radial * (values[c] - values[a]);
            result[a] += ab - ca;
            result[b] += bc - ab;
            result[c] += ca - bc;
        }
        result[inner..].fill(0.0);
        result
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let mut values = vec![0.0; count];
    for column in 0..=SECTOR_STEPS {
        let along = column as f64 / SECTOR_STEPS as f64;
        values[grid.node(0, [column, 0])] = 1.0 - along;
        values[grid.node(grid.sides - 1, [column, 0])] = along;
    }
    let mut residual: Vec<f64> = laplacian(&values).into_iter().map(|value| -value).collect();
    let (mut direction, mut error) = (residual.clone(), dot(&residual, &residual));
    for _ in 0..inner {
        let image = laplacian(&direction);
        let length = error / dot(&direction, &image);
        for node in 0..inner {
            values[node] += length * direction[node];
            residual[node] -= length * image[node];
        }
        let previous_error = std::mem::replace(&mut error, dot(&residual, &residual));
        if error < 1e-20 {
            break;
        }
        direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + error / previous_error * *d);
    }
    values
}

/// At each node, the mean gradient of the triangles round it. Sectors that share a spoke get the same there.
fn mean_gradients(grid: &Grid, values: &[f64]) -> Vec<DVec2> {
    let mut sums = vec![DVec3::ZERO; values.len()];
    for sector in 0..grid.sides {
        let to_gradient = grid.axes(sector).transpose().inverse() * SECTOR_STEPS as f64;
        for (nodes @ [a, b, c], sign) in grid.triangles(sector) {
            let gradient = to_gradient * DVec2::new(values[b] - values[a], values[c] - values[a]) * sign;
            nodes.into_iter().for_each(|node| sums[node] += gradient.extend(1.0));
        }
    }
    sums.into_iter().map(|sum| sum.truncate() / sum.z).collect()
}

//! Bicubic Bézier patches. The tables hold one vector, whose first word is where the gathered nets start among the
//! points, and then the 16 vertices of each net.

#[cfg(test)]
mod tests;
#[cfg(test)]
pub(super) mod twin;

use glam::{DVec2, DVec3};

use super::calculus::{ANY_NORMAL, normal_of};
use super::{Input, Tables};
use crate::error::Result;

/// Normals further apart than this (a quarter of a degree) make an edge or a vertex hard.
const LARGEST_SMOOTH_JUMP: f64 = 0.0044;
/// A tangent this much shorter than the net's longest step in its direction is rounding, not shape.
const VANISHING: f64 = 1e-4;
/// One this much longer than what was left of it where it vanished is shape again.
const CLEAR_OF_ROUNDING: f64 = 256.0;

pub(super) fn build(Input { mesh, topology, .. }: Input) -> Result<Tables> {
    let faces = mesh.face_count();
    let mut tables =
        Tables { point_count: mesh.positions.len() as u32, steps: vec![faces as u32], ..Tables::default() };
    let first_point = tables.reserve_points(16 * faces)?;
    tables.push_vectors([[first_point, 0, 0, 0]]);
    tables.words.extend(mesh.bezier_nets.as_flattened());

    let nets: Vec<_> = mesh.bezier_nets.iter().map(|net| Net::new(net.map(|v| mesh.positions[v as usize]))).collect();
    let normal = |side: u32, t: f64| {
        let uv = [[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][side as usize % 4];
        nets[side as usize / 4].normal(uv.into())
    };
    let jumps = |a: DVec3, b: DVec3| a.distance(b) > LARGEST_SMOOTH_JUMP;
    let is_hard = |&edge: &u32| {
        let sides = topology.edge_sides(edge);
        let along = |side: u32, t: f64| normal(side, if topology.is_forward(side) { t } else { 1.0 - t });
        // A side that ends where it starts may be one point, whose normal must not depend on the way to it either.
        let is_loop = mesh.corners[sides[0] as usize] == mesh.corners[topology.next(sides[0]) as usize];
        (0..=8).map(|i| f64::from(i) / 8.0).any(|t| {
            let first = along(sides[0], if is_loop { 0.0 } else { t });
            sides.iter().any(|&side| jumps(first, along(side, t)))
        })
    };
    tables.hard_edges = (0..topology.edge_count()).filter(is_hard).collect();
    let is_pointed = |&vertex: &u32| {
        let corners = topology.vertex_corners(vertex);
        corners.iter().skip(1).any(|&corner| jumps(normal(corners[0], 0.0), normal(corner, 0.0)))
    };
    tables.hard_vertices = (0..mesh.positions.len() as u32).filter(is_pointed).collect();
    Ok(tables)
}

/// The control points of one patch, row by row.
struct Net {
    points: [DVec3; 16],
    /// Along u and along v.
    longest_steps: [f64; 2],
}

impl Net {
    fn new(points: [DVec3; 16]) -> Self {
        let longest = |axis| Self::steps(&points, axis).map(|(step, _)| step.abs().max_element()).fold(0.0, f64::max);
        Self { points, longest_steps: [0, 1].map(longest) }
    }

    /// The differences between neighbours along u (axis 0) or v, each with its place along and across that axis.
    fn steps(points: &[DVec3; 16], axis: usize) -> impl Iterator<Item = (DVec3, [usize; 2])> {
        let [along, across] = if axis == 0 { [1, 4] } else { [4, 1] };
        let point = move |i: usize, j: usize| points[i * along + j * across];
        (0..12).map(|k| [k % 3, k / 3]).map(move |[i, j]| (point(i + 1, j) - point(i, j), [i, j]))
    }

    /// On a collapsed side or corner, the normal a little way towards the middle.
    fn normal(&self, uv: DVec2) -> DVec3 {
        let tangent = |uv: DVec2, axis: usize| {
            let (t, across) = (uv[axis], cubic_basis(uv[1 - axis]));
            let along = [(1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t), t * t];
            Self::steps(&self.points, axis).map(|(step, [i, j])| step * along[i] * across[j]).sum::<DVec3>()
        };
        let mut least = VANISHING * DVec2::from(self.longest_steps);
        let normal_at = |inwards: f64| {
            let [du, dv] = [0, 1].map(|axis| tangent(uv + inwards * (0.5 - uv), axis));
            let sizes = DVec2::new(du.abs().max_element(), dv.abs().max_element());
            let is_clear = sizes.cmpgt(least).all();
            least = least.min(CLEAR_OF_ROUNDING * sizes);
            normal_of(du, dv).filter(|_| is_clear)
        };
        [0.0, 1.0 / 2048.0, 1.0 / 128.0, 1.0 / 8.0].into_iter().find_map(normal_at).unwrap_or(ANY_NORMAL)
    }
}

fn cubic_basis(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
}

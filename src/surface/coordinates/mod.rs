//! Generalised barycentric coordinates on regular polygons, for `shaders/surface/common/coordinates.glsl`.
//!
//! The tables of a surface that uses them open with a directory: word 0 says whether sectors are tabulated, and word
//! `n` is the vector where the polygon of `n` sides starts. A polygon has one vector of heights for each corner and
//! then, if tabulated, for each node of one sector, row by row from the side to the centre, each corner's coordinate
//! with its derivatives. Interpolating those derivatives too is what keeps the shading smooth.

mod harmonic;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(super) mod twin;

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::calculus::{Dual, ONE, reciprocal, times};
use super::tables::float_word;
use super::{Coordinates, Input, Tables};

/// Evaluation passes twice over the corners, and must stay within its share of lavapipe's loop budget.
pub(super) const MAX_POLYGON_SIDES: usize = 32;
pub(super) const DIRECTORY_VECTORS: usize = (MAX_POLYGON_SIDES + 1).div_ceil(4);
/// The steps along each side of a tabulated sector.
const SECTOR_STEPS: usize = 32;

/// Tables that hold only an empty directory, over a point buffer that holds only the mesh's vertices.
pub(super) fn directory(Input { mesh, options, .. }: Input) -> Tables {
    let mut words = vec![0; 4 * DIRECTORY_VECTORS];
    words[0] = u32::from(options.coordinates != Coordinates::Computed);
    Tables { words, point_count: mesh.positions.len() as u32, ..Tables::default() }
}

/// Appends the polygons that the mesh uses, and enters them in the directory.
pub(super) fn append_polygons(tables: &mut Tables, Input { mesh, options, .. }: Input) {
    for sides in mesh.faces().map(<[u32]>::len) {
        if !(5..=MAX_POLYGON_SIDES).contains(&sides) || tables.words[sides] != 0 {
            continue;
        }
        let heights = (sides..2 * sides).map(|side| DVec3::from_array([0, 1, 2].map(|i| height(sides, side - i))));
        let samples = match options.coordinates {
            Coordinates::Computed => Vec::new(),
            Coordinates::Texture => sector_nodes().flat_map(|node| wachspress(sides, node_uv(node))).collect(),
            Coordinates::Harmonic => harmonic::sector(sides),
        };
        tables.words[sides] =
            tables.push_vectors(heights.chain(samples).map(|v| v.extend(0.0).to_array().map(float_word)));
    }
}

/// The column and row of each node of a sector, in the order of the table.
fn sector_nodes() -> impl Iterator<Item = [usize; 2]> {
    (0..=SECTOR_STEPS).flat_map(|row| (0..=SECTOR_STEPS - row).map(move |column| [column, row]))
}

fn node_uv([column, row]: [usize; 2]) -> DVec2 {
    DVec2::new(column as f64, row as f64) / SECTOR_STEPS as f64
}

/// The distance from corner 0 to a side, over that from the centre. It is exactly 0 for the corner's own two sides.
fn height(sides: usize, side: usize) -> f64 {
    let sine = |i: usize| ((i % sides) as f64 * PI / sides as f64).sin();
    2.0 * sine(side) * sine(side + 1) / (PI / sides as f64).cos()
}

/// Each corner's Wachspress coordinate at a point of sector 0, with its derivatives by u and v.
fn wachspress(sides: usize, uv: DVec2) -> Vec<Dual> {
    let distance = |side: usize| {
        let (start, end) = (height(sides, side), height(sides, side + sides - 1));
        DVec3::new((1.0 - uv.x - uv.y) * start + uv.x * end + uv.y, end - start, 1.0 - start)
    };
    let distances: Vec<_> = (0..sides).map(distance).collect();
    let weight = |corner: usize| (1..sides - 1).map(|i| distances[(corner + i) % sides]).fold(ONE, times);
    let weights: Vec<_> = (0..sides).map(weight).collect();
    let scale = reciprocal(weights.iter().sum());
    weights.into_iter().map(|weight| times(weight, scale)).collect()
}

//! PN patches (Vlachos et al. 2001) and Phong tessellation (Boubekeur and Alexa 2008), on any polygon (Hettinga and
//! Kosinka 2017). They differ only in their shaders.
//!
//! The tables are those of [`normals`], and one more vector for each corner: for the side that leaves it and the side
//! that arrives, the two normals that the faces along that edge have at this vertex. The header's second vector says
//! where those vectors start, and where the corners' points do.

#[cfg(test)]
mod tests;
#[cfg(test)]
pub(super) mod twin;

use super::normals::{self, HEADER, normal_point};
use super::{Input, Tables, coordinates};
use crate::error::Result;

/// Evaluation visits every pair of corners.
pub(super) const MAX_SIDES: usize = 16;
const DEFAULT_CREASE_ANGLE: f32 = 60.0;
/// The vertex, the normal and the two sides' lifts, packed into three vectors.
const POINTS_PER_CORNER: usize = 3;

pub(super) fn build(input: Input) -> Result<Tables> {
    let Input { mesh, topology, .. } = input;
    let mut tables = normals::build(input, DEFAULT_CREASE_ANGLE)?;
    // Where more than two faces share an edge, the first two shape it for all.
    let normals_along = |side: u32, vertex: u32| {
        let sides = topology.edge_sides(topology.edge(side));
        let at_vertex = |side: u32| if mesh.corners[side as usize] == vertex { side } else { topology.next(side) };
        [sides[0], *sides.get(1).unwrap_or(&side)].map(|side| normal_point(&tables, at_vertex(side)))
    };
    let record = |(&vertex, corner): (&u32, u32)| {
        let ([a, b], [c, d]) = (normals_along(corner, vertex), normals_along(topology.previous(corner), vertex));
        [a, b, c, d]
    };
    let records: Vec<_> = mesh.corners.iter().zip(0..).map(record).collect();
    let starts = [tables.push_vectors(records), tables.reserve_points(POINTS_PER_CORNER * mesh.corners.len())?];
    tables.words[4 * (HEADER + 1)..][..2].copy_from_slice(&starts);
    tables.steps.push(mesh.corners.len() as u32);
    coordinates::append_polygons(&mut tables, input);
    Ok(tables)
}

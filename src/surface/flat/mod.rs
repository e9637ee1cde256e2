//! The polygons themselves. They are shaded with the mesh's normals if it has any, with computed ones if there is a
//! crease angle, and otherwise with their own.

#[cfg(test)]
mod tests;
#[cfg(test)]
pub(super) mod twin;

use super::fans::{Fans, area_vector, creased_edges};
use super::{Input, Tables, coordinates, normals};
use crate::error::Result;
use crate::mesh::Mesh;

pub(super) const MAX_SIDES: usize = coordinates::MAX_POLYGON_SIDES;

pub(super) fn build(input: Input) -> Result<Tables> {
    let Input { mesh, options, .. } = input;
    let mut tables = if mesh.is_terrain {
        normals::empty(input)
    } else if mesh.normals.is_empty() && options.crease_angle.is_none() {
        faceted(input)
    } else {
        normals::build(input, 0.0)?
    };
    coordinates::append_polygons(&mut tables, input);
    Ok(tables)
}

/// Every edge is hard, except between faces that lie in one plane in the mesh's own pose.
fn faceted(input: Input) -> Tables {
    let Input { mesh, topology, .. } = input;
    let mut is_hard = creased_edges(mesh, topology, Some(0.0));
    for face in (0..mesh.face_count()).filter(|&face| !has_one_normal(mesh, face)) {
        mesh.face_corners(face).for_each(|side| is_hard[topology.edge(side as u32) as usize] = true);
    }
    let is_shared = |edge: u32| topology.edge_sides(edge).len() > 1;
    Tables {
        hard_vertices: Fans::new(mesh, topology, |side| !is_hard[topology.edge(side) as usize]).split_vertices(),
        hard_edges: (0..topology.edge_count()).filter(|&edge| is_hard[edge as usize] && is_shared(edge)).collect(),
        ..normals::empty(input)
    }
}

fn has_one_normal(mesh: &Mesh, face: usize) -> bool {
    let vertices = mesh.face(face);
    let mut offsets = vertices.iter().map(|&v| mesh.positions[v as usize] - mesh.positions[vertices[0] as usize]);
    let area = area_vector(mesh, face);
    area.try_normalize()
        .is_some_and(|normal| offsets.all(|offset| offset.dot(normal).abs() * offset.length() <= 1e-5 * area.length()))
}

//! The runs of faces round each vertex within which a surface is smooth.

use glam::DVec3;

use crate::mesh::{Mesh, Topology};

/// Twice the area of a face, along its normal (Newell's formula).
pub(super) fn area_vector(mesh: &Mesh, face: usize) -> DVec3 {
    let vertices = mesh.face(face);
    let offset = |vertex: u32| mesh.positions[vertex as usize] - mesh.positions[vertices[0] as usize];
    vertices[1..].windows(2).map(|pair| offset(pair[0]).cross(offset(pair[1]))).sum()
}

/// For each edge, whether its two faces meet at more than `degrees`. A face without area makes no crease.
pub(super) fn creased_edges(mesh: &Mesh, topology: &Topology, degrees: Option<f32>) -> Vec<bool> {
    let Some(degrees) = degrees else { return vec![false; topology.edge_count() as usize] };
    // The margin keeps edges of exactly that angle, a hexagonal prism's at 60 say, from being decided by rounding.
    let least_cosine = (f64::from(degrees) + 0.01).min(180.0).to_radians().cos() - 1e-12;
    let normals: Vec<_> = (0..mesh.face_count()).map(|face| area_vector(mesh, face).try_normalize()).collect();
    let normal = |side: u32| normals[topology.face(side) as usize];
    let is_creased = |edge| match *topology.edge_sides(edge) {
        [a, b] => normal(a).zip(normal(b)).is_some_and(|(a, b)| a.dot(b) < least_cosine),
        _ => false,
    };
    (0..topology.edge_count()).map(is_creased).collect()
}

/// Corners at one vertex, counter-clockwise: each one's side lies along the side that arrives at the corner before.
#[derive(Clone, Debug)]
pub(super) struct Fan {
    pub vertex: u32,
    /// Into [`Fans::corners`].
    pub range: std::ops::Range<usize>,
    /// The last corner is followed by the first.
    pub is_closed: bool,
}

/// Every corner of a mesh in exactly one fan, with the fans in the order of their vertices.
pub(super) struct Fans {
    pub fans: Vec<Fan>,
    pub corners: Vec<u32>,
}

impl Fans {
    /// Fans end at boundaries, at edges that are not manifold and before each corner that is not `joined` to the
    /// one across its side.
    pub fn new(mesh: &Mesh, topology: &Topology, joined: impl Fn(u32) -> bool) -> Self {
        let continues = |corner: u32| topology.twin(corner).is_some() && joined(corner);
        let (mut fans, mut corners) = (Vec::new(), Vec::with_capacity(mesh.corners.len()));
        let mut taken = vec![false; mesh.corners.len()];
        for vertex in 0..mesh.positions.len() as u32 {
            // Open fans go first, since each must be entered at its start; what is left are rings.
            for is_closed in [false, true] {
                for &first in topology.vertex_corners(vertex) {
                    if taken[first as usize] || continues(first) != is_closed {
                        continue;
                    }
                    let (start, mut next) = (corners.len(), Some(first));
                    while let Some(corner) = next.filter(|&corner| !taken[corner as usize]) {
                        taken[corner as usize] = true;
                        corners.push(corner);
                        next = topology.twin(topology.previous(corner)).filter(|&corner| joined(corner));
                    }
                    fans.push(Fan { vertex, range: start..corners.len(), is_closed });
                }
            }
        }
        Self { fans, corners }
    }

    pub fn corners(&self, fan: &Fan) -> &[u32] {
        &self.corners[fan.range.clone()]
    }

    /// The fans of each vertex that has any.
    pub fn by_vertex(&self) -> impl Iterator<Item = &[Fan]> {
        self.fans.chunk_by(|a, b| a.vertex == b.vertex)
    }

    /// The vertices with more than one fan.
    pub fn split_vertices(&self) -> Vec<u32> {
        self.by_vertex().filter(|fans| fans.len() > 1).map(|fans| fans[0].vertex).collect()
    }
}

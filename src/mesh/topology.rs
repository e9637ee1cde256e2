//! Half-edges for any polygon soup, manifold or not. A half-edge is named by the corner that it leaves.

use super::Mesh;

/// Lists of indices, one list for each key.
#[derive(Clone, Debug)]
struct Groups {
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Groups {
    /// Groups `0..keys.len()` by key with a counting sort, so that each group is in ascending order.
    fn new(group_count: usize, keys: &[u32]) -> Self {
        let mut starts = vec![0u32; group_count + 1];
        for &key in keys {
            starts[key as usize + 1] += 1;
        }
        for group in 0..group_count {
            starts[group + 1] += starts[group];
        }
        let (mut free, mut members) = (starts.clone(), vec![0; keys.len()]);
        for (member, &key) in keys.iter().enumerate() {
            members[free[key as usize] as usize] = member as u32;
            free[key as usize] += 1;
        }
        Self { starts, members }
    }

    fn get(&self, group: u32) -> &[u32] {
        &self.members[self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}

/// Who touches whom. Two sides are one edge if they join the same vertices and, between Bézier patches, run through
/// the same inner control points.
#[derive(Clone, Debug)]
pub(crate) struct Topology {
    corner_face: Vec<u32>,
    corner_edge: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    forward: Vec<bool>,
    edge_sides: Groups,
    vertex_corners: Groups,
}

impl Topology {
    pub fn new(mesh: &Mesh) -> Self {
        let count = mesh.corners.len();
        let (mut corner_face, mut next, mut previous) = (vec![0; count], vec![0; count], vec![0; count]);
        for face in 0..mesh.face_count() {
            let corners = mesh.face_corners(face);
            for corner in corners.clone() {
                let following = if corner + 1 == corners.end { corners.start } else { corner + 1 };
                (corner_face[corner], next[corner], previous[following]) =
                    (face as u32, following as u32, corner as u32);
            }
        }

        // A side as the vertices along it, and whether that is the lesser of its two directions.
        let undirected = |corner: u32| {
            let path = match mesh.bezier_nets.get(corner as usize / 4) {
                Some(net) => BEZIER_SIDES[corner as usize % 4].map(|i| net[i]),
                None => [mesh.corners[corner as usize], 0, 0, mesh.corners[next[corner as usize] as usize]],
            };
            let back = [path[3], path[2], path[1], path[0]];
            (path.min(back), path <= back)
        };
        let (lower_vertex, forward): (Vec<u32>, Vec<bool>) =
            (0..count as u32).map(undirected).map(|(path, forward)| (path[0], forward)).unzip();
        let by_lower_vertex = Groups::new(mesh.positions.len(), &lower_vertex);
        let (mut corner_edge, mut edge_count, mut sides) = (vec![0; count], 0, Vec::new());
        for vertex in 0..mesh.positions.len() as u32 {
            sides.clear();
            sides.extend(by_lower_vertex.get(vertex).iter().map(|&corner| (undirected(corner).0, corner)));
            sides.sort_unstable();
            for edge in sides.chunk_by(|a, b| a.0 == b.0) {
                edge.iter().for_each(|&(_, corner)| corner_edge[corner as usize] = edge_count);
                edge_count += 1;
            }
        }

        let edge_sides = Groups::new(edge_count as usize, &corner_edge);
        let vertex_corners = Groups::new(mesh.positions.len(), &mesh.corners);
        Self { corner_face, corner_edge, next, previous, forward, edge_sides, vertex_corners }
    }

    pub fn edge_count(&self) -> u32 {
        self.edge_sides.starts.len() as u32 - 1
    }

    pub fn face(&self, corner: u32) -> u32 {
        self.corner_face[corner as usize]
    }

    pub fn next(&self, corner: u32) -> u32 {
        self.next[corner as usize]
    }

    pub fn previous(&self, corner: u32) -> u32 {
        self.previous[corner as usize]
    }

    /// The edge of the side that leaves `corner`.
    pub fn edge(&self, corner: u32) -> u32 {
        self.corner_edge[corner as usize]
    }

    /// Whether the side that leaves `corner` runs in its edge's direction, which is from the lower vertex.
    pub fn is_forward(&self, corner: u32) -> bool {
        self.forward[corner as usize]
    }

    /// The sides along `edge`, in ascending order: one on a boundary, two inside, more where it is not manifold.
    pub fn edge_sides(&self, edge: u32) -> &[u32] {
        self.edge_sides.get(edge)
    }

    /// The corners at `vertex`, in ascending order.
    pub fn vertex_corners(&self, vertex: u32) -> &[u32] {
        self.vertex_corners.get(vertex)
    }

    /// The side that runs the other way, if the edge is manifold and not on a boundary.
    pub fn twin(&self, corner: u32) -> Option<u32> {
        match *self.edge_sides(self.edge(corner)) {
            [a, b] if self.is_forward(a) != self.is_forward(b) => Some(a + b - corner),
            _ => None,
        }
    }
}

/// Where the control points of each side lie in a bicubic net.
pub(crate) const BEZIER_SIDES: [[usize; 4]; 4] = [[0, 1, 2, 3], [3, 7, 11, 15], [15, 14, 13, 12], [12, 8, 4, 0]];

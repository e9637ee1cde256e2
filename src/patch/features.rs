//! The narrow features at each vertex, towards which edges are warped: semi-sharp creases and corners, and tips. A feature
//! of depth d turns within 2^-d of a face.

use crate::surface::Surface;

/// A strip as wide as half a face is no feature.
const LEAST_DEPTH: u8 = 2;
/// Narrower strips are taken for this one.
const MOST_DEPTH: u8 = 12;

/// Each is a depth, or 0 if there is no such feature.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Features {
    /// Of the vertex itself.
    own: u8,
    deepest_crease: u8,
    second_crease: u8,
    /// Of them all.
    shallowest: u8,
}

fn counted(depth: u8) -> u8 {
    if depth < LEAST_DEPTH { 0 } else { depth.min(MOST_DEPTH) }
}

impl Features {
    /// For each of the mesh's vertices.
    pub fn of(Surface { mesh, topology, tables, .. }: &Surface) -> Vec<Self> {
        let mut all = Vec::from_iter(tables.vertex_feature_depths.iter().map(|&depth| Self::of_vertex(depth)));
        all.resize(mesh.positions.len(), Self::default());
        for (edge, &depth) in (0..).zip(&tables.edge_feature_depths) {
            let side = topology.edge_sides(edge)[0];
            for end in [side, topology.next(side)] {
                all[mesh.corners[end as usize] as usize].add_crease(depth);
            }
        }
        all
    }

    fn of_vertex(depth: u8) -> Self {
        Self { own: counted(depth), shallowest: counted(depth), ..Self::default() }
    }

    fn add_crease(&mut self, depth: u8) {
        let depth @ 1.. = counted(depth) else { return };
        self.second_crease = depth.min(self.deepest_crease).max(self.second_crease);
        self.deepest_crease = depth.max(self.deepest_crease);
        self.shallowest = if self.shallowest == 0 { depth } else { depth.min(self.shallowest) };
    }

    /// The depth that an edge is warped for at this end, given its own as a crease. A crease is a feature of the other edges
    /// here. It is one of itself only where it ends alone: where a blunter crease meets it, it turns as gently as that one.
    pub fn depth_for_edge(self, crease_depth: u8) -> u8 {
        let yields = counted(crease_depth) == self.deepest_crease && self.second_crease > 0;
        self.own.max(if yields { self.second_crease } else { self.deepest_crease })
    }

    /// Whether one is at least four times as wide as another, so that no warp suits both.
    pub fn are_mixed(self) -> bool {
        self.own.max(self.deepest_crease) >= self.shallowest + 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_vertex(own: u8, creases: &[u8]) -> Features {
        let mut features = Features::of_vertex(own);
        creases.iter().for_each(|&depth| features.add_crease(depth));
        features
    }

    #[test]
    fn an_edge_is_warped_for_the_sharpest_of_the_other_creases() {
        let depths = |creases: &[u8]| creases.iter().map(|&own| at_vertex(0, creases).depth_for_edge(own)).collect();
        let cases: [Vec<u8>; 4] = [&[5, 0, 5][..], &[3, 7, 3], &[6, 1, 0], &[1, 0, 1]].map(depths);
        assert_eq!(cases, [[5, 5, 5], [7, 3, 7], [6, 6, 6], [0, 0, 0]]);
    }

    #[test]
    fn features_are_mixed_if_their_depths_are_two_apart() {
        let cases: [(u8, &[u8]); 5] = [(0, &[]), (0, &[4, 5, 1]), (0, &[6, 6, 4]), (3, &[]), (6, &[3, 3])];
        assert_eq!(cases.map(|(own, creases)| at_vertex(own, creases).are_mixed()), [false, false, true, false, true]);
    }
}

//! The corners at which a surface's curvature has no bound. On a subdivision surface those are where more faces meet than
//! in its regular grid, and on Loop's also where an infinitely sharp crease ends.

use crate::surface::{Surface, SurfaceKind};

/// `shaders/tessellator/span.glsl` says how much finer each kind makes its surroundings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pole {
    Mild,
    Strong,
}

pub(super) struct Poles<'a> {
    surface: &'a Surface,
    /// The faces round a regular vertex, on a subdivision surface.
    regular: Option<usize>,
    /// The edges that the surface is not smooth across: infinite creases and borders.
    breaks: Vec<bool>,
    /// How many of those meet at each vertex.
    breaks_at: Vec<u32>,
}

impl<'a> Poles<'a> {
    pub fn new(surface: &'a Surface, hard_edges: &[bool]) -> Self {
        let Surface { mesh, topology, .. } = surface;
        let regular = match surface.kind {
            SurfaceKind::CatmullClark => Some(4),
            SurfaceKind::Loop => Some(6),
            _ => None,
        };
        let mut poles = Self { surface, regular, breaks: Vec::new(), breaks_at: Vec::new() };
        if regular.is_some() {
            poles.breaks_at = vec![0; mesh.positions.len()];
            for (edge, &is_hard) in (0..).zip(hard_edges) {
                let sides = topology.edge_sides(edge);
                let is_break = is_hard || sides.len() == 1;
                poles.breaks.push(is_break);
                for end in [sides[0], topology.next(sides[0])] {
                    poles.breaks_at[mesh.corners[end as usize] as usize] += u32::from(is_break);
                }
            }
        }
        poles
    }

    /// At one of the mesh's corners. Any other number means the centre of a face of so many `sides`, which is a vertex after
    /// the first subdivision.
    pub fn at(&self, corner: u32, sides: usize) -> Option<Pole> {
        if self.surface.kind == SurfaceKind::Gregory {
            // A triangle's or a quad's blend of two twists has no second derivative at an irregular corner.
            let vertex = self.surface.mesh.corners.get(corner as usize).filter(|_| sides <= 4)?;
            return (self.surface.topology.vertex_corners(*vertex).len() != 4).then_some(Pole::Mild);
        }
        let regular = self.regular?;
        let valence = match self.surface.mesh.corners.get(corner as usize) {
            None => sides,
            Some(&vertex) => {
                let faces = self.surface.topology.vertex_corners(vertex).len();
                // A quad's samples come near enough to such a dart. A triangle's miss it by 1.2 tolerances.
                if self.breaks_at[vertex as usize] == 1 && self.surface.kind == SurfaceKind::Loop {
                    return Some(Pole::Strong);
                }
                // The faces on one side of a crease are half of the ring that its mirror image would complete. Where more
                // creases meet, the vertex is a tip, and has a warp instead.
                let is_on_crease = self.breaks_at[vertex as usize] == 2;
                if is_on_crease { faces.max(2 * self.faces_in_fan(corner, regular)) } else { faces }
            }
        };
        (valence > regular).then_some(if valence == regular + 1 { Pole::Mild } else { Pole::Strong })
    }

    /// The faces between the two breaks that flank a corner. It stops counting at `most` each way.
    fn faces_in_fan(&self, corner: u32, most: usize) -> usize {
        let topology = &self.surface.topology;
        let across = |side: u32| topology.twin(side).filter(|_| !self.breaks[topology.edge(side) as usize]);
        let clockwise = std::iter::successors(Some(corner), |&corner| Some(topology.next(across(corner)?)));
        let counter_clockwise = std::iter::successors(Some(corner), |&corner| across(topology.previous(corner)));
        clockwise.take(most).count() + counter_clockwise.take(most).count() - 1
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec2, DVec3};

    use super::*;
    use crate::mesh::Mesh;

    /// At the hub of a wheel of quads, for each of them, if the spokes before the quads in `creases` are infinitely sharp.
    fn at_hub(quads: u32, creases: &[u32]) -> Vec<Option<Pole>> {
        let rim = |step: u32| DVec2::from_angle(std::f64::consts::PI * f64::from(step) / f64::from(quads)).extend(0.0);
        let points = [DVec3::Z].into_iter().chain((0..2 * quads).map(rim)).collect();
        let faces = (0..quads).map(|quad| [0, 1 + 2 * quad, 2 + 2 * quad, 1 + (2 * quad + 2) % (2 * quads)]);
        let creases = creases.iter().map(|quad| ([0, 1 + 2 * quad], 10.0));
        let mesh = Mesh::new(points, faces).unwrap().with_creases(creases).unwrap();
        let surface = Surface::new(&mesh, SurfaceKind::CatmullClark).unwrap();
        let edges = 0..surface.topology.edge_count();
        let poles = Poles::new(&surface, &Vec::from_iter(edges.map(|edge| surface.tables.hard_edges.contains(&edge))));
        (0..quads).map(|quad| poles.at(4 * quad, 4)).collect()
    }

    #[test]
    fn a_crease_makes_a_pole_of_the_side_that_has_too_many_faces() {
        let (mild, strong) = (Some(Pole::Mild), Some(Pole::Strong));
        assert_eq!(at_hub(4, &[]), [None; 4]);
        assert_eq!(at_hub(5, &[]), [mild; 5]);
        assert_eq!(at_hub(6, &[]), [strong; 6]);
        assert_eq!(at_hub(4, &[0, 2]), [None; 4]);
        assert_eq!(at_hub(4, &[0, 1]), [None, strong, strong, strong]);
    }
}

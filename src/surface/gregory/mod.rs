//! ACC-2 (Loop, Schaefer, Ni and Castaño 2009) with multisided Gregory patches (Hettinga and Kosinka 2018).
//!
//! After the directory of coordinates, the tables hold these vectors:
//!
//! | For each | Words |
//! |---|---|
//! | mesh | where the corners, fans, polygons and spokes start; where the face means, fan points and corner points do |
//! | face | first corner, sides, first point of its patch, its central point |
//! | corner | fan, face, cosine and sine of its side's angle; corners before and after in the fan; next, previous |
//! | fan | first word of its list of corners, `count << 2 \| kind`, cosine and sine of half a corner's angle |
//! | polygon (five or more sides) | face, first spoke |
//! | spoke (of a face too large for one patch) | face, corner within the face, cosine and sine of its angle |

#[cfg(test)]
mod tests;
#[cfg(test)]
pub(super) mod twin;

use std::f64::consts::{PI, TAU};

use super::coordinates::{self, DIRECTORY_VECTORS, MAX_POLYGON_SIDES};
use super::fans::{Fan, Fans, creased_edges};
use super::tables::float_word;
use super::{Input, Tables};
use crate::error::Result;
use crate::mesh::Topology;

const HEADER: usize = DIRECTORY_VECTORS;
const NONE: u32 = u32::MAX;
/// Five control points, packed into four vectors.
const POINTS_PER_CORNER: usize = 4;

/// Which rules place a vertex and the edge points round it.
#[derive(Clone, Copy, PartialEq)]
enum FanKind {
    Inner,
    /// On the B-spline through the two edges that end the fan.
    Boundary,
    /// At the cage's vertex, with each side leaving along the cage's edge: a corner, or a place that is not manifold.
    Pinned,
}

impl FanKind {
    /// One kind serves all the fans of a vertex, so that they agree on its point.
    fn of(at_vertex: &[Fan], fans: &Fans, topology: &Topology) -> Self {
        let end_edges = |fan: &Fan| {
            let corners = fans.corners(fan);
            let [a, b] = [corners[0], topology.previous(corners[corners.len() - 1])].map(|side| topology.edge(side));
            (!fan.is_closed && a != b).then_some([a.min(b), a.max(b)])
        };
        let curve = end_edges(&at_vertex[0]);
        match at_vertex {
            [only] if only.range.len() == 1 => Self::Pinned,
            [only] if only.is_closed => Self::Inner,
            _ if curve.is_some() && at_vertex.iter().all(|fan| end_edges(fan) == curve) => Self::Boundary,
            _ => Self::Pinned,
        }
    }
}

pub(super) fn build(input: Input) -> Result<Tables> {
    let Input { mesh, topology, options } = input;
    let mut is_hard = creased_edges(mesh, topology, options.crease_angle);
    let fans = Fans::new(mesh, topology, |side| !is_hard[topology.edge(side) as usize]);

    let mut tables = coordinates::directory(input);
    let face_means = tables.reserve_points(mesh.face_count())?;
    let fan_points = tables.reserve_points(3 * fans.fans.len())?;
    let corner_points = tables.reserve_points(POINTS_PER_CORNER * mesh.corners.len())?;
    tables.push_vectors([[0; 4], [face_means, fan_points, corner_points, 0]]);

    let (mut polygons, mut spokes) = (Vec::new(), Vec::new());
    for face in 0..mesh.face_count() {
        let corners = mesh.face_corners(face);
        let sides = corners.len();
        let (mut patch, mut centre) = (corner_points + (POINTS_PER_CORNER * corners.start) as u32, NONE);
        if sides > 4 {
            polygons.push([face as u32, spokes.len() as u32, 0, 0]);
            centre = tables.reserve_points(if sides > MAX_POLYGON_SIDES { 3 } else { 1 })?;
        }
        if sides > MAX_POLYGON_SIDES {
            patch = tables.reserve_points(3 * POINTS_PER_CORNER * sides)?;
            spokes.extend((0..sides).map(|i| with_angle(face as u32, i as u32, TAU * i as f64 / sides as f64)));
        }
        tables.push_vectors([[corners.start as u32, sides as u32, patch, centre]]);
    }

    let rings = tables.words.len();
    tables.words.extend(&fans.corners);
    let mut links = vec![[[0; 4]; 2]; mesh.corners.len()];
    let mut fan_records = Vec::with_capacity(fans.fans.len());
    for at_vertex in fans.by_vertex() {
        let kind = FanKind::of(at_vertex, &fans, topology);
        for fan in at_vertex {
            let ring = fans.corners(fan);
            let angle = if fan.is_closed { TAU } else { PI } / ring.len() as f64;
            // Two faces round a vertex can lie back to back, like the halves of a pillow.
            let may_fold = fan.is_closed && ring.len() == 2;
            let neighbour = |i: usize, wraps: bool| if wraps && !fan.is_closed { NONE } else { ring[i % ring.len()] };
            for (i, &corner) in ring.iter().enumerate() {
                let (before, after) = (neighbour(i + ring.len() - 1, i == 0), neighbour(i + 1, i + 1 == ring.len()));
                links[corner as usize] = [
                    with_angle(fan_records.len() as u32, topology.face(corner), angle * i as f64),
                    [before, after, topology.next(corner), topology.previous(corner)],
                ];
                let edge = topology.edge(corner);
                let is_shared = topology.edge_sides(edge).len() > 1;
                is_hard[edge as usize] |= is_shared && (kind == FanKind::Pinned || before == NONE || may_fold);
            }
            let count_and_kind = (ring.len() as u32) << 2 | kind as u32;
            fan_records.push(with_angle((rings + fan.range.start) as u32, count_and_kind, angle / 2.0));
        }
    }

    let hubs = if spokes.is_empty() { 0 } else { polygons.len() };
    let counts = [mesh.face_count(), fan_records.len(), links.len() + hubs, polygons.len() + spokes.len()];
    tables.steps = counts.into_iter().take_while(|&count| count > 0).map(|count| count as u32).collect();
    let starts = [links.into_flattened(), fan_records, polygons, spokes].map(|list| tables.push_vectors(list));
    tables.words[4 * HEADER..][..4].copy_from_slice(&starts);
    coordinates::append_polygons(&mut tables, input);
    tables.hard_edges = (0..topology.edge_count()).filter(|&edge| is_hard[edge as usize]).collect();
    tables.hard_vertices = fans.split_vertices();
    Ok(tables)
}

/// Vulkan promises only 11 bits of a sine, which would show as a crease, so angles come with theirs.
fn with_angle(a: u32, b: u32, angle: f64) -> [u32; 4] {
    [a, b, float_word(angle.cos()), float_word(angle.sin())]
}

//! Vertex normals that follow the control points, for `shaders/surface/common/normals.glsl`.
//!
//! Corners round a vertex that share a normal are a group. Its normal is either computed from its faces, or is the
//! mesh's own, carried along in a frame that those faces span. After the directory of coordinates, the tables hold:
//!
//! | For each | Words |
//! |---|---|
//! | mesh | where face starts, groups, face areas and normals start; then a vector for the surface's own use |
//! | corner | the point that holds its normal, its face, the next vertex, the previous vertex |
//! | group | first word of its list of corners, their count, the vertex, the vertex that turns the frame; the given normal, [`Source`] |

#[cfg(test)]
pub(super) mod twin;

use glam::{DMat3, DVec3, Vec3};

use super::coordinates::{self, DIRECTORY_VECTORS};
use super::fans::{Fans, area_vector, creased_edges};
use super::tables::float_word;
use super::{Input, Tables};
use crate::error::Result;

pub(super) const HEADER: usize = DIRECTORY_VECTORS;
const LINKS: usize = HEADER + 2;
/// A longer ring is sampled evenly, to stay within lavapipe's loop budget.
const MAX_RING_SAMPLES: usize = 4096;
/// Given normals that are closer than this were meant to be one.
const SAME_NORMAL: f32 = 1e-3;

#[derive(Clone, Copy)]
enum Source {
    Computed,
    /// Given in the group's frame.
    Carried,
    /// Given in the mesh's space, because the group's faces are too thin to span a frame in single precision.
    Fixed,
}

/// Tables without normals, whose header is all zero.
pub(super) fn empty(input: Input) -> Tables {
    let mut tables = coordinates::directory(input);
    tables.push_vectors([[0; 4]; 2]);
    tables
}

/// The point that holds a corner's normal.
pub(super) fn normal_point(tables: &Tables, corner: u32) -> u32 {
    tables.words[4 * (LINKS + corner as usize)]
}

/// Tables whose first two steps find the normals. Where neither the mesh gives normals nor the options an angle, edges
/// sharper than `default_angle` are hard.
pub(super) fn build(input: Input, default_angle: f32) -> Result<Tables> {
    let Input { mesh, topology, options } = input;
    let given = |corner: u32| mesh.normals.get(corner as usize).copied().unwrap_or_default();
    let is_creased = creased_edges(mesh, topology, Some(options.crease_angle.unwrap_or(default_angle)));
    // For a corner and the one before it in its fan: do their given normals agree, and does the angle part them?
    let agrees =
        |corner| topology.twin(corner).is_some_and(|t| given(corner).distance(given(topology.next(t))) < SAME_NORMAL);
    let is_parted = |corner: u32| {
        is_creased[topology.edge(corner) as usize] && (options.crease_angle.is_some() || given(corner) == Vec3::ZERO)
    };
    let groups = Fans::new(mesh, topology, |corner| agrees(corner) && !is_parted(corner));

    let mut tables = empty(input);
    let face_areas = tables.reserve_points(mesh.face_count())?;
    let normals = tables.reserve_points(groups.fans.len())?;
    let mut links = vec![[0; 4]; mesh.corners.len()];
    for (group, point) in groups.fans.iter().zip(normals..) {
        for &corner in groups.corners(group) {
            let [next, previous] = [topology.next(corner), topology.previous(corner)].map(|c| mesh.corners[c as usize]);
            links[corner as usize] = [point, topology.face(corner), next, previous];
        }
    }
    tables.push_vectors(links);
    let face_starts = tables.words.len() as u32;
    tables.words.extend(&mesh.face_starts);

    let frames = (!mesh.normals.is_empty()).then(|| Frames::new(input));
    let mut records = Vec::with_capacity(2 * groups.fans.len());
    for group in &groups.fans {
        let (corners, ring) = (groups.corners(group), tables.words.len());
        tables.words.extend(corners.iter().step_by(corners.len().div_ceil(MAX_RING_SAMPLES)));
        // A given normal that is smooth across a hard edge suits neither side of it.
        let following = topology.twin(topology.previous(corners[corners.len() - 1]));
        let is_overruled = !group.is_closed && [Some(corners[0]), following].into_iter().flatten().any(agrees);
        let (source, toward, normal) = match &frames {
            Some(frames) if given(corners[0]) != Vec3::ZERO && !is_overruled => {
                frames.carry(&tables.words[ring..], given(corners[0]).into())
            }
            _ => (Source::Computed, group.vertex, DVec3::ZERO),
        };
        let [x, y, z] = normal.to_array().map(float_word);
        records.push([ring as u32, (tables.words.len() - ring) as u32, group.vertex, toward]);
        records.push([x, y, z, source as u32]);
    }
    let first_record = tables.push_vectors(records);
    tables.words[4 * HEADER..][..4].copy_from_slice(&[face_starts, first_record, face_areas, normals]);
    tables.steps = vec![mesh.face_count() as u32, groups.fans.len() as u32];

    let is_split = |a: u32, b: u32| normal_point(&tables, a) != normal_point(&tables, topology.next(b));
    let is_hard = |&edge: &u32| matches!(*topology.edge_sides(edge), [a, b] if topology.twin(a).is_none() || is_split(a, b) || is_split(b, a));
    tables.hard_edges = (0..topology.edge_count()).filter(is_hard).collect();
    tables.hard_vertices = groups.split_vertices();
    Ok(tables)
}

/// The frames of groups in the mesh's own pose.
struct Frames<'a> {
    input: Input<'a>,
    face_areas: Vec<DVec3>,
    /// How far a control point may move when it is rounded for the device.
    rounding: f64,
}

impl<'a> Frames<'a> {
    fn new(input: Input<'a>) -> Self {
        let [low, high] = input.mesh.bounds();
        let face_areas = (0..input.mesh.face_count()).map(|face| area_vector(input.mesh, face)).collect();
        Self { input, face_areas, rounding: (high - low).max_element() * f64::from(f32::EPSILON) / 2.0 }
    }

    /// How to keep `normal` for the corners in `ring`: the source, the vertex that turns the frame, and the numbers.
    fn carry(&self, ring: &[u32], normal: DVec3) -> (Source, u32, DVec3) {
        let Input { mesh, topology, .. } = self.input;
        let vertex = mesh.corners[ring[0] as usize];
        let offset = |other: u32| mesh.positions[other as usize] - mesh.positions[vertex as usize];
        let area: DVec3 = ring.iter().map(|&corner| self.face_areas[topology.face(corner) as usize]).sum();
        let neighbours =
            ring.iter().flat_map(|&c| [topology.next(c), topology.previous(c)]).map(|c| mesh.corners[c as usize]);
        let reach = |other: &u32| area.cross(offset(*other)).length_squared();
        let toward = neighbours.max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(vertex);
        let (up, length) = (area.normalize_or_zero(), offset(toward).length());
        match up.cross(offset(toward)).try_normalize() {
            Some(across) if self.rounding < 2e-3 * length.min(area.length() / length) => {
                (Source::Carried, toward, DMat3::from_cols(across.cross(up), across, up).transpose() * normal)
            }
            _ => (Source::Fixed, vertex, normal),
        }
    }
}

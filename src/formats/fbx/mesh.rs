//! An FBX mesh: its polygons, its subdivision settings, its skin and its blend shapes.

use glam::Vec3;
use ufbx::{SubdivisionBoundary, SubdivisionDisplayMode};

use super::vector;
use crate::formats::draft::check_side_count;
use crate::formats::stage::{Deformer, Influence, Morph, Skin};
use crate::formats::text::Parsed;
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, LinearUvs, Mesh, SurfaceKind};

/// FBX stores creases from 0 to 1. Maya divides its sharpness by ten, and Blender squares its crease, which is the
/// same: it gives OpenSubdiv ten times that square.
fn sharpness(crease: f64) -> Option<f32> {
    (crease > 0.0).then(|| (10.0 * crease as f32).min(INFINITELY_SHARP))
}

/// The value of an attribute at each corner of each face in turn.
pub(super) fn at_corners<T: Copy, U>(
    mesh: &ufbx::Mesh,
    values: &[T],
    indices: &[u32],
    convert: impl Fn(T) -> U,
) -> Parsed<Vec<U>> {
    let corners = mesh.faces.iter().flat_map(|face| (0..face.num_indices).map(|offset| face.index_begin + offset));
    let value = |corner: u32| values.get(*indices.get(corner as usize)? as usize).copied().map(&convert);
    corners.map(|corner| value(corner).ok_or_else(|| format!("corner {corner}: an index is out of range"))).collect()
}

pub(super) fn read(given: &ufbx::Mesh) -> Parsed<Mesh> {
    let mut mesh = Mesh::empty();
    mesh.positions = given.vertices.iter().copied().map(vector).collect();
    if let Some(vertex) = mesh.positions.iter().position(|position| !position.as_vec3().is_finite()) {
        return Err(format!("vertex {vertex}: the position is not a finite number"));
    }
    let vertices: Vec<u32> = (0..mesh.positions.len() as u32).collect();
    mesh.corners = at_corners(given, &vertices, &given.vertex_indices, |vertex| vertex)?;
    for (number, face) in given.faces.iter().enumerate() {
        check_side_count(face.num_indices as usize).map_err(|cause| format!("face {number}: {cause}"))?;
        mesh.face_starts.push(mesh.face_starts[number] + face.num_indices);
    }
    // Normals that the parser made are worth having only if they follow the file's hard edges.
    let has_smoothing = !given.edge_smoothing.is_empty() || !given.face_smoothing.is_empty();
    if given.vertex_normal.exists && (!given.generated_normals || has_smoothing) {
        let normals = &given.vertex_normal;
        mesh.normals =
            at_corners(given, &normals.values, &normals.indices, |it| vector(it).normalize_or_zero().as_vec3())?;
    }
    read_tags(given, &mut mesh)?;
    // Fixed now, because the mesh may be joined to others.
    mesh.scheme = SurfaceKind::Auto.resolve(&mesh);
    Ok(mesh)
}

fn read_tags(given: &ufbx::Mesh, mesh: &mut Mesh) -> Parsed<()> {
    let tags = &mut mesh.tags;
    for (edge, &crease) in given.edges.iter().zip(&given.edge_crease) {
        let [a, b] = [edge.a, edge.b].map(|corner| given.vertex_indices.get(corner as usize).copied());
        tags.creases.extend(a.zip(b).map(<[u32; 2]>::from).zip(sharpness(crease)));
    }
    if given.vertex_crease.exists {
        let creases = at_corners(given, &given.vertex_crease.values, &given.vertex_crease.indices, sharpness)?;
        tags.corners.extend(mesh.corners.iter().zip(creases).filter_map(|(&vertex, crease)| Some((vertex, crease?))));
        tags.corners.sort_by_key(|&(vertex, _)| vertex);
        tags.corners.dedup_by_key(|&mut (vertex, _)| vertex);
    }
    tags.holes.extend(
        (0..given.faces.len() as u32).zip(&given.face_hole).filter(|(_, is_hole)| **is_hole).map(|(face, _)| face),
    );

    let is_smoothed = given.subdivision_display_mode != SubdivisionDisplayMode::Disabled;
    tags.present = is_smoothed || !tags.creases.is_empty() || !tags.corners.is_empty();
    // The parser reports FBX's rule `CreaseEdge` as the default.
    if is_smoothed && given.subdivision_boundary != SubdivisionBoundary::SharpCorners {
        tags.boundary = BoundaryRule::EdgesOnly;
    }
    // FBX has no rule for UVs. This is Blender's default, and fits what Maya makes too.
    if tags.present {
        mesh.linear_uvs = LinearUvs::Boundaries;
    }
    Ok(())
}

/// A mesh's skin is its first that has joints.
pub(super) fn skin(mesh: &ufbx::Mesh) -> Option<&ufbx::SkinDeformer> {
    mesh.skin_deformers.iter().map(|skin| &**skin).find(|skin| !skin.clusters.is_empty())
}

pub(super) fn blend_channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    mesh.blend_deformers.iter().flat_map(|deformer| deformer.channels.iter().map(|channel| &**channel))
}

/// There is a morph for each key of each blend channel. A vertex without weights follows the mesh's own node, which
/// the rig gives as one joint more than the skin has.
pub(super) fn deformer(mesh: &ufbx::Mesh) -> Deformer {
    let vertices = mesh.vertices.len();
    let keys = blend_channels(mesh).flat_map(|channel| &channel.keyframes);
    let morphs = keys.map(|key| morph(&key.shape, vertices)).collect();
    Deformer { morphs, skin: skin(mesh).map(|given| read_skin(given, vertices)), ..Deformer::default() }
}

fn morph(shape: &ufbx::BlendShape, vertices: usize) -> Morph {
    let offsets = |given: &[ufbx::Vec3]| {
        let weight = |place: usize| shape.offset_weights.get(place).copied().unwrap_or(1.0);
        let offsets = given.iter().enumerate().map(|(place, &offset)| (vector(offset) * weight(place)).as_vec3());
        let moves = |&(vertex, offset): &(u32, Vec3)| (vertex as usize) < vertices && offset != Vec3::ZERO;
        shape.offset_vertices.iter().copied().zip(offsets).filter(moves).collect()
    };
    Morph { offsets: offsets(&shape.position_offsets), normal_offsets: offsets(&shape.normal_offsets) }
}

fn read_skin(given: &ufbx::SkinDeformer, vertices: usize) -> Skin {
    let joints = given.clusters.len() as u32;
    let mut skin = Skin::default();
    for index in 0..vertices {
        let vertex = given.vertices.get(index);
        let range =
            vertex.map_or(0..0, |it| it.weight_begin as usize..it.weight_begin as usize + it.num_weights as usize);
        let weights = given.weights.get(range).unwrap_or_default().iter().filter(|it| it.cluster_index < joints);
        skin.push(weights.map(|it| Influence { joint: it.cluster_index, weight: it.weight }), joints);
    }
    skin.normalize();
    if given.vertices.iter().any(|vertex| vertex.dq_weight > 0.0) {
        skin.dual_shares = given.vertices.iter().map(|vertex| vertex.dq_weight.min(1.0)).collect();
    }
    skin
}

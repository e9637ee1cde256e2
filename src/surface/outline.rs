//! Cuts into triangles the faces that a patch through their corners cannot follow: concave ones, which it would
//! overhang, and those with too many sides.

use glam::DVec2;

use super::fans::area_vector;
use crate::mesh::Mesh;

/// A corner that turns by less than this many radians is straight.
const STRAIGHT: f64 = 1e-4;

/// The mesh with every face convex and of at most `max_sides`. All attributes and holes carry over to the pieces.
/// With it comes the face of `mesh` that each new face is part of, or an empty list if nothing was cut.
pub(super) fn cut_to_convex(mesh: &Mesh, max_sides: usize) -> (Mesh, Vec<u32>) {
    let (mut corners, mut faces, mut face_starts) = (Vec::with_capacity(mesh.corners.len()), Vec::new(), vec![0]);
    for face in 0..mesh.face_count() {
        let own = mesh.face_corners(face);
        let outline = if own.len() > 3 { flattened(mesh, face) } else { Vec::new() };
        let mut add = |piece: &mut dyn Iterator<Item = usize>| {
            corners.extend(piece.map(|i| (own.start + i) as u32));
            faces.push(face as u32);
            face_starts.push(corners.len() as u32);
        };
        if own.len() > max_sides || is_concave(&outline) {
            clip_ears(&outline).into_iter().for_each(|triangle| add(&mut triangle.into_iter()));
        } else {
            add(&mut (0..own.len()));
        }
    }
    let mut cut = mesh.clone();
    if faces.len() == mesh.face_count() {
        return (cut, Vec::new());
    }
    let pieces =
        |&face: &u32| faces.partition_point(|&f| f < face) as u32..faces.partition_point(|&f| f <= face) as u32;
    cut.tags.holes = mesh.tags.holes.iter().flat_map(pieces).collect();
    cut.face_materials = picked(&mesh.face_materials, &faces);
    cut.face_starts = face_starts;
    cut.pick_corners(&corners);
    (cut, faces)
}

/// An attribute that is absent stays absent.
fn picked<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().filter_map(|&index| values.get(index as usize).copied()).collect()
}

/// A face seen along its normal, so that it runs counter-clockwise.
fn flattened(mesh: &Mesh, face: usize) -> Vec<DVec2> {
    let normal = area_vector(mesh, face).normalize_or(glam::DVec3::Z);
    let x = normal.any_orthonormal_vector();
    let vertices = mesh.face(face);
    let offsets = vertices.iter().map(|&v| mesh.positions[v as usize] - mesh.positions[vertices[0] as usize]);
    offsets.map(|offset| DVec2::new(offset.dot(x), offset.dot(normal.cross(x)))).collect()
}

/// Sides without length are passed over, or a repeated vertex would hide its corner.
fn is_concave(outline: &[DVec2]) -> bool {
    let side = |i: usize| (outline[(i + 1) % outline.len()] - outline[i]).try_normalize();
    let sides = || (0..outline.len()).filter_map(side);
    sides().zip(sides().cycle().skip(1)).any(|(a, b)| a.perp_dot(b) < -STRAIGHT || a.dot(b) < STRAIGHT * STRAIGHT - 1.0)
}

/// The sine of the angle by which a path turns left at its middle point.
fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).normalize_or_zero().perp_dot((c - b).normalize_or_zero())
}

/// Cuts a polygon into triangles, always along the shortest diagonal that cuts off a corner, in quadratic time.
///
/// Every corner is used, straight and repeated ones too: the usual libraries drop those, which would open a crack
/// against the neighbour. Outlines that touch themselves, as round a bridged hole, are fine; ones that cross
/// themselves get some triangles with the right signed area.
fn clip_ears(outline: &[DVec2]) -> Vec<[usize; 3]> {
    let triangle = |ring: &[usize], at: usize| [at + ring.len() - 1, at, at + 1].map(|i| ring[i % ring.len()]);
    // Ears come first, by their diagonal. When there is none, the corner that spoils the least area goes.
    let cost = |ring: &[usize], at: usize| {
        let points @ [a, b, c] = triangle(ring, at).map(|i| outline[i]);
        let is_left =
            |from: DVec2, to: DVec2, p: DVec2| (to - from).perp_dot(p - from) >= -1e-9 * from.distance_squared(to);
        let blocks = |p: DVec2| is_left(c, a, p) && is_left(a, b, p) && is_left(b, c, p) && !points.contains(&p);
        if turn(points) > STRAIGHT && !ring.iter().any(|&i| blocks(outline[i])) {
            (0, a.distance_squared(c).to_bits())
        } else {
            (1, (b - a).perp_dot(c - b).abs().to_bits())
        }
    };
    let mut ring: Vec<_> = (0..outline.len()).collect();
    let mut costs: Vec<_> = (0..ring.len()).map(|at| cost(&ring, at)).collect();
    let mut triangles = Vec::with_capacity(outline.len() - 2);
    while let Some(at) = (0..ring.len()).min_by_key(|&at| costs[at]).filter(|_| ring.len() >= 3) {
        triangles.push(triangle(&ring, at));
        ring.remove(at);
        costs.remove(at);
        for neighbour in [at + ring.len() - 1, at].map(|i| i % ring.len()) {
            costs[neighbour] = cost(&ring, neighbour);
        }
    }
    triangles
}

//! Cages and checks that the tests of several surfaces share.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::point::FacePoint;
use super::twin::Twin;
use super::{Channel, Coordinates, Surface, SurfaceKind, SurfaceOptions};
use crate::mesh::{Mesh, Topology};

/// A repeatable stream of numbers (SplitMix64).
pub(super) struct Random(pub u64);

impl Random {
    /// From 0 up to 1, in the steps of a domain point.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 40) as f64 / f64::from(1 << 24)
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub fn vector(&mut self) -> DVec3 {
        DVec3::new(self.unit(), self.unit(), self.unit()) * 2.0 - 1.0
    }

    pub fn face_point(&mut self, mesh: &Mesh, face: usize) -> FacePoint {
        let (sides, uv) = (mesh.face(face).len(), DVec2::new(self.unit(), self.unit()));
        let uv = if sides != 4 && uv.element_sum() > 1.0 { 1.0 - uv } else { uv };
        face_point(mesh, face, if sides > 4 { self.below(sides) } else { 0 }, uv)
    }
}

pub(super) fn surface(mesh: &Mesh, kind: SurfaceKind) -> Surface {
    Surface::new(mesh, kind).unwrap()
}

pub(super) fn surface_with(mesh: &Mesh, kind: SurfaceKind, coordinates: Coordinates) -> Surface {
    Surface::new(mesh, SurfaceOptions { kind, coordinates, crease_angle: None }).unwrap()
}

pub(super) fn creased_surface(mesh: &Mesh, kind: SurfaceKind, degrees: f32) -> Surface {
    Surface::new(mesh, SurfaceOptions { crease_angle: Some(degrees), ..kind.into() }).unwrap()
}

/// One set of smooth UVs as a surface of its own, whose positions are the UVs.
pub(super) fn uv_surface(surface: &Surface, set: usize) -> Surface {
    let Channel { values, corners, tables } = surface.smooth_uvs[set].clone();
    let positions = values.iter().map(|value| value.as_dvec3()).collect();
    Surface { mesh: Mesh { positions, corners, ..surface.mesh.clone() }, tables, ..surface.clone() }
}

pub(super) fn face_point(mesh: &Mesh, face: usize, sector: usize, uv: impl Into<DVec2>) -> FacePoint {
    FacePoint { face: face as u32, sides: mesh.face(face).len() as u32, sector: sector as u32, uv: uv.into() }
}

/// The point at `t` along the side that leaves `corner`.
pub(super) fn side_point(surface: &Surface, corner: u32, t: f64) -> FacePoint {
    let (mesh, face) = (&surface.mesh, surface.topology.face(corner) as usize);
    let side = corner as usize - mesh.face_corners(face).start;
    match mesh.face(face).len() {
        3 => face_point(mesh, face, 0, [[t, 0.0], [1.0 - t, t], [0.0, 1.0 - t]][side]),
        4 => face_point(mesh, face, 0, [[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][side]),
        _ => face_point(mesh, face, side, [t, 0.0]),
    }
}

/// Points on every side and corner of a surface, and random ones inside each face.
pub(super) fn probes(surface: &Surface) -> Vec<FacePoint> {
    let (mesh, mut random) = (&surface.mesh, Random(7));
    let mut points = Vec::new();
    for corner in 0..mesh.corners.len() as u32 {
        points.extend([0.0, 0.375, 1.0].map(|t| side_point(surface, corner, t)));
        points.extend([(); 2].map(|()| random.face_point(mesh, surface.topology.face(corner) as usize)));
    }
    points.extend((0..mesh.face_count()).map(|face| face_point(mesh, face, 0, [0.0, 1.0])));
    points
}

/// Checks the promises of `interface.glsl` and `Tables`: finite points, unit normals, faces that meet along their
/// edges, and normals that agree wherever no hard edge or vertex is listed.
pub(super) fn assert_sound(twin: &Twin, normal_tolerance: f64) {
    let surface @ Surface { mesh, topology, tables, .. } = twin.surface;
    for at in probes(surface) {
        let point = twin.evaluate(at);
        assert!(point.position.is_finite() && point.normal.is_normalized(), "{at:?}: {point:?}");
    }
    let on_edge =
        |side, t: f64| twin.evaluate(side_point(surface, side, if topology.is_forward(side) { t } else { 1.0 - t }));
    for edge in 0..topology.edge_count() {
        let sides = topology.edge_sides(edge);
        let is_smooth = sides.len() == 2 && tables.hard_edges.binary_search(&edge).is_err();
        for (&side, t) in sides[1..].iter().flat_map(|side| [0.0, 0.0625, 0.5, 0.75, 1.0].map(|t| (side, t))) {
            let (a, b) = (on_edge(sides[0], t), on_edge(side, t));
            assert!(a.position.distance(b.position) < 1e-5, "edge {edge} gapes at {t}: {a:?}, {b:?}");
            assert!(!is_smooth || a.normal.distance(b.normal) < normal_tolerance, "edge {edge} at {t}: {a:?}, {b:?}");
        }
    }
    for vertex in (0..mesh.positions.len() as u32).filter(|vertex| tables.hard_vertices.binary_search(vertex).is_err())
    {
        let corners = topology.vertex_corners(vertex);
        let mut sides = corners.iter().flat_map(|&corner| [corner, topology.previous(corner)]);
        if !sides.any(|side| tables.hard_edges.binary_search(&topology.edge(side)).is_ok()) {
            let normals: Vec<_> = corners.iter().map(|&c| twin.evaluate(side_point(surface, c, 0.0)).normal).collect();
            assert!(normals.iter().all(|n| n.distance(normals[0]) < normal_tolerance), "vertex {vertex}: {normals:?}");
        }
    }
}

/// Checks that normals inside the faces are perpendicular to the surface itself, by differences.
pub(super) fn assert_normals_are_geometric(twin: &Twin, tolerance: f64) {
    let mut random = Random(3);
    for face in 0..twin.surface.mesh.face_count() {
        let mut at = random.face_point(&twin.surface.mesh, face);
        at.uv = at.uv * 0.9 + 0.03;
        let position = |step: DVec2| twin.evaluate(FacePoint { uv: at.uv + step, ..at }).position;
        let [du, dv] = DVec2::AXES.map(|axis| position(axis * 1e-5) - position(axis * -1e-5));
        let error = du.cross(dv).normalize().distance(twin.evaluate(at).normal);
        assert!(error < tolerance, "{at:?}: the normal is off by {error}");
    }
}

/// `cells` by `cells` unit quads in the plane z = 0, facing +z, with the vertices row by row.
pub(super) fn grid(cells: u32) -> Mesh {
    let width = cells + 1;
    let positions = (0..width * width).map(|i| DVec3::new((i % width).into(), (i / width).into(), 0.0));
    let quads = (0..cells * cells).map(|i| i + i / cells).map(|i| [i, i + 1, i + width + 1, i + width]);
    Mesh::new(positions.collect(), quads).unwrap()
}

fn circle(sides: u32, z: f64) -> impl Iterator<Item = DVec3> {
    (0..sides).map(move |i| DVec2::from_angle(TAU * f64::from(i) / f64::from(sides)).extend(z))
}

/// One regular polygon in the plane z = 0.
pub(super) fn polygon(sides: u32) -> Mesh {
    Mesh::new(circle(sides, 0.0).collect(), [Vec::from_iter(0..sides)]).unwrap()
}

/// A prism round the z axis: the top, the bottom, then the walls.
pub(super) fn prism(sides: u32) -> Mesh {
    let walls = (0..sides).map(|i| vec![i, (i + 1) % sides, sides + (i + 1) % sides, sides + i]);
    let faces = [(sides..2 * sides).collect(), (0..sides).rev().collect()].into_iter().chain(walls);
    Mesh::new(circle(sides, -0.5).chain(circle(sides, 0.5)).collect(), faces).unwrap()
}

/// Two pyramids base to base, with the tips last.
pub(super) fn spindle(sides: u32) -> Mesh {
    let faces = (0..sides).flat_map(|i| [[i, (i + 1) % sides, sides], [(i + 1) % sides, i, sides + 1]]);
    Mesh::new(circle(sides, 0.0).chain([DVec3::Z, DVec3::NEG_Z]).collect(), faces).unwrap()
}

pub(super) fn jittered(mut mesh: Mesh, seed: u64, amount: f64) -> Mesh {
    let mut random = Random(seed);
    mesh.positions.iter_mut().for_each(|position| *position += random.vector() * amount);
    mesh
}

/// A lumpy ball or sheet whose faces were cut and merged at random into polygons of 3 to 9 sides.
pub(super) fn random_cage(seed: u64) -> Mesh {
    let mut random = Random(seed);
    let mut mesh = if seed.is_multiple_of(2) { grid(4) } else { subdivided(&prism(5 + random.below(3) as u32)) };
    for _ in 0..12 {
        let (topology, mut faces) = (Topology::new(&mesh), Vec::from_iter(mesh.faces().map(<[u32]>::to_vec)));
        let side = random.below(mesh.corners.len()) as u32;
        let from = |corner: u32| {
            let face = topology.face(corner) as usize;
            let mut vertices = mesh.face(face).to_vec();
            vertices.rotate_left(topology.next(corner) as usize - mesh.face_corners(face).start);
            (face, vertices)
        };
        let (face, own) = from(side);
        let valence = |vertex: u32| topology.vertex_corners(vertex).len();
        if own.len() == 4 && random.unit() < 0.4 {
            faces[face] = own[..3].to_vec();
            faces.push(vec![own[2], own[3], own[0]]);
        } else if let Some((neighbour, other)) = topology.twin(side).map(from)
            && own.len() + other.len() <= 11
            && own.iter().filter(|vertex| other.contains(vertex)).count() == 2
            && valence(own[0]).min(valence(other[0])) > 3
        {
            faces[face] = [&own[1..], &other[1..]].concat();
            faces.swap_remove(neighbour);
        }
        mesh = Mesh::new(mesh.positions, faces).unwrap();
    }
    jittered(mesh, seed, 0.06)
}

/// The parts as one mesh.
pub(super) fn joined(parts: impl IntoIterator<Item = Mesh>) -> Mesh {
    let (mut positions, mut faces) = (Vec::new(), Vec::new());
    for part in parts {
        let first = positions.len() as u32;
        faces.extend(part.faces().map(|face| Vec::from_iter(face.iter().map(|vertex| first + vertex))));
        positions.extend(part.positions);
    }
    Mesh::new(positions, faces).unwrap()
}

/// Cages that break the rules of a manifold, or have no area.
pub(super) fn hazards() -> Vec<Mesh> {
    let face_lists: [&[&[u32]]; 8] = [
        &[&[0, 1, 2, 3], &[1, 0, 4, 5], &[0, 1, 6]], // three faces on an edge
        &[&[0, 1, 2], &[0, 3, 4, 5]],                // a bow tie
        &[&[0, 1, 2], &[0, 2, 3], &[0, 3, 1], &[0, 4, 5], &[0, 5, 6], &[0, 6, 4]], // two cones, tip to tip
        &[&[0, 1, 2], &[0, 1, 3, 4]],                // opposite windings
        &[&[0, 1, 2, 3], &[3, 2, 1, 0]],             // a pillow
        &[&[0, 1, 1, 2], &[2, 1, 3], &[4, 4, 4]],    // repeated vertices
        &[&[0, 1, 2, 1, 3, 4]],                      // a spike
        &[&[0, 1, 2], &[0, 1, 2]],                   // a face twice
    ];
    let mut random = Random(11);
    let mut cages =
        Vec::from(face_lists.map(|faces| Mesh::new((0..7).map(|_| random.vector()).collect(), faces).unwrap()));
    for sides in [5, 40] {
        cages.push(Mesh { positions: vec![DVec3::ZERO; 2 * sides], ..prism(sides as u32) });
    }
    cages
}

/// One step of Catmull-Clark, written from the textbook rules. The old vertices keep their indices.
pub(super) fn subdivided(mesh: &Mesh) -> Mesh {
    let topology = Topology::new(mesh);
    let at = |corner: u32| mesh.positions[mesh.corners[corner as usize] as usize];
    let mean = |face: &[u32]| face.iter().map(|&v| mesh.positions[v as usize]).sum::<DVec3>() / face.len() as f64;
    let centres: Vec<_> = mesh.faces().map(mean).collect();
    let centre = |corner: u32| centres[topology.face(corner) as usize];
    let vertex_point = |vertex: u32| {
        let (corners, old) = (topology.vertex_corners(vertex), mesh.positions[vertex as usize]);
        let k = corners.len() as f64;
        let leaving = corners.iter().find(|&&c| topology.twin(c).is_none());
        let arriving = corners.iter().map(|&c| topology.previous(c)).find(|&c| topology.twin(c).is_none());
        match leaving.zip(arriving) {
            Some(_) if corners.len() == 1 => old,
            Some((&leaving, arriving)) => (at(topology.next(leaving)) + 6.0 * old + at(arriving)) / 8.0,
            None => {
                (old * (k - 2.0) + corners.iter().map(|&c| at(topology.next(c)) + centre(c)).sum::<DVec3>() / k) / k
            }
        }
    };
    let edge_point = |edge: u32| match *topology.edge_sides(edge) {
        [a, b] => (at(a) + at(b) + centre(a) + centre(b)) / 4.0,
        ref sides => (at(sides[0]) + at(topology.next(sides[0]))) / 2.0,
    };
    let (vertices, edges) = (mesh.positions.len() as u32, topology.edge_count());
    let positions = (0..vertices).map(vertex_point).chain((0..edges).map(edge_point)).chain(centres.iter().copied());
    let quad = |c: u32| {
        let [leaving, arriving] = [c, topology.previous(c)].map(|side| vertices + topology.edge(side));
        [mesh.corners[c as usize], leaving, vertices + edges + topology.face(c), arriving]
    };
    Mesh::new(positions.collect(), (0..mesh.corners.len() as u32).map(quad)).unwrap()
}

/// Gives every corner the direction of its vertex from the origin.
pub(super) fn with_radial_normals(mesh: Mesh) -> Mesh {
    let normals = mesh.corners.iter().map(|&vertex| mesh.positions[vertex as usize].as_vec3()).collect();
    mesh.with_normals(normals).unwrap()
}

/// Bézier patches, each given as its control point at a column and a row. Equal points become one vertex.
pub(super) fn patches(nets: impl IntoIterator<Item = impl Fn(usize, usize) -> DVec3>) -> Mesh {
    let mut positions = Vec::new();
    let mut vertex = |point: DVec3| {
        positions.iter().position(|&known| known == point).unwrap_or_else(|| {
            positions.push(point);
            positions.len() - 1
        }) as u32
    };
    let bezier_nets: Vec<[u32; 16]> =
        nets.into_iter().map(|net| std::array::from_fn(|i| vertex(net(i % 4, i / 4)))).collect();
    let mesh = Mesh::new(positions, bezier_nets.iter().map(|net| [net[0], net[3], net[15], net[12]])).unwrap();
    Mesh { bezier_nets, ..mesh }
}

/// The radii and heights of a profile with a smooth pole.
pub(super) const DOME: [[f64; 2]; 4] = [[0.0, 1.0], [0.55, 1.0], [1.0, 0.55], [1.0, 0.0]];

/// Four patches that turn a profile round the z axis. The profile starts on the given side of each.
pub(super) fn revolved(profile: [[f64; 2]; 4], side: usize) -> Mesh {
    let arc = [[0.0, 1.0], [0.55, 1.0], [1.0, 0.55], [1.0, 0.0]].map(DVec2::from);
    patches([DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|quarter| {
        move |i: usize, j: usize| {
            let (around, down) = [(i, j), (j, 3 - i), (3 - i, 3 - j), (3 - j, i)][side];
            (quarter.rotate(arc[around]) * profile[down][0]).extend(profile[down][1])
        }
    }))
}

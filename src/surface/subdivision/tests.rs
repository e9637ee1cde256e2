use glam::{DVec2, DVec3};

use super::witness::Witness;
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, Mesh, Topology};
use crate::surface::SurfaceKind::{self, CatmullClark, Loop};
use crate::surface::catmull_clark::twin::enter_corner;
use crate::surface::point::FacePoint;
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::surface::{Surface, Tables};

/// The mesh itself for Catmull-Clark, and its faces cut into triangles for Loop.
pub(super) fn suited(mesh: Mesh, kind: SurfaceKind) -> Mesh {
    if kind == CatmullClark {
        return mesh;
    }
    let (mut positions, mut triangles) = (mesh.positions.clone(), Vec::new());
    for face in mesh.faces() {
        if face.len() <= 4 {
            triangles.extend(face[1..].windows(2).map(|pair| [face[0], pair[0], pair[1]]));
        } else {
            let centre = positions.len() as u32;
            positions.push(face.iter().map(|&v| mesh.positions[v as usize]).sum::<DVec3>() / face.len() as f64);
            triangles.extend((0..face.len()).map(|i| [centre, face[i], face[(i + 1) % face.len()]]));
        }
    }
    Mesh { tags: mesh.tags, ..Mesh::new(positions, triangles).unwrap() }
}

fn bumpy_grid(cells: u32) -> Mesh {
    jittered(grid(cells), 5, 0.3)
}

/// Sharpens the edges between neighbours in a list of vertices.
pub(super) fn creased(mesh: Mesh, path: impl IntoIterator<Item = u32>, sharpness: f32) -> Mesh {
    mesh.with_creases(Vec::from_iter(path).windows(2).map(|ends| ([ends[0], ends[1]], sharpness))).unwrap()
}

pub(super) fn randomly_tagged(mut mesh: Mesh, seed: u64) -> Mesh {
    const SHARPNESS: [f32; 8] = [0.3, 1.0, 1.2, 2.0, 2.0, 2.7, 4.5, INFINITELY_SHARP];
    let (mut random, topology) = (Random(seed), Topology::new(&mesh));
    for _ in 0..6 {
        // A path that mostly runs straight on, as creases do.
        let (mut side, sharpness) = (random.below(mesh.corners.len()) as u32, SHARPNESS[random.below(8)]);
        for _ in 0..=random.below(5) {
            let next = topology.next(side);
            mesh.tags.creases.push(([side, next].map(|corner| mesh.corners[corner as usize]), sharpness));
            side = topology.twin(next).filter(|_| random.unit() < 0.8).map_or(next, |twin| topology.next(twin));
        }
    }
    mesh.tags.corners =
        [(); 3].map(|()| (random.below(mesh.positions.len()) as u32, SHARPNESS[random.below(8)])).into();
    mesh.tags.boundary = if random.unit() < 0.5 { BoundaryRule::EdgesOnly } else { BoundaryRule::EdgesAndCorners };
    (mesh.tags.chaikin, mesh.tags.smooth_triangles) = (seed.is_multiple_of(3), random.unit() < 0.3);
    mesh
}

/// Compares a point of each face with the witness. Every other one lies close to a side, where creases act.
fn assert_is_the_limit(mesh: &Mesh, kind: SurfaceKind, seed: u64) {
    let surface = surface(mesh, kind);
    let (twin, witness, mut random) = (Twin::new(&surface), Witness::new(mesh, kind), Random(seed));
    for face in 0..mesh.face_count() {
        let mut at = random.face_point(mesh, face);
        // Caps lie at the corners and, under Catmull-Clark, at the centre of a face that is not a quad.
        at.uv.x = at.uv.x.clamp(0.15, 0.85);
        at.uv.y = at.uv.y.min(if at.sides == 4 { 1.0 } else { 0.85 - at.uv.x });
        if face % 2 == 0 || (at.sides == 3 && at.uv.distance(DVec2::splat(1.0 / 3.0)) < 0.1) {
            at.uv.y = (at.uv.y + 0.01) / f64::from(4 << random.below(6));
        }
        let (found, expected) = (twin.evaluate(at), witness.limit(at));
        assert!(
            found.position.distance(expected.position) < 2e-6 && found.normal.distance(expected.normal) < 2e-4,
            "{kind}, seed {seed}, {at:?}: {found:?}, not {expected:?}"
        );
    }
}

#[test]
fn smooth_cages_give_the_limit_of_repeated_subdivision() {
    for kind in [CatmullClark, Loop] {
        for mesh in [prism(4), prism(9), spindle(3), spindle(13), polygon(7), grid(1), random_cage(0), random_cage(1)] {
            assert_is_the_limit(&suited(jittered(mesh, 1, 0.1), kind), kind, 0);
        }
    }
}

#[test]
pub(super) fn randomly_tagged_cages_give_the_limit_of_repeated_subdivision() {
    for kind in [CatmullClark, Loop] {
        for seed in 0..12 {
            assert_is_the_limit(&randomly_tagged(suited(random_cage(seed), kind), seed), kind, seed);
        }
    }
}

#[test]
fn straight_and_crossing_creases_give_the_limit() {
    let pairs = [[0.4, 0.0], [7.9, 0.0], [3.0, 3.0], [1.5, 2.5], [2.5, 3.0], [1.5, 1.5], [10.0, 0.6], [10.0, 10.0]];
    for (seed, [row, column]) in (0..).zip(pairs) {
        let mut mesh = creased(creased(bumpy_grid(4), 10..15, row), (2..25).step_by(5), column);
        mesh.tags.chaikin = seed % 2 == 1;
        for kind in [CatmullClark, Loop] {
            assert_is_the_limit(&suited(mesh.clone(), kind), kind, seed);
        }
    }
}

#[test]
fn straight_creases_need_no_points_beyond_the_cage() {
    let mesh = creased(creased(creased(grid(4), 10..15, 7.9), 15..20, 10.0), (2..25).step_by(5), 3.0);
    let Tables { point_count, steps, .. } = surface(&mesh, CatmullClark).tables;
    assert_eq!((point_count, steps), (25, vec![]));
}

#[test]
fn caps_stay_close_to_the_limit() {
    let tip = |sides: u32, sharpness: f32, creases: u32| {
        let mut mesh = jittered(spindle(sides), 2, 0.1);
        mesh.tags.corners.push((sides, sharpness));
        mesh.with_creases((0..creases).map(|rim| ([sides, rim], INFINITELY_SHARP))).unwrap()
    };
    let smooth = [3, 5, 8, 20].map(|sides| tip(sides, 0.0, 0));
    let sharp = [tip(3, 2.5, 0), tip(4, 10.0, 0), tip(5, 0.0, 1), tip(7, 0.0, 2), tip(6, 0.0, 3)];
    for kind in [CatmullClark, Loop] {
        for (index, mesh) in smooth.iter().chain(&sharp).enumerate() {
            let surface = surface(mesh, kind);
            let (twin, witness) = (Twin::new(&surface), Witness::new(mesh, kind));
            for depth in 3..14 {
                // The tip is the last corner of the even faces.
                let near = DVec2::new(0.3, 0.7 - 0.1 * f64::from(depth % 5)) / f64::from(1 << depth);
                let at = face_point(mesh, 2 * (depth as usize % 3), 0, [near.x, 1.0 - near.x - near.y]);
                let (found, expected) = (twin.evaluate(at), witness.limit(at));
                let off = found.position - expected.position;
                assert!(off.dot(expected.normal).abs() < 1e-4 && off.length() < 5e-3, "{kind} {index} {depth}: {off}");
                let turn = found.normal.distance(expected.normal);
                assert!(index > 2 || turn < 0.02, "{kind} {index} {depth}: the normal is off by {turn}");
            }
        }
    }
}

#[test]
fn all_faces_of_a_pole_agree_on_its_normal() {
    for kind in [CatmullClark, Loop] {
        let surface = surface(&spindle(360), kind);
        let twin = Twin::new(&surface);
        assert_sound(&twin, f64::INFINITY);
        for face in (0..720).step_by(2) {
            let normal = twin.evaluate(face_point(&surface.mesh, face, 0, [0.0, 1.0])).normal;
            assert!(normal.distance(DVec3::Z) < 1e-4, "{kind}, face {face}: {normal}");
        }
    }
}

#[test]
fn a_dart_lies_at_its_limit() {
    for kind in [CatmullClark, Loop] {
        let mesh = creased(jittered(spindle(5), 3, 0.1), [0, 5], INFINITELY_SHARP);
        let at = face_point(&mesh, 0, 0, [0.0, 1.0]);
        let found = Twin::new(&surface(&mesh, kind)).evaluate(at).position;
        assert!(found.distance(Witness::new(&mesh, kind).limit(at).position) < 1e-6);
    }
}

#[test]
fn faces_meet_and_only_listed_features_are_hard() {
    for kind in [CatmullClark, Loop] {
        for seed in 0..8 {
            let surface = surface(&randomly_tagged(suited(random_cage(seed), kind), seed + 20), kind);
            let twin = Twin::new(&surface);
            // The normals are left out here, since a smooth edge may end at a tip.
            assert_sound(&twin, f64::INFINITY);
            let Surface { mesh, topology, tables, .. } = &surface;
            for side in (0..mesh.corners.len() as u32).filter(|&side| !tables.hard_edges.contains(&topology.edge(side)))
            {
                let Some(other) = topology.twin(side) else { continue };
                let [a, b] =
                    [(side, 0.125), (other, 0.875)].map(|(side, t)| twin.evaluate(side_point(&surface, side, t)));
                assert!(a.normal.distance(b.normal) < 1e-3, "{kind}, seed {seed}, side {side}: {a:?}, {b:?}");
            }
        }
        for mesh in [prism(3), prism(8), spindle(7), random_cage(3)] {
            let surface = surface(&suited(mesh, kind), kind);
            assert_sound(&Twin::new(&surface), 0.02);
            assert_normals_are_geometric(&Twin::new(&surface), 1e-4);
        }
    }
}

#[test]
fn cages_that_break_the_rules_still_give_a_surface() {
    for mesh in hazards() {
        assert_sound(&Twin::new(&surface(&mesh, CatmullClark)), f64::INFINITY);
        assert_sound(&Twin::new(&surface(&suited(mesh, Loop), Loop)), f64::INFINITY);
    }
}

#[test]
fn any_soup_of_faces_gives_a_surface() {
    for seed in 0..150 {
        let (mut random, kind) = (Random(seed), if seed % 2 == 0 { CatmullClark } else { Loop });
        let positions = (0..6).map(|_| random.vector()).collect();
        let mut face = || {
            let sides = if kind == Loop { 3 } else { 3 + random.below(3) };
            Vec::from_iter((0..sides).map(|_| random.below(6) as u32))
        };
        let mesh = Mesh::new(positions, (0..2 + seed % 9).map(|_| face())).unwrap();
        assert_sound(&Twin::new(&surface(&randomly_tagged(mesh, seed), kind)), f64::INFINITY);
    }
}

#[test]
fn a_fin_makes_a_crease_whose_ends_are_pinned() {
    let sheet = bumpy_grid(4);
    let top = (10..15).map(|vertex| sheet.positions[vertex] + DVec3::Z);
    let fin = (0..4).map(|i| vec![10 + i, 11 + i, 26 + i, 25 + i]);
    let faces = sheet.faces().map(<[u32]>::to_vec).chain(fin);
    let mesh = Mesh::new(sheet.positions.iter().copied().chain(top).collect(), faces).unwrap();
    for kind in [CatmullClark, Loop] {
        assert_is_the_limit(&suited(mesh.clone(), kind), kind, 0);
    }
}

#[test]
fn cones_that_touch_are_pinned_together() {
    let mesh = hazards().swap_remove(2);
    for kind in [CatmullClark, Loop] {
        let surface = surface(&mesh, kind);
        for face in [0, 3] {
            let tip = Twin::new(&surface).evaluate(face_point(&mesh, face, 0, [0.0, 0.0]));
            // Loop's cap gets there by a sum whose weights are rounded to `f32`.
            assert!(tip.position.distance(mesh.positions[0]) < 1e-7);
        }
        assert_eq!(surface.tables.hard_vertices, [0]);
    }
}

/// A sheet whose first two faces meet at vertex 16, which has edges to the vertices 5 and `far` alone.
fn sheet_with_a_vertex_of_two_faces(far: u32) -> Mesh {
    let sheet = bumpy_grid(3);
    let (place, pair): (_, [&[u32]; 2]) = match far {
        // Within a quad.
        10 => (DVec3::new(1.5, 1.5, 0.4), [&[16, 5, 6, 10], &[16, 10, 9, 5]]),
        // On the edge between two quads.
        _ => (DVec3::new(1.5, 1.1, 0.4), [&[16, 6, 10, 9, 5], &[16, 5, 1, 2, 6]]),
    };
    let others = sheet.faces().filter(|face| !pair.iter().any(|new| new.contains(&face[0]) && new.contains(&face[2])));
    Mesh::new(sheet.positions.iter().copied().chain([place]).collect(), pair.into_iter().chain(others)).unwrap()
}

/// Compares the first two faces with the witness, at their first corner and away from it.
fn assert_first_corner_is_the_limit(mesh: &Mesh, kind: SurfaceKind) {
    let surface = surface(mesh, kind);
    let twin = Twin::new(&surface);
    let witness = Witness::new(mesh, kind);
    for at in
        [face_point(mesh, 0, 0, [0.0, 0.0]), face_point(mesh, 0, 0, [0.2, 0.1]), face_point(mesh, 1, 0, [0.3, 0.05])]
    {
        let off = twin.evaluate(at).position.distance(witness.limit(at).position);
        assert!(off < 1e-5, "{kind}, {:?}, {at:?}: off by {off}", mesh.tags);
    }
}

#[test]
fn a_vertex_of_two_faces_gives_the_limit_with_any_sharpness() {
    const SHARPNESS: [f32; 4] = [0.0, 0.5, 2.3, INFINITELY_SHARP];
    let mut random = Random(2);
    for far in [10, 6] {
        for (first, second) in SHARPNESS.into_iter().flat_map(|first| SHARPNESS.map(|second| (first, second))) {
            for corner in [0.0, 1.5, INFINITELY_SHARP] {
                let mut mesh =
                    creased(creased(sheet_with_a_vertex_of_two_faces(far), [16, 5], first), [16, far], second);
                // The creases may go on past the neighbours, and those may be corners.
                for (neighbour, beyond) in [(5, 4), (far, far + 1)] {
                    mesh = creased(mesh, [neighbour, beyond], SHARPNESS[random.below(4)]);
                    mesh.tags.corners.extend((random.unit() < 0.3).then(|| (neighbour, SHARPNESS[random.below(4)])));
                }
                mesh.tags.corners.push((16, corner));
                assert_first_corner_is_the_limit(&mesh, CatmullClark);
            }
        }
        assert_sound(&Twin::new(&surface(&sheet_with_a_vertex_of_two_faces(far), CatmullClark)), f64::INFINITY);
    }
}

#[test]
fn two_triangles_back_to_back_give_the_limit_with_any_sharpness() {
    let pillow = Mesh::new(jittered(polygon(3), 1, 0.2).positions, [[0, 1, 2], [0, 2, 1]]).unwrap();
    for sharpness in [[0.0, 0.0], [0.5, 0.0], [10.0, 0.0], [10.0, 2.3], [10.0, 10.0], [2.3, 0.5]] {
        let mesh = creased(creased(pillow.clone(), [0, 1], sharpness[0]), [0, 2], sharpness[1]);
        assert_first_corner_is_the_limit(&mesh, CatmullClark);
    }
    // Loop gives two edges the same ends there, which the witness cannot tell apart. The limit has a closed form.
    for (sharpness, share) in [(0.0, 13.0 / 21.0), (INFINITELY_SHARP, 1.0 / 3.0)] {
        let mesh = creased(pillow.clone(), [1, 0, 2], sharpness);
        let expected = mesh.positions[0].lerp(mesh.positions[1].midpoint(mesh.positions[2]), share);
        let found = Twin::new(&surface(&mesh, Loop)).evaluate(face_point(&mesh, 0, 0, [0.0, 0.0])).position;
        assert!(found.distance(expected) < 1e-6, "{sharpness}: {found}, not {expected}");
    }
}

#[test]
fn the_normal_survives_rounded_corners_and_collapsed_sides() {
    let mut mesh = grid(2);
    mesh.tags.boundary = BoundaryRule::EdgesOnly;
    mesh.positions[6..].fill(DVec3::new(1.0, 2.0, 0.0));
    for kind in [CatmullClark, Loop] {
        let surface = surface(&suited(mesh.clone(), kind), kind);
        let twin = Twin::new(&surface);
        // Loop has triangles without area along the collapsed side.
        for at in probes(&surface).into_iter().filter(|at| kind == CatmullClark || at.face < 4) {
            assert!(twin.evaluate(at).normal.distance(DVec3::Z) < 1e-9, "{kind} {at:?}");
        }
    }
}

#[test]
fn the_crease_angle_turns_a_cube_into_its_cage() {
    for kind in [CatmullClark, Loop] {
        let surface = creased_surface(&suited(Mesh::sample("cube").unwrap(), kind), kind, 45.0);
        assert_eq!(surface.tables.hard_edges.len(), 12);
        let twin = Twin::new(&surface);
        for at in probes(&surface) {
            let point = twin.evaluate(at);
            let is_along_an_axis = (point.normal.abs().max_element() - 1.0).abs() < 1e-9;
            assert!(is_along_an_axis && (point.position.dot(point.normal) - 1.0).abs() < 1e-6, "{kind} {at:?}");
        }
    }
}

#[test]
fn boundary_faces_are_dropped_unless_their_boundary_is_sharp() {
    let mut mesh = grid(3);
    mesh.tags.boundary = BoundaryRule::DropFaces;
    assert_eq!(surface(&mesh, CatmullClark).tables.hidden_faces, [0, 1, 2, 3, 5, 6, 7, 8]);
    mesh.tags.holes.push(4);
    let mesh = creased(mesh, [8, 4, 0, 1, 2], INFINITELY_SHARP);
    assert_eq!(surface(&mesh, CatmullClark).tables.hidden_faces, [1, 2, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn features_are_listed_with_their_depths() {
    let mut mesh = creased(creased(grid(4), [6, 7], 2.5), [16, 17], INFINITELY_SHARP);
    mesh.tags.corners = vec![(12, 4.0), (13, INFINITELY_SHARP)];
    let Surface { tables, topology, .. } = surface(&mesh, CatmullClark);
    let [semi_sharp, sharp] = [5, 13].map(|face| topology.edge(4 * face));
    let listed = |depths: &[u8]| Vec::from_iter((0u32..).zip(depths.iter().copied()).filter(|&(_, depth)| depth > 0));
    assert_eq!(listed(&tables.edge_feature_depths), [(semi_sharp, 3)]);
    assert_eq!(listed(&tables.vertex_feature_depths), [(12, 4), (13, 3)]);
    assert_eq!((tables.hard_edges, tables.hard_vertices), (vec![sharp], vec![13]));
}

#[test]
fn tables_depend_on_topology_alone() {
    for kind in [CatmullClark, Loop] {
        let rest = randomly_tagged(suited(random_cage(5), kind), 5);
        let posed = jittered(rest.clone(), 9, 0.5);
        assert_eq!(surface(&rest, kind).tables.words, surface(&posed, kind).tables.words);
    }
}

#[test]
fn creases_too_costly_to_follow_become_infinite() {
    let mesh = (1..20).fold(grid(20), |mesh, row| creased(mesh, 21 * row..21 * row + 21, 9.0));
    assert_eq!(surface(&mesh, CatmullClark).tables.hard_edges.len(), 0);
    assert_eq!(surface(&suited(mesh, Loop), Loop).tables.hard_edges.len(), 19 * 20);
}

#[test]
fn the_surface_has_no_kink_in_the_domain_of_a_triangle_or_a_sector() {
    // Points where the quads of a face meet, and where a triangle's halves of a quad do.
    for (sides, uv) in [(3, [0.4, 0.2]), (3, [0.45, 0.45]), (3, [0.2, 0.2]), (7, [0.3, 0.4])] {
        let surface = surface(&jittered(prism(sides), 4, 0.2), CatmullClark);
        let (twin, at) = (Twin::new(&surface), face_point(&surface.mesh, 0, 0, uv));
        let position = |step: f64| twin.evaluate(FacePoint { uv: at.uv + DVec2::X * step, ..at }).position;
        let kink = (position(1e-3) - 2.0 * position(0.0) + position(-1e-3)).length() / 1e-3;
        assert!(kink < 0.02, "{at:?}: {kink}");
    }
}

#[test]
fn the_sides_of_any_face_are_walked_at_even_speed() {
    for sides in [3, 5, 12] {
        let surface = surface(&polygon(sides), CatmullClark);
        for side in 0..sides {
            assert_eq!(enter_corner(side_point(&surface, side, 0.125)), (side, DVec2::new(0.25, 0.0)));
            assert_eq!(enter_corner(side_point(&surface, side, 0.625)), ((side + 1) % sides, DVec2::new(0.0, 0.75)));
        }
    }
}

#[test]
fn loop_refuses_a_quad_by_name() {
    let mesh = Mesh::new(grid(2).positions, [&[0, 1, 3][..], &[1, 2, 5, 4]]).unwrap();
    let message = Surface::new(&mesh, Loop).unwrap_err().to_string();
    assert_eq!(message, "face 1 has 4 sides, and `loop` takes only triangles; use `catmull-clark`");
}

use glam::{DVec3, DVec4};

use crate::mesh::Mesh;
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::{Coordinates, SurfaceKind::Gregory};

#[test]
fn a_regular_grid_is_the_bicubic_b_spline_with_a_mirrored_border() {
    fn control_point(mesh: &Mesh, x: i32, y: i32) -> DVec3 {
        match (x.clamp(0, 4), y.clamp(0, 4)) {
            (edge, _) if edge != x => 2.0 * control_point(mesh, edge, y) - control_point(mesh, 2 * edge - x, y),
            (_, edge) if edge != y => 2.0 * control_point(mesh, x, edge) - control_point(mesh, x, 2 * edge - y),
            _ => mesh.positions[(5 * y + x) as usize],
        }
    }
    let half = |t: f64| [t.powi(3), 3.0 * t.powi(3) - 6.0 * t * t + 4.0];
    let basis = |t: f64| DVec4::new(half(1.0 - t)[0], half(t)[1], half(1.0 - t)[1], half(t)[0]) / 6.0;

    let mesh = jittered(grid(4), 1, 0.3);
    let surface = surface(&mesh, Gregory);
    let twin = Twin::new(&surface);
    for at in probes(&surface) {
        let (x, y) = (at.face as i32 % 4 - 1, at.face as i32 / 4 - 1);
        let weight = |i: i32| basis(at.uv.x)[i as usize % 4] * basis(at.uv.y)[i as usize / 4];
        let expected: DVec3 = (0..16).map(|i| weight(i) * control_point(&mesh, x + i % 4, y + i / 4)).sum();
        assert!(twin.evaluate(at).position.distance(expected) < 1e-6, "{at:?}");
    }
}

#[test]
fn patches_meet_the_limit_of_repeated_subdivision_at_vertices_and_stay_near_it_inside() {
    for seed in 0..4 {
        let mesh = random_cage(seed);
        let fine = (0..5).fold(mesh.clone(), |mesh, _| subdivided(&mesh));
        let surface = surface(&mesh, Gregory);
        let twin = Twin::new(&surface);
        for (corner, &vertex) in mesh.corners.iter().enumerate() {
            let position = twin.evaluate(side_point(&surface, corner as u32, 0.0)).position;
            assert!(position.distance(fine.positions[vertex as usize]) < 2e-3, "seed {seed}, vertex {vertex}");
        }
        let [low, high] = mesh.bounds();
        for at in probes(&surface).into_iter().step_by(7) {
            let position = twin.evaluate(at).position;
            let distance = fine.positions.iter().map(|p| p.distance_squared(position)).fold(f64::MAX, f64::min).sqrt();
            assert!(distance < 0.015 * low.distance(high), "seed {seed}, {at:?}: {distance}");
        }
    }
}

#[test]
fn random_cages_are_g1_with_any_coordinates() {
    for seed in 0..24 {
        let coordinates = Coordinates::ALL[seed as usize % 3];
        let surface = surface_with(&random_cage(seed), Gregory, coordinates);
        assert!(surface.tables.hard_edges.is_empty() && surface.tables.hard_vertices.is_empty());
        let twin = Twin::new(&surface);
        assert_sound(&twin, 1e-5);
        assert_normals_are_geometric(&twin, if coordinates == Coordinates::Computed { 1e-6 } else { 0.1 });
    }
}

#[test]
fn normals_run_smoothly_up_to_the_sides_and_across_the_sectors() {
    for (sides, &coordinates) in
        [5, 8, 32, 33, 200].into_iter().flat_map(|n| Coordinates::ALL.iter().map(move |c| (n, c)))
    {
        let mesh = jittered(prism(sides), 5, 0.5 / f64::from(sides));
        let surface = surface_with(&mesh, Gregory, coordinates);
        let twin = Twin::new(&surface);
        assert_sound(&twin, 1e-4);
        let at = |sector: usize, u: f64, v: f64| twin.evaluate(face_point(&mesh, 0, sector, [u, v]));
        for t in [0.0, 0.01, 0.3, 0.8, 1.0] {
            let (left, right) = (at(2, 1.0 - t, t), at(3, 0.0, t));
            assert!(left.position.distance(right.position) < 1e-6, "{sides} sides, {coordinates}, {t}");
            assert!(left.normal.distance(right.normal) < 1e-4, "{sides} sides, {coordinates}, {t}");
            let jump = at(1, t, 0.0).normal.distance(at(1, t * (1.0 - 1e-7), 1e-7).normal);
            assert!(jump < 1e-3, "{sides} sides, {coordinates}, {t}: {jump}");
        }
    }
}

#[test]
fn the_cap_of_a_cylinder_neither_folds_nor_bulges_however_many_its_sides() {
    for sides in [12, 32, 33, 360, 4096] {
        let surface = surface(&prism(sides), Gregory);
        let (twin, mut random) = (Twin::new(&surface), Random(1));
        for _ in 0..500 {
            let point = twin.evaluate(random.face_point(&surface.mesh, 0));
            assert!(point.normal.z > 0.0 && (0.2..0.52).contains(&point.position.z), "{sides} sides: {point:?}");
            assert!(point.position.truncate().length() < 1.0, "{sides} sides: {point:?}");
        }
    }
}

#[test]
fn a_vertex_of_valence_two_has_the_normal_of_its_surroundings() {
    let square = grid(2);
    let mesh = Mesh::new(square.positions, [vec![0, 1, 4, 3], vec![1, 2, 5, 8, 7, 6, 3, 4]]).unwrap();
    let surface = surface(&mesh, Gregory);
    for corner in [2, 11] {
        assert!(Twin::new(&surface).evaluate(side_point(&surface, corner, 0.0)).normal.distance(DVec3::Z) < 1e-6);
    }
}

#[test]
fn a_hexagon_s_corner_of_valence_two_has_a_normal_although_one_tangent_cancels() {
    let mut mesh = Mesh::new(grid(2).positions, [vec![1, 2, 5, 4, 3, 0], vec![3, 4, 5, 8, 7, 6]]).unwrap();
    let turn = glam::DQuat::from_scaled_axis(DVec3::new(0.3, 0.5, 0.7));
    mesh.positions.iter_mut().for_each(|position| *position = turn * *position);
    let surface = surface(&mesh, Gregory);
    for at in probes(&surface) {
        assert!(Twin::new(&surface).evaluate(at).normal.distance(turn * DVec3::Z) < 1e-6, "{at:?}");
    }
}

#[test]
fn a_ring_too_long_to_walk_is_sampled_evenly() {
    let mesh = spindle(10_001);
    let surface = surface(&mesh, Gregory);
    let tip = Twin::new(&surface).evaluate(face_point(&mesh, 0, 0, [0.0, 1.0]));
    let height = 1.0 - 4.0 * (1.0 / 2.0 + 2.0 / 3.0) / 10_006.0;
    assert!(tip.position.distance(DVec3::Z * height) < 1e-6 && tip.normal.distance(DVec3::Z) < 1e-3, "{tip:?}");
}

#[test]
fn faces_that_are_not_manifold_still_meet() {
    for mesh in hazards() {
        assert_sound(&Twin::new(&surface(&mesh, Gregory)), 1e-4);
    }
}

#[test]
fn a_crease_angle_keeps_a_prism_s_caps_flat() {
    let surface = creased_surface(&prism(8), Gregory, 60.0);
    let twin = Twin::new(&surface);
    assert_eq!(surface.tables.hard_edges.len(), 16);
    assert_sound(&twin, 1e-5);
    for point in probes(&surface).into_iter().filter(|at| at.face == 0).map(|at| twin.evaluate(at)) {
        assert!((point.position.z - 0.5).abs() < 1e-6 && point.normal.distance(DVec3::Z) < 1e-5, "{point:?}");
    }
}

#[test]
fn the_tables_do_not_depend_on_the_pose() {
    let mesh = random_cage(1);
    assert_eq!(surface(&mesh, Gregory).tables.words, surface(&jittered(mesh, 2, 1.0), Gregory).tables.words);
}

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec2, Vec3};

use crate::mesh::{Material, Mesh};
use crate::surface::fans::area_vector;
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::{Coordinates, SurfaceKind, SurfaceKind::Flat};

fn outline(points: impl IntoIterator<Item = impl Into<DVec2>>) -> Mesh {
    let positions: Vec<_> = points.into_iter().map(|point| point.into().extend(0.0)).collect();
    let face = Vec::from_iter(0..positions.len() as u32);
    Mesh::new(positions, [face]).unwrap()
}

/// The pieces must cover the face once, and keep every one of its sides.
fn assert_cut_exactly(mesh: &Mesh) {
    let cut = surface(mesh, Flat);
    let area: f64 = (0..cut.mesh.face_count()).map(|face| area_vector(&cut.mesh, face).length()).sum();
    assert!((area / area_vector(mesh, 0).length() - 1.0).abs() < 1e-9, "{:?}", mesh.positions);
    assert_eq!(cut.mesh.face_count(), mesh.corners.len() - 2);
    let rim = (0..cut.topology.edge_count()).filter(|&edge| cut.topology.edge_sides(edge).len() == 1);
    assert_eq!(rim.count(), mesh.corners.len());
}

#[test]
fn concave_faces_keep_their_outline() {
    let dart = vec![[0, 0], [2, 1], [0, 2], [1, 1]];
    let comb = vec![
        [0, 0],
        [1, 0],
        [2, 0],
        [5, 0],
        [5, 3],
        [4, 3],
        [4, 1],
        [3, 1],
        [3, 3],
        [2, 3],
        [2, 1],
        [1, 1],
        [1, 3],
        [0, 3],
    ];
    let bridged_hole = vec![[0, 0], [4, 0], [4, 4], [0, 4], [0, 0], [1, 1], [1, 3], [3, 3], [3, 1], [1, 1]];
    let doubled_corner = vec![[0, 0], [2, 0], [2, 1], [1, 1], [1, 1], [1, 2], [0, 2]];
    for mut points in [dart, comb, bridged_hole, doubled_corner] {
        for turn in 0..2 * points.len() {
            points.rotate_left(1);
            let mut mesh = outline(points.iter().map(|point| point.map(f64::from)));
            let rotation = glam::DQuat::from_scaled_axis(DVec3::new(0.3, 0.7, 0.2) * (turn / 2) as f64);
            mesh.positions.iter_mut().for_each(|position| *position = rotation * *position);
            assert_cut_exactly(&mesh);
        }
    }
}

#[test]
fn random_stars_spirals_and_the_largest_face_keep_their_outline() {
    for seed in 0..40 {
        let (mut random, sides) = (Random(seed), 12 + 3 * seed as u32);
        let star = (0..sides).map(|i| DVec2::from_angle(TAU * f64::from(i) / f64::from(sides)) * (0.1 + random.unit()));
        assert_cut_exactly(&outline(star));
    }
    let arm = |width: f64| (0..200).map(move |i| DVec2::from_angle(f64::from(i) / 8.0) * (9.0 + f64::from(i) + width));
    assert_cut_exactly(&outline(arm(20.0).chain(arm(0.0).rev())));
    assert_cut_exactly(&polygon(4096));
}

#[test]
fn pieces_keep_uvs_normals_materials_and_holes() {
    let positions = outline([[0.0, 0.0], [2.0, 1.0], [0.0, 2.0], [1.0, 1.0], [2.0, 0.0], [2.0, 2.0]]).positions;
    let mesh = Mesh::new(positions, [vec![0, 4, 1], vec![0, 1, 2, 3], vec![1, 5, 2]]).unwrap();
    let uv = |mesh: &Mesh| Vec::from_iter(mesh.corners.iter().map(|&vertex| Vec2::splat(vertex as f32)));
    let normal = |mesh: &Mesh| Vec::from_iter(mesh.corners.iter().map(|&vertex| Vec3::AXES[vertex as usize % 3]));
    let mut mesh = Mesh { uvs: uv(&mesh), normals: normal(&mesh), face_materials: vec![0, 1, 2], ..mesh };
    mesh.materials = vec![Material::default(); 3];
    mesh.tags.holes = vec![1];
    for kind in [Flat, SurfaceKind::Phong, SurfaceKind::Pn] {
        let cut = surface(&mesh, kind);
        assert_eq!((&cut.mesh.uvs, &cut.mesh.normals), (&uv(&cut.mesh), &normal(&cut.mesh)));
        assert_eq!((cut.mesh.face_materials, cut.tables.hidden_faces), (vec![0, 1, 1, 2], vec![1, 2]));
    }
    assert_eq!(surface(&mesh, SurfaceKind::Gregory).tables.hidden_faces, [1]);
}

#[test]
fn a_convex_face_stays_whole_and_in_its_plane_even_at_a_straight_corner() {
    for points in [&[[0, 0], [1, 0], [2, 0], [1, 1]][..], &[[0, 0], [1, 0], [2, 0], [2, 1], [0, 1]]] {
        for &coordinates in Coordinates::ALL {
            let surface = surface_with(&outline(points.iter().map(|point| point.map(f64::from))), Flat, coordinates);
            assert_eq!(surface.mesh.face_count(), 1);
            let twin = Twin::new(&surface);
            for point in probes(&surface).into_iter().map(|at| twin.evaluate(at)) {
                assert!(point.position.z == 0.0 && point.normal.distance(DVec3::Z) < 1e-9, "{point:?}");
            }
        }
    }
}

#[test]
fn only_edges_where_the_normal_jumps_are_hard() {
    assert!(surface(&grid(3), Flat).tables.hard_edges.is_empty());
    assert_eq!(surface(&prism(40), Flat).tables.hard_edges.len(), 120);
    assert_eq!(creased_surface(&prism(40), Flat, 30.0).tables.hard_edges.len(), 80);
    let terrain = Mesh { is_terrain: true, ..jittered(grid(3), 0, 0.1) };
    assert!(surface(&terrain, Flat).tables.hard_edges.is_empty());
}

#[test]
fn random_and_broken_cages_are_sound() {
    for seed in 0..8 {
        assert_normals_are_geometric(&Twin::new(&surface(&random_cage(seed), Flat)), 0.02);
    }
    for mesh in (0..8).map(random_cage).chain(hazards()) {
        assert_sound(&Twin::new(&surface(&mesh, Flat)), 1e-3);
    }
}

#[test]
fn given_normals_shade_it_without_bending_it() {
    let surface = surface(&with_radial_normals(prism(6)), Flat);
    let point = Twin::new(&surface).evaluate(face_point(&surface.mesh, 0, 0, [0.5, 0.0]));
    assert!((point.position.z - 0.5).abs() < 1e-12 && point.normal.distance(point.position.normalize()) < 1e-6);
    assert!(surface.tables.hard_edges.is_empty());
}

#[test]
fn pieces_know_the_face_that_they_were_cut_from() {
    let mut mesh = grid(2);
    assert!(surface(&mesh, SurfaceKind::Flat).source_faces.is_empty());
    // Pushing a corner of the sheet inwards makes its face concave.
    mesh.positions[2] = DVec3::new(1.2, 0.8, 0.0);
    for kind in [SurfaceKind::Flat, SurfaceKind::Phong, SurfaceKind::Pn] {
        assert_eq!(surface(&mesh, kind).source_faces, [0, 1, 1, 2, 3]);
    }
}

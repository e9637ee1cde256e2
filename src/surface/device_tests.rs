//! Every surface's shader against its twin, on the device and under the validation layer.

use glam::{DQuat, DVec3};

use super::testing::*;
use super::twin::Twin;
use super::{Coordinates, Surface, SurfaceKind};
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, Mesh};
use crate::tessellator::tests::evaluate;

/// Open and closed cages, a pole, and polygons on both sides of each surface's limit.
fn cages() -> Mesh {
    let prisms = [16, 32, 45].map(|sides| jittered(prism(sides), 1, 0.2 / f64::from(sides)));
    joined((0..4).map(random_cage).chain(prisms).chain([spindle(40)]))
}

fn assert_shader_matches_twin(surface: &Surface) {
    assert_shader_is_near_twin(surface, 2e-3);
}

/// Compares the two after the control points have been turned and bent, so that nothing stale can pass.
fn assert_shader_is_near_twin(surface: &Surface, normal_tolerance: f64) {
    let turn = DQuat::from_rotation_x(0.7);
    let posed: Vec<_> = surface.mesh.positions.iter().map(|&p| turn * (p + 0.1 * p.x.sin() * DVec3::Z)).collect();
    let (twin, points) = (Twin::posed(surface, &posed), probes(surface));
    for (&at, found) in points.iter().zip(evaluate(surface, Some(&posed), &points)) {
        let expected = twin.evaluate(at);
        assert!(
            found.position.distance(expected.position) < 1e-5
                && found.normal.distance(expected.normal) < normal_tolerance,
            "{} at {at:?}: {found:?}, not {expected:?}",
            surface.kind
        );
    }
}

#[test]
fn flat() {
    assert_shader_matches_twin(&surface(&cages(), SurfaceKind::Flat));
    assert_shader_matches_twin(&surface_with(&with_radial_normals(cages()), SurfaceKind::Flat, Coordinates::Texture));
}

#[test]
fn phong() {
    assert_shader_matches_twin(&surface_with(&cages(), SurfaceKind::Phong, Coordinates::Harmonic));
}

#[test]
fn pn() {
    assert_shader_matches_twin(&surface(&cages(), SurfaceKind::Pn));
    assert_shader_matches_twin(&surface(&with_radial_normals(cages()), SurfaceKind::Pn));
}

#[test]
fn bezier() {
    for side in 0..4 {
        assert_shader_matches_twin(&surface(&jittered(revolved(DOME, side), 3, 0.05), SurfaceKind::Bezier));
    }
}

#[test]
fn gregory() {
    for &coordinates in Coordinates::ALL {
        assert_shader_matches_twin(&surface_with(&cages(), SurfaceKind::Gregory, coordinates));
    }
    assert_shader_matches_twin(&creased_surface(&cages(), SurfaceKind::Gregory, 50.0));
}

#[test]
fn catmull_clark() {
    let mesh = cages();
    let creases: Vec<_> = mesh
        .faces()
        .step_by(5)
        .zip([0.5, 1.7, 10.0].into_iter().cycle())
        .map(|(face, sharpness)| ([face[0], face[1]], sharpness))
        .collect();
    assert_shader_matches_twin(&surface(&mesh.with_creases(creases).unwrap(), SurfaceKind::CatmullClark));
}

#[test]
fn loop_subdivision() {
    let mesh = joined([3, 6, 11].map(|sides| jittered(spindle(sides), 2, 0.1)).into_iter().chain([polygon(3)]));
    let creases = [([0, 1], 10.0), ([1, 2], 10.0), ([5, 6], 1.5)];
    assert_shader_matches_twin(&surface(&mesh.with_creases(creases).unwrap(), SurfaceKind::Loop));
}

/// Only some invocations of a group look for a second normal there, while the others must keep their results.
#[test]
fn subdivision_normals_survive_rounded_corners_and_collapsed_sides() {
    let mut sheet = jittered(grid(2), 1, 0.2);
    sheet.positions[6..].fill(DVec3::new(1.0, 2.0, 0.0));
    // Were these rounded as well as collapsed, rounding errors would decide the normal there.
    sheet.tags.corners = vec![(6, INFINITELY_SHARP), (8, INFINITELY_SHARP)];
    for (mut mesh, kind) in [(sheet, SurfaceKind::CatmullClark), (jittered(polygon(3), 1, 0.2), SurfaceKind::Loop)] {
        mesh.tags.boundary = BoundaryRule::EdgesOnly;
        // The tangents are all but parallel beside a rounded corner, which magnifies their rounding to 0.015.
        assert_shader_is_near_twin(&surface(&mesh, kind), 0.05);
    }
}

#[test]
fn coordinates_give_the_same_bits_on_a_face_s_sides() {
    let surfaces = [0, 1, 2].map(|i| surface_with(&random_cage(1), SurfaceKind::Gregory, Coordinates::ALL[i]));
    let on_sides: Vec<_> = probes(&surfaces[0]).into_iter().filter(|at| at.sides > 4 && at.uv.y == 0.0).collect();
    let [computed, texture, harmonic] = surfaces.map(|surface| evaluate(&surface, None, &on_sides));
    assert!(!on_sides.is_empty() && computed == texture && computed == harmonic);
}

#[test]
fn broken_cages_and_the_largest_rings_give_finite_points_and_unit_normals() {
    let broken = joined(hazards());
    let huge = joined([prism(4096), spindle(10_001)]);
    let kinds = [SurfaceKind::Flat, SurfaceKind::Phong, SurfaceKind::Pn, SurfaceKind::Gregory];
    let cases = kinds.map(|kind| (&broken, kind)).into_iter().chain(kinds[2..].iter().map(|&kind| (&huge, kind)));
    for (mesh, kind) in cases {
        let surface = surface(mesh, kind);
        let points = probes(&surface);
        let points: Vec<_> = points.iter().copied().step_by(points.len() / 4000 + 1).collect();
        let twin = Twin::new(&surface);
        for (&at, found) in points.iter().zip(evaluate(&surface, None, &points)) {
            let is_placed = found.position.distance(twin.evaluate(at).position) < 1e-3;
            assert!(is_placed && found.normal.is_normalized(), "{kind} at {at:?}: {found:?}");
        }
    }
}

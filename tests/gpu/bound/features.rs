//! Shapes whose sharpest bend lies between the samples of the bounds, and the slivers that splitting leaves.

use std::f64::consts::PI;

use vktess::glam::{DVec2, DVec3, Vec3};
use vktess::{Mesh, Metric, SurfaceKind, Tessellator, TriangleMesh};

use crate::audit::{assert_within, points, samples, triangles};
use crate::cages::{Cage, sides};
use crate::nearest::Tree;
use crate::rig::{Device, Shot};

/// The witness is the same surface at a tolerance so many times finer, where the grid resolves what the samples missed.
const FINER: f32 = 16.0;

/// In tolerances, and both ways.
fn chord_error(cage: &Cage, tolerance: f32) -> f64 {
    chord_error_as(SurfaceKind::CatmullClark, cage, tolerance)
}

fn chord_error_as(kind: SurfaceKind, cage: &Cage, tolerance: f32) -> f64 {
    // The normals of the corners round every edge off.
    let normals = cage.faces.iter().flatten().map(|&vertex| cage.points[vertex as usize].normalize().as_vec3());
    chord_error_of(kind, cage.mesh().with_normals(normals.collect()).unwrap(), tolerance)
}

fn chord_error_of(kind: SurfaceKind, mesh: Mesh, tolerance: f32) -> f64 {
    let device = Device::new();
    let mut offscreen = device.load(mesh, kind, Tessellator::Auto);
    let shot = Shot::new(DVec3::Z, DVec3::ZERO, 8);
    let [drawn, truth] = [tolerance, tolerance / FINER]
        .map(|tolerance| offscreen.export(&shot.rated_by(Metric::Chord, tolerance)).unwrap().0);
    let farthest = |from: Vec<DVec3>, to: &TriangleMesh| {
        let tree = Tree::new(to);
        from.into_iter().map(|point| tree.distance(point, 8.0 * f64::from(tolerance))).fold(0.0, f64::max)
    };
    let stray = farthest(triangles(&drawn).flat_map(samples).collect(), &truth);
    stray.max(farthest(points(&truth).collect(), &drawn)) / f64::from(tolerance)
}

/// A square tube of two storeys with a lid. Its four edges have one sharpness below and another above.
fn lidded_tube(below: f32, above: f32, rim: f32) -> Cage {
    let mut cage = Cage::tube(4, 3, 0.6);
    let lid = vec![8, 9, 10, 11];
    cage.creases = (0..4).flat_map(|i| [([i, i + 4], below), ([i + 4, i + 8], above)]).collect();
    cage.creases.extend(sides(&lid).map(|edge| (edge, rim)));
    cage.faces.push(lid);
    cage
}

#[test]
fn the_step_where_a_crease_changes_its_sharpness_is_followed() {
    let error = chord_error(&lidded_tube(4.0, 5.0, 5.0), 2e-3);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn a_blunt_rim_is_followed_where_a_keen_crease_runs_into_it() {
    let error = chord_error(&lidded_tube(2.0, 6.0, 3.0), 4e-3);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn a_steep_ridge_is_followed_over_its_top() {
    let mut cage = Cage::sheet(2, |x, _| 1.25 - 2.5 * x.abs());
    cage.creases = vec![([1, 4], 1.0), ([4, 7], 1.0)];
    let error = chord_error(&cage, 4e-3);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn a_pole_of_twelve_faces_is_followed() {
    let rim = (0..24).map(|step| DVec2::from_angle(PI * f64::from(step) / 12.0)).map(|at| DVec3::new(at.x, 0.0, at.y));
    let faces = (0..12).map(|quad| vec![0, 1 + 2 * quad, 2 + 2 * quad, 1 + (2 * quad + 2) % 24]).collect();
    let cage = Cage { points: [DVec3::NEG_Y].into_iter().chain(rim).collect(), faces, creases: Vec::new() };
    let error = chord_error(&cage, 4e-3);
    assert!(error <= 1.0, "{error}");
}

/// Six quads round the origin. Their outer corners are 30 degrees apart, at these distances from the axis and these heights.
fn fan_of_six(radii: [f64; 12], heights: [f64; 12], scale: f64) -> Mesh {
    let rim = (0..12).map(|step| {
        let at = DVec2::from_angle(PI * step as f64 / 6.0) * radii[step];
        DVec3::new(at.x, heights[step], at.y) * scale
    });
    let faces = (0..6).map(|quad| [0, 1 + 2 * quad, 2 + 2 * quad, 1 + (2 * quad + 2) % 12]);
    Mesh::new([DVec3::ZERO].into_iter().chain(rim).collect(), faces).unwrap()
}

#[test]
fn a_coarse_grid_round_a_pole_of_six_faces_is_within_the_bound() {
    let radii = [1.1, 0.6, 0.9, 1.5, 0.8, 1.2, 1.4, 1.0, 1.4, 0.8, 0.4, 1.0];
    let heights = [-0.1, -0.1, -0.2, 0.1, -0.3, 0.0, 0.2, 0.2, 0.2, -0.1, 0.2, -0.1];
    let error = chord_error_of(SurfaceKind::CatmullClark, fan_of_six(radii, heights, 0.6), 0.01);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn the_fold_of_a_concave_face_at_a_boundary_is_followed() {
    let radii = [1.3, 1.6, 1.3, 0.8, 1.4, 0.7, 1.1, 0.7, 0.8, 1.6, 1.0, 0.7];
    let heights = std::array::from_fn(|corner| if corner == 4 { 0.1 } else { 0.0 });
    let error = chord_error_of(SurfaceKind::CatmullClark, fan_of_six(radii, heights, 0.95), 0.01);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn a_triangle_whose_short_side_just_needs_one_segment_is_no_sliver() {
    let points = vec![DVec3::ZERO, DVec3::new(0.44, 0.0, 0.0), DVec3::new(-0.8, 0.0, -1.8)];
    let normals = [[-0.3, 1.0, 0.3], [-0.2, 1.0, 0.2], [-0.2, 1.0, -0.5]].map(|normal| Vec3::from(normal).normalize());
    let mesh = Mesh::new(points, [[0, 1, 2]]).unwrap().with_normals(normals.to_vec()).unwrap();
    let error = chord_error_of(SurfaceKind::Phong, mesh, 0.01);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn the_edge_of_a_sheet_with_a_front_and_a_back_is_followed() {
    let mut cage = Cage::sheet(1, |_, _| 0.0);
    cage.faces.push(cage.faces[0].iter().rev().copied().collect());
    let error = chord_error(&cage, 2e-3);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn the_rim_of_a_face_of_twelve_sides_is_followed() {
    let mut cage = Cage::prism(12);
    cage.faces.drain(..13);
    let error = chord_error_as(SurfaceKind::Pn, &cage, 1e-3);
    assert!(error <= 1.0, "{error}");
}

#[test]
fn the_corners_of_a_narrow_quad_that_bulges_are_followed() {
    let mut cage = Cage::tube(20, 2, 2.0);
    cage.faces.truncate(1);
    let error = chord_error_as(SurfaceKind::Pn, &cage, 2e-3);
    assert!(error <= 1.0, "{error}");
}

/// One of its edges is rounded, so two faces are cylinders. The eye is near enough for some sides to split and not others.
fn box_from_near(sharpness: f32) -> (Cage, Shot) {
    let mut cage = Cage::tube(4, 2, 0.7);
    cage.faces.extend([vec![3, 2, 1, 0], vec![4, 5, 6, 7]]);
    let edges = cage.faces.iter().flat_map(|face| sides(face)).filter(|[a, b]| a < b);
    cage.creases = edges.map(|edge| (edge, if edge == [1, 5] { 0.1 } else { sharpness })).collect();
    (cage, Shot::new([1.7, 1.7, 1.9], DVec3::ZERO, 1080))
}

#[test]
fn a_sliver_that_leans_across_a_cylinder_holds_the_bound() {
    let (device, (cage, shot)) = (Device::new(), box_from_near(10.0));
    let mut offscreen = device.load(cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let truth = Tree::new(&offscreen.export(&shot.rated_by(Metric::Chord, 5e-5)).unwrap().0);
    let (mesh, _) = offscreen.export(&shot.whole()).unwrap();
    assert_within(0.5, &mesh, &shot, "auto", |point, pixel| truth.distance(point, 4.0 * pixel));
}

#[test]
fn a_side_that_stays_whole_breeds_no_chain_of_slivers() {
    let (device, (cage, shot)) = (Device::new(), box_from_near(5.0));
    let mut offscreen = device.load(cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let triangles = offscreen.settle(&shot.whole()).unwrap().triangles;
    // With such chains it has 45,000.
    assert!(triangles < 30_000, "{triangles}");
}

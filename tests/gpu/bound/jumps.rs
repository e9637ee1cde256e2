//! Where two faces disagree on their edge, each lies where its own map puts it, and a wall keeps the surface sealed.

use vktess::glam::{DVec3, Vec2, Vec3Swizzles};
use vktess::{Displacement, Material, Mesh, SurfaceKind, Tessellator, TriangleMesh};

use crate::audit::{assert_sealed, assert_within, centre, triangles};
use crate::cages::{Cage, displaced, height_map, noise};
use crate::nearest::Tree;
use crate::rig::{Device, Shot};

const LIFT: f32 = 0.2;

fn area([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

/// The faces for which `is_lifted` holds get a material that moves them by `LIFT`.
fn lifted(cage: &Cage, is_lifted: impl Fn(usize) -> bool) -> Mesh {
    let mut displacement = Displacement::new(height_map(2, |_, _| 1.0));
    displacement.scale = Some(LIFT);
    let mut high = Material::default();
    high.displacement = Some(displacement);
    let materials = (0..cage.faces.len()).map(|face| u32::from(is_lifted(face))).collect();
    cage.mesh().with_materials(vec![Material::default(), high], materials).unwrap()
}

fn check_prism(tessellator: Tessellator) {
    let device = Device::new();
    let cage = Cage::prism(4);
    let shot = Shot::new([2.5, 2.0, 3.0], DVec3::ZERO, 128);
    let mut offscreen = device.load(lifted(&cage, |_| true), SurfaceKind::Flat, tessellator);
    let (mesh, statistics) = offscreen.export(&shot.whole()).unwrap();
    assert_sealed(&mesh, &cage, tessellator.name());
    assert!(!statistics.capped && statistics.visible_faces == 6, "{statistics:?}");

    let drawn = Tree::new(&mesh);
    for face in &cage.faces {
        let corners: Vec<_> = face.iter().map(|&vertex| cage.points[vertex as usize]).collect();
        let middle = corners[0].midpoint(corners[2]);
        for corner in corners {
            let moved = corner.lerp(middle, 0.01) + f64::from(LIFT) * middle.normalize();
            assert!(drawn.distance(moved, 1.0) < 1e-5, "{moved} is missing");
        }
    }

    // The six faces, twelve bevels and eight corners, with nothing drawn twice.
    let lift = f64::from(LIFT);
    let edges = 8.0 * 2f64.sqrt() + 4.0 * 1.5;
    let expected = 4.0 + 6.0 * 2f64.sqrt() + edges * lift * 2f64.sqrt() + 4.0 * 3f64.sqrt() * lift * lift;
    assert!((triangles(&mesh).map(area).sum::<f64>() - expected).abs() < 1e-4);
}

mod each_face_of_a_prism_moves_along_its_own_normal {
    for_each_tessellator!(super::check_prism);
}

#[test]
fn a_border_of_materials_is_a_step_whose_wall_faces_outwards() {
    let device = Device::new();
    let cage = Cage::sheet(2, |_, _| 0.0);
    let mut offscreen = device.load(lifted(&cage, |face| face % 2 == 1), SurfaceKind::Flat, Tessellator::Auto);
    let (mesh, _) = offscreen.export(&Shot::new([-2.0, 1.0, 3.0], DVec3::ZERO, 128).whole()).unwrap();
    assert_sealed(&mesh, &cage, "step");
    // A key for each side of the four faces, and two triangles for each of the two walls.
    assert_eq!(mesh.triangles.len(), 4 * 4 + 2 * 2);
    for ([a, b, c], vertices) in triangles(&mesh).zip(&mesh.triangles) {
        let middle = centre([a, b, c]);
        let outwards = if middle.x == 0.0 { DVec3::NEG_X } else { DVec3::Y };
        assert!((b - a).cross(c - a).normalize().dot(outwards) > 0.9999, "at {middle}");
        assert!(vertices.iter().all(|&vertex| mesh.normals[vertex as usize].as_dvec3().dot(outwards) > 0.99));
        assert!(middle.x == 0.0 || (middle.y - f64::from(LIFT) * f64::from(middle.x > 0.0)).abs() < 1e-6);
    }
}

/// A wall that were coarser than its borders would cut across the tube.
fn check_curved_wall(tessellator: Tessellator) {
    let device = Device::new();
    let cage = Cage::tube(6, 3, 1.0);
    let mut offscreen = device.load(lifted(&cage, |face| face >= 6), SurfaceKind::CatmullClark, tessellator);
    let shot = Shot::new([0.4, -0.5, 1.6], [0.0, 0.0, 0.8], 600);
    let (mesh, _) = offscreen.export(&shot.whole()).unwrap();
    assert_sealed(&mesh, &cage, tessellator.name());

    // The tube's section is a cubic B-spline, whose radius runs from 0.8299 to 5/6.
    const RADIUS: f64 = 0.8316;
    let beside_wall = |point: DVec3, _| {
        let out = point.xz().length() - RADIUS;
        (-out).max(out - f64::from(LIFT)) - 0.002
    };
    assert_within(0.5, &mesh, &shot, tessellator.name(), beside_wall);
    let on_wall = |triangle: &[DVec3; 3]| triangle.iter().all(|corner| corner.y.abs() < 1e-6);
    let ring = std::f64::consts::PI * ((RADIUS + f64::from(LIFT)).powi(2) - RADIUS * RADIUS);
    let covered: f64 = triangles(&mesh).filter(on_wall).map(area).sum();
    assert!((covered / ring - 1.0).abs() < 0.03, "the wall covers {covered}, and the ring is {ring}");
}

mod a_wall_follows_a_curved_edge {
    for_each_tessellator!(super::check_curved_wall: auto Auto, bisect Bisect);
}

#[test]
fn a_seam_whose_sides_agree_gets_no_wall() {
    let device = Device::new();
    let cage = Cage::sheet(2, |_, _| 0.0);
    let export = |shift: f32, mirror: f32| -> TriangleMesh {
        let uv = |face: usize, point: DVec3| {
            let at = point.xz().as_vec2() / 2.0;
            if face % 2 == 1 { Vec2::new(at.x * mirror + shift, at.y) } else { at }
        };
        let corners = cage.faces.iter().enumerate().flat_map(|(face, corners)| corners.iter().map(move |&v| (face, v)));
        let uvs = corners.map(|(face, vertex)| uv(face, cage.points[vertex as usize])).collect();
        let mesh = displaced(cage.mesh().with_uvs(uvs).unwrap(), noise(8, 1), 0.1, 0.0);
        let mut offscreen = device.load(mesh, SurfaceKind::Flat, Tessellator::Auto);
        offscreen.export(&Shot::new([0.0, 3.0, 3.0], DVec3::ZERO, 32).whole()).unwrap().0
    };
    let has_wall = |mesh: TriangleMesh| triangles(&mesh).any(|corners| corners.iter().all(|corner| corner.x == 0.0));
    assert!(!has_wall(export(3.0, -1.0)), "whole repeats apart");
    assert!(has_wall(export(0.25, 1.0)), "a quarter of the map apart");
}

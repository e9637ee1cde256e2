//! No drawn point is further from the surface than the tolerance, and triangles go only where the surface bends.

mod features;
mod jumps;
mod rims;
mod scales;

use std::sync::LazyLock;

use vktess::glam::{DAffine3, DVec2, DVec3, Vec3Swizzles};
use vktess::{Metric, Scene, SurfaceKind, Tessellator, TriangleMesh};

use crate::audit::{assert_within, points, samples, triangles};
use crate::cages::Cage;
use crate::nearest::Tree;
use crate::rig::{Device, Shot};

const CELLS: u32 = 6;

/// The limit surface of a grid on y = a x² + b z² is that quadric, raised by (a + b) h² / 3 for a spacing h. That holds
/// except in the outermost faces.
struct Quadric {
    a: f64,
    b: f64,
}

impl Quadric {
    fn cage(&self) -> Cage {
        Cage::sheet(CELLS, |x, z| self.a * x * x + self.b * z * z)
    }

    fn point(&self, x: f64, z: f64) -> DVec3 {
        let lift = (self.a + self.b) * (2.0 / f64::from(CELLS)).powi(2) / 3.0;
        DVec3::new(x, self.a * x * x + self.b * z * z + lift, z)
    }

    /// To first order, and 0 where the closed form does not hold.
    fn distance(&self, point: DVec3) -> f64 {
        let inner = point.x.abs().max(point.z.abs()) < 0.6;
        let slope = DVec3::new(2.0 * self.a * point.x, 1.0, 2.0 * self.b * point.z);
        if inner { (point.y - self.point(point.x, point.z).y).abs() / slope.length() } else { 0.0 }
    }
}

fn check_zoom(quadric: Quadric) {
    let (device, target) = (Device::new(), quadric.point(0.21, 0.12));
    let mut offscreen = device.load(quadric.cage().mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let from = |range: f64| Shot::new(target + range * DVec3::new(0.3, 0.6, 0.8), target, 1024);
    for shot in [from(3.0), from(0.3), from(0.03), from(0.004), from(3.0).with_fov(0.2), from(3.0).orthographic(0.05)] {
        let (mesh, statistics) = offscreen.export(&shot.detail()).unwrap();
        assert_within(0.5, &mesh, &shot, "auto", |point, _| quadric.distance(point));
        assert!(!statistics.capped && statistics.triangles < 20_000, "{statistics:?} from {shot:?}");
    }
}

#[test]
fn a_paraboloid_is_within_the_tolerance_at_any_zoom() {
    check_zoom(Quadric { a: 1.0, b: 1.0 });
}

#[test]
fn a_saddle_is_within_the_tolerance_at_any_zoom() {
    check_zoom(Quadric { a: 1.2, b: -0.7 });
}

#[test]
fn chord_is_in_world_units_and_does_not_waste_them() {
    let (device, quadric) = (Device::new(), Quadric { a: 1.0, b: 0.4 });
    let mut scene = Scene::from(quadric.cage().mesh());
    scene.parts[0].transforms = vec![DAffine3::from_scale(DVec3::splat(3.0))];
    let mut offscreen = device.load(scene, SurfaceKind::CatmullClark, Tessellator::Auto);
    for tolerance in [1e-2, 1e-3] {
        let away = Shot::new([0.0, 0.0, 9.0], [0.0, 0.0, 10.0], 64);
        let (mesh, _) = offscreen.export(&away.rated_by(Metric::Chord, tolerance)).unwrap();
        let error = triangles(&mesh).flat_map(samples).map(|at| 3.0 * quadric.distance(at / 3.0)).fold(0.0, f64::max);
        assert!((0.4..=1.0).contains(&(error / f64::from(tolerance))), "{error} for {tolerance}");
    }
}

#[test]
fn a_cylinder_gets_no_triangles_along_its_axis() {
    let device = Device::new();
    let mut offscreen = device.load(Cage::tube(6, 3, 1.0).mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    for pixels in [256, 4096] {
        let (mesh, _) = offscreen.export(&Shot::new([2.0, 3.0, 9.0], DVec3::ZERO, pixels).whole()).unwrap();
        assert!(mesh.triangles.len() >= 2 * 24, "it is not refined round its axis");
        assert_eq!(points(&mesh).find(|point| (point.y - point.y.round()).abs() > 1e-5), None, "at {pixels} pixels");
    }
}

/// A tube with creases along it. Its section is a curve, which subdivision in the plane gives to any accuracy.
struct Fluted {
    cage: Cage,
    section: Vec<DVec2>,
}

impl Fluted {
    fn new(sharpness: [f32; 6]) -> Self {
        let mut cage = Cage::tube(6, 2, 1.0);
        cage.creases = (0..).zip(sharpness).filter(|&(_, amount)| amount > 0.0).map(|(i, s)| ([i, i + 6], s)).collect();
        let mut curve: Vec<_> = cage.points.iter().map(|point| point.xz()).zip(sharpness.map(f64::from)).collect();
        for _ in 0..10 {
            let refine = |i: usize| {
                let [before, (point, sharp), after] = [curve.len() - 1, 0, 1].map(|k| curve[(i + k) % curve.len()]);
                let smooth = (before.0 + 6.0 * point + after.0) / 8.0;
                [(smooth.lerp(point, sharp.clamp(0.0, 1.0)), sharp - 1.0), (point.midpoint(after.0), 0.0)]
            };
            curve = (0..curve.len()).flat_map(refine).collect();
        }
        let mut section: Vec<_> = curve.into_iter().map(|(point, _)| point).collect();
        section.sort_by(|a, b| a.to_angle().total_cmp(&b.to_angle()));
        Self { cage, section }
    }

    fn distance(&self, point: DVec3) -> f64 {
        let (point, count) = (point.xz(), self.section.len());
        let next = self.section.partition_point(|known| known.to_angle() < point.to_angle());
        let [a, b] = [next + count - 1, next].map(|index| self.section[index % count]);
        (b - a).normalize().perp_dot(point - a).abs()
    }
}

#[test]
fn the_bound_holds_where_tiles_lean_and_beside_creases_of_unlike_sharpness() {
    let device = Device::new();
    for sharpness in [[0.0; 6], [5.0, 0.0, 1.0, 0.0, 2.0, 0.0], [7.0, 1.5, 0.0, 2.5, 4.5, 0.0]] {
        let (tube, case) = (Fluted::new(sharpness), format!("{sharpness:?}"));
        let mut offscreen = device.load(tube.cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
        // So near that the faces split unevenly.
        for (eye, pixels) in [([1.2, 0.9, 1.3], 5000), ([1.6, -0.4, -0.7], 2500), ([-1.1, 0.2, 0.9], 4000)] {
            let shot = Shot::new(eye, DVec3::ZERO, pixels).with_fov(90.0);
            let (mesh, _) = offscreen.export(&shot.detail()).unwrap();
            assert_within(0.5, &mesh, &shot, &case, |point, _| tube.distance(point));
        }
    }
}

#[test]
fn chord_gives_the_same_few_triangles_from_every_view() {
    let (device, tube) = (Device::new(), Fluted::new([7.0, 1.5, 0.0, 2.5, 4.5, 0.0]));
    let mut offscreen = device.load(tube.cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let [near, far] = [[1.2, 0.9, 1.3], [0.0, 9.0, -40.0]]
        .map(|eye| offscreen.export(&Shot::new(eye, DVec3::ZERO, 64).rated_by(Metric::Chord, 3e-4)).unwrap().0);
    assert!(near == far && near.triangles.len() < 500, "{} and {}", near.triangles.len(), far.triangles.len());
    assert!(triangles(&near).flat_map(samples).all(|point| tube.distance(point) <= 3e-4));
}

#[test]
fn a_plane_is_not_refined_at_all() {
    let device = Device::new();
    let cage = Cage::sheet(3, |x, z| 0.3 * x - 0.2 * z);
    let mut offscreen = device.load(cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    for eye in [[1.0, 2.0, 3.0], [0.1, 0.05, 0.2]] {
        let (mesh, _) = offscreen.export(&Shot::new(eye, DVec3::ZERO, 2048).whole()).unwrap();
        assert_eq!(mesh.triangles.len(), 2 * cage.faces.len(), "from {eye:?}");
    }
}

/// A prism with a semi-sharp rim, an infinitely sharp edge that ends in a dart, and faces of three to five sides.
fn creased_cage() -> Cage {
    let mut cage = Cage::prism(5);
    cage.faces.splice(0..1, [vec![0, 1, 6], vec![0, 6, 5]]);
    cage.creases = (0..5).map(|i| ([5 + i, 5 + (i + 1) % 5], 2.6)).chain([([2, 7], 10.0), ([3, 4], 1.3)]).collect();
    cage
}

/// At 64 segments an edge, its own error in the pictures below is a hundredth of a pixel.
fn finely(device: &Device, cage: &Cage) -> TriangleMesh {
    let mut offscreen = device.load(cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    offscreen.export(&Shot::new(DVec3::Z, DVec3::ZERO, 8).rated_by(Metric::Uniform, 1.0 / 64.0)).unwrap().0
}

fn check_creases(tessellator: Tessellator) {
    static TRUTH: LazyLock<Tree> = LazyLock::new(|| Tree::new(&finely(&Device::new(), &creased_cage())));
    let device = Device::new();
    let mut offscreen = device.load(creased_cage().mesh(), SurfaceKind::CatmullClark, tessellator);
    for shot in [Shot::new([1.5, 1.6, 2.4], DVec3::ZERO, 128), Shot::new([-1.0, 1.0, -0.9], [0.0, 0.6, -0.4], 96)] {
        let (mesh, statistics) = offscreen.export(&shot.detail()).unwrap();
        assert_within(0.51, &mesh, &shot, tessellator.name(), |point, pixel| TRUTH.distance(point, 4.0 * pixel));
        assert!(!statistics.capped, "from {shot:?}");
    }
}

mod the_bound_holds_on_semi_sharp_creases {
    for_each_tessellator!(super::check_creases);
}

#[test]
fn the_bound_holds_on_an_instance_that_is_stretched_and_mirrored() {
    let (device, mut cage) = (Device::new(), creased_cage());
    let transform = DAffine3::from_rotation_y(0.7) * DAffine3::from_scale(DVec3::new(-2.0, 0.6, 1.0));
    let mut scene = Scene::from(cage.mesh());
    scene.parts[0].transforms = vec![transform];
    cage.points.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
    let truth = Tree::new(&finely(&device, &cage));

    let shot = Shot::new([1.5, 1.6, 3.4], DVec3::ZERO, 160);
    let (mesh, _) = device.load(scene, SurfaceKind::CatmullClark, Tessellator::Auto).export(&shot.detail()).unwrap();
    assert_within(0.51, &mesh, &shot, "auto", |point, pixel| truth.distance(point, 4.0 * pixel));
}

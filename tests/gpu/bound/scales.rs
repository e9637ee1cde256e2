//! A small part in a large scene holds the bound or says that it cannot, and a vast floor loses no pixel.

use vktess::glam::{DQuat, DVec3};
use vktess::headless::Camera;
use vktess::{Detail, Metric, Scene, SurfaceKind, Tessellator};

use crate::audit::{assert_within, triangles};
use crate::cages::Cage;
use crate::nearest::Tree;
use crate::rig::{Device, Shot, uncovered_pixels};

/// It is 0.02 wide.
fn part() -> Cage {
    let mut cage = Cage::prism(4);
    cage.points.iter_mut().for_each(|point| *point *= 0.01);
    cage
}

/// One mesh, with the part at `place` and a floor just below it.
fn on_a_floor(width: f64, place: DVec3, tilt: DQuat) -> Cage {
    let mut cage = Cage::sheet(1, |_, _| 0.0);
    cage.points.iter_mut().for_each(|point| *point = tilt * (*point * width / 2.0 - 0.02 * DVec3::Y));
    cage.append(part(), place);
    cage
}

const EYE: DVec3 = DVec3::new(0.02, 0.015, 0.025);

#[test]
fn a_small_part_holds_the_bound_on_a_floor_of_any_size() {
    let device = Device::new();
    let shot = Shot::new(EYE, DVec3::ZERO, 200);
    let mut alone = device.load(part().mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let (truth, _) = alone.export(&shot.rated_by(Metric::Uniform, 1.0 / 48.0)).unwrap();
    for width in [2e3, 2e5] {
        let mesh = on_a_floor(width, DVec3::ZERO, DQuat::IDENTITY).mesh();
        let mut offscreen = device.load(mesh, SurfaceKind::CatmullClark, Tessellator::Auto);
        let (mesh, statistics) = offscreen.export(&shot.detail()).unwrap();
        assert!(!statistics.capped && triangles(&mesh).count() < 3000, "{width} wide: {statistics:?}");
        let drawn = Tree::new(&mesh);
        assert_within(0.51, &truth, &shot, &format!("{width} wide"), |point, pixel| drawn.distance(point, 4.0 * pixel));
    }
}

#[test]
fn a_part_that_is_lost_in_rounding_is_capped() {
    let device = Device::new();
    let place = DVec3::new(9000.0, 0.0, 0.0);
    let mesh = on_a_floor(2e4, place, DQuat::IDENTITY).mesh();
    let mut offscreen = device.load(mesh, SurfaceKind::CatmullClark, Tessellator::Auto);
    assert!(offscreen.settle(&Shot::new(place + EYE, place, 200).detail()).unwrap().capped);
    assert!(!offscreen.settle(&Shot::new(place + 2000.0 * EYE, place, 200).detail()).unwrap().capped);
}

#[test]
fn a_vast_floor_fills_the_picture() {
    let device = Device::new();
    for (width, tilt) in [(2e4, 0.0), (2e4, 0.05), (2e6, 0.0)] {
        let scene = Scene::from(on_a_floor(width, DVec3::ZERO, DQuat::from_rotation_x(tilt)).mesh());
        let view = Camera::new(EYE.with_y(0.025), DVec3::ZERO).view([200; 2], scene.bounds()).unwrap();
        let mut offscreen = device.load(scene, SurfaceKind::CatmullClark, Tessellator::Auto);
        assert_eq!(uncovered_pixels(&mut offscreen, &Detail::new(view)), 0, "{width} wide, tilted by {tilt}");
    }
}

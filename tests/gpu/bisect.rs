//! `bisect` keeps its keys from frame to frame, and every frame on the way must be sealed.

use vktess::glam::DVec3;
use vktess::{Mesh, Metric, SurfaceKind, Tessellator};

use crate::audit::assert_sealed;
use crate::cages::{Cage, Random, displaced, noise};
use crate::rig::{Device, Shot, uncovered_pixels};

/// Drifts round the model while it swoops towards it, and now and then jumps.
fn flight(seed: u64, frames: u32) -> impl Iterator<Item = Shot> {
    let mut random = Random::new(seed);
    let (mut direction, mut drift, mut phase) = (DVec3::Z, DVec3::X, 0.0f64);
    (0..frames).map(move |_| {
        if random.below(15) == 0 {
            (direction, drift, phase) = (random.direction(), random.direction(), 6.0 * random.unit());
        }
        (direction, phase) = ((direction + 0.03 * drift).normalize(), phase + 0.1);
        Shot::new(direction * (1.8 + phase.cos()), 0.5 * drift, 64)
    })
}

fn fly(cage: &Cage, mesh: Mesh, kind: SurfaceKind, key_level: u32, frames: u32) {
    let device = Device::new();
    let mut offscreen = device.load_with(mesh, kind, |options| {
        (options.tessellator, options.key_level) = (Tessellator::Bisect, key_level);
    });
    let mut changing = 0;
    for (frame, shot) in flight(key_level.into(), frames).enumerate() {
        changing += u32::from(!offscreen.frame(&shot.whole(), None).unwrap().settled);
        assert_sealed(&offscreen.triangles().unwrap(), cage, &format!("frame {frame}"));
    }
    assert!(changing > frames / 2, "the keys changed in only {changing} frames");
}

#[test]
fn every_frame_of_a_flight_is_sealed() {
    let mut random = Random::new(1);
    let cage = Cage::random(42).with_holes(&mut random).non_manifold(&mut random);
    fly(&cage, cage.mesh(), SurfaceKind::CatmullClark, 0, 200);
}

#[test]
fn every_frame_of_a_flight_over_displaced_seams_is_sealed() {
    let cage = Cage::random(43);
    fly(&cage, displaced(cage.mesh(), noise(16, 3), 0.05, 0.5), SurfaceKind::Flat, 2, 100);
}

#[test]
fn no_pixel_leaks_in_the_frame_after_a_turn() {
    let (device, mut random) = (Device::new(), Random::new(2));
    let mut offscreen = device.load(Cage::random(44).mesh(), SurfaceKind::CatmullClark, Tessellator::Bisect);
    let mut inside = || Shot::new(DVec3::ZERO, random.direction(), 128).detail();
    for _ in 0..4 {
        assert_eq!(uncovered_pixels(&mut offscreen, &inside()), 0);
        offscreen.frame(&inside(), Some(&crate::rig::look(vktess::Shading::Mask))).unwrap();
        assert!(offscreen.picture().unwrap().texels().iter().all(|texel| texel[0] == 255));
    }
}

#[test]
fn a_still_view_converges_whatever_came_before() {
    let device = Device::new();
    let mut offscreen = device.load(Cage::random(45).mesh(), SurfaceKind::CatmullClark, Tessellator::Bisect);
    let still = Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 200).whole();
    let mut counts = Vec::new();
    for before in [Shot::new([0.0, 0.0, 50.0], DVec3::ZERO, 8), Shot::new([0.3, 0.9, 0.4], DVec3::ZERO, 1000)] {
        offscreen.settle(&before.whole()).unwrap();
        let statistics = (0..50).map(|_| offscreen.frame(&still, None).unwrap()).find(|frame| frame.settled);
        let (statistics, mesh) = (statistics.expect("it has not converged"), offscreen.triangles().unwrap());
        assert!(!statistics.capped);
        assert!(offscreen.frame(&still, None).unwrap().settled && offscreen.triangles().unwrap() == mesh);
        counts.push(statistics.triangles);
    }
    assert!(counts[0].abs_diff(counts[1]) < counts[0] / 5, "from coarse and from fine: {counts:?}");
}

#[test]
fn it_coarsens_when_its_keys_run_out_and_recovers_afterwards() {
    let (device, cage) = (Device::new(), Cage::random(46));
    let mut offscreen = device.load_with(cage.mesh(), SurfaceKind::CatmullClark, |options| {
        (options.tessellator, options.key_level, options.budget) = (Tessellator::Bisect, 0, 1500);
    });
    // The second view wants its keys elsewhere, and gets them only if the first one's are given up. Each sees one end of the
    // model, from so near that the other end wants little.
    let mut halves = Vec::new();
    for side in [1.0, -1.0] {
        let end = cage.points.iter().copied().max_by(|a, b| (a.y * side).total_cmp(&(b.y * side))).unwrap();
        let detail = Shot::new(end, end + DVec3::new(0.1, -side, 0.2), 2000).with_fov(150.0).whole();
        let settled = (0..150).find(|frame| {
            let statistics = offscreen.frame(&detail, None).unwrap();
            assert!(statistics.capped && statistics.triangles <= 1500, "frame {frame}: {statistics:?}");
            assert_sealed(&offscreen.triangles().unwrap(), &cage, &format!("frame {frame}"));
            statistics.settled
        });
        assert!(settled.is_some(), "it has not converged");
        let mesh = offscreen.triangles().unwrap();
        let upper = crate::audit::triangles(&mesh).filter(|triangle| triangle[0].y > 0.0).count();
        halves.push([upper, mesh.triangles.len() - upper]);
    }
    // The halves differ in shape, so each is compared with itself.
    let [[upper_near, lower_far], [upper_far, lower_near]] = halves[..] else { unreachable!() };
    assert!(upper_near > 300 && upper_near > 2 * upper_far && 2 * lower_near > 3 * lower_far, "{halves:?}");
    let statistics = offscreen.settle(&Shot::new([0.0, 0.0, 4.0], DVec3::ZERO, 16).whole()).unwrap();
    assert!(statistics.settled && !statistics.capped, "{statistics:?}");
}

#[test]
fn keys_that_are_all_far_too_coarse_come_to_rest_soon() {
    let device = Device::new();
    let mut offscreen = device.load_with(Cage::random(46).mesh(), SurfaceKind::CatmullClark, |options| {
        (options.tessellator, options.key_level, options.budget) = (Tessellator::Bisect, 0, 1500);
    });
    // They want about a thousand segments each, which steps of a quarter would take 31 frames to give up.
    let detail = Shot::new([0.0, 0.0, 4.0], DVec3::ZERO, 100).rated_by(Metric::Uniform, 1e-4);
    let frames = (1..100).find(|_| offscreen.frame(&detail, None).unwrap().settled);
    assert!(frames.is_some_and(|frames| frames < 25), "{frames:?}");
}

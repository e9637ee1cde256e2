//! Culling loses nothing that can be seen, and no place of the eye costs more than a bounded number of triangles.

use rustc_hash::FxHashSet;
use vktess::glam::{DAffine3, DVec3};
use vktess::headless::Offscreen;
use vktess::{Cull, Scene, SurfaceKind, Tessellator, TriangleMesh};

use crate::audit::{bits, samples, triangles};
use crate::cages::{Cage, Random, displaced, height_map, hills, noise, terrain};
use crate::rig::{Device, Shot, mask, uncovered_pixels};

fn names(mesh: &TriangleMesh) -> impl Iterator<Item = [[u32; 3]; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|vertex| bits(mesh.positions[vertex as usize])))
}

/// Compares each kind of culling with none, triangle by triangle, and returns how many each kept.
fn assert_nothing_seen_is_lost(offscreen: &mut Offscreen, shot: &Shot) -> [usize; 3] {
    let [whole, in_view, facing] = [Cull::None, Cull::Frustum, Cull::Back].map(|cull| {
        let mut detail = shot.detail();
        detail.cull = cull;
        offscreen.export(&detail).unwrap().0
    });
    let [kept_in_view, kept_facing] = [&in_view, &facing].map(|mesh| names(mesh).collect::<FxHashSet<_>>());
    for ((name, corners), vertices) in names(&whole).zip(triangles(&whole)).zip(&whole.triangles) {
        let seen = || samples(corners).into_iter().chain(corners).any(|point| shot.sees(point));
        let faces_eye =
            |i: usize| whole.normals[vertices[i] as usize].as_dvec3().dot(shot.towards_eye(corners[i])) > 0.0;
        assert!(kept_in_view.contains(&name) || !seen(), "{corners:?} is in view of {shot:?}");
        assert!(kept_facing.contains(&name) || !((0..3).all(faces_eye) && seen()), "{corners:?} faces {shot:?}");
    }
    [whole, in_view, facing].map(|mesh| mesh.triangles.len())
}

/// Close to the model, and looking past it or at it.
fn shots(random: &mut Random) -> impl Iterator<Item = Shot> {
    (0..6).map(|index| {
        let shot = Shot::new((1.3 + 1.5 * random.unit()) * random.direction(), 0.8 * random.direction(), 64);
        [shot.with_fov(20.0), shot.with_fov(70.0), shot.orthographic(0.8)][index % 3]
    })
}

fn totals(offscreen: &mut Offscreen, seed: u64) -> [usize; 3] {
    let mut random = Random::new(seed);
    let counts = shots(&mut random).map(|shot| assert_nothing_seen_is_lost(offscreen, &shot));
    counts.fold([0; 3], |sums, counts| [0, 1, 2].map(|i| sums[i] + counts[i]))
}

#[test]
fn culling_drops_only_what_is_out_of_view_or_faces_away() {
    let mut scene = Scene::from(Cage::random(31).mesh());
    let mirror = DAffine3::from_rotation_z(1.0) * DAffine3::from_scale(DVec3::new(0.4, -1.3, 0.8));
    scene.parts[0].transforms.push(DAffine3::from_translation(DVec3::new(0.3, 0.2, 0.5)) * mirror);
    let device = Device::new();
    for tessellator in [Tessellator::Auto, Tessellator::Instanced, Tessellator::Recursive] {
        let [whole, in_view, facing] =
            totals(&mut device.load(scene.clone(), SurfaceKind::CatmullClark, tessellator), 1);
        assert!(facing < in_view && in_view < whole, "{tessellator}: {whole}, {in_view}, {facing}");
    }
}

#[test]
fn a_tube_loses_every_face_that_is_clear_of_its_outline() {
    // Seen from near its axis, a face's normals are all within 25 degrees of the outline, and a cone round them is wider.
    let device = Device::new();
    let mut offscreen = device.load(Cage::tube(6, 3, 1.0).mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let mut detail = Shot::new([0.0, 300.0, 130.0], DVec3::ZERO, 64).orthographic(8.0).detail();
    detail.cull = Cull::Back;
    let statistics = offscreen.settle(&detail).unwrap();
    assert_eq!((statistics.faces, statistics.visible_faces), (12, 10));
}

#[test]
fn culling_follows_the_displaced_surface_across_seams() {
    let (device, mesh) = (Device::new(), displaced(Cage::random(32).mesh(), noise(16, 2), 0.3, 0.2));
    let [whole, in_view, _] = totals(&mut device.load(mesh, SurfaceKind::Flat, Tessellator::Auto), 2);
    assert!(in_view < whole);
    let [whole, in_view, _] = totals(&mut device.load(hills(), SurfaceKind::Flat, Tessellator::Auto), 3);
    assert!(in_view < whole);
}

fn check_reach(tessellator: Tessellator) {
    // Both terrains are faces at y = 0. The floor stays there, and the ceiling is drawn at y = 4.
    let mut scene = Scene::from(terrain(height_map(32, |x, y| 0.01 * f64::from((x / 4 + y / 4) % 2))));
    scene.parts.extend(Scene::from(terrain(height_map(16, |x, y| 10.0 + 0.01 * f64::from((x + y) % 2)))).parts);
    let device = Device::new();
    let mut offscreen = device.load(scene.clone(), SurfaceKind::Flat, tessellator);

    let statistics = offscreen.settle(&Shot::new([0.0, 1.0, 5.0], [0.0, 1.0, 6.0], 64).detail()).unwrap();
    let counts = (statistics.faces, statistics.visible_faces, statistics.triangles);
    assert_eq!(counts, (2, 0, 0), "faces behind the eye");

    // This eye does not see the ceiling before it moves, nor any of its edges after.
    let upwards = Shot::new([0.1, 3.5, 0.2], [0.2, 4.0, 0.11], 32).detail();
    assert_eq!(uncovered_pixels(&mut offscreen, &upwards), 0, "a face that is pushed into view");

    // The floor's edges cross the plane of this eye.
    let covered = mask(&mut offscreen, &Shot::new([0.9, 0.02, 0.9], [-1.0, 0.02, -1.0], 64).detail());
    assert!(!covered[..32 * 64].contains(&true), "something is above the horizon");
    assert!(!covered[34 * 64..].contains(&false), "the floor has a hole");
}

mod faces_are_drawn_exactly_where_they_reach_into_the_view {
    for_each_tessellator!(super::check_reach);
}

fn check_grazing(tessellator: Tessellator) {
    let device = Device::new();
    let far = Shot::new([0.0, 2.0, 2.0], DVec3::ZERO, 128);
    let mut offscreen = device.load(hills(), SurfaceKind::Flat, tessellator);
    let (mesh, _) = offscreen.export(&far.detail()).unwrap();
    let ground = crate::audit::points(&mesh).min_by(|a, b| a.length().total_cmp(&b.length())).unwrap();
    for height in [1e-3, 1e-6, 0.0, -1e-4, -0.05] {
        let eye = ground + height * DVec3::Y;
        let statistics = offscreen.settle(&Shot::new(eye, eye + DVec3::new(0.6, 0.0, -0.8), 128).detail()).unwrap();
        let bounded = (1..100_000).contains(&statistics.triangles);
        assert!(bounded && statistics.settled, "at {height}: {statistics:?}");
    }
}

mod an_eye_on_or_under_the_ground_costs_a_bounded_number_of_triangles {
    for_each_tessellator!(super::check_grazing);
}

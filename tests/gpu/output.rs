//! What comes out, and in which order: exports, the curve of `recursive`, splats and fractional spacing.

use vktess::glam::{DAffine3, DVec2, DVec3};
use vktess::headless::Offscreen;
use vktess::{Metric, Scene, Spacing, SurfaceKind, Tessellator, TriangleMesh};

use crate::audit::{centre, points, triangles};
use crate::cages::Cage;
use crate::rig::{Device, Shot, mask, uncovered_pixels};

/// For each pixel, how far its centre is inside the triangle that covers it best; negative outside them all.
fn coverage(mesh: &TriangleMesh, shot: &Shot) -> Vec<f64> {
    let mut depths = vec![-1.0f64; shot.pixels.pow(2) as usize];
    for [a, b, c] in triangles(mesh).map(|triangle| triangle.map(|corner| shot.project(corner))) {
        let (low, high) = (a.min(b).min(c).as_uvec2(), a.max(b).max(c).as_uvec2());
        let winding = (b - a).perp_dot(c - a).signum();
        for (x, y) in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y))) {
            let pixel = DVec2::new(x.into(), y.into()) + 0.5;
            let inside = |from: DVec2, to: DVec2| winding * (to - from).normalize().perp_dot(pixel - from);
            let depth = &mut depths[(y * shot.pixels + x) as usize];
            *depth = depth.max(inside(a, b).min(inside(b, c)).min(inside(c, a)));
        }
    }
    depths
}

fn assert_export_is_what_is_drawn(offscreen: &mut Offscreen, tessellator: Tessellator) {
    // So coarse that any other triangles would have another outline.
    let shot = Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 256);
    let detail = shot.rated_by(Metric::PixelError, 4.0);
    let drawn = mask(offscreen, &detail);
    let (mesh, statistics) = offscreen.export(&detail).unwrap();
    let differs = |&(depth, &drawn): &(f64, &bool)| depth.abs() > 0.05 && (depth > 0.0) != drawn;
    assert_eq!(coverage(&mesh, &shot).into_iter().zip(&drawn).filter(differs).count(), 0);

    // Patterns also send triangles without area to the rasteriser.
    let snaps = matches!(tessellator, Tessellator::Instanced | Tessellator::Bisect);
    let exported = mesh.triangles.len() as u64;
    assert!(exported == statistics.triangles || snaps && exported < statistics.triangles, "{exported}, {statistics:?}");
}

/// For a surface that every ray from the origin meets once.
fn assert_faces_outwards(mesh: &TriangleMesh) {
    assert!(points(mesh).zip(&mesh.normals).all(|(at, normal)| at.dot(normal.as_dvec3()) > 0.0));
    let area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a) / 2.0;
    let inwards = triangles(mesh).filter(|&triangle| triangle[0].dot(area(triangle)) < 0.0);
    // A sliver on a curved border may stand on edge.
    let folded: f64 = inwards.map(|triangle| area(triangle).length()).sum();
    assert!(folded < 0.01, "an area of {folded} faces inwards");
}

/// On a cage and its mirror image.
fn check_export(tessellator: Tessellator) {
    let (device, mut scene) = (Device::new(), Scene::from(Cage::random(52).mesh()));
    scene.parts[0].transforms = [1.0, -1.0].map(|x| DAffine3::from_scale(DVec3::new(x, 1.0, 1.0))).to_vec();
    let load = || device.load(scene.clone(), SurfaceKind::CatmullClark, tessellator);
    let (mut offscreen, detail) = (load(), Shot::new([0.0, 1.5, 3.0], DVec3::ZERO, 256).whole());

    let (first, _) = offscreen.export(&detail).unwrap();
    assert!(first.triangles.len() > 1000);
    assert_faces_outwards(&first);
    assert_export_is_what_is_drawn(&mut offscreen, tessellator);
    // Only `bisect` remembers earlier frames.
    let mut again = if tessellator == Tessellator::Bisect { load() } else { offscreen };
    assert!(again.export(&detail).unwrap().0 == first, "a second run differs");
}

mod an_export_is_what_is_drawn_faces_outwards_and_never_varies {
    for_each_tessellator!(super::check_export);
}

/// The cells of one quad at level 5, in the order in which `recursive` makes them, as (u, v).
fn leaf_order() -> Vec<[u32; 2]> {
    let (device, quad) = (Device::new(), Cage::sheet(1, |_, _| 0.0).mesh());
    let detail = Shot::new([0.0, 3.0, 3.0], DVec3::ZERO, 64).rated_by(Metric::Uniform, 1.0 / 32.0);
    let (mesh, _) = device.load(quad, SurfaceKind::Flat, Tessellator::Recursive).export(&detail).unwrap();
    let cell = |at: DVec3| [1.0 + at.x, 1.0 - at.z].map(|along| (along * 16.0) as u32);
    let mut cells: Vec<_> = triangles(&mesh).map(centre).map(cell).collect();
    cells.dedup();
    cells
}

/// From the corner (0, 0) to the corner where only v is greatest.
fn hilbert_curve(level: u32) -> Vec<[u32; 2]> {
    let Some(lower) = level.checked_sub(1) else { return vec![[0, 0]] };
    let (quarter, half) = (hilbert_curve(lower), 1 << lower);
    let place = |index, [u, v]: [u32; 2]| {
        [[v, u], [half + u, v], [half + u, half + v], [half - 1 - v, 2 * half - 1 - u]][index]
    };
    (0..4).flat_map(|index| quarter.iter().map(move |&cell| place(index, cell))).collect()
}

#[test]
fn the_leaves_of_a_uniform_quad_follow_hilberts_curve() {
    assert_eq!(leaf_order(), hilbert_curve(5));
}

/// As in table 4.2 of Fung 2005: a face's texture is four tiles, and one tile is in memory at a time.
#[test]
fn our_order_loads_far_fewer_texture_tiles_than_scanlines() {
    let loads = |cells: &[[u32; 2]]| cells.chunk_by(|a, b| a.map(|at| at / 16) == b.map(|at| at / 16)).count();
    let ours = leaf_order();
    let mut scanlines = ours.clone();
    scanlines.sort_by_key(|&[u, v]| [v, u]);
    assert_eq!((loads(&ours), loads(&scanlines)), (4, 64));
}

#[test]
fn splats_leave_no_gap_with_arc_length() {
    let device = Device::new();
    let mut offscreen = device.load(Cage::random(53).mesh(), SurfaceKind::Phong, Tessellator::Recursive);
    // From inside, where no far side could fill a gap.
    for (target, fov, tolerance) in [([1.0, 0.2, 0.3], 45.0, 3.0), ([-0.2, 1.0, -0.6], 100.0, 2.0)] {
        let mut detail = Shot::new([0.1, 0.2, 0.0], target, 96).with_fov(fov).detail();
        (detail.metric, detail.tolerance) = (Metric::ArcLength, Some(tolerance));
        let without = offscreen.settle(&detail).unwrap().triangles;
        detail.splats = true;
        assert_eq!(uncovered_pixels(&mut offscreen, &detail), 0, "at {fov} degrees");
        let with = offscreen.settle(&detail).unwrap().triangles;
        assert!(with < without / 2, "{with} of {without} triangles are left");
    }
}

/// The furthest that a vertex is from all those of the frame before, while the rate rises slowly from 1 to 7.
fn largest_pop(device: &Device, spacing: Spacing) -> f64 {
    let mut cage = Cage::sheet(1, |_, _| 0.0);
    cage.append(cage.clone().triangulated(), DVec3::Y);
    let mut offscreen = device.load_with(cage.mesh(), SurfaceKind::Flat, |options| {
        (options.tessellator, options.spacing) = (Tessellator::Hardware, spacing);
    });
    let frames: Vec<Vec<_>> = (20..=140u8)
        .map(|rate| Shot::new([0.0, 4.0, 4.0], DVec3::ZERO, 64).rated_by(Metric::Uniform, 20.0 / f32::from(rate)))
        .map(|detail| points(&offscreen.export(&detail).unwrap().0).collect())
        .collect();
    assert!(frames[frames.len() - 1].len() >= 64 + 2 * 36);
    let gap = |point: &DVec3, before: &[DVec3]| before.iter().map(|old| old.distance(*point)).fold(f64::MAX, f64::min);
    frames.windows(2).flat_map(|pair| pair[1].iter().map(|point| gap(point, &pair[0]))).fold(0.0, f64::max)
}

#[test]
fn fractional_spacing_changes_without_popping() {
    let device = Device::new();
    let pops: Vec<_> = Spacing::ALL.iter().map(|&spacing| largest_pop(&device, spacing)).collect();
    assert!(pops[0] > 1.0 && pops[1] < 0.06 && pops[2] < 0.06, "equal, odd and even: {pops:?}");
}

#[test]
fn a_frame_drawn_again_is_the_same_picture_and_a_dry_run_is_refused() {
    let device = Device::new();
    let mut offscreen = device.load(Cage::random(3).mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
    let detail = Shot::new([1.0, 2.0, 3.0], DVec3::ZERO, 64).detail();
    let lit = crate::rig::look(vktess::Shading::Lit);
    offscreen.settle(&detail).unwrap();
    assert!(offscreen.draw_again(&detail, &lit).is_err());

    let (first, _) = offscreen.render(&detail, &lit).unwrap();
    offscreen.draw_again(&detail, &crate::rig::look(vktess::Shading::Mask)).unwrap();
    assert!(offscreen.picture().unwrap().texels() != first.texels());
    offscreen.draw_again(&detail, &lit).unwrap();
    assert!(offscreen.picture().unwrap().texels() == first.texels());
}

//! A picture is the same however its frame was recorded, and however its map lies in memory.

use vktess::glam::DVec3;
use vktess::headless::Look;
use vktess::{Metric, Shading, SurfaceKind, Tessellator, Wrap};

use crate::cages::{Cage, noise, terrain};
use crate::rig::{Device, Shot, look};

#[test]
fn a_picture_leaves_out_only_the_steps_that_it_has_no_use_for() {
    let (device, look) = (Device::new(), look(Shading::Normals));
    let shot = Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 96);
    for (tolerance, budget, splits, capped) in
        [(0.5, 100_000, false, false), (0.01, 100_000, true, false), (0.5, 100, false, true), (0.01, 3000, true, true)]
    {
        let mut offscreen = device.load_with(Cage::prism(4).mesh(), SurfaceKind::CatmullClark, |options| {
            options.budget = budget;
        });
        let detail = shot.rated_by(Metric::PixelError, tolerance);
        let (picture, lean) = offscreen.render(&detail, &look).unwrap();
        let full = offscreen.frame(&detail, Some(&look)).unwrap();
        let case = format!("{tolerance} pixels within {budget}");
        assert_eq!(lean.passes.iter().any(|(name, _)| *name == "split"), splits, "{case}");
        assert_eq!((lean.triangles, lean.capped), (full.triangles, capped), "{case}");
        assert!(picture == offscreen.picture().unwrap(), "{case}");
    }
}

#[test]
fn a_frame_that_is_drawn_in_slices_lacks_nothing() {
    let device = Device::new();
    let mut offscreen = device.load_with(Cage::prism(4).mesh(), SurfaceKind::CatmullClark, |options| {
        options.budget = 1 << 21;
    });
    let shot = Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 96);
    let (heavy, look) = (shot.rated_by(Metric::Uniform, 1.0 / 300.0), Look::default());
    let (sliced, statistics) = offscreen.render(&heavy, &look).unwrap();
    assert_eq!(statistics.draw_calls, if device.is_software() { 2 } else { 1 });
    // The barriers between the slices must also be valid in a pass of one sample.
    offscreen.draw_again(&heavy, &crate::rig::look(Shading::Mask)).unwrap();

    // The slices go by the frame before.
    offscreen.frame(&shot.whole(), None).unwrap();
    assert_eq!(offscreen.frame(&heavy, Some(&look)).unwrap().draw_calls, 1);
    assert!(sliced == offscreen.picture().unwrap());
}

/// A clamped map is read two texels of the pool at a time, and one that repeats height by height.
#[test]
fn away_from_its_border_a_clamped_map_shades_like_one_that_repeats() {
    let device = Device::new();
    let shot = Shot::new([0.0, 3.0, 0.01], DVec3::ZERO, 96).orthographic(1.5);
    let [clamped, repeated] = [Wrap::Clamp, Wrap::Repeat].map(|wrap| {
        // With an odd width, rows start at every place in a texel.
        let mut mesh = terrain(noise(37, 1));
        let displacement = mesh.materials_mut()[0].displacement.as_mut().unwrap();
        (displacement.wrap, displacement.scale) = (wrap, Some(0.05));
        let mut offscreen = device.load(mesh, SurfaceKind::Flat, Tessellator::Instanced);
        offscreen.render(&shot.rated_by(Metric::Uniform, 0.25), &look(Shading::Normals)).unwrap().0
    });
    let pairs = || clamped.texels().as_flattened().iter().zip(repeated.texels().as_flattened());
    assert!(pairs().all(|(a, b)| a.abs_diff(*b) <= 1));
    assert!(clamped.texels().iter().any(|texel| texel[0].abs_diff(128) > 30), "the map has no slopes");
}

/// From above, all samples of a pixel have one normal, however many triangles share them.
#[test]
fn a_height_map_shades_alike_with_one_sample_and_with_four() {
    let device = Device::new();
    let mut mesh = terrain(noise(37, 1));
    mesh.materials_mut()[0].displacement.as_mut().unwrap().scale = Some(0.05);
    let mut offscreen = device.load(mesh, SurfaceKind::Flat, Tessellator::Instanced);
    let shot = Shot::new([0.0, 3.0, 0.001], DVec3::ZERO, 96).orthographic(1.5);
    let [one, four] = [1, 4].map(|samples| {
        let mut look = look(Shading::Normals);
        look.samples = samples;
        offscreen.render(&shot.rated_by(Metric::Uniform, 1.0 / 32.0), &look).unwrap().0
    });
    let pairs = one.texels().as_flattened().iter().zip(four.texels().as_flattened());
    let worst = pairs.map(|(a, b)| a.abs_diff(*b)).max();
    // The shader encodes the one picture and the driver the other, and each may round.
    assert!(worst <= Some(2), "{worst:?}");
    assert!(four.texels().iter().any(|texel| texel[0].abs_diff(128) > 30), "the map has no slopes");
}

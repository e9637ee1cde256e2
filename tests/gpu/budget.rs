//! At a limit the surface gets coarser and stays sealed, and the statistics say so.

use std::collections::{BTreeMap, BTreeSet};

use vktess::glam::DVec3;
use vktess::{Mesh, Metric, SurfaceKind, Tessellator};

use crate::audit::{assert_sealed, bits};
use crate::cages::{Cage, displaced, noise, sides};
use crate::rig::{Device, Shot};

fn check_budget(tessellator: Tessellator) {
    const BUDGET: u64 = 3000;
    let (device, cage) = (Device::new(), Cage::random(20));
    let shot = |pixels| Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, pixels);
    let mut offscreen = device.load_with(cage.mesh(), SurfaceKind::CatmullClark, |options| {
        (options.tessellator, options.budget) = (tessellator, BUDGET as u32);
    });
    assert!(!offscreen.settle(&shot(16).whole()).unwrap().capped, "capped with room to spare");
    for pixels in [1500, 16_000, 16_000, 16_000] {
        let (statistics, case) = (offscreen.frame(&shot(pixels).whole(), None).unwrap(), format!("at {pixels} pixels"));
        assert!(statistics.capped, "{case}: not capped");
        assert!((BUDGET / 8..=BUDGET).contains(&statistics.triangles), "{case}: {statistics:?}");
        assert_sealed(&offscreen.triangles().unwrap(), &cage, &case);
    }
    assert!(!offscreen.settle(&shot(16).whole()).unwrap().capped, "it does not recover");
}

mod a_budget_is_kept_from_the_first_frame_that_exceeds_it {
    for_each_tessellator!(super::check_budget);
}

#[test]
fn a_rough_surface_gets_the_room_that_it_needs_and_little_more() {
    let (device, rock) = (Device::new(), Mesh::sample("rock").unwrap());
    // With kept triangles, `mesh` fills the buffers of the grids, which `auto` has only where nothing is displaced.
    for (tessellator, pixels, most_bytes) in [(Tessellator::Mesh, 240, 100), (Tessellator::Recursive, 120, 400)] {
        let mut offscreen = device.load(rock.clone(), SurfaceKind::Flat, tessellator);
        let found = offscreen.settle(&Shot::new([1.6, 1.2, 2.6], DVec3::ZERO, pixels).whole()).unwrap();
        assert!(!found.capped && found.gpu_bytes < most_bytes * found.triangles, "{tessellator}: {found:?}");
        assert!(offscreen.triangles().is_err(), "no triangle has been made yet");
    }
}

fn check_least_budget(tessellator: Tessellator) {
    let (device, cage) = (Device::new(), Cage::random(21));
    let corners: usize = cage.faces.iter().map(Vec::len).sum();
    let mesh = displaced(cage.mesh(), noise(32, 1), 0.1, 0.0);
    let mut offscreen = device.load_with(mesh, SurfaceKind::Flat, |options| {
        (options.tessellator, options.budget) = (tessellator, 1);
    });
    let (mesh, statistics) = offscreen.export(&Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 512).whole()).unwrap();
    assert!(statistics.capped && mesh.triangles.len() <= 4 * corners, "{statistics:?}");
    assert_sealed(&mesh, &cage, tessellator.name());
}

mod a_budget_below_the_coarsest_mesh_gives_that_mesh {
    for_each_tessellator!(super::check_least_budget);
}

fn check_largest_level(tessellator: Tessellator) {
    let (device, cage) = (Device::new(), Cage::random(22));
    let mut offscreen = device.load(cage.mesh(), SurfaceKind::CatmullClark, tessellator);
    for level in [0, 2, 4] {
        let mut detail = Shot::new([1.0, 1.5, 4.0], DVec3::ZERO, 16_000).rated_by(Metric::PixelError, 0.05);
        detail.max_level = level;
        let (mesh, statistics) = offscreen.export(&detail).unwrap();
        let case = format!("at level {level}");
        assert!(statistics.capped, "{case}");
        assert_sealed(&mesh, &cage, &case);

        let mut segments = BTreeMap::<_, BTreeSet<_>>::new();
        for ends in mesh.triangles.iter().flat_map(|triangle| sides(triangle)) {
            let [a, b] = ends.map(|vertex| vertex as usize);
            if let Some(side) = cage.side_at(mesh.uvs[a].midpoint(mesh.uvs[b])) {
                segments.entry(side).or_default().insert(bits(mesh.positions[a]));
            }
        }
        assert_eq!(segments.values().map(BTreeSet::len).max(), Some(1 << level), "{case}");
    }
    if matches!(tessellator, Tessellator::Hardware | Tessellator::Instanced) {
        // These have a limit of their own, which the default level is above.
        let close = Shot::new([0.0, 0.0, 1.5], DVec3::ZERO, 1000).with_fov(1.0).detail();
        assert!(offscreen.settle(&close).unwrap().capped, "more than 64 segments are wanted");
    }
}

mod the_largest_level_limits_the_segments_on_every_edge {
    for_each_tessellator!(super::check_largest_level);
}

//! The bounds that a GPU's kernel finds against those of the kernel for software drivers.

use super::*;
use crate::mesh::Mesh;
use crate::surface::{Surface, SurfaceKind};

#[test]
fn a_workgroup_finds_the_bounds_that_one_thread_does() {
    // Quads and the triangles of larger faces, with and without a displacement.
    for (sample, kind) in [("gear", SurfaceKind::CatmullClark), ("rock", SurfaceKind::Pn)] {
        let surface = Surface::new(&Mesh::sample(sample).unwrap(), kind).unwrap();
        let mut bench = Bench::of(&surface, None, &ModelOptions { budget: 1, ..Default::default() });
        let count = (bench.job.item_count() * BOUNDS_TEXELS) as usize;
        for steps in [8, 4] {
            bench.job.recipe.bounds_steps = steps;
            let [serial, parallel] = [true, false].map(|for_cpu| {
                bench.job.for_cpu = for_cpu;
                bench.write(BINDING_BOUNDS, &vec![Vec4::NAN; count]);
                bench.run_passes(&[Pass::Bounds]);
                bench.read::<Vec4>(BINDING_BOUNDS, count)
            });
            for (index, (serial, parallel)) in serial.into_iter().zip(parallel).enumerate() {
                let allowed = 1e-3 * serial.abs().max_element() + 1e-5;
                assert!(serial.abs_diff_eq(parallel, allowed), "{sample}, texel {index}: {serial} and {parallel}");
            }
        }
    }
}

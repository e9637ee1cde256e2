//! The bounds that a GPU's kernel finds against those of the kernel for software drivers.

use super::*;
use crate::mesh::Mesh;
use crate::surface::{Surface, SurfaceKind};

/// A patch's texels, as `shaders/patch/bounds.glsl` lays them out.
type Texels = [[u32; 4]; BOUNDS_TEXELS as usize];

fn assert_alike(a: &Texels, b: &Texels, displaced: bool, case: &str) {
    // The sphere, the cone and the bend are floats, and so is the start of the last texel or its end.
    let floats = |texels: &Texels| {
        let [sphere, cone, bend, _, last] = texels.map(|texel| Vec4::from(texel.map(f32::from_bits)));
        [sphere, cone, bend.with_w(0.0), Vec4::splat(if displaced { last.x } else { last.w })]
    };
    for (a, b) in floats(a).into_iter().zip(floats(b)) {
        assert!(a.abs_diff_eq(b, 1e-3 * a.abs().max_element() + 1e-5), "{case}: {a} and {b}");
    }
    let speeds = |texels: &Texels| bytemuck::cast::<_, [u16; 2]>(texels[2][3]);
    assert!(speeds(a).into_iter().zip(speeds(b)).all(|(a, b)| a.abs_diff(b) <= 1), "{case}: the speeds differ");
    // Halves within 3% of each other. Below 2^-10 a turn is only rounding.
    let turns = |texels: &Texels| bytemuck::cast::<_, [u16; 4]>([texels[3][0], texels[3][1]]).map(|half| half & 0x7fff);
    let alike = |(a, b): (u16, u16)| a.abs_diff(b) <= 32 || a.max(b) < 0x1400;
    assert!(turns(a).into_iter().zip(turns(b)).all(alike), "{case}: the turns differ");
    // The shares and the octagon are bytes. A patch that is square may lay its octagon along either side.
    let has_same_octagon = !displaced && a[4][2] == b[4][2];
    let bytes = |texels: &Texels| {
        let [straight, diagonal, ..] = if has_same_octagon { texels[4] } else { [0; 4] };
        bytemuck::cast::<_, [u8; 16]>([texels[3][2], texels[3][3], straight, diagonal])
    };
    assert!(
        bytes(a).into_iter().zip(bytes(b)).all(|(a, b)| a.abs_diff(b) <= 2),
        "{case}: {:?}, {:?}",
        bytes(a),
        bytes(b)
    );
}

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
                bench.read::<Texels>(BINDING_BOUNDS, bench.job.item_count() as usize)
            });
            for (index, (serial, parallel)) in serial.iter().zip(&parallel).enumerate() {
                assert_alike(serial, parallel, bench.job.recipe.displaced, &format!("{sample}, patch {index}"));
            }
        }
    }
}

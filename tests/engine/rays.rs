//! The triangle buffers in an acceleration structure.

#[path = "../../examples/rays.rs"]
#[allow(dead_code, reason = "its `main` is not run here")]
mod example;

use vktess::ash::vk::{self, PipelineStageFlags as Stages};
use vktess::glam::{DAffine3, DVec3, UVec2};
use vktess::{Config, Cull, Detail, Geometry, Instance, Mesh, Renderer, Surface, SurfaceKind, Tessellator};

use crate::host::{options, view_from};
use example::accelerator::Accelerator;
use example::device::{self, Kernel, address_of, barrier};
use example::frames::Frames;
use example::gpu::{Gpu, Result};

/// Both checks share a device, because lavapipe takes seconds to compile its builder for each.
#[test]
fn rays_meet_the_triangles_of_each_frame() {
    let gpu = device::open(true).unwrap();
    the_example_casts_shadows_where_the_models_now_are(&gpu);
    no_ray_escapes_from_a_closed_displaced_model(&gpu);
    gpu.close().unwrap();
}

fn the_example_casts_shadows_where_the_models_now_are(gpu: &Gpu) {
    let view = example::camera_view([192, 108]);
    let picture = example::render(gpu, view.size).unwrap();
    // The floor is grey, so in shadow it has the colour of the sky, and in the sun it is warmer.
    let casts_a_shadow = |point: [f64; 3]| {
        let towards_sun = DVec3::new(-0.75, 0.62, 0.25);
        let on_floor = DVec3::from(point) - towards_sun * (point[1] / towards_sun.y);
        let seen = view.projection.project_point3(view.view_from_world.transform_point3(on_floor).as_vec3());
        let pixel = ((seen.truncate() + 1.0) / 2.0 * UVec2::from(view.size).as_vec2()).as_uvec2();
        let [red, _, blue, _] = picture.texels()[(pixel.y * view.size[0] + pixel.x) as usize];
        blue > red
    };
    assert!(casts_a_shadow([0.7, 1.2, 0.0]), "the rock");
    assert!(casts_a_shadow([-1.4, 0.45, 0.9]), "the foot of the ring");
    assert!(!casts_a_shadow([-1.4, 1.1, 0.9]), "the hole in the ring");
}

/// `Tally` of `escape.comp`.
#[derive(Debug)]
struct Tally {
    rays: u32,
    escaped: u32,
    ghosts: u32,
}

/// For each mesh, a frame with many triangles and then one with fewer, which leaves some of the first behind.
fn cast_from_inside(gpu: &Gpu, meshes: &[Mesh]) -> Result<Vec<[Tally; 2]>> {
    // SAFETY: the device outlives it, and each frame is waited for.
    let mut renderer = unsafe { Renderer::new(&gpu.host(), &Config::default()) }?;
    let mut frames = Frames::new(gpu, 2)?;
    let mut detail = Detail::new(view_from(DVec3::new(0.7, 0.9, 2.0)));
    detail.cull = Cull::None;
    detail.origin = Some(DVec3::new(0.03, -0.02, 0.05));

    let run = |mesh: &Mesh| {
        let surface = Surface::new(mesh, SurfaceKind::CatmullClark)?;
        let mut options = options(Tessellator::Auto, 1);
        options.triangle_usage = Accelerator::TRIANGLE_USAGE;
        let model = renderer.add(&Geometry::new(&surface, &options)?, &options)?;
        let mut accelerator = Accelerator::new(gpu)?;
        let escape = Kernel::new(gpu, "escape.comp", include_str!("escape.comp"), &[accelerator.set_layout])?;
        let mut cast = |max_level, scale| -> Result<Tally> {
            detail.max_level = max_level;
            let instance = Instance::new(model, DAffine3::from_scale(DVec3::splat(scale)));
            let tally = gpu.buffer(&[0u32; 3], vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS)?;
            frames.record(|commands| {
                // SAFETY: all earlier frames are done.
                let frame = unsafe { renderer.tessellate(commands.handle, &detail, &[instance]) }?;
                let kept = frame.triangles(model).ok_or("the model keeps no triangles")?;
                accelerator.build(commands, &[kept])?;
                accelerator.bind(commands, vk::PipelineBindPoint::COMPUTE, escape.layout, 0);
                let [positions, indices, counts, tally] =
                    [kept.positions, kept.indices, kept.counts, tally.handle].map(|buffer| address_of(gpu, buffer));
                // SAFETY: these are the shader's arguments, and its set is bound.
                unsafe {
                    escape.dispatch(commands, 16, &[positions, indices, counts + kept.build_range_offset, tally])
                };
                barrier(commands, Stages::COMPUTE_SHADER, Stages::HOST);
                Ok(())
            })?;
            frames.wait()?;
            let words = gpu.read::<u32>(&tally, 3);
            Ok(Tally { rays: words[0], escaped: words[1], ghosts: words[2] })
        };
        // The second is larger, so that what the first left would be hit before it.
        Ok([cast(16, 1.0)?, cast(1, 1.2)?])
    };
    meshes.iter().map(run).collect()
}

fn no_ray_escapes_from_a_closed_displaced_model(gpu: &Gpu) {
    let rock = Mesh::sample("rock").unwrap();
    assert!(rock.materials()[0].displacement.is_some());
    let pierced = rock.clone().with_holes([0]).unwrap();
    let tallies = cast_from_inside(gpu, &[rock, pierced]).unwrap();
    let [fine, coarse] = &tallies[0];
    assert!(fine.rays > 50_000 && coarse.rays < fine.rays / 2, "{tallies:?}");
    assert!(tallies[0].iter().all(|tally| tally.escaped == 0 && tally.ghosts == 0), "{tallies:?}");
    // These rays do find a gap: some of those at the rim of a hole pass it.
    assert!(tallies[1][0].escaped > 0, "{tallies:?}");
}

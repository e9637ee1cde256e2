//! Ray-traced shadows of surfaces that are tessellated anew in each frame.
//!
//! The triangles that vktess draws also go into an acceleration structure, and the fragment shader casts rays at the sun
//! through it. Since both see the very same triangles, a surface never shadows itself with a different mesh. It needs
//! `VK_KHR_ray_query`, which a current lavapipe has.
//!
//! ```sh
//! cargo run --example rays -- [--validate] [rays.png]
//! ```
#![allow(clippy::duplicate_mod, reason = "one test binary holds both examples, and so their plumbing twice")]

#[path = "rays/accelerator.rs"]
pub mod accelerator;
#[path = "engine/compile.rs"]
#[allow(dead_code, reason = "the other example uses the rest")]
mod compile;
#[path = "rays/device.rs"]
pub mod device;
#[path = "engine/frames.rs"]
#[allow(dead_code, reason = "the other example uses the rest")]
pub mod frames;
#[path = "engine/gpu.rs"]
#[allow(dead_code, reason = "the other example uses the rest")]
pub mod gpu;

use shaderc::{EnvVersion, OptimizationLevel};
use vktess::ash::vk::{self, ImageUsageFlags as Usage, SampleCountFlags as Samples};
use vktess::glam::{DAffine3, DQuat, DVec3, Vec3, camera, dcamera};
use vktess::{
    Config, Cull, Detail, Fragment, Geometry, Instance, Mesh, Model, ModelOptions, PipelineDesc, Renderer, Surface,
    SurfaceKind, Texture, View,
};

use accelerator::Accelerator;
use frames::{Frames, Pass};
use gpu::{Gpu, Result};

const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const SKY: [f32; 4] = [0.25, 0.35, 0.55, 1.0];
/// The picture is the last of so many frames.
const FRAMES: u32 = 3;

fn main() -> Result<()> {
    let (flags, paths): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    if paths.len() > 1 || flags.iter().any(|flag| flag != "--validate") {
        return Err("usage: rays [--validate] [rays.png]".into());
    }
    let gpu = device::open(!flags.is_empty())?;
    let picture = render(&gpu, [1280, 720])?;
    gpu.close()?;
    Ok(picture.save(paths.first().map_or("rays.png", String::as_str))?)
}

/// The last frame's picture.
pub fn render(gpu: &Gpu, size: [u32; 2]) -> Result<Texture> {
    let config = Config::default();
    // SAFETY: the device outlives the renderer, and `frames` waits for the GPU when it is dropped, which is earlier.
    let mut renderer = unsafe { Renderer::new(&gpu.host(), &config) }?;
    let mut accelerator = Accelerator::new(gpu)?;
    let mut frames = Frames::new(gpu, config.frames_in_flight)?;
    let color = gpu.image(COLOR, size, Samples::TYPE_1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?;
    let depth = gpu.image(DEPTH, size, Samples::TYPE_1, Usage::DEPTH_STENCIL_ATTACHMENT)?;

    let source = include_str!("rays/sun.frag");
    let mut sunlit = PipelineDesc::new(&[COLOR], DEPTH);
    sunlit.fragment =
        Fragment::Custom(compile::glsl("sun.frag", source, EnvVersion::Vulkan1_3, OptimizationLevel::Zero)?);
    sunlit.set_layouts = vec![accelerator.set_layout];
    // SAFETY: the shader is fresh from a compiler, and the set layout is the one that it was written for.
    let sunlit = unsafe { renderer.pipeline(&sunlit) }?;

    let mut add = |mut mesh: Mesh, kind, color: [f32; 3], options: &ModelOptions| -> Result<Model> {
        mesh.materials_mut()[0].base_color = Some(Vec3::from(color));
        Ok(renderer.add(&Geometry::new(&Surface::new(&mesh, kind)?, options)?, options)?)
    };
    // A build takes time for all the room that a model has, so the room goes with the size of the picture.
    let mut casting = ModelOptions::default();
    casting.budget = 150 * size[1];
    casting.keep_triangles = true;
    casting.triangle_usage = Accelerator::TRIANGLE_USAGE;
    let rock = add(Mesh::sample("rock")?, SurfaceKind::CatmullClark, [0.5, 0.3, 0.18], &casting)?;
    let ring = add(Mesh::sample("torus")?, SurfaceKind::CatmullClark, [0.05, 0.4, 0.45], &casting)?;
    let corners = [[-1.0, 0.0, -1.0], [-1.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, -1.0]];
    let square = Mesh::new(corners.map(DVec3::from).to_vec(), [[0, 1, 2, 3]])?;
    let floor = add(square, SurfaceKind::Flat, [0.6; 3], &ModelOptions::default())?;

    // The rays start in the frame's own coordinates, so its origin may stay at the camera.
    let mut detail = Detail::new(camera_view(size));
    // What the camera cannot see may still cast a shadow that it can.
    detail.cull = Cull::None;

    for number in 0..FRAMES {
        let instances = arrange(rock, ring, floor, f64::from(number));
        frames.record(|commands| {
            // SAFETY: `record` has waited for the frame two before this one, and no pass has begun.
            let frame = unsafe { renderer.tessellate(commands.handle, &detail, &instances) }?;
            let casters: Vec<_> = [rock, ring].into_iter().filter_map(|model| frame.triangles(model)).collect();
            accelerator.build(commands, &casters)?;
            commands.pass(&Pass { colors: &[color], resolves: &[], depth: &depth, far: 1.0, background: SKY }, || {
                accelerator.bind(commands, vk::PipelineBindPoint::GRAPHICS, sunlit.layout(), 1);
                // SAFETY: the pass has the formats that the pipeline was made for, and our descriptor set is bound.
                Ok(unsafe { frame.draw(commands.handle, sunlit, &detail.view) }?)
            })
        })?;
    }
    Ok(Texture::new(size[0], size[1], frames.read_image(&color)?)?)
}

/// The rock turns, and the ring rolls towards it.
fn arrange(rock: Model, ring: Model, floor: Model, time: f64) -> [Instance; 3] {
    let place = |model, scale: f64, turn: DQuat, position: [f64; 3]| {
        Instance::new(model, DAffine3::from_scale_rotation_translation(DVec3::splat(scale), turn, position.into()))
    };
    [
        place(rock, 1.0, DQuat::from_rotation_y(0.4 * time), [0.7, 0.75, 0.0]),
        place(ring, 0.8, DQuat::from_rotation_y(-0.5) * DQuat::from_rotation_x(1.3), [0.5 * time - 2.4, 1.1, 0.9]),
        place(floor, 40.0, DQuat::IDENTITY, [0.0; 3]),
    ]
}

/// From above and in front.
pub fn camera_view(size: [u32; 2]) -> View {
    let pose = dcamera::rh::view::look_at_affine3(DVec3::new(1.5, 4.0, 6.5), DVec3::new(0.3, 0.7, 0.0), DVec3::Y);
    View::new(pose, camera::rh::proj::vulkan::perspective(0.55, size[0] as f32 / size[1] as f32, 0.1, 100.0), size)
}

//! vktess as a guest in a small engine that is written with plain ash.
//!
//! The engine owns the instance, the device, the allocator and the command buffers, and keeps two frames in flight.
//! Each frame is tessellated once, and drawn into a shadow map and then for the camera, beside the engine's own
//! geometry. The fragment shader is the engine's, and so is the surface that turns a torus into a rope.
//!
//! ```sh
//! cargo run --example engine -- [--validate] [--slang] [engine.png]
//! ```

#[path = "engine/compile.rs"]
pub mod compile;
#[path = "engine/frames.rs"]
pub mod frames;
#[path = "engine/gpu.rs"]
pub mod gpu;
#[path = "engine/stage.rs"]
mod stage;

use std::process::ExitCode;

use vktess::ash::vk::{self, ImageLayout, ImageUsageFlags as Usage, SampleCountFlags as Samples};
use vktess::glam::{DAffine3, DQuat, DVec3, Vec3, Vec4, camera, dcamera};
use vktess::{
    Config, Cull, CustomSurface, Detail, Fragment, Instance, Mesh, Model, ModelOptions, PipelineDesc, Renderer,
    Statistics, Surface, SurfaceKind, Texture, View,
};

use frames::{Frames, Pass};
use gpu::{Gpu, Result};
use stage::Stage;

const FRAMES_IN_FLIGHT: u32 = 2;
const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const SAMPLES: Samples = Samples::TYPE_4;
/// The constant and the slope factor that keep a surface out of its own shadow.
const SHADOW_BIAS: [f32; 2] = [2.0, 3.0];
/// `HAZE` in `engine/light.glsl`.
const HAZE: [f32; 4] = [0.035, 0.045, 0.07, 1.0];

/// What to run.
pub struct Options {
    /// Of the picture.
    pub size: [u32; 2],
    /// The picture is the last of them.
    pub frames: u32,
    /// Takes the fragment shader and the surface from Slang files, with the compiler that `SLANGC` names.
    pub slang: bool,
    /// Fails on any message of the validation layer.
    pub validate: bool,
}

fn main() -> ExitCode {
    let (mut options, mut path) = (Options { size: [1280, 720], frames: 4, slang: false, validate: false }, None);
    for argument in std::env::args().skip(1) {
        match argument.as_str() {
            "--slang" => options.slang = true,
            "--validate" => options.validate = true,
            _ if path.is_none() && !argument.starts_with('-') => path = Some(argument),
            _ => {
                eprintln!("usage: engine [--validate] [--slang] [engine.png]");
                return ExitCode::from(2);
            }
        }
    }
    let path = path.unwrap_or("engine.png".into());
    match run(&options).and_then(|(picture, statistics)| Ok(picture.save(&path).map(|()| statistics)?)) {
        Ok(Statistics { faces, triangles, draw_calls, .. }) => {
            println!("{path}: {faces} faces became {triangles} triangles, in {draw_calls} draw calls for two views");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("engine: {error}");
            ExitCode::FAILURE
        }
    }
}

/// The last frame's picture and statistics.
pub fn run(options: &Options) -> Result<(Texture, Statistics)> {
    let gpu = Gpu::new(options.validate)?;
    let mut config = Config::default();
    config.frames_in_flight = FRAMES_IN_FLIGHT;
    // SAFETY: the renderer is dropped before the device, and after `render` has waited for its frames.
    let mut renderer = unsafe { Renderer::new(&gpu.host(), &config) }?;
    let result = render(&gpu, &mut renderer, options);
    drop(renderer);
    gpu.close()?;
    result
}

fn render(gpu: &Gpu, renderer: &mut Renderer, options: &Options) -> Result<(Texture, Statistics)> {
    let mut frames = Frames::new(gpu, FRAMES_IN_FLIGHT)?;
    let (camera, sun) = (camera_view(options.size), sun_view([2 * options.size[1]; 2]));
    let shadow_map = gpu.image(DEPTH, sun.size, Samples::TYPE_1, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED)?;
    let depth = gpu.image(DEPTH, camera.size, SAMPLES, Usage::DEPTH_STENCIL_ATTACHMENT)?;
    let color = gpu.image(COLOR, camera.size, SAMPLES, Usage::COLOR_ATTACHMENT)?;
    let picture = gpu.image(COLOR, camera.size, Samples::TYPE_1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?;
    let stage = Stage::new(gpu, &sun, &shadow_map)?;

    // Two ways to draw what vktess makes: depth alone for the sun, and our own shader and descriptor set for the camera.
    let [fragment, rope] = if options.slang { ["toon.slang", "rope.slang"] } else { ["glaze.frag", "rope.vert"] };
    let mut shadow = PipelineDesc::new(&[], DEPTH);
    shadow.depth_bias = Some(SHADOW_BIAS);
    let mut lit = PipelineDesc::new(&[COLOR], DEPTH);
    lit.samples = SAMPLES;
    lit.depth_compare = vk::CompareOp::GREATER;
    lit.cull_mode = vk::CullModeFlags::BACK;
    lit.fragment = Fragment::Custom(compile::example(fragment)?);
    lit.set_layouts = vec![stage.light_layout];
    // SAFETY: the shaders are fresh from a compiler, and the set layout is the one that they were written for.
    let (shadow, lit, rope) = unsafe {
        (renderer.pipeline(&shadow)?, renderer.pipeline(&lit)?, CustomSurface::new(&compile::example(rope)?)?)
    };

    let mut upload = |sample: &str, color: [f32; 3], custom_surface: Option<CustomSurface>| -> Result<Model> {
        let mut mesh = Mesh::sample(sample)?;
        mesh.materials_mut()[0].base_color = Some(Vec3::from(color));
        let surface = Surface::new(&mesh, SurfaceKind::CatmullClark)?;
        let mut options = ModelOptions::default();
        (options.budget, options.max_instances, options.custom_surface) = (200_000, 8, custom_surface);
        // SAFETY: the command buffer is recording, and is submitted before the first frame.
        frames.record(|commands| Ok(unsafe { renderer.upload(commands.handle, &surface, &options) }?))
    };
    let lattice = upload("lattice", [0.75, 0.72, 0.66], None)?;
    let pebble = upload("cube", [0.02, 0.3, 0.36], None)?;
    let rope = upload("torus", [0.8, 0.2, 0.04], Some(rope))?;

    let mut detail = Detail::new(camera);
    // What the camera cannot see may still cast a shadow that it can.
    detail.cull = Cull::None;
    // Our shaders work in the world's own coordinates. A large world would leave this at the camera.
    detail.origin = Some(DVec3::ZERO);

    for number in 0..options.frames {
        let time = f64::from(number) / 30.0;
        renderer.set_parameters(rope, &[Vec4::new(0.085, 4.0 * time as f32, 0.0, 0.0)])?;
        let instances = arrange(lattice, pebble, rope, time);
        frames.record(|commands| {
            // SAFETY: `record` has waited for the frame two before this one, and no pass has begun.
            let frame = unsafe { renderer.tessellate(commands.handle, &detail, &instances) }?;

            commands.pass(
                &Pass { colors: &[], resolve: None, depth: &shadow_map, far: 1.0, background: HAZE },
                || {
                    stage.draw_shadow(commands, &sun);
                    // SAFETY: the pass has the formats that the pipeline was made for.
                    unsafe { frame.draw(commands.handle, shadow, &sun) }
                },
            )?;
            let attached = ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
            commands.transition(&shadow_map, attached, ImageLayout::SHADER_READ_ONLY_OPTIMAL);

            let pass = Pass { colors: &[color], resolve: Some(&picture), depth: &depth, far: 0.0, background: HAZE };
            commands.pass(&pass, || {
                stage.draw(commands, &camera);
                stage.bind_light(commands, lit.layout());
                // SAFETY: as above, and our descriptor set is bound.
                Ok(unsafe { frame.draw(commands.handle, lit, &camera) }?)
            })
        })?;
    }

    let texels = frames.read_image(&picture)?;
    // SAFETY: reading the picture has waited for every frame.
    let statistics = unsafe { renderer.finish() }.ok_or("no frame was drawn")?.clone();
    Ok((Texture::new(camera.size[0], camera.size[1], texels)?, statistics))
}

fn arrange(lattice: Model, pebble: Model, rope: Model, time: f64) -> Vec<Instance> {
    let place = |model, scale: [f64; 3], turn: DQuat, position: DVec3| {
        Instance::new(model, DAffine3::from_scale_rotation_translation(scale.into(), turn, position))
    };
    let above = |plinth: usize, height: f64| stage::PLINTHS[plinth].0.as_dvec3() + DVec3::Y * height;
    let upright = |heading: f64| DQuat::from_rotation_y(heading) * DQuat::from_rotation_x(1.45);
    let mut instances = vec![
        place(lattice, [1.0; 3], DQuat::from_rotation_y(0.3 + time), above(0, 1.25)),
        place(rope, [0.72; 3], upright(0.55), above(1, 1.0)),
        // The mirror image of a rope is laid the other way, and still has its outside out.
        place(rope, [-0.72, 0.72, 0.72], upright(-0.45), above(2, 1.0)),
    ];
    for (x, z, size) in [(-1.5, 2.3, 0.36), (-0.85, 2.75, 0.2), (1.15, 2.5, 0.28), (1.75, 2.1, 0.17), (4.6, 1.2, 0.3)] {
        let position = DVec3::new(x, 0.58 * size, z);
        instances.push(place(pebble, [1.3 * size, 0.7 * size, size], DQuat::from_rotation_y(x), position));
    }
    instances
}

/// With reversed depth and no far plane.
fn camera_view(size: [u32; 2]) -> View {
    let pose = dcamera::rh::view::look_at_affine3(DVec3::new(0.6, 3.3, 9.0), DVec3::new(0.0, 1.1, 0.0), DVec3::Y);
    let projection = camera::rh::proj::vulkan::perspective_infinite_reverse(0.56, size[0] as f32 / size[1] as f32, 0.1);
    let mut view = View::new(pose, projection, size);
    view.reversed_depth = true;
    view
}

fn sun_view(size: [u32; 2]) -> View {
    let pose = dcamera::rh::view::look_at_affine3(DVec3::new(-7.0, 8.5, 4.5), DVec3::new(0.0, 0.8, 0.0), DVec3::Y);
    View::new(pose, camera::rh::proj::vulkan::orthographic(-5.5, 5.5, -5.5, 5.5, 1.0, 30.0), size)
}

//! vktess as a guest in a small engine that is written with plain ash.
//!
//! The engine owns the instance, the device, the allocator and the command buffers, and keeps two frames in flight.
//! Each frame is tessellated once, and drawn into a shadow map and then for the camera, beside the engine's own
//! geometry. The two materials are the engine's, and both write motion vectors. `engine/cast.rs` has the models: a
//! lattice, ropes whose surface is a shader, and a crowd that shares one geometry.
//!
//! ```sh
//! cargo run --example engine -- [--validate] [--slang] [engine.png]
//! ```

#[path = "engine/cast.rs"]
mod cast;
#[path = "engine/compile.rs"]
pub mod compile;
#[path = "engine/frames.rs"]
pub mod frames;
#[path = "engine/gpu.rs"]
pub mod gpu;
#[path = "engine/stage.rs"]
mod stage;

use std::path::Path;
use std::process::ExitCode;

use vktess::ash::vk::{self, ImageLayout, ImageUsageFlags as Usage, SampleCountFlags as Samples};
use vktess::glam::{DVec3, Vec2, Vec4, camera, dcamera};
use vktess::{Config, Detail, Fragment, Pipeline, PipelineDesc, Renderer, Statistics, Texture, View};

use cast::Cast;
use frames::{Frames, Pass};
use gpu::{Gpu, Result};
use stage::Stage;

const FRAMES_IN_FLIGHT: u32 = 2;
const FRAMES_A_SECOND: f64 = 30.0;
/// Of the camera's pass: colour, and motion.
const TARGETS: [vk::Format; 2] = [vk::Format::R8G8B8A8_SRGB, vk::Format::R32G32_SFLOAT];
const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const SAMPLES: Samples = Samples::TYPE_4;
/// The constant and the slope factor that keep a surface out of its own shadow.
const SHADOW_BIAS: [f32; 2] = [2.0, 3.0];
/// `HAZE` in `engine/light.glsl`.
const HAZE: [f32; 4] = [0.035, 0.045, 0.07, 1.0];
/// The push constants of the crowd's material. An instance's `user_data` chooses between them.
const TEAM_COLORS: [Vec4; 2] = [Vec4::new(0.02, 0.3, 0.36, 1.0), Vec4::new(0.16, 0.08, 0.42, 1.0)];

/// What to run.
pub struct Options {
    /// Of the picture.
    pub size: [u32; 2],
    /// The picture is the last of them.
    pub frames: u32,
    /// Takes the materials and the surface from Slang files, with the compiler that `SLANGC` names.
    pub slang: bool,
    /// Fails on any message of the validation layer.
    pub validate: bool,
}

/// Of the last frame.
pub struct Output {
    /// What the camera saw.
    pub picture: Texture,
    /// For each pixel, how far it is across the screen to where its point was a frame ago. The screen is 1 wide and high.
    pub motion: Vec<Vec2>,
    /// What it cost.
    pub statistics: Statistics,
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
    match run(&options).and_then(|output| save(output, Path::new(&path))) {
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

/// Writes the picture, and beside it the motion, in red and green about grey.
fn save(Output { picture, motion, statistics }: Output, path: &Path) -> Result<Statistics> {
    picture.save(path)?;
    let shade = |part: f32| (128.0 + 8000.0 * part) as u8;
    let texels = motion.iter().map(|motion| [shade(motion.x), shade(motion.y), 128, u8::MAX]).collect();
    let [width, height] = picture.size();
    Texture::new(width, height, texels)?.save(path.with_extension("motion.png"))?;
    Ok(statistics)
}

/// Opens a device, draws the frames, and closes it.
pub fn run(options: &Options) -> Result<Output> {
    let gpu = Gpu::new(options.validate)?;
    let mut config = Config::default();
    config.frames_in_flight = FRAMES_IN_FLIGHT;
    config.budget = Some(400_000);
    // SAFETY: the renderer is dropped before the device, and after `render` has waited for its frames.
    let mut renderer = unsafe { Renderer::new(&gpu.host(), &config) }?;
    let result = render(&gpu, &mut renderer, options);
    drop(renderer);
    gpu.close()?;
    result
}

fn render(gpu: &Gpu, renderer: &mut Renderer, options: &Options) -> Result<Output> {
    let mut frames = Frames::new(gpu, FRAMES_IN_FLIGHT)?;
    let camera = camera_view(options.size);
    let sun = sun_view([2 * options.size[1]; 2]);
    let shadow_map = gpu.image(DEPTH, sun.size, Samples::TYPE_1, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED)?;
    let depth = gpu.image(DEPTH, camera.size, SAMPLES, Usage::DEPTH_STENCIL_ATTACHMENT)?;
    let targets = |samples| -> Result<Vec<_>> {
        let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC;
        TARGETS.iter().map(|&format| gpu.image(format, camera.size, samples, usage)).collect()
    };
    let colors = targets(SAMPLES)?;
    let resolves = targets(Samples::TYPE_1)?;
    let stage = Stage::new(gpu, &camera, &sun, &shadow_map)?;

    let mut detail = Detail::new(camera);
    // What the camera cannot see may still cast a shadow that it can.
    detail.other_views = vec![sun];
    // Our shaders work in the world's own coordinates. A large world would leave this at the camera.
    detail.origin = Some(DVec3::ZERO);

    let [glaze, felt, rope] = if options.slang {
        ["toon.slang", "felt.slang", "rope.slang"]
    } else {
        ["glaze.frag", "felt.frag", "rope.vert"]
    };
    let shadow = shadow_pipeline(renderer)?;
    let glaze = material(renderer, &stage, glaze)?;
    let felt = material(renderer, &stage, felt)?;
    let cast = Cast::new(renderer, &compile::example(rope)?)?;

    for number in 0..options.frames {
        let instances = cast.act(renderer, f64::from(number) / FRAMES_A_SECOND, 1.0 / FRAMES_A_SECOND)?;
        frames.record(|commands| {
            // SAFETY: `record` has waited for the frame two before this one, and no pass has begun.
            let frame = unsafe { renderer.tessellate(commands.handle, &detail, &instances) }?;

            let pass = Pass { colors: &[], resolves: &[], depth: &shadow_map, far: 1.0, background: HAZE };
            commands.pass(&pass, || {
                stage.draw_shadow(commands, &sun);
                // SAFETY: the pass has the formats that the pipeline was made for.
                unsafe { frame.draw(commands.handle, shadow, &sun) }
            })?;
            let attached = ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
            commands.transition(&shadow_map, attached, ImageLayout::SHADER_READ_ONLY_OPTIMAL);

            let pass = Pass { colors: &colors, resolves: &resolves, depth: &depth, far: 0.0, background: HAZE };
            commands.pass(&pass, || {
                stage.draw(commands, &camera);
                // Both materials have the same set layouts, so this serves both.
                stage.bind_light(commands, glaze.layout());
                let (stages, offset) = (vk::ShaderStageFlags::ALL, Pipeline::PUSH_CONSTANTS.start);
                let teams = bytemuck::bytes_of(&TEAM_COLORS);
                // SAFETY: as above, and what each material reads is bound or pushed before its draw.
                unsafe {
                    frame.draw_models(commands.handle, glaze, &camera, &[cast.lattice, cast.rope])?;
                    commands.device.cmd_push_constants(commands.handle, felt.layout(), stages, offset, teams);
                    Ok(frame.draw_models(commands.handle, felt, &camera, &cast.crowd)?)
                }
            })
        })?;
    }

    let picture = Texture::new(camera.size[0], camera.size[1], frames.read_image(&resolves[0])?)?;
    let motion = frames.read_image(&resolves[1])?;
    // SAFETY: reading the images has waited for every frame.
    let statistics = unsafe { renderer.finish() }.ok_or("no frame was drawn")?.clone();
    Ok(Output { picture, motion, statistics })
}

/// Depth alone.
fn shadow_pipeline(renderer: &mut Renderer) -> Result<Pipeline> {
    let mut desc = PipelineDesc::new(&[], DEPTH);
    desc.depth_bias = Some(SHADOW_BIAS);
    // SAFETY: it names no handle and no shader of ours.
    Ok(unsafe { renderer.pipeline(&desc) }?)
}

/// One of our fragment shaders, with our descriptor set, for the camera's pass.
fn material(renderer: &mut Renderer, stage: &Stage, shader: &str) -> Result<Pipeline> {
    let mut desc = PipelineDesc::new(&TARGETS, DEPTH);
    desc.samples = SAMPLES;
    desc.depth_compare = vk::CompareOp::GREATER;
    desc.cull_mode = vk::CullModeFlags::BACK;
    desc.fragment = Fragment::Custom(compile::example(shader)?);
    desc.set_layouts = vec![stage.light_layout];
    // SAFETY: the shader is fresh from a compiler, and the set layout is the one that it was written for.
    Ok(unsafe { renderer.pipeline(&desc) }?)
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

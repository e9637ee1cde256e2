//! What the tests share: a renderer on the example's device, and ways to get pictures and triangles out of it.

use std::collections::HashMap;

use shaderc::{EnvVersion, OptimizationLevel};
use vktess::ash::vk::{self, ImageUsageFlags as Usage, SampleCountFlags as Samples};
use vktess::glam::{DAffine3, DVec3, Vec4, camera, dcamera};
use vktess::{
    Config, CustomSurface, Detail, Fragment, Frame, Host, Instance, Mesh, Model, ModelOptions, Pipeline, PipelineDesc,
    Renderer, Statistics, Surface, SurfaceKind, Tessellator, View,
};

use crate::example::compile;
use crate::example::frames::{Commands, Frames, Pass};
use crate::example::gpu::{Gpu, Image, Result, describe_image};

pub const SIZE: [u32; 2] = [128, 128];
pub const COLOR: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const FLOATS: vk::Format = vk::Format::R32G32B32A32_SFLOAT;
pub const WORDS: vk::Format = vk::Format::R32G32B32A32_UINT;
pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
pub const FOV: f32 = 0.8;

pub struct Engine<'a> {
    pub gpu: &'a Gpu,
    /// Before the renderer, so that a failing test waits for its frames before it frees what they use.
    pub frames: Frames<'a>,
    pub renderer: Renderer,
}

/// Fails on any message of the validation layer, and on any leak.
pub fn with_engine(test: impl FnOnce(&mut Engine) -> Result<()>) {
    with_host(|_| {}, test);
}

pub fn with_host(adjust: impl FnOnce(&mut Host), test: impl FnOnce(&mut Engine) -> Result<()>) {
    with_config(&Config::default(), adjust, test);
}

pub fn with_config(config: &Config, adjust: impl FnOnce(&mut Host), test: impl FnOnce(&mut Engine) -> Result<()>) {
    let gpu = Gpu::new(true).unwrap();
    let mut host = gpu.host();
    adjust(&mut host);
    // SAFETY: the engine is dropped before the device, and waits for its frames first.
    let renderer = unsafe { Renderer::new(&host, config) }.unwrap();
    drop(host);
    test(&mut Engine { gpu: &gpu, frames: Frames::new(&gpu, 2).unwrap(), renderer }).unwrap();
    gpu.close().unwrap();
}

pub struct Target {
    pub colors: Vec<Image>,
    pub resolve: Option<Image>,
    pub depth: Image,
}

impl Target {
    pub fn pass(&self, view: &View) -> Pass<'_> {
        let far = if view.reversed_depth { 0.0 } else { 1.0 };
        Pass { colors: &self.colors, resolves: self.resolve.as_slice(), depth: &self.depth, far, background: [0.0; 4] }
    }

    pub fn picture(&self) -> &Image {
        self.resolve.as_ref().unwrap_or(&self.colors[0])
    }
}

impl Engine<'_> {
    pub fn upload(&mut self, surface: &Surface, options: &ModelOptions) -> Result<Model> {
        // SAFETY: the command buffer is recording, and is submitted at once.
        self.frames.record(|commands| Ok(unsafe { self.renderer.upload(commands.handle, surface, options) }?))
    }

    /// All that the device has.
    pub fn tessellators(&self) -> Vec<Tessellator> {
        Tessellator::ALL.iter().copied().chain(self.gpu.host().mesh_shader.then_some(Tessellator::Mesh)).collect()
    }

    /// A pipeline, and attachments that suit it.
    pub fn target(&mut self, desc: &PipelineDesc) -> Result<(Pipeline, Target)> {
        let layers = desc.view_mask.count_ones().max(1);
        let image = |format, samples, usage| {
            self.gpu.image_like(&describe_image(format, SIZE, usage).samples(samples).array_layers(layers))
        };
        let color = |format, samples| image(format, samples, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
        let target = Target {
            colors: desc.color_formats.iter().map(|&format| color(format, desc.samples)).collect::<Result<_>>()?,
            resolve: (desc.samples != Samples::TYPE_1)
                .then(|| color(desc.color_formats[0], Samples::TYPE_1))
                .transpose()?,
            depth: image(desc.depth_format, desc.samples, Usage::DEPTH_STENCIL_ATTACHMENT)?,
        };
        // SAFETY: the tests' descriptions are valid.
        Ok((unsafe { self.renderer.pipeline(desc) }?, target))
    }

    /// One frame, which is left in flight.
    pub fn draw(
        &mut self,
        (pipeline, target): &(Pipeline, Target),
        detail: &Detail,
        instances: &[Instance],
    ) -> Result<()> {
        // SAFETY: `record` has waited for the frame two before, and the pass suits the pipeline.
        self.frames.record(|commands| unsafe {
            let frame = self.renderer.tessellate(commands.handle, detail, instances)?;
            Ok(commands.pass(&target.pass(&detail.view), || frame.draw(commands.handle, *pipeline, &detail.view))?)
        })
    }

    /// Of a format with four bytes a texel.
    pub fn picture(&mut self, desc: &PipelineDesc, detail: &Detail, instances: &[Instance]) -> Result<Vec<[u8; 4]>> {
        let drawing = self.target(desc)?;
        self.draw(&drawing, detail, instances)?;
        self.frames.read_image(drawing.1.picture())
    }

    /// One frame, in whose pass `draw` records what it likes. Gives the first attachment.
    pub fn picture_of<T: bytemuck::Pod>(
        &mut self,
        target: &Target,
        (detail, instances): (&Detail, &[Instance]),
        draw: impl FnOnce(Commands, Frame) -> vktess::Result<()>,
    ) -> Result<Vec<T>> {
        self.frames.record(|commands| {
            // SAFETY: `record` has waited for the frame two before.
            let frame = unsafe { self.renderer.tessellate(commands.handle, detail, instances) }?;
            Ok(commands.pass(&target.pass(&detail.view), || draw(commands, frame))?)
        })?;
        self.frames.read_image(target.picture())
    }

    /// The sixteen-byte texels of one frame's attachments.
    pub fn images<T: bytemuck::Pod>(
        &mut self,
        drawing: &(Pipeline, Target),
        detail: &Detail,
        instances: &[Instance],
    ) -> Result<Vec<Vec<T>>> {
        self.draw(drawing, detail, instances)?;
        drawing.1.colors.iter().map(|image| self.frames.read_image(image)).collect()
    }

    /// One frame that is not drawn.
    pub fn tessellate(&mut self, detail: &Detail, instances: &[Instance]) -> Result<Statistics> {
        self.frames.record(|commands| {
            // SAFETY: `record` has waited for the frame two before.
            Ok(unsafe { self.renderer.tessellate(commands.handle, detail, instances) }.map(drop)?)
        })?;
        self.statistics()
    }

    /// Tessellates until the keys have come to rest.
    pub fn settle(&mut self, detail: &Detail, instances: &[Instance]) -> Result<Statistics> {
        for _ in 0..40 {
            let statistics = self.tessellate(detail, instances)?;
            if statistics.settled {
                return Ok(statistics);
            }
        }
        Err("the keys never come to rest".into())
    }

    /// The first so many elements of one of the latest frame's triangle buffers.
    pub fn read_back<T: bytemuck::Pod>(&mut self, source: vk::Buffer, count: u32) -> Result<Vec<T>> {
        let target = self.gpu.buffer(&vec![T::zeroed(); count as usize], vk::BufferUsageFlags::TRANSFER_DST)?;
        let region = vk::BufferCopy::default().size(u64::from(count) * size_of::<T>() as u64);
        self.frames.record(|commands| {
            // SAFETY: the callers stay within the room that the frame states.
            unsafe { commands.device.cmd_copy_buffer(commands.handle, source, target.handle, &[region]) };
            commands.hand_to_cpu();
            Ok(())
        })?;
        self.frames.wait()?;
        Ok(self.gpu.read(&target, count as usize))
    }

    /// Copies in each level, with all its layers. No barrier follows if `layout` is `GENERAL`.
    pub fn fill_image<T: bytemuck::Pod>(
        &mut self,
        image: &Image,
        levels: &[Vec<T>],
        layout: vk::ImageLayout,
    ) -> Result<()> {
        let general = vk::ImageLayout::GENERAL;
        self.frames.record(|commands| {
            commands.transition(image, vk::ImageLayout::UNDEFINED, general);
            for (level, texels) in (0..).zip(levels) {
                let source = self.gpu.buffer(texels, vk::BufferUsageFlags::TRANSFER_SRC)?.handle;
                let layers = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR);
                let layers = layers.mip_level(level).layer_count(image.range.layer_count);
                let extent = vk::Extent2D { width: image.extent.width >> level, height: image.extent.height >> level };
                let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent.into());
                // SAFETY: the buffer holds the whole level.
                unsafe {
                    commands.device.cmd_copy_buffer_to_image(commands.handle, source, image.handle, general, &[region])
                };
            }
            if layout != general {
                commands.transition(image, general, layout);
            }
            Ok(())
        })
    }

    /// Of the latest frame.
    pub fn statistics(&mut self) -> Result<Statistics> {
        self.frames.wait()?;
        // SAFETY: every frame is done.
        Ok(unsafe { self.renderer.finish() }.ok_or("there was no frame")?.clone())
    }

    /// Tessellates, and copies the first instance's model out of the buffers that the frame offers.
    pub fn triangles(&mut self, detail: &Detail, instances: &[Instance]) -> Result<Vec<[DVec3; 3]>> {
        let (copies, origin) = self.frames.record(|commands| {
            // SAFETY: `record` has waited for the frame two before.
            let frame = unsafe { self.renderer.tessellate(commands.handle, detail, instances) }?;
            let made = frame.triangles(instances[0].model).ok_or("the model keeps no triangles")?;
            let copy = |source, src_offset, words: u32| -> Result<_> {
                let target = self.gpu.buffer(&vec![0u32; words as usize], vk::BufferUsageFlags::TRANSFER_DST)?;
                let region = vk::BufferCopy { src_offset, dst_offset: 0, size: 4 * u64::from(words) };
                // SAFETY: the region is within the room that the frame states.
                unsafe { commands.device.cmd_copy_buffer(commands.handle, source, target.handle, &[region]) };
                Ok(target)
            };
            let copies = [
                copy(made.counts, made.draw_offset, 5)?,
                copy(made.counts, made.build_range_offset, 4)?,
                copy(made.indices, 0, 3 * made.max_triangles)?,
                copy(made.positions, 0, 4 * made.max_vertices)?,
            ];
            commands.hand_to_cpu();
            Ok(((copies, made.max_vertices), frame.origin()))
        })?;
        self.frames.wait()?;
        let ([draw, range, indices, positions], room) = copies;
        let (draw, range) = (self.gpu.read::<u32>(&draw, 5), self.gpu.read::<u32>(&range, 4));
        assert_eq!((&draw[..], &range[1..]), (&[3 * range[0], 1, 0, 0, 0][..], &[0; 3][..]));
        let positions: Vec<Vec4> = self.gpu.read(&positions, room as usize);
        let corner = |index: u32| positions[index as usize].truncate().as_dvec3() + origin;
        Ok(self.gpu.read::<[u32; 3]>(&indices, range[0] as usize).into_iter().map(|face| face.map(corner)).collect())
    }
}

pub fn torus() -> Surface {
    Surface::new(&Mesh::sample("torus").unwrap(), SurfaceKind::CatmullClark).unwrap()
}

/// A cube with flat faces, whose shaders are the quickest to compile.
pub fn cube() -> Surface {
    Surface::new(&Mesh::sample("cube").unwrap(), SurfaceKind::Flat).unwrap()
}

/// Draws with a fragment shader whose `main` has this body, into the four-word attachments `out0`, `out1` and so on.
pub fn writing(format: vk::Format, count: usize, body: &str) -> PipelineDesc {
    let kind = if format == WORDS { "uvec4" } else { "vec4" };
    let outputs: String =
        (0..count).map(|index| format!("layout(location = {index}) out {kind} out{index};")).collect();
    let source = format!("#include \"vktess/fragment.glsl\"\n{outputs} void main() {{ {body} }}");
    let mut desc = PipelineDesc::new(&vec![format; count], DEPTH);
    desc.fragment = Fragment::Custom(glsl("writing.frag", &source));
    desc
}

pub fn placed(model: Model, position: [f64; 3]) -> Instance {
    Instance::new(model, DAffine3::from_translation(position.into()))
}

/// The library's error in a failure.
pub fn refusal<T>(result: Result<T>) -> vktess::Error {
    *result.err().expect("the call is refused").downcast().expect("the library refuses it")
}

pub fn options(tessellator: Tessellator, max_instances: u32) -> ModelOptions {
    let mut options = ModelOptions::default();
    (options.tessellator, options.max_instances) = (tessellator, max_instances);
    (options.budget, options.keep_triangles) = (30_000, true);
    options
}

pub fn alone(model: Model) -> [Instance; 1] {
    [Instance::new(model, DAffine3::IDENTITY)]
}

/// Of the origin, in a right-handed world.
pub fn view_from(eye: DVec3) -> View {
    let pose = dcamera::rh::view::look_at_affine3(eye, DVec3::ZERO, DVec3::Y);
    View::new(pose, camera::rh::proj::vulkan::perspective(FOV, 1.0, 0.1, 100.0), SIZE)
}

/// As `glslc` compiles by default: for Vulkan 1.0, and not optimised. The example's shaders are the other extreme.
pub fn glsl(name: &str, source: &str) -> Vec<u32> {
    compile::glsl(name, &format!("#version 460\n{source}"), EnvVersion::Vulkan1_0, OptimizationLevel::Zero).unwrap()
}

/// Projects a model onto the sphere of radius `parameters[0].x`, and then moves each face by its own share of
/// `parameters[7].w`. It gives its normal if `parameters[0].y` is set.
pub fn sphere() -> CustomSurface {
    let source = r#"
        #include "vktess/surface.glsl"
        const float SHARES[3] = float[](0, 1, -0.7);
        vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
            if (point.parameters[0].y != 0) normal = point.position * point.parameters[0].y;
            return normalize(point.position) * (point.parameters[0].x + point.parameters[7].w * SHARES[point.face % 3]);
        }"#;
    // SAFETY: the code is fresh from the compiler.
    unsafe { CustomSurface::new(&glsl("sphere.vert", source)) }.unwrap()
}

/// The most by which triangles stray from the unit sphere under `transform`, in pixels of a view from `view_from`.
pub fn worst_error(triangles: &[[DVec3; 3]], transform: DAffine3, view: &View) -> f64 {
    let inverse = transform.inverse();
    let error = |point: DVec3| {
        let local = inverse.transform_point3(point);
        let distance = (local.length() - 1.0).abs() / (inverse.matrix3.transpose() * local.normalize()).length();
        let depth = -view.view_from_world.transform_point3(point).z;
        distance / (depth * 2.0 * f64::from(FOV / 2.0).tan() / f64::from(SIZE[1]))
    };
    let samples = |&[a, b, c]: &[DVec3; 3]| [a, a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0];
    triangles.iter().flat_map(samples).map(error).fold(0.0, f64::max)
}

/// Edges that are not run as often in one direction as in the other, with positions compared bit for bit.
pub fn open_edges(triangles: &[[DVec3; 3]]) -> usize {
    let mut balance = HashMap::<_, i32>::new();
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| (corner + 0.0).to_array().map(f64::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_default() += from.cmp(&to) as i32;
        }
    }
    balance.values().filter(|&&sum| sum != 0).count()
}

/// Negative if the triangles are inside out.
pub fn volume(triangles: &[[DVec3; 3]]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum()
}

/// How many texels differ by more than rounding.
pub fn differences(a: &[[u8; 4]], b: &[[u8; 4]]) -> usize {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).filter(|(a, b)| (0..4).any(|channel| a[channel].abs_diff(b[channel]) > 12)).count()
}

/// How many texels were drawn on a cleared picture.
pub fn covered(picture: &[[u8; 4]]) -> usize {
    picture.iter().filter(|texel| texel[3] >= 128).count()
}

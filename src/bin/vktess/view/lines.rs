//! Draws line segments among the surfaces, faintly where those hide them.

use std::io::Cursor;

use anyhow::Result;
use vktess::View;
use vktess::ash::{Device, util, vk};
use vktess::glam::{DAffine3, DMat4, DVec3, Mat4, Vec4};

use super::canvas::DEPTH_FORMAT;
use super::gpu::{Buffer, FRAMES_IN_FLIGHT, Gpu, Owned};

const VERTEX_SHADER: &[u8] = include_bytes!(concat!(env!("SPIRV_FOLDER"), "/viewer.lines.vert..spv"));
const FRAGMENT_SHADER: &[u8] = include_bytes!(concat!(env!("SPIRV_FOLDER"), "/viewer.lines.frag..spv"));

/// Segments between points, placed any number of times.
pub struct Lines {
    /// Each with its opacity.
    pub points: Vec<(DVec3, f32)>,
    pub segments: Vec<[u32; 2]>,
    pub transforms: Vec<DAffine3>,
}

#[derive(Clone, Copy)]
pub struct Ink {
    /// Linear.
    pub color: [f32; 3],
    pub opacity: f32,
    /// Behind a surface.
    pub hidden_opacity: f32,
}

/// [`Lines`] on the device. Points are relative to the first, so that f32 serves far from the origin.
pub struct LineBuffers<'a> {
    /// One for each frame in flight, since they may move.
    points: Vec<Buffer<'a>>,
    /// Likewise, as are the instance counts.
    transforms: Vec<Buffer<'a>>,
    segments: Buffer<'a>,
    segment_count: u32,
    instance_counts: [u32; FRAMES_IN_FLIGHT],
    local_origin: DVec3,
    world_origin: DVec3,
}

impl<'a> LineBuffers<'a> {
    /// There must be a point and a transform.
    pub fn new(gpu: &'a Gpu<'a>, lines: &Lines) -> Result<Self> {
        let (local_origin, vertex) = (lines.points[0].0, vk::BufferUsageFlags::VERTEX_BUFFER);
        let world_origin = lines.transforms[0].transform_point3(local_origin);
        let transforms = matrices(&lines.transforms, local_origin, world_origin);
        let points = vertices(lines.points.iter().copied(), local_origin);
        Ok(Self {
            points: (0..FRAMES_IN_FLIGHT).map(|_| Buffer::filled(gpu, &points, vertex)).collect::<Result<_>>()?,
            segments: Buffer::filled(gpu, &lines.segments, vk::BufferUsageFlags::INDEX_BUFFER)?,
            transforms: (0..FRAMES_IN_FLIGHT)
                .map(|_| Buffer::filled(gpu, &transforms, vertex))
                .collect::<Result<_>>()?,
            segment_count: lines.segments.len() as u32,
            instance_counts: [transforms.len() as u32; FRAMES_IN_FLIGHT],
            local_origin,
            world_origin,
        })
    }

    /// Moves the points for the frames of one slot.
    pub fn set_points(&mut self, slot: usize, points: &[DVec3]) -> Result<()> {
        self.points[slot].write(&vertices(points.iter().map(|&point| (point, 1.0)), self.local_origin))
    }

    /// Like [`LineBuffers::set_points`]. There must be no more than at first.
    pub fn set_transforms(&mut self, slot: usize, transforms: &[DAffine3]) -> Result<()> {
        self.instance_counts[slot] = transforms.len() as u32;
        self.transforms[slot].write(&matrices(transforms, self.local_origin, self.world_origin))
    }
}

fn matrices(transforms: &[DAffine3], local_origin: DVec3, world_origin: DVec3) -> Vec<Mat4> {
    let before = DAffine3::from_translation(local_origin);
    let after = DAffine3::from_translation(-world_origin);
    transforms.iter().map(|&transform| DMat4::from(after * transform * before).as_mat4()).collect()
}

fn vertices(points: impl Iterator<Item = (DVec3, f32)>, origin: DVec3) -> Vec<Vec4> {
    points.map(|(point, opacity)| (point - origin).as_vec3().extend(opacity)).collect()
}

/// The push constants of `shaders/viewer/lines.vert`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Style {
    clip_from_scene: Mat4,
    color: Vec4,
}

pub struct LinePipeline<'a> {
    device: &'a Device,
    pipeline: Owned<'a, vk::Pipeline>,
    layout: Owned<'a, vk::PipelineLayout>,
}

impl<'a> LinePipeline<'a> {
    pub fn new(gpu: &Gpu<'a>, format: vk::Format, samples: u32) -> Result<Self> {
        let module = |bytes| -> Result<_> {
            let code = util::read_spv(&mut Cursor::new(bytes))?;
            // SAFETY: the build made this SPIR-V.
            let module =
                unsafe { gpu.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None) };
            Ok(gpu.own(module?, Device::destroy_shader_module))
        };
        let (vertex, fragment) = (module(VERTEX_SHADER)?, module(FRAGMENT_SHADER)?);
        let stage =
            |kind, module| vk::PipelineShaderStageCreateInfo::default().stage(kind).module(module).name(c"main");
        let stages = [stage(vk::ShaderStageFlags::VERTEX, *vertex), stage(vk::ShaderStageFlags::FRAGMENT, *fragment)];

        let bindings = [(0, 16, vk::VertexInputRate::VERTEX), (1, 64, vk::VertexInputRate::INSTANCE)]
            .map(|(binding, stride, input_rate)| vk::VertexInputBindingDescription { binding, stride, input_rate });
        let attributes =
            [(0, 0, 0), (1, 1, 0), (2, 1, 16), (3, 1, 32), (4, 1, 48)].map(|(location, binding, offset)| {
                vk::VertexInputAttributeDescription {
                    location,
                    binding,
                    format: vk::Format::R32G32B32A32_SFLOAT,
                    offset,
                }
            });
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::LINE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(samples));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default().depth_test_enable(true);
        let over = [(vk::PipelineColorBlendAttachmentState::default().blend_enable(true))
            .src_color_blend_factor(vk::BlendFactor::SRC_ALPHA)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE)
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&over);
        let dynamic = [vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR, vk::DynamicState::DEPTH_COMPARE_OP];
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let formats = [format];
        let mut target = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&formats)
            .depth_attachment_format(DEPTH_FORMAT);

        let range = vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX);
        let ranges = [range.size(size_of::<Style>() as u32)];
        // SAFETY: the descriptions are complete, and match the shaders.
        unsafe {
            let layout = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&ranges);
            let layout = gpu.own(gpu.device.create_pipeline_layout(&layout, None)?, Device::destroy_pipeline_layout);
            let info = (vk::GraphicsPipelineCreateInfo::default().stages(&stages).layout(*layout))
                .vertex_input_state(&input)
                .input_assembly_state(&assembly)
                .viewport_state(&viewport)
                .rasterization_state(&rasterization)
                .multisample_state(&multisample)
                .depth_stencil_state(&depth)
                .color_blend_state(&blend)
                .dynamic_state(&dynamic)
                .push_next(&mut target);
            let made = gpu.device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
            let pipeline = gpu.own(made.map_err(|(_, error)| error)?[0], Device::destroy_pipeline);
            Ok(Self { device: gpu.device, pipeline, layout })
        }
    }

    /// # Safety
    /// `commands` must be recording inside the render pass of a canvas with this pipeline's format and samples.
    pub unsafe fn draw(&self, commands: vk::CommandBuffer, slot: usize, lines: &LineBuffers, ink: Ink, view: &View) {
        let view_from_scene = view.view_from_world * DAffine3::from_translation(lines.world_origin);
        let clip_from_scene = (view.projection.as_dmat4() * DMat4::from(view_from_scene)).as_mat4();
        let (device, [red, green, blue]) = (self.device, ink.color);
        let passes = [(vk::CompareOp::LESS, ink.hidden_opacity), (vk::CompareOp::GREATER_OR_EQUAL, ink.opacity)];
        // SAFETY: the caller vouches for the pass, and the buffers hold as much as is drawn.
        unsafe {
            device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, *self.pipeline);
            device.cmd_bind_vertex_buffers(
                commands,
                0,
                &[*lines.points[slot].handle, *lines.transforms[slot].handle],
                &[0; 2],
            );
            device.cmd_bind_index_buffer(commands, *lines.segments.handle, 0, vk::IndexType::UINT32);
            for (compare, opacity) in passes.into_iter().filter(|&(_, opacity)| opacity > 0.0) {
                let style = Style { clip_from_scene, color: Vec4::new(red, green, blue, opacity) };
                device.cmd_push_constants(
                    commands,
                    *self.layout,
                    vk::ShaderStageFlags::VERTEX,
                    0,
                    bytemuck::bytes_of(&style),
                );
                device.cmd_set_depth_compare_op(commands, compare);
                device.cmd_draw_indexed(commands, 2 * lines.segment_count, lines.instance_counts[slot], 0, 0, 0);
            }
        }
    }
}

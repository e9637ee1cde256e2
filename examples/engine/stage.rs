//! The engine's own geometry, a floor with plinths, and the descriptor set that lights everything.

use vktess::View;
use vktess::ash::{self, vk};
use vktess::glam::{DMat4, Mat4, Vec3, Vec4};

use super::frames::Commands;
use super::gpu::{Gpu, Image, Result};
use super::{DEPTH, SAMPLES, SHADOW_BIAS, TARGETS, compile};

/// The middle of each one's top, and its radius.
pub const PLINTHS: [(Vec3, f32); 3] =
    [(Vec3::new(0.0, 0.4, 0.0), 1.3), (Vec3::new(-2.95, 0.22, 0.3), 0.95), (Vec3::new(2.95, 0.22, 0.3), 0.95)];
const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

/// `Light` in `light.glsl`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Light {
    camera_from_world: Mat4,
    shadow_from_world: Mat4,
    towards_sun: Vec4,
}

pub struct Stage {
    pub light_layout: vk::DescriptorSetLayout,
    light: vk::DescriptorSet,
    layout: vk::PipelineLayout,
    lit: vk::Pipeline,
    shadow: vk::Pipeline,
    vertices: vk::Buffer,
    vertex_count: u32,
}

impl Stage {
    pub fn new(gpu: &Gpu, camera: &View, sun: &View, shadow_map: &Image) -> Result<Self> {
        let (light_layout, light) = light_set(gpu, camera, sun, shadow_map)?;
        // vktess keeps set 0 for itself. With ours at 1 here too, both kinds of shader can include the same file.
        let sets = [light_layout; 2];
        let matrix = [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX).size(64)];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&matrix);
        // SAFETY: the description is complete.
        let layout =
            unsafe { gpu.keep(gpu.device.create_pipeline_layout(&info, None)?, ash::Device::destroy_pipeline_layout) };
        let vertices = triangles();
        Ok(Self {
            light_layout,
            light,
            layout,
            lit: pipeline(gpu, layout, true)?,
            shadow: pipeline(gpu, layout, false)?,
            vertices: gpu.buffer(&vertices, vk::BufferUsageFlags::VERTEX_BUFFER)?.handle,
            vertex_count: vertices.len() as u32,
        })
    }

    /// `layout` must have our set as its set 1.
    pub fn bind_light(&self, commands: Commands, layout: vk::PipelineLayout) {
        // SAFETY: the buffer is recording.
        unsafe { commands.device.cmd_bind_descriptor_sets(commands.handle, GRAPHICS, layout, 1, &[self.light], &[]) }
    }

    pub fn draw(&self, commands: Commands, camera: &View) {
        self.bind_light(commands, self.layout);
        self.draw_with(commands, self.lit, camera);
    }

    pub fn draw_shadow(&self, commands: Commands, sun: &View) {
        self.draw_with(commands, self.shadow, sun);
    }

    fn draw_with(&self, Commands { device, handle }: Commands, pipeline: vk::Pipeline, view: &View) {
        let matrix = clip_from_world(view);
        // SAFETY: the buffer is recording inside the pass that the pipeline was made for.
        unsafe {
            device.cmd_bind_pipeline(handle, GRAPHICS, pipeline);
            device.cmd_push_constants(
                handle,
                self.layout,
                vk::ShaderStageFlags::VERTEX,
                0,
                bytemuck::bytes_of(&matrix),
            );
            device.cmd_bind_vertex_buffers(handle, 0, &[self.vertices], &[0]);
            device.cmd_draw(handle, self.vertex_count, 1, 0, 0);
        }
    }
}

fn clip_from_world(view: &View) -> Mat4 {
    view.projection * DMat4::from(view.view_from_world).as_mat4()
}

fn triangles() -> Vec<Vec3> {
    let mut vertices = Vec::new();
    for (top, radius) in PLINTHS.into_iter().chain([(Vec3::ZERO, 40.0)]) {
        let rim = |corner: u32| {
            let (sin, cos) = ((corner as f32 + 0.3) * std::f32::consts::TAU / 8.0).sin_cos();
            top + radius * Vec3::new(cos, 0.0, -sin)
        };
        for [a, b] in (0..8).map(|side| [rim(side), rim((side + 1) % 8)]) {
            vertices.extend([top, a, b, a, a.with_y(0.0), b, b, a.with_y(0.0), b.with_y(0.0)]);
        }
    }
    vertices
}

fn light_set(
    gpu: &Gpu,
    camera: &View,
    sun: &View,
    shadow_map: &Image,
) -> Result<(vk::DescriptorSetLayout, vk::DescriptorSet)> {
    let towards_sun = sun.view_from_world.matrix3.row(2).as_vec3().extend(0.0);
    let light =
        Light { camera_from_world: clip_from_world(camera), shadow_from_world: clip_from_world(sun), towards_sun };
    let buffer = gpu.buffer(&[light], vk::BufferUsageFlags::UNIFORM_BUFFER)?.handle;
    let kinds = [vk::DescriptorType::UNIFORM_BUFFER, vk::DescriptorType::COMBINED_IMAGE_SAMPLER];
    let bindings = [0, 1].map(|binding| {
        let slot = vk::DescriptorSetLayoutBinding::default().binding(binding).descriptor_type(kinds[binding as usize]);
        slot.descriptor_count(1).stage_flags(vk::ShaderStageFlags::FRAGMENT)
    });
    let sizes = kinds.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 });
    let sampler = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_BORDER)
        .address_mode_v(vk::SamplerAddressMode::CLAMP_TO_BORDER)
        .border_color(vk::BorderColor::FLOAT_OPAQUE_WHITE)
        .compare_enable(true)
        .compare_op(vk::CompareOp::LESS_OR_EQUAL);
    let device = &gpu.device;
    // SAFETY: the pool is sized for the one set, and each resource has the usage that its binding needs.
    unsafe {
        let sampler = gpu.keep(device.create_sampler(&sampler, None)?, ash::Device::destroy_sampler);
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let layout =
            gpu.keep(device.create_descriptor_set_layout(&info, None)?, ash::Device::destroy_descriptor_set_layout);
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        let pool = gpu.keep(device.create_descriptor_pool(&info, None)?, ash::Device::destroy_descriptor_pool);
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool);
        let set = device.allocate_descriptor_sets(&info.set_layouts(&[layout]))?[0];

        let buffer = [vk::DescriptorBufferInfo { buffer, offset: 0, range: vk::WHOLE_SIZE }];
        let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        let image = [vk::DescriptorImageInfo { sampler, image_view: shadow_map.view, image_layout }];
        let write = |binding: u32| {
            vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding).descriptor_type(kinds[binding as usize])
        };
        device.update_descriptor_sets(&[write(0).buffer_info(&buffer), write(1).image_info(&image)], &[]);
        Ok((layout, set))
    }
}

/// For the camera's pass if `lit`, and otherwise for the sun's.
fn pipeline(gpu: &Gpu, layout: vk::PipelineLayout, lit: bool) -> Result<vk::Pipeline> {
    let mut stages = Vec::new();
    let shaders = [("stage.vert", vk::ShaderStageFlags::VERTEX), ("stage.frag", vk::ShaderStageFlags::FRAGMENT)];
    for (name, stage) in shaders.into_iter().take(if lit { 2 } else { 1 }) {
        let code = compile::example(name)?;
        // SAFETY: the code is fresh from the compiler.
        let module = unsafe {
            let module = gpu.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
            gpu.keep(module, ash::Device::destroy_shader_module)
        };
        stages.push(vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main"));
    }
    let bindings = [vk::VertexInputBindingDescription::default().stride(12)];
    let attributes = [vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32B32_SFLOAT)];
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .depth_bias_enable(!lit)
        .depth_bias_constant_factor(SHADOW_BIAS[0])
        .depth_bias_slope_factor(SHADOW_BIAS[1])
        .line_width(1.0);
    let (samples, compare, colors) = match lit {
        true => (SAMPLES, vk::CompareOp::GREATER, &TARGETS[..]),
        false => (vk::SampleCountFlags::TYPE_1, vk::CompareOp::LESS, &[][..]),
    };
    let multisample = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(samples);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(true)
        .depth_compare_op(compare);
    let opaque = [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA); 2];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&opaque[..colors.len()]);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let mut formats =
        vk::PipelineRenderingCreateInfo::default().color_attachment_formats(colors).depth_attachment_format(DEPTH);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout)
        .push_next(&mut formats);
    // SAFETY: the shaders were written for this layout and these formats.
    unsafe {
        let pipelines = gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info], None);
        Ok(gpu.keep(pipelines.map_err(|(_, error)| error)?[0], ash::Device::destroy_pipeline))
    }
}

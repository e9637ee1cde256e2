//! A host with one depth-only pass, which draws a frame through vktess or straight from its buffers.

use vktess::ash::{self, vk};
use vktess::glam::Mat4;
use vktess::{PipelineDesc, TriangleBuffers};

use crate::compile;
use crate::gpu::{Gpu, Image, Result};

const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const VERTEX_SHADER: &str = "#version 460
layout(push_constant) uniform Camera { mat4 clip_from_buffer; };
layout(location = 0) in vec3 position;
void main() { gl_Position = clip_from_buffer * vec4(position, 1); }";

pub struct DepthPass<'a> {
    gpu: &'a Gpu,
    image: Image,
    pipeline: vk::Pipeline,
    layout: vk::PipelineLayout,
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
}

impl<'a> DepthPass<'a> {
    pub fn new(gpu: &'a Gpu, size: [u32; 2]) -> Result<Self> {
        let image =
            gpu.image(DEPTH, size, vk::SampleCountFlags::TYPE_1, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)?;
        let ranges = [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX).size(64)];
        let layout = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&ranges);
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family);
        // SAFETY: the descriptions are complete, and each object is kept with its own destructor.
        unsafe {
            let layout =
                gpu.keep(gpu.device.create_pipeline_layout(&layout, None)?, ash::Device::destroy_pipeline_layout);
            let pool = gpu.keep(gpu.device.create_command_pool(&pool, None)?, ash::Device::destroy_command_pool);
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let commands = gpu.device.allocate_command_buffers(&info)?[0];
            Ok(Self { gpu, image, pipeline: buffer_pipeline(gpu, layout)?, layout, pool, commands })
        }
    }

    /// For vktess to draw in this pass, with reversed depth.
    pub fn pipeline_desc() -> PipelineDesc {
        let mut desc = PipelineDesc::new(&[], DEPTH);
        desc.depth_compare = vk::CompareOp::GREATER;
        desc
    }

    /// Records, submits and waits.
    pub fn run<T>(&self, record: impl FnOnce(vk::CommandBuffer) -> vktess::Result<T>) -> Result<T> {
        let (device, buffers) = (&self.gpu.device, [self.commands]);
        // SAFETY: every earlier run was waited for.
        unsafe {
            device.reset_command_pool(self.pool, Default::default())?;
            device.begin_command_buffer(self.commands, &Default::default())?;
            let result = record(self.commands)?;
            device.end_command_buffer(self.commands)?;
            device.queue_submit(
                self.gpu.queue,
                &[vk::SubmitInfo::default().command_buffers(&buffers)],
                vk::Fence::null(),
            )?;
            device.queue_wait_idle(self.gpu.queue)?;
            Ok(result)
        }
    }

    /// Clears the depth, and brackets `draw` with the pass.
    ///
    /// # Safety
    /// Call it within [`DepthPass::run`].
    pub unsafe fn around<T>(&self, draw: impl FnOnce() -> T) -> T {
        let (device, Image { handle, view, range, extent }) = (&self.gpu.device, self.image);
        let (layout, all) = (vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, vk::PipelineStageFlags::ALL_COMMANDS);
        let barrier = vk::ImageMemoryBarrier::default().image(handle).subresource_range(range).new_layout(layout);
        let barrier = barrier.dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        let depth = vk::RenderingAttachmentInfo::default().image_view(view).image_layout(layout);
        let depth = depth.load_op(vk::AttachmentLoadOp::CLEAR);
        let rendering = vk::RenderingInfo::default().render_area(extent.into()).layer_count(1).depth_attachment(&depth);
        let viewport = vk::Viewport::default().width(extent.width as f32).height(extent.height as f32).max_depth(1.0);
        // SAFETY: the buffer is recording, and the image is idle.
        unsafe {
            device.cmd_pipeline_barrier(self.commands, all, all, Default::default(), &[], &[], &[barrier]);
            device.cmd_begin_rendering(self.commands, &rendering);
            device.cmd_set_viewport(self.commands, 0, &[viewport]);
            device.cmd_set_scissor(self.commands, 0, &[extent.into()]);
            let result = draw();
            device.cmd_end_rendering(self.commands);
            result
        }
    }

    /// One frame that draws the buffers' `triangles` in so many `draws`, each with constants of its own.
    ///
    /// # Safety
    /// The buffers must be alive, and hold that many triangles.
    pub unsafe fn draw_buffers(
        &self,
        buffers: &TriangleBuffers,
        clip_from_buffer: Mat4,
        triangles: u64,
        draws: u64,
    ) -> Result<()> {
        let (device, constants) = (&self.gpu.device, bytemuck::bytes_of(&clip_from_buffer));
        // SAFETY: the commands are recorded within the pass, and the caller vouches for the buffers.
        self.run(|commands| unsafe {
            self.around(|| {
                device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, self.pipeline);
                device.cmd_bind_vertex_buffers(commands, 0, &[buffers.positions], &[0]);
                device.cmd_bind_index_buffer(commands, buffers.indices, 0, vk::IndexType::UINT32);
                for draw in 0..draws {
                    let [first, end] = [draw, draw + 1].map(|draw| 3 * (triangles * draw / draws) as u32);
                    device.cmd_push_constants(commands, self.layout, vk::ShaderStageFlags::VERTEX, 0, constants);
                    device.cmd_draw_indexed(commands, end - first, 1, first, 0, 0);
                }
                Ok(())
            })
        })
    }
}

fn buffer_pipeline(gpu: &Gpu, layout: vk::PipelineLayout) -> Result<vk::Pipeline> {
    let (version, level) = (shaderc::EnvVersion::Vulkan1_1, shaderc::OptimizationLevel::Zero);
    let code = compile::glsl("buffer.vert", VERTEX_SHADER, version, level)?;
    let bindings = [vk::VertexInputBindingDescription::default().stride(16)];
    let attributes = [vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32B32_SFLOAT)];
    let input = vk::PipelineVertexInputStateCreateInfo::default().vertex_binding_descriptions(&bindings);
    let input = input.vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default().depth_test_enable(true).depth_write_enable(true);
    let depth = depth.depth_compare_op(vk::CompareOp::GREATER);
    let dynamic = [vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR];
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
    let mut rendering = vk::PipelineRenderingCreateInfo::default().depth_attachment_format(DEPTH);
    // SAFETY: the descriptions are complete, and each object is kept with its own destructor.
    unsafe {
        let module = gpu.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
        let stage = vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::VERTEX).name(c"main");
        let stages = [stage.module(gpu.keep(module, ash::Device::destroy_shader_module))];
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .dynamic_state(&dynamic)
            .layout(layout)
            .push_next(&mut rendering);
        let made =
            gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info], None).map_err(|(_, error)| error)?;
        Ok(gpu.keep(made[0], ash::Device::destroy_pipeline))
    }
}

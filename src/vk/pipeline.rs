//! Makes pipelines and their layouts.

use std::sync::Arc;

use ash::vk;

use super::prune::prune;
use super::specialize::specialize;
use super::{Gpu, Owned};
use crate::constants::SMALL_TEXEL_BUFFERS_ID;
use crate::error::Result;

/// Every device has this many bytes of push constants.
pub(crate) const PUSH_BYTES: u32 = 128;

/// A shader, and the values of its specialisation constants 0, 1, 2, …
pub(crate) struct Stage<'a> {
    pub kind: vk::ShaderStageFlags,
    pub code: &'a [u32],
    pub constants: &'a [u32],
}

#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub color_formats: Vec<vk::Format>,
    pub depth_format: vk::Format,
    pub stencil_format: vk::Format,
    pub samples: vk::SampleCountFlags,
    /// With its subpass; without one, the pipeline is for dynamic rendering.
    pub render_pass: Option<(vk::RenderPass, u32)>,
    pub view_mask: u32,
}

/// The viewport and the scissor are always dynamic, and so are the blend constants if they are used.
pub(crate) struct GraphicsState<'a> {
    pub stages: &'a [Stage<'a>],
    /// One buffer for each attribute: its format and stride.
    pub attributes: &'a [(vk::Format, u32)],
    pub topology: vk::PrimitiveTopology,
    pub rasterization: vk::PipelineRasterizationStateCreateInfo<'static>,
    pub depth_stencil: vk::PipelineDepthStencilStateCreateInfo<'static>,
    /// One for each colour attachment.
    pub attachments: &'a [vk::PipelineColorBlendAttachmentState],
    pub target: &'a Target,
}

fn uses_blend_constants(state: &vk::PipelineColorBlendAttachmentState) -> bool {
    let constants = vk::BlendFactor::CONSTANT_COLOR..=vk::BlendFactor::ONE_MINUS_CONSTANT_ALPHA;
    let factors = [
        state.src_color_blend_factor,
        state.dst_color_blend_factor,
        state.src_alpha_blend_factor,
        state.dst_alpha_blend_factor,
    ];
    state.blend_enable == vk::TRUE && factors.iter().any(|factor| constants.contains(factor))
}

impl Gpu {
    pub fn set_layout(
        self: &Arc<Self>,
        name: &str,
        kinds: &[(vk::DescriptorType, vk::ShaderStageFlags)],
    ) -> Result<Owned<vk::DescriptorSetLayout>> {
        let binding = |(binding, &(kind, stages))| {
            let binding = vk::DescriptorSetLayoutBinding::default().binding(binding).descriptor_type(kind);
            binding.descriptor_count(1).stage_flags(stages)
        };
        let bindings: Vec<_> = (0..).zip(kinds).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the bindings are numbered without repeats.
        Ok(self.own(unsafe { self.device.create_descriptor_set_layout(&info, None) }?, name))
    }

    pub fn pipeline_layout(
        self: &Arc<Self>,
        name: &str,
        sets: &[vk::DescriptorSetLayout],
    ) -> Result<Owned<vk::PipelineLayout>> {
        let ranges = [vk::PushConstantRange { stage_flags: vk::ShaderStageFlags::ALL, offset: 0, size: PUSH_BYTES }];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(&ranges);
        // SAFETY: the set layouts are ours, or vouched for by the host.
        Ok(self.own(unsafe { self.device.create_pipeline_layout(&info, None) }?, name))
    }

    pub fn compute_pipeline(
        self: &Arc<Self>,
        name: &str,
        layout: vk::PipelineLayout,
        stage: Stage,
    ) -> Result<Owned<vk::Pipeline>> {
        self.with_stages(name, &[stage], |stages| {
            let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(layout);
            // SAFETY: the shader is ours, and was written for this layout.
            unsafe { self.device.create_compute_pipelines(self.pipeline_cache, &[info], None) }
        })
    }

    pub fn graphics_pipeline(
        self: &Arc<Self>,
        name: &str,
        layout: vk::PipelineLayout,
        state: &GraphicsState,
    ) -> Result<Owned<vk::Pipeline>> {
        let input_rate = vk::VertexInputRate::VERTEX;
        let (bindings, attributes): (Vec<_>, Vec<_>) = (0..)
            .zip(state.attributes)
            .map(|(binding, &(format, stride))| {
                let attribute = vk::VertexInputAttributeDescription { location: binding, binding, format, offset: 0 };
                (vk::VertexInputBindingDescription { binding, stride, input_rate }, attribute)
            })
            .unzip();
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(state.topology);
        let tessellation = vk::PipelineTessellationStateCreateInfo::default().patch_control_points(1);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(state.target.samples);
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(state.attachments);
        let mut dynamic = vec![vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR];
        if state.attachments.iter().any(uses_blend_constants) {
            dynamic.push(vk::DynamicState::BLEND_CONSTANTS);
        }
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(state.target.view_mask)
            .color_attachment_formats(&state.target.color_formats)
            .depth_attachment_format(state.target.depth_format)
            .stencil_attachment_format(state.target.stencil_format);

        self.with_stages(name, state.stages, |stages| {
            let info = vk::GraphicsPipelineCreateInfo::default()
                .stages(stages)
                .vertex_input_state(&vertex_input)
                .input_assembly_state(&assembly)
                .tessellation_state(&tessellation)
                .viewport_state(&viewport)
                .rasterization_state(&state.rasterization)
                .multisample_state(&multisample)
                .depth_stencil_state(&state.depth_stencil)
                .color_blend_state(&blend)
                .dynamic_state(&dynamic)
                .layout(layout);
            let info = match state.target.render_pass {
                Some((pass, subpass)) => info.render_pass(pass).subpass(subpass),
                None => info.push_next(&mut rendering),
            };
            // SAFETY: our shaders were written for this layout; the host vouches for its own, and for its target.
            unsafe { self.device.create_graphics_pipelines(self.pipeline_cache, &[info], None) }
        })
    }

    fn with_stages(
        self: &Arc<Self>,
        name: &str,
        stages: &[Stage],
        create: impl FnOnce(
            &[vk::PipelineShaderStageCreateInfo],
        ) -> Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>,
    ) -> Result<Owned<vk::Pipeline>> {
        let module = |stage: &Stage| {
            let value_of = |number: u32| match number {
                SMALL_TEXEL_BUFFERS_ID => Some(u32::from(self.has_small_texel_buffers())),
                _ => stage.constants.get(number as usize).copied(),
            };
            let mut code = prune(stage.code, value_of);
            if self.on_swiftshader || self.has_small_texel_buffers() {
                code = specialize(&code, value_of);
            }
            // SAFETY: the code is valid SPIR-V: ours, or vouched for by the host.
            let module =
                unsafe { self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None) };
            Ok(self.own(module?, name))
        };
        let modules = stages.iter().map(module).collect::<Result<Vec<_>>>()?;
        let most = stages.iter().map(|stage| stage.constants.len()).max().unwrap_or(0) as u32;
        let entries: Vec<_> = (0..most)
            .map(|constant_id| vk::SpecializationMapEntry { constant_id, offset: 4 * constant_id, size: 4 })
            .collect();
        let specialisations: Vec<_> = (stages.iter().map(|stage| stage.constants))
            .map(|constants| {
                vk::SpecializationInfo::default()
                    .map_entries(&entries[..constants.len()])
                    .data(bytemuck::cast_slice(constants))
            })
            .collect();
        let infos: Vec<_> = (stages.iter().zip(&modules).zip(&specialisations))
            .map(|((stage, module), constants)| {
                let info = vk::PipelineShaderStageCreateInfo::default().stage(stage.kind).module(**module);
                info.name(c"main").specialization_info(constants)
            })
            .collect();
        let started = std::time::Instant::now();
        let pipeline = self.own(create(&infos).map_err(|(_, error)| error)?[0], name);
        log::debug!("{name}: compiled in {} ms", started.elapsed().as_millis());
        Ok(pipeline)
    }
}

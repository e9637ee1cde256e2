//! Ways to draw, and compiling them ahead of their use.

use std::mem::MaybeUninit;

use vktess::ash::vk;
use vktess::{Fragment, Pipeline, PipelineDesc, Shading};

use crate::arguments::{array, choice, given, growable, output, read, spirv};
use crate::detail::{VktessDetail, read_detail};
use crate::enums::VktessShading;
use crate::error::{Result, VktessResult, guard};
use crate::handles::{Table, VktessGeometry, VktessPipeline, VktessRenderer, create};
use crate::model::{GEOMETRIES, VktessModelOptions, model_options};

pub(crate) static PIPELINES: Table<Pipeline> = Table::new("pipeline");

/// Your targets and conventions. The viewport and the scissor are dynamic, and are yours to set.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessPipelineDesc {
    pub struct_size: usize,
    /// Without any, and without a shader of yours, only depth is written.
    pub color_formats: *const vk::Format,
    pub color_format_count: usize,
    /// The SPIR-V of a fragment shader that includes `vktess/fragment.glsl` or `vktess/fragment.slang`. Null is `shading`.
    pub fragment_code: *const u32,
    /// In bytes.
    pub fragment_code_size: usize,
    /// Of your own descriptor sets, which are numbered from 1.
    pub set_layouts: *const vk::DescriptorSetLayout,
    pub set_layout_count: usize,
    /// One for each colour attachment, or null to overwrite them all. Blend constants are dynamic, and are yours to set.
    pub blend: *const vk::PipelineColorBlendAttachmentState,
    /// Two: for front faces, and for back faces. With null the stencil is neither tested nor written.
    pub stencil: *const vk::StencilOpState,
    /// It must outlive the renderer's use of the pipeline. Null is dynamic rendering.
    pub render_pass: vk::RenderPass,
    pub subpass: u32,
    /// Of a multiview pass, or 0. Each view is drawn from the one of that index in `VktessDetail.views`.
    pub view_mask: u32,
    pub depth_format: vk::Format,
    pub stencil_format: vk::Format,
    /// 0 is one sample.
    pub samples: vk::SampleCountFlags,
    /// 0 is `LESS`. Take `GREATER` for reversed depth.
    pub depth_compare: vk::CompareOp,
    /// Counter-clockwise if a right-handed world appears upright and not mirrored.
    pub front_face: vk::FrontFace,
    pub cull_mode: vk::CullModeFlags,
    pub depth_bias_constant: f32,
    pub depth_bias_slope: f32,
    /// It writes linear RGB, except to 8-bit `UNORM` formats, which get sRGB.
    pub shading: MaybeUninit<VktessShading>,
    /// For what is transparent, or after a pass of depth alone.
    pub no_depth_write: bool,
    /// Draws the edges of the triangles on top. It needs `fillModeNonSolid`.
    pub wireframe: bool,
}

growable!(VktessPipelineDesc, first_ended_with: wireframe);

impl VktessPipelineDesc {
    /// # Safety
    /// The crate's contract must hold for the fields.
    unsafe fn convert(&self) -> Result<PipelineDesc> {
        // SAFETY: by the caller's promise.
        let colors = unsafe { array(self.color_formats, self.color_format_count, "color_formats") }?;
        let mut desc = PipelineDesc::new(colors, self.depth_format);
        // SAFETY: by the caller's promise.
        unsafe {
            desc.set_layouts = array(self.set_layouts, self.set_layout_count, "set_layouts")?.to_vec();
            desc.blend = array(self.blend, if self.blend.is_null() { 0 } else { colors.len() }, "blend")?.to_vec();
            desc.stencil = self.stencil.cast::<[vk::StencilOpState; 2]>().as_ref().copied();
            if !self.fragment_code.is_null() || self.fragment_code_size > 0 {
                desc.fragment =
                    Fragment::Custom(spirv(self.fragment_code, self.fragment_code_size, "fragment_code")?.to_vec());
            } else if !colors.is_empty() {
                desc.fragment = Fragment::BuiltIn(choice(self.shading, Shading::ALL, "shading")?);
            }
        }
        desc.render_pass = given(self.render_pass).map(|pass| (pass, self.subpass));
        desc.stencil_format = self.stencil_format;
        desc.samples = given(self.samples).unwrap_or(desc.samples);
        desc.depth_compare = given(self.depth_compare).unwrap_or(desc.depth_compare);
        desc.front_face = self.front_face;
        desc.cull_mode = self.cull_mode;
        desc.depth_bias = given([self.depth_bias_constant, self.depth_bias_slope]);
        desc.view_mask = self.view_mask;
        desc.depth_write = !self.no_depth_write;
        desc.wireframe = self.wireframe;
        Ok(desc)
    }
}

/// The same description gives the same handle. Nothing is compiled until a draw or a warm-up needs it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_pipeline_get(
    renderer: VktessRenderer,
    desc: *const VktessPipelineDesc,
    pipeline: Option<&mut MaybeUninit<VktessPipeline>>,
) -> VktessResult {
    create(pipeline, "pipeline", || {
        // SAFETY: by the crate's contract.
        let desc = unsafe { read(desc, "desc")?.convert() }?;
        renderer.with(|state| {
            // SAFETY: by the crate's contract.
            let pipeline = unsafe { state.renderer.pipeline(&desc) }?;
            Ok(VktessPipeline { id: *state.pipelines.entry(pipeline).or_insert_with(|| PIPELINES.insert(pipeline)) })
        })
    })
}

/// For binding your own descriptor sets before a draw, and for your push constants: bytes 96 to 128, for
/// `VK_SHADER_STAGE_ALL`.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_pipeline_layout(
    pipeline: VktessPipeline,
    layout: Option<&mut MaybeUninit<vk::PipelineLayout>>,
) -> VktessResult {
    guard(|| {
        output(layout, "layout")?.write(PIPELINES.get(pipeline.id)?.layout());
        Ok(())
    })
}

/// Compiles all that a model of this geometry and these options needs in frames like `detail`, and to be drawn with
/// `pipelines`. After it no frame or draw compiles anything for that model. Frames may go on meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_warm_up(
    renderer: VktessRenderer,
    geometry: VktessGeometry,
    options: *const VktessModelOptions,
    detail: *const VktessDetail,
    pipelines: *const VktessPipeline,
    pipeline_count: usize,
) -> VktessResult {
    guard(|| {
        let geometry = GEOMETRIES.get(geometry.id)?;
        // SAFETY: by the crate's contract.
        unsafe {
            let handles = array(pipelines, pipeline_count, "pipelines")?;
            let pipelines = handles.iter().map(|pipeline| PIPELINES.get(pipeline.id)).collect::<Result<Vec<_>>>()?;
            Ok(renderer.compiler()?.warm_up(&geometry, &model_options(options)?, &read_detail(detail)?, &pipelines)?)
        }
    })
}

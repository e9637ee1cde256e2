//! How a host wants a frame drawn.

use ash::vk;

use super::shading::Shading;
use crate::constants::MOST_CAMERAS;
use crate::error::{Error, Result};

/// What colours the triangles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fragment {
    /// Nothing: only depth is written, except where a material cuts the surface out.
    DepthOnly,
    /// One of ours, into the first colour attachment. It writes linear RGB, except to the 8-bit `UNORM` formats of
    /// swapchains, which get sRGB.
    BuiltIn(Shading),
    /// SPIR-V of your own, which takes its inputs from `vktess/fragment.glsl` or `vktess/fragment.slang` in
    /// [`SHADER_INCLUDES`](crate::SHADER_INCLUDES). It may write every colour attachment.
    Custom(Vec<u32>),
}

/// A host's targets and conventions. The viewport and the scissor are dynamic, and are the host's to set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PipelineDesc {
    /// Of the colour attachments.
    pub color_formats: Vec<vk::Format>,
    /// Of the depth attachment, or `UNDEFINED`.
    pub depth_format: vk::Format,
    /// Of the stencil attachment in dynamic rendering, or `UNDEFINED`.
    pub stencil_format: vk::Format,
    /// Of all attachments.
    pub samples: vk::SampleCountFlags,
    /// A render pass and a subpass, which must outlive the renderer's use of the pipeline. `None` is dynamic rendering.
    pub render_pass: Option<(vk::RenderPass, u32)>,
    /// Of a multiview pass, or 0. View 0 is drawn from [`Detail::view`](crate::Detail::view), and the next ones from
    /// [`Detail::other_views`](crate::Detail::other_views). It needs the feature `multiview`, and for the tessellators
    /// `Hardware` and `Mesh` also `multiviewTessellationShader` and `multiviewMeshShader`. Such draws are not timed.
    pub view_mask: u32,
    /// Take `GREATER` for reversed depth.
    pub depth_compare: vk::CompareOp,
    /// Turn it off for what is transparent, or after a pass of depth alone.
    pub depth_write: bool,
    /// For front faces, and for back faces. With `None` the stencil is neither tested nor written.
    pub stencil: Option<[vk::StencilOpState; 2]>,
    /// One for each colour attachment, or none to overwrite them all. If a factor names the blend constants, they are
    /// dynamic, and are yours to set.
    pub blend: Vec<vk::PipelineColorBlendAttachmentState>,
    /// The winding of a surface's outside in the framebuffer. It is counter-clockwise if a right-handed world appears
    /// upright and not mirrored. Mirrored instances are already turned right side out.
    pub front_face: vk::FrontFace,
    /// What the rasteriser drops. `FRONT` and `BACK` spare the faces of a double-sided material.
    pub cull_mode: vk::CullModeFlags,
    /// The constant and the slope factor, as for a shadow map.
    pub depth_bias: Option<[f32; 2]>,
    /// What colours the triangles.
    pub fragment: Fragment,
    /// The layouts of your own descriptor sets, which are numbered from 1.
    pub set_layouts: Vec<vk::DescriptorSetLayout>,
    /// Draws the edges of the triangles on top. It needs `fillModeNonSolid`.
    pub wireframe: bool,
    /// No material is cut out or double-sided, so that whatever shows through a solid is a crack.
    pub(crate) is_solid: bool,
}

impl PipelineDesc {
    /// For dynamic rendering with one sample and `LESS`, both sides drawn: `Lit` if there is a colour attachment, and
    /// otherwise depth only.
    pub fn new(color_formats: &[vk::Format], depth_format: vk::Format) -> Self {
        Self {
            color_formats: color_formats.to_vec(),
            depth_format,
            stencil_format: vk::Format::UNDEFINED,
            samples: vk::SampleCountFlags::TYPE_1,
            render_pass: None,
            view_mask: 0,
            depth_compare: vk::CompareOp::LESS,
            depth_write: true,
            stencil: None,
            blend: Vec::new(),
            front_face: vk::FrontFace::COUNTER_CLOCKWISE,
            cull_mode: vk::CullModeFlags::NONE,
            depth_bias: None,
            fragment: if color_formats.is_empty() { Fragment::DepthOnly } else { Fragment::BuiltIn(Shading::Lit) },
            set_layouts: Vec::new(),
            wireframe: false,
            is_solid: false,
        }
    }

    pub(super) fn has_lines(&self) -> bool {
        self.wireframe || self.fragment == Fragment::BuiltIn(Shading::Wireframe)
    }

    /// The state of each colour attachment, under a shader that writes the first so many.
    pub(super) fn attachments(&self, written: usize) -> Vec<vk::PipelineColorBlendAttachmentState> {
        let untouched = vk::PipelineColorBlendAttachmentState::default();
        let overwritten = untouched.color_write_mask(vk::ColorComponentFlags::RGBA);
        let state = |index| if index < written { *self.blend.get(index).unwrap_or(&overwritten) } else { untouched };
        (0..self.color_formats.len()).map(state).collect()
    }

    /// Refuses what contradicts itself, and what needs a feature that is not among `features`.
    pub(super) fn check(&self, features: &vk::PhysicalDeviceFeatures) -> Result<()> {
        let colors = self.color_formats.len();
        if !self.blend.is_empty() && self.blend.len() != colors {
            return Err(Error::Invalid(format!("{} blend states for {colors} colour attachments", self.blend.len())));
        }
        if self.stencil.is_some() && self.render_pass.is_none() && self.stencil_format == vk::Format::UNDEFINED {
            return Err(Error::Invalid("a stencil test needs a `stencil_format`".into()));
        }
        if self.view_mask >> MOST_CAMERAS != 0 {
            let mask = self.view_mask;
            return Err(Error::Invalid(format!(
                "the view mask is {mask:#b}; a frame has at most {MOST_CAMERAS} views"
            )));
        }

        let lacks = |what: &str| Err(Error::Unsupported(what.into()));
        if self.has_lines() && features.fill_mode_non_solid == vk::FALSE {
            return lacks("a wireframe needs the feature `fillModeNonSolid`; use the shading `levels`");
        }
        if features.independent_blend == vk::TRUE {
            return Ok(());
        }
        if colors > 1 && (self.has_lines() || matches!(self.fragment, Fragment::BuiltIn(_))) {
            return lacks(
                "a built-in shading or a wireframe among several colour attachments needs the feature `independentBlend`",
            );
        }
        if self.blend.iter().any(|state| blend_words(state) != blend_words(&self.blend[0])) {
            return lacks("blend states that differ need the feature `independentBlend`");
        }
        Ok(())
    }
}

/// ash does not compare its structures, so these are their fields.
fn blend_words(state: &vk::PipelineColorBlendAttachmentState) -> [i32; 8] {
    [
        state.blend_enable as i32,
        state.src_color_blend_factor.as_raw(),
        state.dst_color_blend_factor.as_raw(),
        state.color_blend_op.as_raw(),
        state.src_alpha_blend_factor.as_raw(),
        state.dst_alpha_blend_factor.as_raw(),
        state.alpha_blend_op.as_raw(),
        state.color_write_mask.as_raw() as i32,
    ]
}

fn stencil_words(state: vk::StencilOpState) -> ([vk::StencilOp; 3], vk::CompareOp, [u32; 3]) {
    let operations = [state.fail_op, state.pass_op, state.depth_fail_op];
    (operations, state.compare_op, [state.compare_mask, state.write_mask, state.reference])
}

impl PartialEq for PipelineDesc {
    fn eq(&self, other: &Self) -> bool {
        // With no `..`, a new field cannot be forgotten.
        let Self {
            color_formats,
            depth_format,
            stencil_format,
            samples,
            render_pass,
            view_mask,
            depth_compare,
            depth_write,
            stencil,
            blend,
            front_face,
            cull_mode,
            depth_bias,
            fragment,
            set_layouts,
            wireframe,
            is_solid,
        } = self;
        *color_formats == other.color_formats
            && *depth_format == other.depth_format
            && *stencil_format == other.stencil_format
            && *samples == other.samples
            && *render_pass == other.render_pass
            && *view_mask == other.view_mask
            && *depth_compare == other.depth_compare
            && *depth_write == other.depth_write
            && stencil.map(|sides| sides.map(stencil_words)) == other.stencil.map(|sides| sides.map(stencil_words))
            && blend.iter().map(blend_words).eq(other.blend.iter().map(blend_words))
            && *front_face == other.front_face
            && *cull_mode == other.cull_mode
            && *depth_bias == other.depth_bias
            && *fragment == other.fragment
            && *set_layouts == other.set_layouts
            && *wireframe == other.wireframe
            && *is_solid == other.is_solid
    }
}

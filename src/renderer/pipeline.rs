//! The Vulkan pipelines that follow from a host's description and from each model.

use std::ops::Range;

use ash::vk;

use super::custom;
use super::description::{Fragment, PipelineDesc};
use super::shading::Shading;
use crate::constants::*;
use crate::error::Result;
use crate::shaders;
use crate::surface::SurfaceKind;
use crate::tessellator::{Constants, Job, Kernels, PipelineCache, Program, Shape, check_limits};
use crate::vk::link::Module;
use crate::vk::{GraphicsState, Owned, Stage, Target, drop_unread_varyings};

const BOTH_SIDEDNESSES: u32 = FINISH_SINGLE_SIDED | FINISH_DOUBLE_SIDED;

/// A way to draw frames. It lives as long as the renderer that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pipeline {
    pub(super) index: usize,
    pub(super) layout: vk::PipelineLayout,
}

impl Pipeline {
    /// The bytes of the push constants that a fragment shader of your own may have. Push them with
    /// [`Pipeline::layout`] for `ShaderStageFlags::ALL`. Draws leave them as they are.
    pub const PUSH_CONSTANTS: Range<u32> = custom::HOST_PUSH_BYTES;

    /// For binding your own descriptor sets and pushing your own constants before [`Frame::draw`](super::Frame::draw).
    pub fn layout(&self) -> vk::PipelineLayout {
        self.layout
    }
}

/// What a draw's pipeline depends on besides its batch.
#[derive(Clone, Copy)]
pub(super) struct Dress {
    /// All faces have the base colour of the frame's block.
    pub has_one_color: bool,
    /// The `FINISH_…` flags that any of its materials has.
    pub finishes: u32,
    /// It makes the lines of a wireframe.
    pub lines: bool,
}

/// The Vulkan pipelines of one description: by the name of their program, the surface that it evaluates, and their
/// constants.
pub(super) struct PipelineFamily {
    variants: PipelineCache<(&'static str, Shape, Constants)>,
    pub layout: Owned<vk::PipelineLayout>,
    pub desc: PipelineDesc,
}

impl PipelineFamily {
    pub fn new(kernels: &Kernels, desc: &PipelineDesc) -> Result<Self> {
        check_limits(&kernels.gpu.properties, desc.set_layouts.len())?;
        desc.check(&kernels.gpu.features)?;
        // A faulty shader is refused now, and not in the middle of a frame.
        if let Fragment::Custom(code) = &desc.fragment {
            custom::fragment_code(code, desc.set_layouts.len(), Constants::default())?;
        }
        let sets: Vec<_> = [*kernels.batch_layout].into_iter().chain(desc.set_layouts.iter().copied()).collect();
        Ok(Self {
            variants: PipelineCache::default(),
            layout: kernels.gpu.pipeline_layout("vktess draw", &sets)?,
            desc: desc.clone(),
        })
    }

    /// `false` for the surface, and then for a wireframe `true` for its lines.
    pub fn line_passes(&self) -> impl Iterator<Item = bool> + use<> {
        [false].into_iter().chain(self.desc.has_lines().then_some(true))
    }

    /// Without the flags that make no difference to this description, so that they make no other pipeline.
    fn finishes_in_effect(&self, mut finishes: u32) -> u32 {
        if self.desc.is_solid {
            finishes &= !(FINISH_CUT_OUT | FINISH_DOUBLE_SIDED);
        }
        let culls_one_side = matches!(self.desc.cull_mode, vk::CullModeFlags::FRONT | vk::CullModeFlags::BACK);
        if !culls_one_side || finishes & FINISH_DOUBLE_SIDED == 0 {
            finishes &= !BOTH_SIDEDNESSES;
        }
        finishes
    }

    /// `None` if the program draws nothing in that dress: points have no edges.
    pub fn variant(
        &self,
        kernels: &Kernels,
        job: &Job,
        program: &Program,
        dress: Dress,
    ) -> Result<Option<vk::Pipeline>> {
        if dress.lines && program.topology == vk::PrimitiveTopology::POINT_LIST {
            return Ok(None);
        }
        let finishes = self.finishes_in_effect(dress.finishes);
        let is_mixed = finishes & BOTH_SIDEDNESSES == BOTH_SIDEDNESSES;
        let is_mapped = finishes & (FINISH_TEXTURED | FINISH_NORMAL_MAPPED) != 0;
        let (shading, identified) = match self.desc.fragment {
            _ if dress.lines => (Shading::Mask, false),
            Fragment::BuiltIn(Shading::Mask) | Fragment::DepthOnly => (Shading::Mask, false),
            Fragment::BuiltIn(shading @ (Shading::Levels | Shading::Patches | Shading::Order | Shading::Curvature)) => {
                (shading, true)
            }
            Fragment::BuiltIn(shading) => (shading, !dress.has_one_color || is_mapped || job.recipe.displaced),
            Fragment::Custom(_) => (Shading::Lit, true),
        };
        let plain_bytes =
            matches!(self.desc.color_formats[..], [vk::Format::R8G8B8A8_UNORM | vk::Format::B8G8R8A8_UNORM, ..]);
        let host_fragment = matches!(self.desc.fragment, Fragment::Custom(_)) && !dress.lines;
        // With several samples lavapipe shades hidden fragments too, as helpers, and on rough terrain most are hidden.
        let shades_hidden = kernels.for_cpu && self.desc.samples != vk::SampleCountFlags::TYPE_1;
        let may_differentiate_normal = host_fragment || matches!(shading, Shading::Zebra | Shading::Curvature);
        let constants = Constants {
            shading: shading as u32,
            identified: (identified || is_mixed || finishes & FINISH_CUT_OUT != 0).into(),
            finishes,
            dropped_faces: if is_mixed { self.desc.cull_mode.as_raw() } else { 0 },
            lines: dress.lines.into(),
            encodes_srgb: plain_bytes.into(),
            host_fragment: host_fragment.into(),
            camera_space: (!host_fragment && !matches!(shading, Shading::Mask | Shading::Normals)).into(),
            multiview: (self.desc.view_mask != 0).into(),
            spares_helpers: (shades_hidden && job.recipe.displaced && !may_differentiate_normal).into(),
            // A draw makes the normals from before displacement, whatever the host is to keep.
            kept: vk::FALSE,
            ..job.constants()
        };
        let fragments = [shaders::SHADING_SHADE_FRAG, shaders::SHADING_INPUTS_FRAG];
        let constants = constants.read_by(program.shaders().chain(fragments));
        let evaluates = program.shaders().any(|shader| shader.per_surface);
        let shape = if evaluates { job.recipe.shape.clone() } else { Shape::ANY };
        let build = |_: &_| self.build(kernels, job, program, constants);
        self.variants.get_or_make((program.name, shape, constants), build).map(Some)
    }

    fn build(
        &self,
        kernels: &Kernels,
        job: &Job,
        program: &Program,
        constants: Constants,
    ) -> Result<Owned<vk::Pipeline>> {
        let desc = &self.desc;
        let lines = constants.lines == vk::TRUE;
        let mut code = program.code(kernels, &job.recipe)?;
        if let Some((_, last_stage)) = code.last_mut().filter(|_| desc.view_mask != 0) {
            *last_stage = with_view_index(last_stage);
        }
        let (mut fragment, written_colors) = match &desc.fragment {
            Fragment::DepthOnly => {
                let drops = constants.finishes & FINISH_CUT_OUT != 0 || constants.dropped_faces != 0;
                (drops.then(|| shaders::SHADING_DEPTH_FRAG.code(SurfaceKind::Auto)), 0)
            }
            Fragment::Custom(code) if !lines => {
                (Some(custom::fragment_code(code, desc.set_layouts.len(), constants)?), desc.color_formats.len())
            }
            _ => (Some(kernels.code(shaders::SHADING_SHADE_FRAG, &Shape::ANY)?), 1),
        };
        let is_hosts = constants.host_fragment == vk::TRUE;
        // A mesh shader has to write every output: see `clear_outputs` there.
        let last_stage = code.last_mut().filter(|(kind, _)| *kind != vk::ShaderStageFlags::MESH_EXT);
        if let Some((_, last_stage)) = last_stage.filter(|_| !is_hosts) {
            drop_unread_varyings(last_stage, fragment.as_mut(), constants.words());
        }
        let mut stages: Vec<_> =
            code.iter().map(|(kind, code)| Stage { kind: *kind, code, constants: constants.words() }).collect();
        stages.extend(fragment.as_ref().map(|code| Stage {
            kind: vk::ShaderStageFlags::FRAGMENT,
            code,
            constants: if is_hosts { &[] } else { constants.words() },
        }));

        // Under a wireframe the surface steps back a little, so that the lines win the depth test.
        let reversed = matches!(desc.depth_compare, vk::CompareOp::GREATER | vk::CompareOp::GREATER_OR_EQUAL);
        let step_back = (desc.has_lines() && !lines).then_some(if reversed { [-4.0, -1.0] } else { [4.0, 1.0] });
        let bias = desc.depth_bias.or(step_back);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .polygon_mode(if lines { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL })
            .cull_mode(if constants.finishes & FINISH_DOUBLE_SIDED != 0 {
                vk::CullModeFlags::NONE
            } else {
                desc.cull_mode
            })
            .front_face(desc.front_face)
            .depth_bias_enable(bias.is_some())
            .depth_bias_constant_factor(bias.unwrap_or_default()[0])
            .depth_bias_slope_factor(bias.unwrap_or_default()[1])
            .line_width(1.0);
        let [front, back] = desc.stencil.unwrap_or_default();
        let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(desc.depth_write)
            .depth_compare_op(desc.depth_compare)
            .stencil_test_enable(desc.stencil.is_some())
            .front(front)
            .back(back);
        let target = Target {
            color_formats: desc.color_formats.clone(),
            depth_format: desc.depth_format,
            stencil_format: desc.stencil_format,
            samples: desc.samples,
            render_pass: desc.render_pass,
            view_mask: desc.view_mask,
        };
        let state = GraphicsState {
            stages: &stages,
            attributes: &program.attributes(),
            topology: program.topology,
            rasterization,
            depth_stencil,
            attachments: &desc.attachments(written_colors),
            target: &target,
        };
        kernels.gpu.graphics_pipeline(&format!("vktess draw {}", program.name), *self.layout, &state)
    }
}

/// Makes `view_index` in `shaders/shading/emit.glsl` the built-in. A module that names the built-in needs the feature
/// `multiview` even where a constant turns its use off, so it is compiled as a private variable.
fn with_view_index(code: &[u32]) -> Vec<u32> {
    let mut module = Module::parse(code).expect("our own modules are sound");
    let variable = module.named("view_index").expect("the last stage before the rasteriser emits the vertices");
    module.make_view_index(variable).expect("it is a global variable");
    module.assemble()
}

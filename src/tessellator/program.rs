//! The ways in which tiles reach the rasteriser. Each needs a pipeline of its own.

use ash::vk::{self, ShaderStageFlags as Stages};

use super::bindings::BindingSet;
use super::kernel::{Constants, Kernels};
use super::layout::{DRAW_BYTES, ViewBlock};
use super::recipe::Recipe;
use super::workspace::Workspace;
use crate::constants::*;
use crate::error::Result;
use crate::shaders::{self, Shader};
use crate::vk::{Commands, GraphicsState, Stage, Target};

/// The stages before the rasteriser, and how they are fed.
pub(crate) struct Program {
    pub name: &'static str,
    pub(super) stages: &'static [(Stages, Shader)],
    pub topology: vk::PrimitiveTopology,
    pub(super) source: Source,
    /// Changes a stage's code in ways that no specialisation constant can.
    pub(super) edit: fn(&Recipe, Stages, &mut [u32]),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// The first so many of [`VERTEX_INPUTS`], and the index buffer.
    Buffers(usize),
    /// The filler's own indices.
    FixedIndices,
    /// The shaders go by the numbers of the vertex and the instance alone.
    Nothing,
    /// Workgroups of a mesh shader.
    MeshTasks,
}

/// Each input's binding, format and stride.
const VERTEX_INPUTS: [(u32, vk::Format, u32); 4] = [
    (BINDING_POSITIONS, vk::Format::R32G32B32A32_UINT, 16),
    (BINDING_NORMALS, vk::Format::R16G16B16A16_SNORM, 8),
    (BINDING_UVS, vk::Format::R32G32_SFLOAT, 8),
    (BINDING_MOTIONS, vk::Format::R32G32B32_SFLOAT, 16),
];

static BUFFER: Program =
    Program::new("buffer", &[(Stages::VERTEX, shaders::TESSELLATOR_FILL_BUFFER_VERT)], Source::Buffers(3));
static MOVING_BUFFER: Program = Program::new(
    "moving buffer",
    &[(Stages::VERTEX, shaders::TESSELLATOR_FILL_MOVING_BUFFER_VERT)],
    Source::Buffers(4),
);

/// One of the indirect draws that each range of models takes.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    pub program: &'static Program,
    /// Among the commands of a range.
    pub number: u32,
}

impl Draw {
    /// Of the triangles in the buffers, by a range's first command.
    pub(super) fn from_buffers(recipe: &Recipe) -> Self {
        Self { program: if recipe.motion { &MOVING_BUFFER } else { &BUFFER }, number: 0 }
    }
}

impl Program {
    /// Of triangles, with the code as it was compiled.
    pub(super) const fn new(name: &'static str, stages: &'static [(Stages, Shader)], source: Source) -> Self {
        Self { name, stages, topology: vk::PrimitiveTopology::TRIANGLE_LIST, source, edit: |_, _, _| {} }
    }

    pub fn shaders(&self) -> impl Iterator<Item = Shader> {
        self.stages.iter().map(|(_, shader)| *shader)
    }

    pub fn code(&self, kernels: &Kernels, recipe: &Recipe) -> Result<Vec<(Stages, Vec<u32>)>> {
        let stage = |&(stage, shader): &(Stages, Shader)| {
            let mut code = kernels.code(shader, &recipe.shape)?;
            (self.edit)(recipe, stage, &mut code);
            Ok((stage, code))
        };
        self.stages.iter().map(stage).collect()
    }

    fn inputs(&self) -> &'static [(u32, vk::Format, u32)] {
        if let Source::Buffers(count) = self.source { &VERTEX_INPUTS[..count] } else { &[] }
    }

    /// Each vertex input's format and stride.
    pub fn attributes(&self) -> Vec<(vk::Format, u32)> {
        self.inputs().iter().map(|&(_, format, stride)| (format, stride)).collect()
    }

    pub fn bind_inputs(&self, commands: Commands, workspace: &Workspace) {
        if let Source::Buffers(_) = self.source {
            let buffers: Vec<_> = self.inputs().iter().map(|input| workspace.buffer(input.0).handle()).collect();
            commands.bind_vertices(&buffers);
            commands.bind_indices(workspace.buffer(BINDING_INDICES), vk::IndexType::UINT32);
        }
        if let (Source::FixedIndices, Some(indices)) = (self.source, &workspace.fixed_indices) {
            commands.bind_indices(indices, vk::IndexType::UINT16);
        }
    }

    /// Records the indirect command that `view.draw` names. The pipeline, the set and the inputs must be bound.
    pub fn draw(&self, commands: Commands, layout: vk::PipelineLayout, set: &BindingSet, view: &ViewBlock) {
        let offset = (u64::from(view.draw) * DRAW_BYTES) as usize;
        commands.push(layout, view);
        match self.source {
            Source::MeshTasks => commands.draw_mesh_tasks_indirect(set.buffer(BINDING_DRAWS), offset),
            source => commands.draw_indirect(set.buffer(BINDING_DRAWS), offset, source != Source::Nothing),
        }
    }

    /// A pipeline of these stages alone, in a pass with no attachment.
    pub(super) fn capture_pipeline(
        &self,
        kernels: &Kernels,
        recipe: &Recipe,
        constants: Constants,
    ) -> Result<vk::Pipeline> {
        kernels.pipelines.get_or_make((self.name, recipe.shape.clone(), constants), |_| {
            let code = self.code(kernels, recipe)?;
            let stages: Vec<_> =
                code.iter().map(|(kind, code)| Stage { kind: *kind, code, constants: constants.words() }).collect();
            let target = Target {
                color_formats: Vec::new(),
                depth_format: vk::Format::UNDEFINED,
                stencil_format: vk::Format::UNDEFINED,
                samples: vk::SampleCountFlags::TYPE_1,
                render_pass: Some((*kernels.empty_pass, 0)),
                view_mask: 0,
            };
            let rasterization = vk::PipelineRasterizationStateCreateInfo::default().rasterizer_discard_enable(true);
            let state = GraphicsState {
                stages: &stages,
                attributes: &[],
                topology: self.topology,
                rasterization: rasterization.line_width(1.0),
                depth_stencil: Default::default(),
                attachments: &[],
                target: &target,
            };
            kernels.gpu.graphics_pipeline(&format!("vktess {}", self.name), *kernels.layout, &state)
        })
    }
}

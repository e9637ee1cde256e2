//! The ways in which a frame's tiles reach the rasteriser. Each needs a pipeline of its own, and a fixed number of draws.

use std::mem::offset_of;

use ash::vk::{self, ShaderStageFlags};
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};

use super::{Job, State, Tessellator, hardware};
use crate::Result;
use crate::constants::*;
use crate::vk::Commands;

/// `View` in `shaders/shading/view.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ViewBlock {
    pub clip_from_world: Mat4,
    pub eye: Vec4,
    pub right: Vec3,
    pub queue: u32,
    pub up: Vec3,
    pub pixels_per_unit: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DrawStyle {
    Buffer,
    Splats,
    Patterns,
    HardwareQuads,
    HardwareTriangles,
}

impl DrawStyle {
    pub fn of(job: &Job) -> Vec<Self> {
        match job.tessellator() {
            Tessellator::Recursive if job.frame.splats != 0 => vec![Self::Buffer, Self::Splats],
            Tessellator::Auto | Tessellator::Recursive => vec![Self::Buffer],
            Tessellator::Instanced | Tessellator::Bisect => vec![Self::Patterns],
            Tessellator::Hardware => {
                let styles = [Self::HardwareQuads, Self::HardwareTriangles];
                (0..).zip(styles).filter(|&(queue, _)| may_fill(job, queue)).map(|(_, style)| style).collect()
            }
        }
    }

    /// The stages before the rasteriser.
    pub fn code(self, job: &Job) -> Result<Vec<(ShaderStageFlags, Vec<u32>)>> {
        let (shape, spacing) = (job.shape(), job.workspace.options.spacing);
        let vertex = |path| shape.code(path).map(|code| (ShaderStageFlags::VERTEX, code));
        Ok(match self {
            Self::Buffer | Self::Splats => vec![vertex("tessellator/dice/buffer.vert")?],
            Self::Patterns => vec![vertex("tessellator/instanced/pattern.vert")?],
            Self::HardwareQuads | Self::HardwareTriangles => vec![
                vertex("tessellator/hardware/tile.vert")?,
                (ShaderStageFlags::TESSELLATION_CONTROL, shape.code("tessellator/hardware/tile.tesc")?),
                (
                    ShaderStageFlags::TESSELLATION_EVALUATION,
                    hardware::evaluation_code(&shape, self == Self::HardwareTriangles, spacing)?,
                ),
            ],
        })
    }

    pub fn attributes(self) -> &'static [(vk::Format, u32)] {
        match self {
            Self::Buffer | Self::Splats => &[
                (vk::Format::R32G32B32A32_UINT, 16),
                (vk::Format::R16G16B16A16_SNORM, 8),
                (vk::Format::R32G32_SFLOAT, 8),
            ],
            _ => &[],
        }
    }

    pub fn topology(self) -> vk::PrimitiveTopology {
        match self {
            Self::Buffer | Self::Patterns => vk::PrimitiveTopology::TRIANGLE_LIST,
            Self::Splats => vk::PrimitiveTopology::POINT_LIST,
            Self::HardwareQuads | Self::HardwareTriangles => vk::PrimitiveTopology::PATCH_LIST,
        }
    }

    /// The render queues that this style draws, with one call each; or else one call.
    pub fn queues(self, job: &Job) -> Vec<u32> {
        match self {
            Self::Patterns => (0..QUEUE_COUNT).filter(|&queue| may_fill(job, queue)).collect(),
            _ => vec![u32::from(self == Self::HardwareTriangles)],
        }
    }

    /// Records the draws, with the pipeline already bound, and returns how many there were.
    pub fn draw(self, commands: Commands, job: &Job, layout: vk::PipelineLayout, view: ViewBlock) -> u32 {
        let workspace = &job.workspace;
        commands.bind_set(vk::PipelineBindPoint::GRAPHICS, layout, 0, workspace.set);
        if !self.attributes().is_empty() {
            commands.bind_vertices(
                [BINDING_POSITIONS, BINDING_NORMALS, BINDING_UVS].map(|binding| workspace.buffer(binding)),
            );
            commands.bind_indices(workspace.buffer(BINDING_INDICES), vk::IndexType::UINT32);
        }
        if let Some(patterns) = &workspace.patterns {
            commands.bind_indices(patterns, vk::IndexType::UINT16);
        }
        let queues = self.queues(job);
        for &queue in &queues {
            let command = match self {
                Self::Buffer => offset_of!(State, buffer_draw),
                Self::Splats => offset_of!(State, splat_draw),
                _ => offset_of!(State, queue_draws) + queue as usize * size_of::<vk::DrawIndexedIndirectCommand>(),
            };
            commands.push(layout, &ViewBlock { queue, ..view });
            commands.draw_indirect(
                workspace.buffer(BINDING_STATE),
                command,
                matches!(self, Self::Buffer | Self::Patterns),
            );
        }
        queues.len() as u32
    }
}

/// Even queues hold quads, and odd ones triangles.
fn may_fill(job: &Job, queue: u32) -> bool {
    let census = job.workspace.geometry.census;
    let triangles = if job.tessellator() == Tessellator::Bisect { census.patches } else { census.triangle_patches };
    if queue % 2 == 1 { triangles > 0 } else { triangles < census.patches }
}

//! A frame that has been tessellated: drawing it, its triangles, and what it cost.

use std::mem::offset_of;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use ash::vk;
use glam::DVec3;

use super::{Model, Pipeline, Renderer, View};
use crate::constants::*;
use crate::tessellator::{DrawStyle, Geometry, Job, Outcome, State, Workspace};
use crate::vk::{Buffer, Commands, Gpu, Timers};
use crate::{Error, Result};

/// What one frame cost, and whether it got what it asked for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Of all instances.
    pub faces: u64,
    /// Those that were not culled.
    pub visible_faces: u64,
    /// What each draw sent to the rasteriser.
    pub triangles: u64,
    /// Over all of the frame's draws.
    pub draw_calls: u32,
    /// The device memory of the models in the frame.
    pub gpu_bytes: u64,
    /// A limit kept the surface coarser than the metric asked: the budget, the largest level, or the 64 segments of
    /// `Hardware` and `Instanced`.
    pub capped: bool,
    /// Some model could use a larger budget than it has, and the device could hold it. See [`Renderer::reconfigure`].
    pub starved: bool,
    /// Another frame with the same input would have the same triangles. Only `Bisect` takes several frames for that.
    pub settled: bool,
    /// Each pass and its milliseconds on the GPU. A pass has the same name in a debugger.
    pub passes: Vec<(&'static str, f64)>,
}

/// A model's triangles on the device, as the next [`Renderer::tessellate`] will overwrite them. They can be used by any
/// command that is recorded after the call that made them. The buffers can also be copied from, and bound for storage.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TriangleBuffers {
    /// `R32G32B32_SFLOAT`, 16 bytes apart: in the world, relative to [`Frame::origin`], with all instances placed.
    pub positions: vk::Buffer,
    /// `R16G16B16A16_SNORM`, after displacement.
    pub normals: vk::Buffer,
    /// `R32G32_SFLOAT`.
    pub uvs: vk::Buffer,
    /// Three `u32` for each triangle, counter-clockwise seen from outside.
    pub indices: vk::Buffer,
    /// Holds the counts, in the two forms below.
    pub counts: vk::Buffer,
    /// Where `counts` has a `VkDrawIndexedIndirectCommand`.
    pub draw_offset: vk::DeviceSize,
    /// Where `counts` has a `VkAccelerationStructureBuildRangeInfoKHR`.
    pub build_range_offset: vk::DeviceSize,
    /// The room in the vertex buffers.
    pub max_vertices: u32,
    /// The room in `indices`.
    pub max_triangles: u32,
}

/// What a frame in flight keeps alive, and where its statistics gather.
pub(super) struct Slot {
    pub jobs: Vec<(Model, Job)>,
    pub uploads: Uploads,
    pub timers: Timers,
    pub draw_calls: AtomicU32,
    pub origin: DVec3,
    /// It holds a frame whose statistics have not been read.
    pub unread: bool,
}

/// What commands outside any frame need, until a later frame is done.
#[derive(Default)]
pub(super) struct Uploads {
    pub staging: Vec<Buffer>,
    pub geometries: Vec<Arc<Geometry>>,
    pub workspaces: Vec<Arc<Workspace>>,
}

impl Outcome {
    /// Keys that are still on their way ask for far more triangles than they will need, which does not count.
    pub(crate) fn is_starved(&self) -> bool {
        self.flags & OUTCOME_KEYS_FULL != 0 || self.flags & (OUTCOME_STARVED | OUTCOME_CHANGING) == OUTCOME_STARVED
    }
}

impl Slot {
    /// The frame must be done.
    pub fn statistics(&self, gpu: &Gpu) -> Statistics {
        let (draw_calls, passes) = (self.draw_calls.load(Ordering::Relaxed), self.timers.read(gpu));
        let mut statistics = Statistics { draw_calls, passes, settled: true, ..Statistics::default() };
        for (_, job) in &self.jobs {
            let outcome = job.workspace.outcome(job.slot);
            statistics.faces += u64::from(job.workspace.geometry.faces) * job.instances.len() as u64;
            statistics.visible_faces += u64::from(outcome.visible_faces);
            statistics.triangles += u64::from(outcome.triangles);
            statistics.gpu_bytes += job.workspace.bytes();
            statistics.capped |=
                outcome.flags & OUTCOME_CAPPED != 0 || outcome.triangles > job.workspace.options.budget;
            statistics.starved |=
                outcome.is_starved() && job.workspace.capacity.triangles >= job.workspace.options.budget;
            statistics.settled &= outcome.flags & OUTCOME_CHANGING == 0;
        }
        statistics
    }
}

/// The triangles of one call to [`Renderer::tessellate`], ready to be drawn from any number of views.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub(super) renderer: &'a Renderer,
    pub(super) slot: &'a Slot,
}

impl Frame<'_> {
    /// Draws all instances. The first use of a pipeline with a new kind of model compiles it.
    ///
    /// It leaves another graphics pipeline bound, and other vertex and index buffers, set 0 and push constants.
    ///
    /// # Safety
    /// `command_buffer` must be recording inside a render pass that suits `pipeline`, with a viewport, a scissor and your
    /// own descriptor sets bound. It must run on the queue that tessellates: after this frame, and before the next.
    pub unsafe fn draw(&self, command_buffer: vk::CommandBuffer, pipeline: Pipeline, view: &View) -> Result<()> {
        let gpu = &self.renderer.kernels.gpu;
        let family = self.renderer.pipelines.get(pipeline.index).filter(|family| *family.layout == pipeline.layout);
        let family = family.ok_or_else(|| Error::Invalid("the pipeline belongs to another renderer".into()))?;
        let view = view.about(self.slot.origin)?.view;
        // SAFETY: the caller vouches for the command buffer, and the slot keeps the models until the frame is done.
        let commands = unsafe { Commands::new(gpu, command_buffer) };
        self.slot.timers.pass(commands, "draw", || {
            for lines in [false, true].into_iter().filter(|&lines| !lines || family.has_lines()) {
                for (_, job) in &self.slot.jobs {
                    for style in DrawStyle::of(job).into_iter().filter(|&style| !(lines && style == DrawStyle::Splats))
                    {
                        commands
                            .bind_pipeline(vk::PipelineBindPoint::GRAPHICS, family.variant(gpu, job, style, lines)?);
                        self.slot
                            .draw_calls
                            .fetch_add(style.draw(commands, job, pipeline.layout, view), Ordering::Relaxed);
                    }
                }
            }
            Ok(())
        })
    }

    /// The point of the world that the frame's positions are relative to.
    pub fn origin(&self) -> DVec3 {
        self.slot.origin
    }

    /// `None` unless the model is in this frame, and was uploaded with
    /// [`keep_triangles`](crate::ModelOptions::keep_triangles).
    pub fn triangles(&self, model: Model) -> Option<TriangleBuffers> {
        let workspace = &self.slot.jobs.iter().find(|(known, _)| *known == model)?.1.workspace;
        let handle = |binding| workspace.buffer(binding).handle();
        workspace.options.keep_triangles.then(|| TriangleBuffers {
            positions: handle(BINDING_POSITIONS),
            normals: workspace.final_normals().handle(),
            uvs: handle(BINDING_UVS),
            indices: handle(BINDING_INDICES),
            counts: handle(BINDING_STATE),
            draw_offset: offset_of!(State, buffer_draw) as u64,
            build_range_offset: offset_of!(State, build_range) as u64,
            max_vertices: workspace.capacity.vertices,
            max_triangles: workspace.capacity.triangles,
        })
    }
}

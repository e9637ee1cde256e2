//! A frame that has been tessellated: drawing it, and its triangles.

use std::mem::offset_of;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use ash::vk;
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::instance::Model;
use super::pipeline::{Dress, Pipeline};
use super::view::View;
use crate::constants::*;
use crate::error::{Error, Result};
use crate::tessellator::{BindingSet, Job, State, ViewBlock, Workspace};
use crate::vk::{Buffer, Commands, Timers};

/// A model's triangles on the device, as the next [`Renderer::tessellate`](crate::Renderer::tessellate) will overwrite
/// them. They can be used by any command that is recorded after the call that made them. The buffers can also be copied
/// from, and bound for storage.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TriangleBuffers {
    /// `R32G32B32_SFLOAT`, 16 bytes apart: in the world, relative to [`Frame::origin`], with all instances placed.
    pub positions: vk::Buffer,
    /// `R16G16B16A16_SNORM`: the unit normal after displacement, and a number a. To keep the normal of a semi-sharp crease
    /// from spreading over its faces, multiply it by 2^(-16 a) before it is interpolated.
    pub normals: vk::Buffer,
    /// `R32G32_SFLOAT`.
    pub uvs: vk::Buffer,
    /// With the option `motion`, and otherwise null. `R32G32B32_SFLOAT`, 16 bytes apart: from each position to where that
    /// point of the surface was a frame ago.
    pub motions: vk::Buffer,
    /// With the option `keep_identities`, and otherwise null. `R32G32B32A32_UINT`: the face in your mesh, the instance's
    /// number among the model's, its `user_data`, and the model's [`id`](Model::id). A triangle's vertices all agree.
    pub identities: vk::Buffer,
    /// What not every model's vertices have, `attribute_stride` bytes apart at the three offsets below. It is null if they
    /// have none of it.
    pub attributes: vk::Buffer,
    /// 8 bytes for each attribute that is there.
    pub attribute_stride: u32,
    /// With a normal map or the option `tangents`. `R16G16B16A16_SNORM`: the unit tangent in which u grows, before
    /// displacement, and the sign that turns normal × tangent the way in which v grows.
    pub tangent_offset: Option<u32>,
    /// If the mesh has a second UV set. `R32G32_SFLOAT`.
    pub second_uv_offset: Option<u32>,
    /// If the mesh has colours. `R16G16B16A16_SFLOAT`: linear RGB and alpha.
    pub color_offset: Option<u32>,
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

/// All that is needed to draw a frame and to read its statistics. It shares nothing that the renderer changes later.
pub(crate) struct Recorded {
    pub batches: Vec<RecordedBatch>,
    /// Each model's batch and its index there, once a host has asked for one.
    pub(super) places: OnceLock<FxHashMap<Model, (usize, usize)>>,
    pub origin: DVec3,
    /// Of its `Detail`.
    pub(super) view_count: u32,
    pub(super) is_sliced: bool,
    pub(super) gpu_bytes: u64,
    pub(super) timers: Arc<Timers>,
    pub(super) draw_calls: AtomicU32,
    pub(super) compiler: Compiler,
}

pub(crate) struct RecordedBatch {
    pub(super) id: u32,
    pub job: Job,
    pub workspace: Arc<Workspace>,
    /// Among the frames in flight.
    pub(super) slot: usize,
    /// A model's index is also that of its range.
    pub(super) models: Vec<RecordedModel>,
    pub(super) runs: Vec<Run>,
    /// The frame's block holds the base colour of all its faces.
    pub(super) has_one_color: bool,
    /// What its shared account may have, and the triangles that it had room for.
    pub(super) shared_budget: u32,
    pub(super) shared_room: u64,
}

pub(super) struct RecordedModel {
    pub model: Model,
    pub run: u32,
    /// Of all its instances.
    pub faces: u64,
    /// Of the instance that asked for the largest.
    pub tolerance: f32,
    /// What it asked for, and the triangles that it has room for.
    pub own_budget: Option<(u32, u64)>,
}

/// Consecutive models that have the same textures or none, and the same kinds of finish. One draw takes them all.
pub(super) struct Run {
    /// Just one, unless the frame is sliced.
    pub ranges: Range<u32>,
    pub set: Arc<BindingSet>,
    /// The `FINISH_…` flags of each of them.
    pub finishes: u32,
}

/// A range to draw, and the run that it lies in.
#[derive(Clone, Copy)]
struct Selected<'a> {
    batch: &'a RecordedBatch,
    run: &'a Run,
    range: u32,
}

/// The triangles of one call to [`Renderer::tessellate`](crate::Renderer::tessellate), ready to be drawn from any number
/// of views. Several threads may record its draws at once, each into a command buffer of its own.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    recorded: &'a Arc<Recorded>,
}

/// A [`Frame`] that does not borrow its renderer, so that models may be added, moved and removed while it is drawn. None
/// of that shows in it.
#[derive(Clone)]
pub struct SharedFrame(Arc<Recorded>);

impl SharedFrame {
    /// The frame. It can be drawn until the renderer starts the next.
    pub fn frame(&self) -> Frame<'_> {
        Frame::new(&self.0)
    }
}

impl<'a> Frame<'a> {
    pub(super) fn new(recorded: &'a Arc<Recorded>) -> Self {
        Self { recorded }
    }

    /// Lets go of the renderer.
    pub fn share(&self) -> SharedFrame {
        SharedFrame(Arc::clone(self.recorded))
    }

    /// Draws all instances. The first use of a pipeline with a new kind of model compiles it, unless
    /// [`Compiler::warm_up`] has. Under a [`view_mask`](crate::PipelineDesc::view_mask) the frame's own views draw, and
    /// `view` only turns the lights of the built-in shadings and sizes the splats.
    ///
    /// It leaves another graphics pipeline bound, other vertex and index buffers, another set 0, and other push constants
    /// below [`Pipeline::PUSH_CONSTANTS`].
    ///
    /// # Safety
    /// `command_buffer` must be recording inside a render pass that suits `pipeline`, with a viewport, a scissor and your
    /// own descriptor sets bound. It must run after this frame and before the next: on the queue that tessellates, or
    /// between semaphores that order it so.
    pub unsafe fn draw(&self, command_buffer: vk::CommandBuffer, pipeline: Pipeline, view: &View) -> Result<()> {
        let mut selected = Vec::new();
        for batch in &self.recorded.batches {
            for run in &batch.runs {
                selected.extend(run.ranges.clone().map(|range| Selected { batch, run, range }));
            }
        }
        // SAFETY: by the caller's promise.
        unsafe { self.draw_ranges(command_buffer, pipeline, view, &selected) }
    }

    /// Draws the instances of some models, in the order given, with a draw or a few for each model. One that is not in
    /// this frame is passed over.
    ///
    /// # Safety
    /// As for [`Frame::draw`].
    pub unsafe fn draw_models(
        &self,
        command_buffer: vk::CommandBuffer,
        pipeline: Pipeline,
        view: &View,
        models: &[Model],
    ) -> Result<()> {
        let selected: Vec<_> = models.iter().filter_map(|&model| self.select(model)).collect();
        // SAFETY: by the caller's promise.
        unsafe { self.draw_ranges(command_buffer, pipeline, view, &selected) }
    }

    fn select(&self, model: Model) -> Option<Selected<'a>> {
        let batches = &self.recorded.batches;
        let places = self.recorded.places.get_or_init(|| {
            let places_in = |(batch, recorded): (usize, &'a RecordedBatch)| {
                recorded.models.iter().enumerate().map(move |(index, member)| (member.model, (batch, index)))
            };
            batches.iter().enumerate().flat_map(places_in).collect()
        });
        let &(batch, index) = places.get(&model)?;
        let batch = &batches[batch];
        Some(Selected { batch, run: &batch.runs[batch.models[index].run as usize], range: index as u32 })
    }

    /// # Safety
    /// As for [`Frame::draw`].
    unsafe fn draw_ranges(
        &self,
        command_buffer: vk::CommandBuffer,
        pipeline: Pipeline,
        view: &View,
        selected: &[Selected],
    ) -> Result<()> {
        let Recorded { compiler, timers, origin, view_count, is_sliced, draw_calls, .. } = &**self.recorded;
        let family = compiler.family(pipeline)?;
        let view = view.about(*origin)?.view;
        let mask = family.desc.view_mask;
        if mask >> view_count != 0 {
            return Err(Error::Invalid(format!("the view mask is {mask:#b}, and the frame has {view_count} view(s)")));
        }

        // Every pipeline is found before anything is recorded, so that a failure leaves the command buffer as it was.
        let mut calls = Vec::new();
        for lines in family.line_passes() {
            for alike in selected.chunk_by(|a, b| a.batch.id == b.batch.id && a.run.finishes == b.run.finishes) {
                let Selected { batch, run, .. } = alike[0];
                let dress = Dress { has_one_color: batch.has_one_color, finishes: run.finishes, lines };
                for draws in batch.job.draws().chunk_by(|a, b| std::ptr::eq(a.program, b.program)) {
                    if let Some(handle) = family.variant(compiler.kernels(), &batch.job, draws[0].program, dress)? {
                        calls.push((handle, draws.to_vec(), alike));
                    }
                }
            }
        }

        // SAFETY: the caller vouches for the command buffer, and the renderer keeps the frame until it is done.
        let commands = unsafe { Commands::new(&compiler.kernels().gpu, command_buffer) };
        let record = || {
            for &(handle, ref draws, alike) in &calls {
                let program = draws[0].program;
                commands.bind_pipeline(vk::PipelineBindPoint::GRAPHICS, handle);
                program.bind_inputs(commands, &alike[0].batch.workspace);
                for &Selected { batch, run, range } in alike {
                    if *is_sliced {
                        commands.barrier_in_subpass();
                    }
                    commands.bind_set(vk::PipelineBindPoint::GRAPHICS, pipeline.layout, 0, run.set.handle);
                    for &draw in draws {
                        let view = ViewBlock { draw: batch.job.command(range, draw), ..view };
                        program.draw(commands, pipeline.layout, &run.set, &view);
                    }
                }
                draw_calls.fetch_add((draws.len() * alike.len()) as u32, Ordering::Relaxed);
            }
        };
        // In a multiview pass a timestamp takes a query for each view.
        if mask == 0 {
            timers.passes(commands, &["draw"], |_| record());
        } else {
            commands.labelled("draw", record);
        }
        Ok(())
    }

    /// The point of the world that the frame's positions are relative to.
    pub fn origin(&self) -> DVec3 {
        self.recorded.origin
    }

    /// `None` unless the model is in this frame, and was uploaded with
    /// [`keep_triangles`](crate::ModelOptions::keep_triangles).
    pub fn triangles(&self, model: Model) -> Option<TriangleBuffers> {
        let batch = self.select(model)?.batch;
        let workspace = &batch.workspace;
        let handle = |binding| workspace.find(binding).map(Buffer::handle).unwrap_or_default();
        batch.job.recipe.kept.then(|| TriangleBuffers {
            positions: handle(BINDING_POSITIONS),
            normals: workspace.final_normals().handle(),
            uvs: handle(BINDING_UVS),
            motions: handle(BINDING_MOTIONS),
            identities: handle(BINDING_IDENTITIES),
            attributes: handle(BINDING_ATTRIBUTES),
            attribute_stride: batch.job.recipe.attribute_stride(),
            tangent_offset: batch.job.recipe.attribute_offset(ATTRIBUTE_TANGENT),
            second_uv_offset: batch.job.recipe.attribute_offset(ATTRIBUTE_SECOND_UV),
            color_offset: batch.job.recipe.attribute_offset(ATTRIBUTE_COLOR),
            indices: handle(BINDING_INDICES),
            counts: handle(BINDING_STATE),
            draw_offset: offset_of!(State, buffer_draw) as u64,
            build_range_offset: offset_of!(State, build_range) as u64,
            max_vertices: workspace.capacity.room.vertices as u32,
            max_triangles: workspace.capacity.room.triangles as u32,
        })
    }
}

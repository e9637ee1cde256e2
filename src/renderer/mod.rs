//! What an engine calls. The renderer is a guest on the host's device: it only ever records commands.

mod compiler;
mod custom;
mod description;
mod frame;
mod instance;
mod models;
mod pipeline;
mod record;
mod requirements;
mod shading;
mod statistics;
mod view;

use std::sync::Arc;

use ash::vk;
use glam::{DVec3, Vec4};

pub use compiler::Compiler;
pub use custom::SHADER_INCLUDES;
pub use description::{Fragment, PipelineDesc};
pub use frame::{Frame, SharedFrame, TriangleBuffers};
pub(crate) use frame::{Recorded, RecordedBatch};
pub use instance::{Instance, Model};
use models::Models;
pub(crate) use models::Source;
pub use pipeline::Pipeline;
use record::Recorder;
pub use requirements::Requirements;
pub use shading::Shading;
pub use statistics::{ModelStatistics, Statistics};
pub use view::{Detail, View};

use crate::error::{Error, Result};
use crate::scene::{Geometry, NewPoints, Transfers};
use crate::surface::Surface;
use crate::tessellator::{Kernels, ModelOptions};
use crate::vk::{Commands, Gpu, Host};

/// How a [`Renderer`] fits into its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// When the host starts a frame, the one so many frames earlier is done. From 1 to 8.
    pub frames_in_flight: u32,
    /// Times each pass.
    pub timestamps: bool,
    /// The most triangles in a frame over all models that have no [`budget`](ModelOptions::budget) of their own. When it
    /// runs out they all get coarser by the same factor. `None` is 2^20 for one such model, and 2^21 for more.
    ///
    /// Models that need the same pipelines share their buffers, and each such batch has room for the whole budget.
    pub budget: Option<u32>,
    /// Whether [`Renderer::tessellate`] orders itself against the commands before and after it. A render graph turns this
    /// off, and places its own barriers by [`PassAccess`](crate::PassAccess).
    pub outer_barriers: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self { frames_in_flight: 2, timestamps: true, budget: None, outer_barriers: true }
    }
}

/// Tessellates and draws surfaces on a host's device.
///
/// Dropping it frees everything at once, so wait for its frames first.
pub struct Renderer {
    recorder: Recorder,
    models: Models,
    compiler: Compiler,
}

impl Renderer {
    /// # Safety
    /// The host's handles must be valid. They must outlive the renderer, and every [`Compiler`] and [`SharedFrame`] that
    /// comes from it. The renderer must outlive the execution of all the commands that it records.
    pub unsafe fn new(host: &Host, config: &Config) -> Result<Self> {
        if !(1..=8).contains(&config.frames_in_flight) {
            return Err(Error::Invalid(format!("{} frames in flight; give from 1 to 8", config.frames_in_flight)));
        }
        // SAFETY: the caller vouches for the host.
        let gpu = unsafe { Gpu::new(host) }?;
        let kernels = Arc::new(Kernels::new(&gpu)?);
        Ok(Self {
            recorder: Recorder::new(&gpu, config)?,
            models: Models::new(Arc::clone(&kernels), config),
            compiler: Compiler::new(kernels),
        })
    }

    /// The bytes of device memory that [`Renderer::upload`] would add, given the models that are there now. Until the next
    /// frame has run, it needs staging memory as well.
    pub fn memory_needed(&self, surface: &Surface, options: &ModelOptions) -> Result<u64> {
        options.check(&self.gpu().features)?;
        self.models.bytes_to_add(&Geometry::new(surface, options)?, options)
    }

    /// Allocates all that a model will ever need, and stages its geometry, which the next frame copies.
    pub fn add(&mut self, geometry: &Geometry, options: &ModelOptions) -> Result<Model> {
        Ok(self.models.add(&[(Source::Geometry(geometry), options)])?[0])
    }

    /// Another pose of a model's geometry, with the same options: a model in its own right that shares the tables and the
    /// maps, and starts with the points at rest. Either may be removed before the other.
    pub fn add_pose(&mut self, model: Model) -> Result<Model> {
        let options = self.models.get(model)?.options.clone();
        Ok(self.models.add(&[(Source::PoseOf(model), &options)])?[0])
    }

    /// [`Geometry::new`] and [`Renderer::add`] in one. It records nothing, since the next frame makes the copies.
    ///
    /// # Safety
    /// `command_buffer` must be recording outside a render pass. It must run on the queue that tessellates, no later
    /// than the next frame.
    pub unsafe fn upload(
        &mut self,
        command_buffer: vk::CommandBuffer,
        surface: &Surface,
        options: &ModelOptions,
    ) -> Result<Model> {
        let _ = command_buffer;
        options.check(&self.gpu().features)?;
        self.add(&Geometry::new(surface, options)?, options)
    }

    /// Gives a model other options, such as a larger budget, without uploading it again. Only `sectors` cannot change.
    ///
    /// # Safety
    /// As for [`Renderer::upload`].
    pub unsafe fn reconfigure(
        &mut self,
        command_buffer: vk::CommandBuffer,
        model: Model,
        options: &ModelOptions,
    ) -> Result<()> {
        let _ = command_buffer;
        self.models.reconfigure(model, options)
    }

    /// Changes [`Config::budget`], and allocates for it.
    pub fn set_budget(&mut self, budget: Option<u32>) -> Result<()> {
        self.models.set_budget(budget)
    }

    /// Forgets a model. Its room goes to the models that come after it, and a buffer that no model needs any more is
    /// freed once the frames that use it are done.
    pub fn remove(&mut self, model: Model) {
        self.models.remove(model);
    }

    /// Moves the control points, which are in the order of [`Mesh::positions`](crate::Mesh::positions). The next frame
    /// with the model in it sends them, and rebuilds on the GPU what depends on them.
    pub fn set_points(&mut self, model: Model, points: &[DVec3]) -> Result<()> {
        self.models.get_mut(model)?.pose.set_points(points)
    }

    /// Like [`Renderer::set_points`], from a buffer that your own passes have filled: three `f32` for each point, starting
    /// at `offset` and `stride` bytes apart. All models that take their points from one buffer share one dispatch.
    ///
    /// # Safety
    /// `buffer` must be a storage buffer that holds all the points, and live until the next frame with the model in it is
    /// done. That frame waits for all earlier commands on its queue.
    pub unsafe fn set_point_buffer(
        &mut self,
        model: Model,
        buffer: vk::Buffer,
        offset: vk::DeviceSize,
        stride: u32,
    ) -> Result<()> {
        if !offset.is_multiple_of(4) || !stride.is_multiple_of(4) || stride < 12 {
            return Err(Error::Invalid(format!(
                "offset {offset}, stride {stride}: both must be multiples of 4, and the stride at least 12"
            )));
        }
        let last = self.models.get(model)?.pose.geometry.traits.rest_points.len() as u64 - 1;
        // SAFETY: the caller vouches for the buffer.
        unsafe { self.gpu().check_host_buffer("points", buffer, offset, last * u64::from(stride) + 12) }?;
        self.models.get_mut(model)?.pose.state.new_points = Some(NewPoints::Buffer { buffer, offset, stride });
        Ok(())
    }

    /// Gives a model's [`CustomSurface`](crate::CustomSurface) up to
    /// [`CustomSurface::PARAMETERS`](crate::CustomSurface::PARAMETERS) vectors; the rest become zero. If they differ from
    /// the last ones, the next frame with the model in it measures the surface again.
    pub fn set_parameters(&mut self, model: Model, parameters: &[Vec4]) -> Result<()> {
        self.models.get_mut(model)?.pose.set_parameters(parameters)
    }

    /// A way to draw. The same description gives the same pipeline.
    ///
    /// # Safety
    /// The description's handles and SPIR-V must be valid, and suit each other and the device.
    pub unsafe fn pipeline(&mut self, desc: &PipelineDesc) -> Result<Pipeline> {
        // SAFETY: by the caller's promise.
        unsafe { self.compiler.pipeline(desc) }
    }

    /// Compiles this renderer's pipelines ahead of their use, on any thread.
    pub fn compiler(&self) -> Compiler {
        self.compiler.clone()
    }

    /// Starts a frame: records the passes that cull, rate and tessellate the instances. It neither waits nor allocates
    /// device memory. The first frame with a new combination of surface, metric and tessellator compiles its pipelines,
    /// unless [`Compiler::warm_up`] has. A frame that is refused records nothing and changes nothing.
    ///
    /// It leaves another compute pipeline, descriptor sets and push constants bound.
    ///
    /// # Safety
    /// `command_buffer` must be recording outside a render pass. All frames must run, in order, on one queue, and the
    /// one [`Config::frames_in_flight`] frames before this must be done, with its draws. An instance's `buffer` must be
    /// as [`InstanceBuffer`](crate::InstanceBuffer) says.
    pub unsafe fn tessellate(
        &mut self,
        command_buffer: vk::CommandBuffer,
        detail: &Detail,
        instances: &[Instance],
    ) -> Result<Frame<'_>> {
        // SAFETY: the caller vouches for the command buffer and for the earlier frames, and the recorder keeps all that is
        // recorded.
        unsafe {
            let commands = Commands::new(&self.compiler.kernels().gpu, command_buffer);
            self.recorder.record(commands, &mut self.models, &self.compiler, detail, instances).map(Frame::new)
        }
    }

    /// The latest frame again, if there is one.
    pub fn frame(&self) -> Option<Frame<'_>> {
        self.recorder.latest().map(Frame::new)
    }

    /// Takes back the latest frame, because its command buffer will not be submitted. The uploads and the poses that it
    /// carried go with the next frame, which also takes its place among the frames in flight.
    ///
    /// # Safety
    /// Nothing that was recorded for that frame, its draws included, may have run or ever run.
    pub unsafe fn discard_frame(&mut self) {
        self.recorder.discard(&mut self.models);
    }

    /// Of the latest frame that is known to be done, which is [`Config::frames_in_flight`] frames ago.
    pub fn statistics(&self) -> Option<&Statistics> {
        self.recorder.statistics.as_ref()
    }

    /// Takes the latest frame's statistics now, instead of some frames later.
    ///
    /// # Safety
    /// That frame must be done.
    pub unsafe fn finish(&mut self) -> Option<&Statistics> {
        self.recorder.finish();
        self.statistics()
    }

    pub(crate) fn gpu(&self) -> &Arc<Gpu> {
        &self.compiler.kernels().gpu
    }

    /// Adds many models for the price of one allocation. Batches start with little room, and get more from
    /// [`Renderer::grow`].
    pub(crate) fn add_on_demand(&mut self, models: &[(Source, &ModelOptions)]) -> Result<Vec<Model>> {
        self.models.grows_on_demand = true;
        self.models.add(models)
    }

    /// Records the copies that would otherwise wait for the next frame, and returns what must be kept until they have run.
    /// It is for before the first frame, since it waits for none.
    pub(crate) fn record_uploads(&mut self, commands: Commands) -> Transfers {
        let transfers = std::mem::take(&mut self.models.transfers);
        commands.labelled("upload", || transfers.record(commands));
        transfers
    }

    /// Gives more room to the batches that lacked it in the latest frame, which must be done. Says whether any got some.
    pub(crate) fn grow(&mut self) -> Result<bool> {
        let mut grown = false;
        for batch in self.recorder.latest().into_iter().flat_map(|frame| &frame.batches) {
            if let Some(triangles) = batch.room_wanted() {
                grown |= self.models.raise_ceiling(batch.id, triangles)?;
            }
        }
        Ok(grown)
    }

    pub(crate) fn latest_frame(&self) -> Option<Frame<'_>> {
        self.recorder.latest().map(Frame::new)
    }

    pub(crate) fn latest(&self) -> Option<&Recorded> {
        self.recorder.latest().map(|frame| &**frame)
    }
}

//! What an engine calls. The renderer is a guest on the host's device: it only ever records commands.

mod custom;
mod frame;
mod pipeline;
#[cfg(test)]
pub(crate) mod probe;
mod requirements;
mod shading;
mod view;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use glam::{DAffine3, DVec3, Vec4};

pub use custom::SHADER_INCLUDES;
pub use frame::{Frame, Statistics, TriangleBuffers};
use frame::{Slot, Uploads};
use pipeline::PipelineFamily;
pub use pipeline::{Fragment, Pipeline, PipelineDesc};
pub use requirements::Requirements;
pub use shading::Shading;
pub use view::{Detail, View};

use crate::tessellator::{
    Capacity, FrameBlock, Geometry, Job, Kernels, NewPoints, Outcome, PASSES, Prepared, Workspace,
};
use crate::vk::{Commands, Gpu, Host, Timers};
use crate::{CustomSurface, Error, ModelOptions, Result, Surface, Tessellator};

/// How a [`Renderer`] fits into its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// When the host starts a frame, the one so many frames earlier is done. From 1 to 8.
    pub frames_in_flight: u32,
    /// Times each pass. Turn it off to draw inside a multiview render pass.
    pub timestamps: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self { frames_in_flight: 2, timestamps: true }
    }
}

/// A surface that has been uploaded. A handle is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Model(u64);

/// By all renderers, so that none takes another's model for its own.
static MODELS_MADE: AtomicU64 = AtomicU64::new(0);

/// A model, and where it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// The model.
    pub model: Model,
    /// From the model's own coordinates to the world. It may mirror, and scale unevenly.
    pub transform: DAffine3,
}

impl Instance {
    /// Places a model.
    pub fn new(model: Model, transform: DAffine3) -> Self {
        Self { model, transform }
    }
}

/// A model, and what its buffers will hold once all that has been recorded has run.
struct Resident {
    workspace: Arc<Workspace>,
    new_points: Option<NewPoints>,
    parameters: [Vec4; CustomSurface::PARAMETERS],
    deformed: bool,
    /// Whether the summaries were measured in the warped domain, if they are up to date.
    measured: Option<bool>,
    /// The instances that `bisect` has keys for.
    keyed_instances: usize,
}

/// Tessellates and draws surfaces on a host's device.
///
/// Dropping it frees everything at once, so wait for its frames first.
pub struct Renderer {
    slots: Vec<Slot>,
    /// The slot of the latest frame.
    current: usize,
    uploads: Uploads,
    models: BTreeMap<Model, Resident>,
    pipelines: Vec<PipelineFamily>,
    statistics: Option<Statistics>,
    shares_allocator: bool,
    kernels: Kernels,
}

impl Renderer {
    /// # Safety
    /// The host's handles must be valid and outlive the renderer, and the renderer must outlive the execution of all the
    /// commands that it records.
    pub unsafe fn new(host: &Host, config: &Config) -> Result<Self> {
        if !(1..=8).contains(&config.frames_in_flight) {
            return Err(Error::Invalid(format!("{} frames in flight; give from 1 to 8", config.frames_in_flight)));
        }
        // SAFETY: the caller vouches for the host.
        let gpu = unsafe { Gpu::new(host) }?;
        let slot = |_| {
            let (timers, origin) = (Timers::new(&gpu, config.timestamps)?, DVec3::ZERO);
            Ok(Slot {
                jobs: Vec::new(),
                uploads: Uploads::default(),
                timers,
                draw_calls: 0.into(),
                origin,
                unread: false,
            })
        };
        Ok(Self {
            slots: (0..config.frames_in_flight).map(slot).collect::<Result<_>>()?,
            current: 0,
            uploads: Uploads::default(),
            models: BTreeMap::new(),
            pipelines: Vec::new(),
            statistics: None,
            shares_allocator: host.allocator.is_some(),
            kernels: Kernels::new(&gpu)?,
        })
    }

    /// The bytes of device memory that [`Renderer::upload`] would keep. Until the upload has run, it needs staging
    /// memory as well.
    pub fn memory_needed(&self, surface: &Surface, options: &ModelOptions) -> Result<u64> {
        let (prepared, capacity) = self.prepare(surface, options)?;
        let options = options.resolved(prepared.census());
        Ok(prepared.bytes(self.gpu())? + Workspace::bytes_needed(&capacity, &options, self.slots.len()))
    }

    fn check(&self, options: &ModelOptions) -> Result<()> {
        if options.triangle_usage.contains(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS) && !self.shares_allocator {
            return Err(Error::Unsupported(
                "buffer addresses need an allocator that was made with `buffer_device_address`; share one in `Host`"
                    .into(),
            ));
        }
        options.check(&self.gpu().features)
    }

    fn prepare<'a>(&self, surface: &'a Surface, options: &ModelOptions) -> Result<(Prepared<'a>, Capacity)> {
        self.check(options)?;
        let prepared = Prepared::new(surface, options.sectors)?;
        let capacity = Capacity::new(prepared.census(), &options.resolved(prepared.census()), self.gpu().limits())?;
        Ok((prepared, capacity))
    }

    /// Allocates all that a model will ever need, and records the copies that fill it.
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
        let ((prepared, _), gpu) = (self.prepare(surface, options)?, &self.kernels.gpu);
        // SAFETY: the caller vouches for the command buffer, and `uploads` keeps what is recorded into it.
        let commands = unsafe { Commands::new(gpu, command_buffer) };
        let workspace = commands.labelled("upload", || {
            let geometry =
                Arc::new(Geometry::upload(gpu, commands, prepared, options.sectors, &mut self.uploads.staging)?);
            self.uploads.geometries.push(Arc::clone(&geometry));
            Workspace::new(&self.kernels, commands, geometry, options, self.slots.len() as u32).map(Arc::new)
        })?;
        self.uploads.workspaces.push(Arc::clone(&workspace));
        let (model, parameters) = (Model(MODELS_MADE.fetch_add(1, Ordering::Relaxed)), Default::default());
        let resident =
            Resident { workspace, new_points: None, parameters, deformed: false, measured: None, keyed_instances: 0 };
        self.models.insert(model, resident);
        Ok(model)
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
        self.check(options)?;
        let resident = self.models.get_mut(&model).ok_or_else(unknown_model)?;
        let geometry = Arc::clone(&resident.workspace.geometry);
        if options.sectors != geometry.sectors {
            return Err(Error::Invalid("a model's sectors cannot change; upload it again".into()));
        }
        // SAFETY: as in `upload`.
        let commands = unsafe { Commands::new(&self.kernels.gpu, command_buffer) };
        let workspace = Workspace::new(&self.kernels, commands, geometry, options, self.slots.len() as u32)?;
        if options.custom_surface != resident.workspace.options.custom_surface {
            resident.measured = None;
        }
        (resident.workspace, resident.keyed_instances) = (Arc::new(workspace), 0);
        self.uploads.workspaces.push(Arc::clone(&resident.workspace));
        Ok(())
    }

    /// Forgets a model. Its memory is freed once the frames that use it are done.
    pub fn remove(&mut self, model: Model) {
        self.models.remove(&model);
    }

    /// Moves the control points, which are in the order of [`Mesh::positions`](crate::Mesh::positions). The next frame
    /// with the model in it sends them, and rebuilds on the GPU what depends on them.
    pub fn set_points(&mut self, model: Model, points: &[DVec3]) -> Result<()> {
        let resident = self.models.get_mut(&model).ok_or_else(unknown_model)?;
        let geometry = &resident.workspace.geometry;
        if points.len() != geometry.control_points as usize {
            return Err(Error::Invalid(format!("{} points for a model of {}", points.len(), geometry.control_points)));
        }
        if let Some(index) = points.iter().position(|point| !point.is_finite()) {
            return Err(Error::Invalid(format!("point {index}: the position is not a finite number")));
        }
        resident.new_points = Some(NewPoints::Values(geometry.relative_points(points)));
        Ok(())
    }

    /// Like [`Renderer::set_points`], from a buffer that your own passes have filled: three `f32` for each point, starting
    /// at `offset` and `stride` bytes apart.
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
        self.models.get_mut(&model).ok_or_else(unknown_model)?.new_points =
            Some(NewPoints::Buffer { buffer, offset, stride });
        Ok(())
    }

    /// Gives a model's [`CustomSurface`] up to [`CustomSurface::PARAMETERS`] vectors; the rest become zero. If they
    /// differ from the last ones, the next frame with the model in it measures the surface again.
    pub fn set_parameters(&mut self, model: Model, parameters: &[Vec4]) -> Result<()> {
        const MOST: usize = CustomSurface::PARAMETERS;
        let resident = self.models.get_mut(&model).ok_or_else(unknown_model)?;
        if parameters.len() > MOST {
            return Err(Error::Invalid(format!("{} parameters; a custom surface takes {MOST}", parameters.len())));
        }
        if let Some(index) = parameters.iter().position(|parameter| !parameter.is_finite()) {
            return Err(Error::Invalid(format!("parameter {index}: the value is not a finite number")));
        }
        let parameters = std::array::from_fn(|index| parameters.get(index).copied().unwrap_or_default());
        if std::mem::replace(&mut resident.parameters, parameters) != parameters {
            resident.measured = None;
        }
        Ok(())
    }

    /// A way to draw. The same description gives the same pipeline.
    ///
    /// # Safety
    /// The description's handles and SPIR-V must be valid, and suit each other and the device.
    pub unsafe fn pipeline(&mut self, desc: &PipelineDesc) -> Result<Pipeline> {
        let index = match self.pipelines.iter().position(|family| family.desc == *desc) {
            Some(known) => known,
            None => {
                self.pipelines.push(PipelineFamily::new(&self.kernels, desc)?);
                self.pipelines.len() - 1
            }
        };
        Ok(Pipeline { index, layout: *self.pipelines[index].layout })
    }

    /// Starts a frame: records the passes that cull, rate and tessellate the instances. It neither waits nor allocates
    /// device memory. The first frame with a new combination of surface, metric and tessellator compiles its pipelines.
    ///
    /// It leaves another compute pipeline, descriptor sets and push constants bound.
    ///
    /// # Safety
    /// `command_buffer` must be recording outside a render pass. All frames must run, in order, on one queue, and the
    /// one [`Config::frames_in_flight`] frames before this must be done.
    pub unsafe fn tessellate(
        &mut self,
        command_buffer: vk::CommandBuffer,
        detail: &Detail,
        instances: &[Instance],
    ) -> Result<Frame<'_>> {
        let (origin, next) =
            (detail.origin.unwrap_or_else(|| detail.view.position()), (self.current + 1) % self.slots.len());
        let jobs = self.plan_jobs(detail, origin, instances, next)?;
        self.retire(next);
        self.current = next;

        let slot = &mut self.slots[next];
        // SAFETY: the caller vouches for the command buffer, and the slot keeps what is recorded into it.
        let commands = unsafe { Commands::new(&self.kernels.gpu, command_buffer) };
        (slot.jobs, slot.uploads, slot.origin) = (jobs, std::mem::take(&mut self.uploads), origin);
        slot.draw_calls = 0.into();
        slot.timers.reset(commands);
        commands.labelled("vktess", || record(&self.kernels, commands, slot))?;
        slot.unread = true;

        for (model, job) in &slot.jobs {
            if let Some(resident) = self.models.get_mut(model) {
                (resident.deformed, resident.measured) = (true, Some(job.warped()));
                resident.keyed_instances = job.instances.len();
            }
        }
        Ok(Frame { renderer: self, slot: &self.slots[next] })
    }

    /// Checks everything before it takes the new points, so that a refused frame changes nothing.
    fn plan_jobs(
        &mut self,
        detail: &Detail,
        origin: DVec3,
        instances: &[Instance],
        slot: usize,
    ) -> Result<Vec<(Model, Job)>> {
        if let Some(tolerance) = detail.tolerance.filter(|tolerance| !(tolerance.is_normal() && *tolerance > 0.0)) {
            return Err(Error::Invalid(format!("the tolerance is {tolerance}; it must be a number above zero")));
        }
        if detail.splats && self.gpu().features.large_points == vk::FALSE {
            return Err(Error::Unsupported("splats need the feature `largePoints`; draw triangles instead".into()));
        }
        let frustum = detail.view.about(origin)?;
        let mut placed = BTreeMap::<Model, Vec<_>>::new();
        for (index, instance) in instances.iter().enumerate() {
            let workspace = &self.models.get(&instance.model).ok_or_else(unknown_model)?.workspace;
            let (records, most) = (placed.entry(instance.model).or_default(), workspace.options.max_instances);
            if !instance.transform.is_finite() {
                return Err(Error::Invalid(format!("instance {index}: the transform is not finite")));
            }
            if records.len() == most as usize {
                return Err(Error::Invalid(format!(
                    "instance {index}: its model has room for {most}; raise `max_instances`"
                )));
            }
            let to_world = instance.transform * DAffine3::from_translation(workspace.geometry.origin);
            records.push(frustum.place(DAffine3::from_translation(-origin) * to_world));
        }

        let mut jobs = Vec::new();
        for (model, instances) in placed {
            let Some(resident) =
                self.models.get_mut(&model).filter(|resident| resident.workspace.geometry.census.patches > 0)
            else {
                continue;
            };
            let workspace = Arc::clone(&resident.workspace);
            let diagonal = 2.0 * workspace.geometry.radius * instances[0].stretch;
            let frame = FrameBlock {
                tolerance: detail.tolerance.unwrap_or_else(|| detail.metric.default_tolerance(diagonal)),
                max_rate: (1u32 << detail.max_level.min(24)) as f32,
                cull: detail.cull as u32,
                splats: (detail.splats && workspace.options.tessellator == Tessellator::Recursive).into(),
                parameters: resident.parameters,
                ..frustum.frame
            };
            let (new_points, plants_keys) = (resident.new_points.take(), resident.keyed_instances != instances.len());
            resident.deformed &= new_points.is_none();
            let deforms = !resident.deformed;
            let mut job = Job {
                workspace,
                metric: detail.metric,
                frame,
                instances,
                new_points,
                deforms,
                measures: true,
                plants_keys,
                rehearsal: detail.rehearsal,
                slot,
            };
            job.measures = deforms || resident.measured != Some(job.warped());
            jobs.push((model, job));
        }
        Ok(jobs)
    }

    /// Of the latest frame that is known to be done, which is [`Config::frames_in_flight`] frames ago.
    pub fn statistics(&self) -> Option<&Statistics> {
        self.statistics.as_ref()
    }

    /// Takes the latest frame's statistics now, instead of some frames later.
    ///
    /// # Safety
    /// That frame must be done.
    pub unsafe fn finish(&mut self) -> Option<&Statistics> {
        self.slots.iter_mut().enumerate().for_each(|(index, slot)| slot.unread &= index == self.current);
        self.retire(self.current);
        self.statistics()
    }

    fn retire(&mut self, index: usize) {
        let slot = &mut self.slots[index];
        if std::mem::take(&mut slot.unread) {
            self.statistics = Some(slot.statistics(&self.kernels.gpu));
        }
        slot.uploads = Uploads::default();
    }

    pub(crate) fn gpu(&self) -> &Arc<Gpu> {
        &self.kernels.gpu
    }

    pub(crate) fn latest_origin(&self) -> DVec3 {
        self.slots[self.current].origin
    }

    /// A model's buffers in the latest frame, and how that went. The frame must be done.
    pub(crate) fn latest(&self, model: Model) -> Option<(&Workspace, Outcome)> {
        let (_, job) = self.slots[self.current].jobs.iter().find(|(known, _)| *known == model)?;
        Some((&job.workspace, job.workspace.outcome(job.slot)))
    }
}

fn record(kernels: &Kernels, commands: Commands, slot: &Slot) -> Result<()> {
    let jobs = || slot.jobs.iter().map(|(_, job)| job);
    // The working buffers are not doubled, so this waits for the last frame's draws.
    commands.full_barrier();
    jobs().for_each(|job| job.begin(commands));
    commands.full_barrier();
    for pass in PASSES.iter().filter(|pass| jobs().any(pass.needed)) {
        let mut needing = jobs().filter(|job| (pass.needed)(job));
        slot.timers
            .pass(commands, pass.name, || needing.try_for_each(|job| (pass.record)(job.recorder(kernels, commands))))?;
    }
    commands.full_barrier();
    jobs().for_each(|job| job.end(commands));
    commands.host_barrier();
    Ok(())
}

fn unknown_model() -> Error {
    Error::Invalid("the model has been removed, or belongs to another renderer".into())
}

//! Turns a list of instances into a frame, and keeps the frames that are in flight.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::Config;
use super::compiler::Compiler;
use super::frame::{Recorded, RecordedBatch, RecordedModel, Run};
use super::instance::{Instance, Model};
use super::models::{Models, stale_model};
use super::statistics::Statistics;
use super::view::Detail;
use crate::error::{Error, Result};
use crate::scene::{PoseState, Transfers};
use crate::tessellator::{
    FrameInput, HostSets, Inputs, Lane, MOST_SLICES, ModelInput, Placed, PoseChange, Schedule, Seen,
};
use crate::vk::{Commands, Gpu, Timers};

/// One of the frames in flight.
struct Slot {
    frame: Option<Arc<Recorded>>,
    /// Its statistics have not been read.
    unread: bool,
    /// These own all that its commands use.
    lanes: Vec<Lane>,
    transfers: Transfers,
    host_sets: HostSets,
    timers: Arc<Timers>,
}

/// What a frame has changed in the models, in case it never runs.
#[derive(Default)]
struct Changes {
    poses: Vec<(Model, PoseState)>,
    histories: Vec<(u32, Option<Arc<[Seen]>>)>,
}

/// An instance, by the order in which the GPU has them: each batch by itself, within it the models that have the same
/// textures together, and each model's instances as the host gave them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    batch: u32,
    /// The address of their geometry, or `None` for no textures.
    textures: Option<u32>,
    finishes: u32,
    model: Model,
    instance: u32,
}

pub(super) struct Recorder {
    slots: Vec<Slot>,
    /// The slot of the latest frame.
    current: usize,
    /// Of the latest frame, until it is known to have run.
    changes: Option<Changes>,
    pub statistics: Option<Statistics>,
    outer_barriers: bool,
    // These only save their allocations from frame to frame.
    entries: Vec<Entry>,
    placed: Vec<Placed>,
    inputs: Inputs,
}

/// A frame as it is put together.
#[derive(Default)]
struct Draft {
    batches: Vec<RecordedBatch>,
    lanes: Vec<Lane>,
    /// By their stores, which are all that the frame uses.
    pose_changes: BTreeMap<u32, Vec<PoseChange>>,
    changes: Changes,
    texture_bytes: u64,
}

impl Recorder {
    pub fn new(gpu: &Arc<Gpu>, config: &Config) -> Result<Self> {
        let slot = |_| {
            Ok(Slot {
                frame: None,
                unread: false,
                lanes: Vec::new(),
                transfers: Transfers::default(),
                host_sets: HostSets::default(),
                timers: Arc::new(Timers::new(gpu, config.timestamps)?),
            })
        };
        Ok(Self {
            slots: (0..config.frames_in_flight).map(slot).collect::<Result<_>>()?,
            current: 0,
            changes: None,
            statistics: None,
            outer_barriers: config.outer_barriers,
            entries: Vec::new(),
            placed: Vec::new(),
            inputs: Inputs::default(),
        })
    }

    pub fn latest(&self) -> Option<&Arc<Recorded>> {
        self.slots[self.current].frame.as_ref()
    }

    /// # Safety
    /// As for `Renderer::tessellate`.
    pub unsafe fn record(
        &mut self,
        commands: Commands,
        models: &mut Models,
        compiler: &Compiler,
        detail: &Detail,
        instances: &[Instance],
    ) -> Result<&Arc<Recorded>> {
        let origin = detail.origin.unwrap_or_else(|| detail.view.position());
        let cameras = detail.cameras(origin, commands.gpu)?;
        // SAFETY: the caller vouches for the buffers.
        unsafe { self.sort_instances(models, instances, origin) }?;
        let next = (self.current + 1) % self.slots.len();
        self.retire(next);

        let mut frame = FrameInput {
            settings: detail.settings(),
            cameras: &cameras,
            scene_budget: self.binding_budget(models),
            slot: next,
        };
        let mut draft = Draft::default();
        let kernels = compiler.kernels();
        // SAFETY: the caller vouches for the frame that last used this slot, and for the buffers that it has given.
        let drafted = unsafe { self.draft(&mut draft, models, detail, &mut frame) };
        if models.grows_on_demand {
            Schedule::compile_together(kernels, &draft.lanes, draft.batches.iter().map(|batch| &batch.job));
        }
        let mut schedule = match drafted.and_then(|()| Schedule::new(kernels, &draft.lanes)) {
            Ok(schedule) => schedule,
            Err(error) => {
                draft.changes.undo(models);
                return Err(error);
            }
        };

        schedule.outer_barriers = self.outer_barriers;
        let slot = &mut self.slots[next];
        slot.transfers = std::mem::take(&mut models.transfers);
        slot.timers.reset(commands);
        commands.labelled("vktess", || schedule.record(commands, &slot.transfers, &slot.timers));

        let stores = draft.pose_changes.keys().map(|store| models.store_bytes(&models.stores[store]));
        let workspaces = draft.batches.iter().map(|batch| batch.workspace.bytes);
        let fixtures = if draft.batches.is_empty() { 0 } else { models.fixture_bytes() };
        let recorded = Recorded {
            gpu_bytes: stores.chain(workspaces).sum::<u64>() + draft.texture_bytes + fixtures,
            batches: draft.batches,
            places: OnceLock::new(),
            origin,
            view_count: cameras.len() as u32,
            is_sliced: detail.slices > 1,
            timers: Arc::clone(&slot.timers),
            draw_calls: 0.into(),
            compiler: compiler.clone(),
        };
        slot.lanes = draft.lanes;
        slot.unread = true;
        self.current = next;
        self.changes = Some(draft.changes);
        Ok(slot.frame.insert(Arc::new(recorded)))
    }

    /// Checks the instances, and fills `entries` and `placed`.
    ///
    /// # Safety
    /// Their buffers must be null, or live buffers of the device.
    unsafe fn sort_instances(&mut self, models: &Models, instances: &[Instance], origin: DVec3) -> Result<()> {
        self.entries.clear();
        self.placed.clear();
        for (index, instance) in instances.iter().enumerate() {
            let resident = models.get(instance.model)?;
            let geometry = &resident.pose.geometry;
            // SAFETY: by the caller's promise.
            let placed =
                unsafe { instance.place(index, (&geometry.traits, &resident.options), origin, &models.kernels.gpu) };
            self.placed.push(placed?);
            if geometry.traits.patches > 0 {
                let textures = geometry.traits.is_textured().then_some(geometry.texels.start);
                self.entries.push(Entry {
                    batch: resident.batch,
                    textures,
                    finishes: geometry.traits.finishes,
                    model: instance.model,
                    instance: index as u32,
                });
            }
        }
        self.entries.sort_unstable();
        for entries in self.entries.chunk_by(|a, b| a.model == b.model).filter(|entries| entries.len() > 1) {
            if let Some(listing) = entries.iter().find(|entry| instances[entry.instance as usize].buffer.is_some()) {
                let index = listing.instance;
                return Err(Error::Invalid(format!(
                    "instance {index}: it has a buffer, so it must be its model's only one"
                )));
            }
            let room = models.get(entries[0].model)?.options.max_instances;
            if let Some(extra) = entries.get(room as usize) {
                return Err(Error::TooManyInstances { instance: extra.instance as usize, room });
            }
        }
        Ok(())
    }

    /// The scene's budget, if the frame's batches have room to pass it together.
    fn binding_budget(&self, models: &Models) -> Option<u32> {
        let batches = self.entries.chunk_by(|a, b| a.batch == b.batch);
        let rooms = batches.map(|entries| models.batches[&entries[0].batch].batch.shared_room.triangles);
        let rooms: Vec<_> = rooms.filter(|&triangles| triangles > 0).collect();
        Some(models.scene_budget()).filter(|&budget| rooms.len() > 1 && rooms.iter().sum::<u64>() > budget.into())
    }

    /// # Safety
    /// The frame that last used the slot must be done, and the host's buffers must be as it has promised.
    unsafe fn draft(
        &mut self,
        draft: &mut Draft,
        models: &mut Models,
        detail: &Detail,
        frame: &mut FrameInput,
    ) -> Result<()> {
        let host_sets = &mut self.slots[frame.slot].host_sets;
        // SAFETY: by the caller's promise.
        unsafe { host_sets.reset() }?;
        if let (Some(occlusion), Some(pyramid)) = (&mut frame.settings.occlusion, detail.depth_pyramid) {
            occlusion.set = pyramid.bind(&models.kernels, host_sets)?;
        }
        for entries in self.entries.chunk_by(|a, b| a.batch == b.batch) {
            let drafter = Drafter { draft, inputs: &mut self.inputs, host_sets, placed: &self.placed, detail, frame };
            // SAFETY: by the caller's promise.
            unsafe { drafter.add_batch(models, entries) }?;
        }
        for (store, changes) in draft.pose_changes.iter_mut().filter(|(_, changes)| !changes.is_empty()) {
            let entry = models.stores.get_mut(store).expect("a model's store exists");
            let deformer = entry.deformer.as_mut().expect("a store is provided for before it is used");
            deformer.follow(&models.kernels, &entry.store)?;
            // SAFETY: by the caller's promise.
            draft.lanes.push(unsafe { deformer.lane(&models.kernels, changes, frame.slot, host_sets) }?);
        }
        Ok(())
    }

    /// Reads the statistics of a frame that is done, and frees its staging memory.
    fn retire(&mut self, index: usize) {
        let slot = &mut self.slots[index];
        if std::mem::take(&mut slot.unread) {
            self.statistics = slot.frame.as_ref().map(|frame| frame.statistics());
        }
        slot.transfers = Transfers::default();
        if index == self.current {
            self.changes = None;
        }
    }

    /// The latest frame is done, and so are all before it.
    pub fn finish(&mut self) {
        for (index, slot) in self.slots.iter_mut().enumerate() {
            slot.unread &= index == self.current;
        }
        self.retire(self.current);
    }

    pub fn discard(&mut self, models: &mut Models) {
        let Some(changes) = self.changes.take() else { return };
        changes.undo(models);
        let slot = &mut self.slots[self.current];
        models.transfers.prepend(std::mem::take(&mut slot.transfers));
        slot.frame = None;
        slot.unread = false;
        self.current = (self.current + self.slots.len() - 1) % self.slots.len();
    }
}

impl Changes {
    fn undo(self, models: &mut Models) {
        for (model, state) in self.poses {
            if let Ok(resident) = models.get_mut(model) {
                resident.pose.rewind(state);
            }
        }
        for (number, history) in self.histories {
            // A batch that has lost its history since then has nothing to go back to.
            if let Some(entry) = models.batches.get_mut(&number).filter(|entry| entry.batch.history.is_some()) {
                entry.batch.history = history;
            }
        }
    }
}

/// Adds one batch to a draft.
struct Drafter<'a> {
    draft: &'a mut Draft,
    inputs: &'a mut Inputs,
    host_sets: &'a mut HostSets,
    placed: &'a [Placed],
    detail: &'a Detail,
    frame: &'a FrameInput<'a>,
}

impl Drafter<'_> {
    /// # Safety
    /// The frame that last used the slot must be done, and the host's buffers must be as it has promised.
    unsafe fn add_batch(mut self, models: &mut Models, entries: &[Entry]) -> Result<()> {
        let id = entries[0].batch;
        self.inputs.clear();
        let mut recorded_models = Vec::new();
        let mut runs = Vec::new();
        // The colour of all models, for as long as they have only one.
        let mut base_color = models.get(entries[0].model)?.pose.geometry.traits.base_color;
        for run in entries.chunk_by(|a, b| (a.textures, a.finishes) == (b.textures, b.finishes)) {
            let first = recorded_models.len() as u32;
            for instances in run.chunk_by(|a, b| a.model == b.model) {
                recorded_models.push(self.add_model(models, instances, runs.len() as u32)?);
                let own_color = models.get(instances[0].model)?.pose.geometry.traits.base_color;
                base_color = base_color.filter(|_| own_color == base_color);
            }
            let colors = models.get(run[0].model)?.pose.geometry.colors.get().cloned();
            self.draft.texture_bytes += colors.as_ref().map_or(0, |(_, bytes)| *bytes);
            runs.push((first..=recorded_models.len() as u32 - 1, colors.map(|(image, _)| image), run[0].finishes));
        }

        let budget = models.budget_for(&models.batches[&id].batch.claim);
        let entry = models.batches.get_mut(&id).expect("a model's batch exists");
        let store = &models.stores[&entry.store].store;
        let batch = &mut entry.batch;
        batch.follow(&models.kernels, store)?;
        let slices = self.detail.slices.min(MOST_SLICES) / runs.len() as u32;
        let runs = runs.into_iter().map(|(members, colors, finishes)| {
            let whole = self.inputs.add_run(*members.start(), *members.end());
            let ranges = self.inputs.add_slices(whole, slices);
            Ok(Run { ranges, set: batch.set(&models.kernels, store, colors.as_ref())?, finishes })
        });
        let runs = runs.collect::<Result<Vec<_>>>()?;

        let set = batch.set(&models.kernels, store, None)?;
        // SAFETY: by the caller's promise.
        let list_steps = unsafe { self.inputs.list_steps(&models.kernels, batch, self.host_sets) }?;
        self.draft.changes.histories.push((id, batch.history.clone()));
        // SAFETY: by the caller's promise.
        let (job, mut lane) = unsafe { self.inputs.finish(&models.kernels, (batch, set), self.frame, base_color) };
        lane.add_steps(list_steps);
        self.draft.lanes.push(lane);
        self.draft.batches.push(RecordedBatch {
            id,
            job,
            workspace: Arc::clone(batch.workspace()),
            slot: self.frame.slot,
            models: recorded_models,
            runs,
            has_one_color: base_color.is_some(),
            shared_budget: budget,
            shared_room: batch.shared_room.triangles,
        });
        Ok(())
    }

    fn add_model(&mut self, models: &mut Models, instances: &[Entry], run: u32) -> Result<RecordedModel> {
        let model = instances[0].model;
        let resident = models.residents[model.place()].as_mut().ok_or_else(stale_model)?;
        let batch = &models.batches[&resident.batch].batch;
        let pose = &mut resident.pose;
        let warped = batch.recipe.has_features && self.detail.metric.bounds_the_error();
        let pose_changes = self.draft.pose_changes.entry(resident.store).or_default();

        let mut previous_points = pose.points();
        let mut previous_parameters = None;
        let is_stale = pose.state.new_points.is_some() || pose.state.measured != Some(warped);
        if is_stale {
            self.draft.changes.poses.push((model, pose.state.clone()));
            let is_first = !pose.state.is_built;
            if let Some(source) = pose.advance(batch.recipe.motion) {
                pose_changes.push(PoseChange {
                    geometry: Arc::clone(&pose.geometry),
                    points: pose.points(),
                    source,
                    is_first,
                });
            }
            previous_points = if batch.recipe.motion { previous_points } else { pose.points() };
            previous_parameters = pose.state.drawn_parameters.replace(Arc::clone(&pose.parameters));
            pose.state.measured = Some(warped);
        }

        let placed = || instances.iter().map(|entry| &self.placed[entry.instance as usize]);
        let traits = &pose.geometry.traits;
        let diagonal = 2.0 * traits.radius * self.placed[instances[0].instance as usize].stretch;
        let tolerance = self.detail.tolerance.unwrap_or_else(|| self.detail.metric.default_tolerance(diagonal));
        let tolerance = tolerance * resident.options.tolerance_scale;
        let input = ModelInput {
            key: model.bits(),
            id: model.id(),
            pose,
            claim: &resident.claim,
            previous_points,
            previous_parameters: previous_parameters.as_deref(),
            tolerance,
            has_stale_bounds: is_stale,
        };
        self.inputs.add_model(batch, input, placed());
        let count = |placed: &Placed| placed.list.as_ref().map_or(1, |list| list.most.into());
        Ok(RecordedModel {
            model,
            run,
            faces: u64::from(traits.faces) * placed().map(count).sum::<u64>(),
            tolerance: tolerance * placed().map(|placed| placed.tolerance_scale).fold(0.0, f32::max),
            own_budget: resident.options.own_budget().map(|budget| (budget, resident.claim.own_room.triangles)),
        })
    }
}

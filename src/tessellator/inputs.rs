//! Gathers what one frame sends to one batch: its instances, their models, and the lists that the shaders search.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use bytemuck::Zeroable;
use glam::{DAffine3, DMat4, Mat3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::bindings::BindingSet;
use super::capacity::{Claim, Tiles};
use super::host::HostSets;
use super::job::{History, Job, JobList, Settings};
use super::kernel::{Constants, Kernels};
use super::layout::{CameraBlock, FrameBlock, InstanceRecord, ModelRecord};
use super::listed::{Destination, Gap, List, Lists};
use super::recipe::Recipe;
use super::schedule::{Lane, Upload};
use super::step::Step;
use crate::constants::*;
use crate::error::Result;
use crate::scene::{Filling, PARAMETER_COUNT, Pose, TEXEL_BYTES, Texel};

/// The last word of a range that is not a slice.
const WHOLE: u32 = 1 << 16;

/// An instance, with its transforms from the stored points to the world, relative to the frame's origin.
pub(crate) struct Placed {
    rows: [[f32; 4]; 3],
    previous_rows: [[f32; 4]; 3],
    /// The most that the transform lengthens anything.
    pub stretch: f32,
    volume: f32,
    pub tolerance_scale: f32,
    user_data: u32,
    /// It stands for the instances of this list, and its transforms come after theirs.
    pub list: Option<List>,
}

impl Placed {
    /// `None` if a transform is not finite in f32.
    pub fn new(transform: DAffine3, previous: Option<DAffine3>, tolerance_scale: f32, user_data: u32) -> Option<Self> {
        let rows_of = |transform| {
            let matrix = DMat4::from(transform).as_mat4().transpose();
            matrix.is_finite().then(|| [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|row| row.to_array()))
        };
        let rows = rows_of(transform)?;
        let previous_rows = previous.map_or(Some(rows), rows_of)?;
        // Gershgorin's bound on the largest singular value, which is exact for a rotation after a scaling.
        let gram = (transform.matrix3.transpose() * transform.matrix3).abs();
        let stretch = ((gram.x_axis + gram.y_axis + gram.z_axis).max_element().sqrt() as f32).max(f32::MIN_POSITIVE);
        let unit: Mat3 = (transform.matrix3 / f64::from(stretch)).as_mat3();
        let volume = unit.determinant().cbrt() * stretch;
        stretch.is_finite().then_some(Self {
            rows,
            previous_rows,
            stretch,
            volume,
            tolerance_scale,
            user_data,
            list: None,
        })
    }
}

/// One batch's lists, as they grow. Keeping it from frame to frame saves their allocations.
#[derive(Default)]
pub(crate) struct Inputs {
    instance_jobs: Vec<Texel>,
    instances: Vec<Texel>,
    lists: Lists,
    models: Vec<ModelRecord>,
    parameters: Vec<[Vec4; PARAMETER_COUNT]>,
    /// The first is the shared one.
    accounts: Vec<Texel>,
    /// Those of the models come first, in their order.
    ranges: Vec<Texel>,
    bounds_jobs: Vec<Texel>,
    stale_patches: u32,
    items: Tiles,
    shared_items: Tiles,
    /// Each model's key and the number of its instances.
    history: Vec<(u64, u32)>,
}

/// What a frame has decided about one model.
pub(crate) struct ModelInput<'a> {
    pub key: u64,
    pub id: u32,
    pub pose: &'a Pose,
    pub claim: &'a Claim,
    pub previous_points: u32,
    /// Of a user's surface, a frame ago.
    pub previous_parameters: Option<&'a [Vec4; PARAMETER_COUNT]>,
    pub tolerance: f32,
    pub has_stale_bounds: bool,
}

/// What all batches of a frame are told alike.
pub(crate) struct FrameInput<'a> {
    pub settings: Settings,
    pub cameras: &'a [CameraBlock],
    /// If batches could together pass it.
    pub scene_budget: Option<u32>,
    pub slot: usize,
}

impl Inputs {
    pub fn clear(&mut self) {
        for list in [&mut self.instance_jobs, &mut self.instances, &mut self.ranges, &mut self.bounds_jobs] {
            list.clear();
        }
        self.lists = Lists::default();
        self.models.clear();
        self.parameters.clear();
        self.history.clear();
        self.accounts = vec![Texel::default()];
        self.stale_patches = 0;
        self.items = Tiles::default();
        self.shared_items = Tiles::default();
    }

    /// Adds a model with its instances. Returns the index of its range.
    pub fn add_model<'p>(
        &mut self,
        batch: &Batch,
        model: ModelInput,
        instances: impl ExactSizeIterator<Item = &'p Placed>,
    ) -> u32 {
        let index = self.models.len() as u32;
        let traits = &model.pose.geometry.traits;
        let first_item = self.items.all as u32;
        let mut instances = instances.peekable();
        let listed = instances.peek().and_then(|placed| placed.list.as_ref());
        let count = listed.map_or(instances.len() as u32, |list| list.most);
        let items = Tiles::of(traits, count.into());
        self.items += items;
        self.ranges.push([first_item, self.items.all as u32, index, WHOLE]);
        self.history.push((model.key, count));
        if model.has_stale_bounds {
            self.bounds_jobs.push([self.stale_patches, index, 0, 0]);
            self.stale_patches += traits.patches;
        }

        let mut account = 0;
        if model.claim.own_accounts > 0 {
            account = self.accounts.len() as u32;
            self.accounts.push(model.claim.own_room.less_absent_roots(&batch.recipe, model.claim.items, items).texel());
        } else {
            self.shared_items += items;
        }
        // They come first in the inputs, so their addresses are known already.
        let parameters = self.parameters.len() as u32 * CUSTOM_PARAMETERS;
        if batch.recipe.shape.custom.is_some() {
            self.parameters.push(*model.pose.parameters);
            self.parameters.push(*model.previous_parameters.unwrap_or(&model.pose.parameters));
        }
        let base = model.pose.geometry.texels.start;
        self.models.push(ModelRecord {
            tables: base + traits.parts.tables,
            corners: base + traits.parts.corners,
            points: model.pose.points(),
            previous_points: model.previous_points,
            patches: base + traits.parts.patches,
            links: base + traits.parts.links,
            uvs: base + traits.parts.uvs,
            materials: base + traits.parts.materials,
            warps: model.pose.warps.start,
            bounds: model.pose.bounds.start,
            parameters,
            id: model.id,
            origin: traits.origin.as_vec3(),
            radius: traits.radius,
            largest_offset: traits.largest_offset,
            tolerance: model.tolerance,
            account,
            padding: 0,
            finishes: base + traits.parts.finishes,
            attributes: base + traits.attributes.list,
            channel_points: model.pose.geometry.channel_points.start,
            uv_bounds: model.pose.bounds.start + BOUNDS_TEXELS * traits.patches,
        });

        for (number, placed) in (0..).zip(instances) {
            let mut record = InstanceRecord {
                rows: placed.rows,
                stretch: placed.stretch,
                volume: placed.volume,
                tolerance_scale: placed.tolerance_scale,
                user_data: placed.user_data,
                model: index,
                first_item: first_item + number * traits.patches,
                number,
                previous_first_item: ABSENT,
            };
            let records = if let Some(list) = listed {
                self.lists.add(list, self.instance_jobs.len() as u32);
                // With the last number, a template has a history only if all its instances have.
                record.number = list.most - 1;
                &mut self.lists.templates
            } else {
                self.instance_jobs.push([record.first_item, 0, 0, 0]);
                &mut self.instances
            };
            records.extend(bytemuck::cast::<_, [Texel; INSTANCE_TEXELS as usize]>(record));
            if batch.recipe.motion {
                records.extend(bytemuck::cast::<_, [Texel; TRANSFORM_TEXELS as usize]>(placed.previous_rows));
            }
        }
        index
    }

    /// The range of a run of models, by the ranges of its first and its last. All models must have been added.
    pub fn add_run(&mut self, first: u32, last: u32) -> u32 {
        if first == last {
            return first;
        }
        self.ranges.push([self.ranges[first as usize][0], self.ranges[last as usize][1], ABSENT, WHOLE]);
        self.ranges.len() as u32 - 1
    }

    /// Ranges that together have the tiles of `range`. A batch has room for `MOST_SLICES` of them.
    pub fn add_slices(&mut self, range: u32, count: u32) -> Range<u32> {
        if count <= 1 {
            return range..range + 1;
        }
        let [first_item, end, ..] = self.ranges[range as usize];
        let first = self.ranges.len() as u32;
        self.ranges.extend((0..count).map(|slice| [first_item, end, ABSENT, count << 16 | slice]));
        first..first + count
    }

    /// The steps that read the host's lists of instances, if there are any. All models must have been added.
    ///
    /// # Safety
    /// The lists must be as `InstanceBuffer` says.
    pub unsafe fn list_steps(&mut self, kernels: &Kernels, batch: &Batch, sets: &mut HostSets) -> Result<Vec<Step>> {
        let destination = Destination {
            inputs: batch.workspace().buffer(BINDING_INPUTS),
            first_job: self.parameters.len() as u32 * CUSTOM_PARAMETERS,
            sent: self.instance_jobs.len() as u32,
            constants: Constants { motion: batch.recipe.motion.into(), ..Constants::default() },
        };
        // SAFETY: the caller vouches for the lists, and the frame's lane keeps the inputs.
        unsafe { self.lists.steps(kernels, sets, destination) }
    }

    /// Tells each instance where its items were in the batch's frame before, and makes this frame the batch's history.
    fn follow_history(&mut self, batch: &mut Batch) -> History {
        let now = || self.history.iter().zip(&self.ranges);
        let current: Vec<_> = now().map(|(&(key, count), range)| Seen { key, count, first_item: range[0] }).collect();
        let earlier = batch.history.replace(Arc::from(current));
        let (Some(earlier), Some(current)) = (earlier, &batch.history) else { return History::Lost };
        if earlier == *current {
            return History::Same;
        }
        let earlier: FxHashMap<_, _> = earlier.iter().map(|seen| (seen.key, seen)).collect();
        let stride = record_texels(&batch.recipe) as usize;
        for texels in self.instances.chunks_mut(stride).chain(self.lists.templates.chunks_mut(stride)) {
            let record: &mut InstanceRecord = &mut bytemuck::cast_slice_mut(&mut texels[..INSTANCE_TEXELS as usize])[0];
            let model = &current[record.model as usize];
            if let Some(seen) = earlier.get(&model.key).filter(|seen| record.number < seen.count) {
                record.previous_first_item = seen.first_item + (record.first_item - model.first_item);
            }
        }
        History::Renumbered
    }

    /// Stages it all, and returns the batch's job with the lane that runs it. `base_color` is that of all its models, if
    /// they have only one.
    ///
    /// # Safety
    /// The frame that last used the slot must be done.
    pub unsafe fn finish(
        &mut self,
        kernels: &Kernels,
        (batch, set): (&mut Batch, Arc<BindingSet>),
        frame: &FrameInput,
        base_color: Option<Vec3>,
    ) -> (Job, Lane) {
        let method = batch.recipe.method();
        let history = if method.finder.keeps_tiles() { self.follow_history(batch) } else { History::Lost };
        let recipe = &batch.recipe;
        self.ranges.push([0, self.items.all as u32, ABSENT, WHOLE]);
        self.accounts[0] = batch.shared_room.less_absent_roots(recipe, batch.shared_items, self.shared_items).texel();

        let workspace = batch.workspace();
        // SAFETY: by the caller's promise.
        let filling = unsafe { workspace.feed.start(frame.slot) };
        let mut sender = Sender { filling, regions: Vec::new(), next: 0 };
        sender.send(bytemuck::cast_slice(&self.parameters));
        sender.send(&self.lists.jobs);
        let first_bounds_job = sender.send(&self.bounds_jobs);
        let first_instance_job = sender.send_with_gaps(&self.instance_jobs, 1, &self.lists.gaps);
        let first_instance = sender.send_with_gaps(&self.instances, record_texels(recipe), &self.lists.gaps);
        sender.send(&self.lists.templates);

        let layout = workspace.capacity.layout(recipe);
        let settings = Settings { splats: frame.settings.splats && method.filler.draws_splats(), ..frame.settings };
        let margins = method.filler.triangle_margins(recipe);
        let mut block = FrameBlock {
            base_color: base_color.unwrap_or_default().extend(1.0),
            triangle_margins: [margins.in_triangle, margins.in_quad],
            max_rate: (1u32 << settings.max_level.min(24)) as f32,
            split_rate: method.finder.split_rate(recipe, settings.metric),
            camera_count: frame.cameras.len() as u32,
            cull: settings.cull as u32,
            splats: settings.splats.into(),
            item_count: self.items.all as u32,
            instance_count: self.instance_jobs.len() as u32 + self.lists.instance_count,
            range_count: self.ranges.len() as u32,
            scene_budget: frame.scene_budget.unwrap_or(ABSENT),
            first_instance_job,
            first_instance,
            first_model: sender.send(bytemuck::cast_slice(&self.models)),
            first_account: sender.send(&self.accounts),
            first_range: sender.send(&self.ranges),
            tile_capacity: layout.tile_capacity,
            block_capacity: layout.block_capacity,
            first_running_sum: layout.first_running_sum,
            first_tally_word: layout.first_tally_word,
            first_account_word: layout.first_account_word,
            first_outcome: workspace.first_outcome(frame.slot) as u32,
            ..FrameBlock::zeroed()
        };
        block.cameras[..frame.cameras.len()].copy_from_slice(frame.cameras);
        let uploads = vec![
            Upload { binding: BINDING_FRAME, regions: vec![sender.filling.push(bytemuck::bytes_of(&block), 0)] },
            Upload { binding: BINDING_INPUTS, regions: sender.regions },
        ];

        let job = Job {
            recipe: recipe.clone(),
            settings,
            history,
            layout,
            items: self.items,
            range_count: block.range_count,
            stale_bounds: JobList {
                first: first_bounds_job,
                count: self.bounds_jobs.len() as u32,
                elements: self.stale_patches,
            },
            for_cpu: kernels.for_cpu,
        };
        let lane = Lane::of_batch(&job, set, Arc::clone(&workspace.feed), uploads);
        (job, lane)
    }
}

fn record_texels(recipe: &Recipe) -> u32 {
    INSTANCE_TEXELS + if recipe.motion { TRANSFORM_TEXELS } else { 0 }
}

/// Stages lists for the inputs, one after the other.
struct Sender<'a> {
    filling: Filling<'a>,
    regions: Vec<vk::BufferCopy>,
    next: u32,
}

impl Sender<'_> {
    /// Returns the address.
    fn send(&mut self, texels: &[Texel]) -> u32 {
        let first = self.next;
        self.next += texels.len() as u32;
        if !texels.is_empty() {
            self.regions.push(self.filling.push(bytemuck::cast_slice(texels), u64::from(first) * TEXEL_BYTES));
        }
        first
    }

    /// For a list with `stride` texels an instance.
    fn send_with_gaps(&mut self, texels: &[Texel], stride: u32, gaps: &[Gap]) -> u32 {
        let first = self.next;
        let mut sent = 0;
        for gap in gaps {
            let before = (stride * gap.sent_before) as usize;
            self.send(&texels[sent..before]);
            self.next += stride * gap.list.most;
            sent = before;
        }
        self.send(&texels[sent..]);
        first
    }
}

/// A model in a batch's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Seen {
    key: u64,
    count: u32,
    first_item: u32,
}

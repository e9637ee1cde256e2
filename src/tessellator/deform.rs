//! Brings new control points to the device, and turns them into patch points, for all the poses of a store at once.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bindings::{BindingSet, Fixtures, Provision, shader_usage};
use super::custom::Shape;
use super::host::{HostSets, Span, group_by_descriptor};
use super::job::JobList;
use super::kernel::{Constants, Kernels};
use super::schedule::{Lane, Upload};
use super::step::{Dispatch, Pass, Step, Threads};
use crate::constants::*;
use crate::error::Result;
use crate::scene::{Feed, NewPoints, Store, StoredGeometry, TEXEL_BYTES, Texel, resized};
use crate::shaders;
use crate::surface::SurfaceKind;
use crate::vk::{Buffer, Descriptor};

/// A pose whose control points change in this frame.
pub(crate) struct PoseChange {
    pub geometry: Arc<StoredGeometry>,
    /// The address that they go to.
    pub points: u32,
    pub source: NewPoints,
    /// No frame has built this pose, and so perhaps none has built its geometry's smooth channels.
    pub is_first: bool,
}

/// A store's means to do that. It has room for all poses to change in one frame.
pub(crate) struct Deformer {
    room: Room,
    feed: Arc<Feed>,
    jobs: Arc<Buffer>,
    set: Arc<BindingSet>,
}

/// In texels.
#[derive(Clone, Copy, Default, PartialEq)]
struct Room {
    jobs: u64,
    points: u64,
}

impl Room {
    fn resized_for(self, store: &Store) -> Self {
        // A pose that is gathered has a job and an origin more.
        let jobs = store.deform_jobs + 2 * u64::from(store.poses);
        Self { jobs: resized(self.jobs, jobs), points: resized(self.points, store.control_points) }
    }

    fn feed_bytes(self) -> u64 {
        (self.jobs + self.points) * TEXEL_BYTES
    }

    fn bytes(self, frames: u32) -> u64 {
        Buffer::padded(self.jobs * TEXEL_BYTES) + Feed::bytes_needed(self.feed_bytes(), frames)
    }
}

/// A pose's points in a host's buffer.
struct Gathered<'a> {
    change: &'a PoseChange,
    span: Span,
    stride: u32,
}

impl Deformer {
    pub fn bytes(&self, frames: u32) -> u64 {
        self.room.bytes(frames)
    }

    /// What the deformer that follows `old` takes.
    pub fn bytes_needed(old: Option<&Self>, store: &Store, frames: u32) -> u64 {
        old.map(|old| old.room).unwrap_or_default().resized_for(store).bytes(frames)
    }

    /// Makes `deformer` suit the store as it is now.
    pub fn provide(
        deformer: &mut Option<Self>,
        Provision { kernels, store, fixtures, frames }: Provision,
    ) -> Result<()> {
        let room = deformer.as_ref().map(|old| old.room).unwrap_or_default().resized_for(store);
        if let Some(old) = deformer.as_mut().filter(|old| old.room == room) {
            return old.follow(kernels, store);
        }
        let gpu = &kernels.gpu;
        let jobs =
            Arc::new(Buffer::on_device(gpu, "vktess jobs", room.jobs * TEXEL_BYTES, shader_usage(BINDING_INPUTS))?);
        let feed = Arc::new(Feed::new(gpu, room.feed_bytes(), frames)?);
        let set = make_set(kernels, store, fixtures, &jobs)?;
        *deformer = Some(Self { room, feed, jobs, set });
        Ok(())
    }

    /// Makes a new set if the store has replaced a buffer.
    pub fn follow(&mut self, kernels: &Kernels, store: &Store) -> Result<()> {
        if !self.set.holds(store.buffers().into_iter()) {
            self.set = make_set(kernels, store, &self.set.fixtures, &self.jobs)?;
        }
        Ok(())
    }

    /// Compiles what the poses of this kind of surface may need.
    pub fn warm_up(kernels: &Kernels, kind: SurfaceKind) -> Result<()> {
        for shader in [shaders::PATCH_GATHER_COMP, shaders::PATCH_DEFORM_COMP] {
            kernels.compute(shader, &Shape { kind, custom: None }, Constants::default())?;
        }
        Ok(())
    }

    /// Stages the changes, and lists the steps that make them.
    ///
    /// # Safety
    /// The frame that last used `slot` must be done. The host's buffers must be as `Renderer::set_point_buffer` says.
    pub unsafe fn lane(
        &self,
        kernels: &Kernels,
        changes: &[PoseChange],
        slot: usize,
        host_sets: &mut HostSets,
    ) -> Result<Lane> {
        // SAFETY: by the caller's promise.
        let mut filling = unsafe { self.feed.start(slot) };
        let mut point_copies = Vec::new();
        let mut gathered = Vec::new();
        for change in changes {
            match change.source {
                NewPoints::Values(ref points) => {
                    point_copies
                        .push(filling.push(bytemuck::cast_slice(points), u64::from(change.points) * TEXEL_BYTES));
                }
                NewPoints::Buffer { buffer, offset, stride } => {
                    let last = change.geometry.traits.rest_points.len() as u64 - 1;
                    let span = Span { buffer, bytes: offset..offset + last * u64::from(stride) + 12 };
                    gathered.push(Gathered { change, span, stride });
                }
            }
        }

        let mut jobs = Vec::new();
        // SAFETY: by the caller's promise.
        let mut steps = Vec::from_iter(unsafe { gather(kernels, gathered, &mut jobs, host_sets) }?);
        steps.extend(deform(changes, &mut jobs));
        let job_copies = Vec::from_iter((!jobs.is_empty()).then(|| filling.push(bytemuck::cast_slice(&jobs), 0)));
        let uploads = vec![
            Upload { binding: BINDING_POINTS, regions: point_copies },
            Upload { binding: BINDING_INPUTS, regions: job_copies },
        ];
        let kind = changes[0].geometry.traits.kind;
        Ok(Lane::of_poses(Shape { kind, custom: None }, Arc::clone(&self.set), Arc::clone(&self.feed), uploads, steps))
    }
}

fn make_set(kernels: &Kernels, store: &Store, fixtures: &Arc<Fixtures>, jobs: &Arc<Buffer>) -> Result<Arc<BindingSet>> {
    let buffers = store.buffers().into_iter().chain([(BINDING_INPUTS, jobs)]);
    BindingSet::new(kernels, fixtures, buffers, None).map(Arc::new)
}

/// One dispatch for each of the host's buffers, or for each part of one that a descriptor can span.
///
/// # Safety
/// The buffers must be storage buffers that hold those bytes, and live until the frame is done.
unsafe fn gather(
    kernels: &Kernels,
    mut poses: Vec<Gathered>,
    jobs: &mut Vec<Texel>,
    host_sets: &mut HostSets,
) -> Result<Option<Step>> {
    let mut dispatches = Vec::new();
    for (source, group) in group_by_descriptor(&kernels.gpu, &mut poses, |pose| &pose.span) {
        let mut list = JobList { first: jobs.len() as u32, count: group.len() as u32, elements: 0 };
        for pose in group {
            jobs.push([list.elements, pose.change.points, pose.span.first_word(&source), pose.stride / 4]);
            list.elements += pose.change.geometry.traits.rest_points.len() as u32;
        }
        let origin =
            |pose: &Gathered| bytemuck::cast::<_, Texel>(pose.change.geometry.traits.origin.as_vec3().extend(0.0));
        jobs.extend(group.iter().map(origin));

        // SAFETY: the offset is aligned, the range is within the limit, and the caller vouches for the buffer.
        let host_set = Some(unsafe { host_sets.add(kernels, &[(HOST_BINDING_BUFFER, Descriptor::Storage(source))]) }?);
        let dispatch = Dispatch::new(shaders::PATCH_GATHER_COMP, Constants::default(), Threads::Known(list.elements));
        dispatches.push(Dispatch { host_set, ..dispatch.with(list.arguments()) });
    }
    Ok((!dispatches.is_empty()).then(|| Step::of(Pass::Gather, dispatches)))
}

/// A shape or a smooth channel whose patch points are to be made: `Channel` in the shaders, and the items of each step.
struct Deformed<'a> {
    channel: [u32; 3],
    steps: &'a [u32],
}

fn all_deformed(changes: &[PoseChange]) -> Vec<Deformed<'_>> {
    let mut all = Vec::with_capacity(changes.len());
    let mut seen = FxHashSet::default();
    for PoseChange { geometry, points, is_first, .. } in changes {
        let traits = &geometry.traits;
        let base = geometry.texels.start;
        let channel = [base + traits.parts.tables, base + traits.parts.corners, *points];
        all.push(Deformed { channel, steps: &traits.deform_steps });
        if *is_first && seen.insert(base) {
            all.extend(traits.attributes.smooth.iter().map(|smooth| Deformed {
                channel: [
                    base + smooth.tables,
                    base + smooth.corners,
                    geometry.channel_points.start + smooth.first_point,
                ],
                steps: &smooth.deform_steps,
            }));
        }
    }
    all
}

/// One dispatch for each step of `surface_deform`.
fn deform(changes: &[PoseChange], jobs: &mut Vec<Texel>) -> Vec<Step> {
    let all = all_deformed(changes);
    let step_count = all.iter().map(|deformed| deformed.steps.len()).max().unwrap_or(0);
    let mut steps = Vec::new();
    for step in 0..step_count {
        let mut list = JobList { first: jobs.len() as u32, ..JobList::default() };
        for deformed in &all {
            let Some(&items @ 1..) = deformed.steps.get(step) else { continue };
            let [tables, corners, points] = deformed.channel;
            jobs.push([list.elements, tables, corners, points]);
            list.count += 1;
            list.elements += items;
        }
        let dispatch = Dispatch::new(shaders::PATCH_DEFORM_COMP, Constants::default(), Threads::Known(list.elements));
        steps.push(dispatch.with([list.first, list.count, list.elements, step as u32]).in_pass(Pass::Deform));
    }
    steps
}

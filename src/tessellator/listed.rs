//! Instances that the host's own passes have listed in a buffer.
//!
//! The CPU does not know how many there are. So such a model gets the items of its `max_instances`, and a gap among the
//! batch's instances, which the pass `instances` fills. The CPU's work does not grow with the number.

use ash::vk;

use super::host::{HostSets, Span, group_by_descriptor};
use super::job::JobList;
use super::kernel::{Constants, Kernels};
use super::step::{Dispatch, Pass, Step, Threads};
use crate::constants::*;
use crate::error::{Error, Result};
use crate::scene::Texel;
use crate::shaders;
use crate::vk::{Buffer, Descriptor, Gpu};

/// A model's instances in a storage buffer of yours, which your own culling may write earlier in the frame. It must have
/// room for the model's [`max_instances`](crate::ModelOptions::max_instances), and live until the frame is done.
///
/// ```glsl
/// struct Listed {
///     vec4 rows[3];          // of an affine transform
///     uint number;           // below `max_instances`, and the same from frame to frame
///     uint user_data;
///     float tolerance_scale; // above zero
///     uint unused;
///     vec4 previous_rows[3]; // only for a model with the option `motion`
/// };
/// layout(std430) buffer List { uint count; Listed instances[]; };
/// ```
///
/// The order does not matter. `number` is what `vktess_instance()` gives, and what `Bisect` keeps its keys by. An
/// instance whose number is too large or already taken, or whose values are not finite, is left out, and its model is
/// [`capped`](crate::ModelStatistics::capped).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstanceBuffer {
    /// The buffer.
    pub buffer: vk::Buffer,
    /// Of `count`: a multiple of 4. The instances start 16 bytes later.
    pub offset: vk::DeviceSize,
}

impl InstanceBuffer {
    /// Names a list.
    pub fn new(buffer: vk::Buffer, offset: vk::DeviceSize) -> Self {
        Self { buffer, offset }
    }

    /// # Safety
    /// The buffer must be null, or a live buffer of this device.
    pub(crate) unsafe fn checked(self, gpu: &Gpu, most: u32, motion: bool) -> Result<List> {
        let Self { buffer, offset } = self;
        if !offset.is_multiple_of(4) {
            return Err(Error::Invalid(format!("the instances' offset is {offset}; it must be a multiple of 4")));
        }
        let each = LISTED_WORDS + if motion { LISTED_MOTION_WORDS } else { 0 };
        let bytes = 4 * (u64::from(LIST_HEADER_WORDS) + u64::from(each) * u64::from(most));
        // SAFETY: by the caller's promise.
        unsafe { gpu.check_host_buffer("instances", buffer, offset, bytes) }?;
        Ok(List { span: Span { buffer, bytes: offset..offset + bytes }, most })
    }
}

/// An [`InstanceBuffer`] that has room for `most` instances.
#[derive(Clone)]
pub(crate) struct List {
    span: Span,
    pub most: u32,
}

/// The place that is left for a list among a batch's instances.
#[derive(Clone)]
pub(super) struct Gap {
    pub list: List,
    /// The instances before it that the CPU sends.
    pub sent_before: u32,
    first_instance: u32,
    /// Among the gaps.
    index: u32,
}

/// The lists of one batch in one frame.
#[derive(Default)]
pub(super) struct Lists {
    pub gaps: Vec<Gap>,
    /// An instance record for each gap, from which the GPU makes those in it. They follow the batch's instances.
    pub templates: Vec<Texel>,
    /// Filled by [`Lists::steps`].
    pub jobs: Vec<Texel>,
    /// That all gaps have room for.
    pub instance_count: u32,
}

impl Lists {
    /// Leaves a gap after so many instances from the CPU. The caller adds its template.
    pub fn add(&mut self, list: &List, sent_before: u32) {
        let first_instance = sent_before + self.instance_count;
        self.gaps.push(Gap { list: list.clone(), sent_before, first_instance, index: self.gaps.len() as u32 });
        self.instance_count += list.most;
    }

    /// One dispatch a step for each of the host's buffers. The jobs will lie at `first_job` in `inputs`, and the CPU sends
    /// `sent` instances in all.
    ///
    /// # Safety
    /// The host's buffers must be as [`InstanceBuffer`] says, and `inputs` must live until the frame is done.
    pub unsafe fn steps(
        &mut self,
        kernels: &Kernels,
        host_sets: &mut HostSets,
        Destination { inputs, first_job, sent, constants }: Destination,
    ) -> Result<Vec<Step>> {
        if self.gaps.is_empty() {
            return Ok(Vec::new());
        }
        if inputs.size > kernels.gpu.limits().max_storage_buffer_range.into() {
            return Err(Error::Unsupported("the instances' records are too many for a storage buffer here".into()));
        }
        let inputs = vk::DescriptorBufferInfo::default().buffer(inputs.handle()).range(vk::WHOLE_SIZE);
        let first_template = sent + self.instance_count;
        let mut groups = Vec::new();
        for (source, gaps) in group_by_descriptor(&kernels.gpu, &mut self.gaps.clone(), |gap| &gap.list.span) {
            let mut jobs = JobList { first: first_job + self.jobs.len() as u32, count: gaps.len() as u32, elements: 0 };
            for Gap { list, first_instance, index, .. } in gaps {
                self.jobs.push([jobs.elements, first_template + index, *first_instance, list.span.first_word(&source)]);
                jobs.elements += list.most;
            }
            let descriptors = [
                (HOST_BINDING_BUFFER, Descriptor::Storage(source)),
                (HOST_BINDING_INPUTS, Descriptor::Storage(inputs)),
            ];
            // SAFETY: both ranges are aligned and within the limit, and the caller vouches for the buffers.
            groups.push((jobs, unsafe { host_sets.add(kernels, &descriptors) }?));
        }
        let step = |step| {
            let for_group = |&(jobs, set): &(JobList, vk::DescriptorSet)| Dispatch {
                host_set: Some(set),
                ..dispatch(constants, jobs.elements).with([jobs.first, jobs.count, jobs.elements, step])
            };
            Step::of(Pass::Instances, groups.iter().map(for_group))
        };
        Ok(vec![step(INSTANCES_CLEAR), step(INSTANCES_PLACE)])
    }
}

/// What [`Lists::steps`] needs to know of the batch.
pub(super) struct Destination<'a> {
    pub inputs: &'a Buffer,
    pub first_job: u32,
    pub sent: u32,
    pub constants: Constants,
}

pub(super) fn dispatch(constants: Constants, instances: u32) -> Dispatch {
    Dispatch::new(shaders::TESSELLATOR_INSTANCES_COMP, constants, Threads::Known(instances))
}

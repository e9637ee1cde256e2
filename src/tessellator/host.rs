//! Set 1 of the compute shaders, through which they read the host's own buffers and images.

use std::ops::Range;

use ash::vk::{self, DescriptorType as Kind, Handle, ShaderStageFlags as Stages};

use super::kernel::Kernels;
use crate::error::Result;
use crate::vk::{Descriptor, DescriptorPool, Gpu};

/// By the `HOST_BINDING` constants. A set holds only those that its shader names.
pub(super) const HOST_LAYOUT: [(Kind, Stages); 3] = [
    (Kind::STORAGE_BUFFER, Stages::COMPUTE),
    (Kind::STORAGE_BUFFER, Stages::COMPUTE),
    (Kind::SAMPLED_IMAGE, Stages::COMPUTE),
];

/// A part of one of the host's buffers.
#[derive(Clone)]
pub(super) struct Span {
    pub buffer: vk::Buffer,
    pub bytes: Range<u64>,
}

impl Span {
    /// The index of its first word, under a descriptor from [`group_by_descriptor`].
    pub fn first_word(&self, descriptor: &vk::DescriptorBufferInfo) -> u32 {
        ((self.bytes.start - descriptor.offset) / 4) as u32
    }
}

/// Sorts things that lie in the host's buffers into the fewest groups that one storage descriptor each can reach.
pub(super) fn group_by_descriptor<'a, T>(
    gpu: &Gpu,
    things: &'a mut [T],
    span: fn(&T) -> &Span,
) -> Vec<(vk::DescriptorBufferInfo, &'a [T])> {
    let limits = gpu.limits();
    things.sort_by_key(|thing| (span(thing).buffer.as_raw(), span(thing).bytes.start));
    let mut groups = Vec::new();
    let mut rest = &*things;
    while let [first, others @ ..] = rest {
        let Span { buffer, ref bytes } = *span(first);
        let offset = bytes.start - bytes.start % limits.min_storage_buffer_offset_alignment;
        let reach = offset + u64::from(limits.max_storage_buffer_range);
        let in_reach = |other: &&T| span(other).buffer == buffer && span(other).bytes.end <= reach;
        let group;
        (group, rest) = rest.split_at(1 + others.iter().take_while(in_reach).count());
        let range = group.iter().map(|thing| span(thing).bytes.end - offset).max().unwrap_or_default();
        groups.push((vk::DescriptorBufferInfo { buffer, offset, range }, group));
    }
    groups
}

/// The sets 1 of one frame in flight.
#[derive(Default)]
pub(crate) struct HostSets {
    /// The last is the largest. Earlier ones filled up during the frame, and go when the next one starts.
    pools: Vec<DescriptorPool>,
    used: usize,
}

impl HostSets {
    /// # Safety
    /// The frame that used these sets must be done.
    pub unsafe fn reset(&mut self) -> Result<()> {
        self.pools.drain(..self.pools.len().saturating_sub(1));
        if std::mem::take(&mut self.used) == 0 {
            return Ok(());
        }
        // SAFETY: by the caller's promise.
        self.pools.iter_mut().try_for_each(|pool| unsafe { pool.reset() })
    }

    /// # Safety
    /// Each descriptor must suit its binding in [`HOST_LAYOUT`], and name a resource that lives until the frame is done.
    pub(super) unsafe fn add(
        &mut self,
        kernels: &Kernels,
        descriptors: &[(u32, Descriptor)],
    ) -> Result<vk::DescriptorSet> {
        let capacity = self.pools.last().map_or(0, |pool| pool.capacity);
        if self.used == capacity {
            let kinds = HOST_LAYOUT.iter().map(|(kind, _)| *kind);
            self.pools.push(DescriptorPool::new(&kernels.gpu, kinds, (4 * capacity).max(8))?);
            self.used = 0;
        }
        self.used += 1;
        let pool = self.pools.last_mut().expect("there is a pool with room");
        // SAFETY: the caller vouches for the descriptors.
        unsafe { pool.allocate(*kernels.host_layout, descriptors) }
    }
}

//! A buffer that many models share, and that grows and shrinks with them.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::ranges::Ranges;
use super::transfers::Transfers;
use super::{TEXEL_BYTES, resized};
use crate::error::{Error, Result};
use crate::vk::{Buffer, Gpu};

/// Ranges are handed out first, and memory follows in [`Pool::provide`], so many models can cost one allocation.
#[derive(Clone)]
pub(super) struct Pool {
    name: &'static str,
    usage: vk::BufferUsageFlags,
    /// The most texels that the device lets a shader see.
    limit: u32,
    ranges: Ranges,
    buffer: Option<Arc<Buffer>>,
}

impl Pool {
    /// Shaders read it as texels, and if it is `written` they store to it too. The one pool that is not written,
    /// the geometry, is read as storage where texel buffers are small.
    pub fn new(gpu: &Gpu, name: &'static str, written: bool) -> Self {
        let usage = vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER | vk::BufferUsageFlags::STORAGE_BUFFER;
        // Shaders index texels with a signed integer.
        let mut limit = gpu.limits().max_texel_buffer_elements.min(i32::MAX as u32);
        if written {
            limit = limit.min(gpu.limits().max_storage_buffer_range / TEXEL_BYTES as u32);
        }
        if !written && gpu.has_small_texel_buffers() {
            limit = gpu.limits().max_storage_buffer_range / TEXEL_BYTES as u32;
        }
        // A buffer is padded, and its view with it.
        let limit = (Buffer::most_within(u64::from(limit) * TEXEL_BYTES) / TEXEL_BYTES) as u32;
        Self { name, usage, limit, ranges: Ranges::default(), buffer: None }
    }

    pub fn allocate(&mut self, texels: u64) -> Result<Range<u32>> {
        let range = u32::try_from(texels).ok().and_then(|length| self.ranges.allocate(length, self.limit));
        range.ok_or_else(|| {
            Error::Unsupported(format!(
                "the model's {} need {} MiB, past this device's limit of {} MiB for a buffer; use fewer faces or poses",
                self.name,
                ((u64::from(self.ranges.end()) + texels) * TEXEL_BYTES).div_ceil(1 << 20),
                (u64::from(self.limit) * TEXEL_BYTES) >> 20
            ))
        })
    }

    /// The range may be handed out again at once: whatever fills it runs after the frames that have been recorded.
    pub fn free(&mut self, range: Range<u32>) {
        self.ranges.free(range);
    }

    /// The size that the buffer has after [`Pool::provide`].
    pub fn bytes_needed(&self) -> u64 {
        let needed = Buffer::padded(u64::from(self.ranges.end()) * TEXEL_BYTES);
        Buffer::padded(resized(self.bytes(), needed)).min(u64::from(self.limit) * TEXEL_BYTES)
    }

    pub fn bytes(&self) -> u64 {
        self.buffer.as_ref().map_or(0, |buffer| buffer.size)
    }

    /// Makes the buffer hold all ranges. If that takes a new one, frames in flight go on reading the old one, and the
    /// next frame copies it.
    pub fn provide(&mut self, gpu: &Arc<Gpu>, transfers: &mut Transfers) -> Result<()> {
        let bytes = self.bytes_needed();
        if bytes == self.bytes() {
            return Ok(());
        }
        let new = Arc::new(Buffer::on_device(gpu, &format!("vktess {}", self.name), bytes, self.usage)?);
        if let Some(old) = self.buffer.replace(Arc::clone(&new)) {
            transfers.migrate(old, new);
        }
        Ok(())
    }

    pub fn buffer(&self) -> &Arc<Buffer> {
        self.buffer.as_ref().expect("a pool is provided for before it is used")
    }
}

//! Carries what changes every frame to the device: one staging area for each frame in flight, and one copy.

use std::sync::Arc;

use ash::vk;

use crate::error::Result;
use crate::vk::{Buffer, Gpu};

pub(crate) struct Feed {
    pub staging: Buffer,
    /// Of each frame's area.
    bytes: u64,
}

impl Feed {
    pub fn bytes_needed(bytes: u64, frames: u32) -> u64 {
        Buffer::padded(bytes * u64::from(frames))
    }

    pub fn new(gpu: &Arc<Gpu>, bytes: u64, frames: u32) -> Result<Self> {
        Ok(Self { staging: Buffer::writable(gpu, "vktess feed", bytes * u64::from(frames))?, bytes })
    }

    /// Starts to fill the area of one frame.
    ///
    /// # Safety
    /// The frame that last used `slot` must be done, and nobody else may be filling it.
    pub unsafe fn start(&self, slot: usize) -> Filling<'_> {
        let next = slot as u64 * self.bytes;
        Filling { staging: &self.staging, next, end: next + self.bytes }
    }
}

pub(crate) struct Filling<'a> {
    staging: &'a Buffer,
    next: u64,
    end: u64,
}

impl Filling<'_> {
    /// Stages `bytes`, and returns the region that copies them to `dst_offset`.
    pub fn push(&mut self, bytes: &[u8], dst_offset: u64) -> vk::BufferCopy {
        let region = vk::BufferCopy { src_offset: self.next, dst_offset, size: bytes.len() as u64 };
        self.next += region.size;
        assert!(self.next <= self.end, "a feed is sized for the most that a frame can send");
        // SAFETY: the bytes lie within the area that the caller of `start` vouched for.
        unsafe { self.staging.write(region.src_offset, bytes) };
        region
    }
}

//! Buffers with their memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::device::{Gpu, Owned};
use super::memory::Memory;
use crate::error::Result;

/// Drivers align buffers to this step or a smaller one, so they add no padding of their own.
const SIZE_STEP: u64 = 256;

pub(crate) struct Buffer {
    /// All of it as texels of four words, if it has that usage.
    pub view: Option<Owned<vk::BufferView>>,
    handle: Owned<vk::Buffer>,
    memory: Memory,
    pub size: u64,
}

impl Buffer {
    /// What is allocated for `bytes`: an odd number of steps, and at least three. Vulkan has no empty buffer, and a shader
    /// may declare a small block on any. Lavapipe compiles every shader again for a texel buffer whose size is a power of
    /// two or a multiple of 64 KiB, which would take seconds whenever a pool grows to such a size or from it.
    pub fn padded(bytes: u64) -> u64 {
        bytes.next_multiple_of(SIZE_STEP).max(2 * SIZE_STEP) | SIZE_STEP
    }

    /// The most bytes that stay within a device's `limit` when they are padded.
    pub fn most_within(limit: u64) -> u64 {
        (limit - limit % SIZE_STEP - SIZE_STEP) | SIZE_STEP
    }

    /// In the device's own memory. Like every buffer here, it can be copied from and to.
    pub fn on_device(gpu: &Arc<Gpu>, name: &str, bytes: u64, usage: vk::BufferUsageFlags) -> Result<Self> {
        Self::new(gpu, name, bytes, usage, MemoryLocation::GpuOnly)
    }

    /// Filled with `bytes`, for the GPU to copy from.
    pub fn staging(gpu: &Arc<Gpu>, bytes: &[u8]) -> Result<Self> {
        let usage = vk::BufferUsageFlags::empty();
        let buffer = Self::new(gpu, "vktess staging", bytes.len() as u64, usage, MemoryLocation::CpuToGpu)?;
        // SAFETY: nobody else knows the buffer yet.
        unsafe { buffer.write(0, bytes) };
        Ok(buffer)
    }

    /// For [`Buffer::write`], and for the GPU to copy from.
    pub fn writable(gpu: &Arc<Gpu>, name: &str, bytes: u64) -> Result<Self> {
        Self::new(gpu, name, bytes, vk::BufferUsageFlags::empty(), MemoryLocation::CpuToGpu)
    }

    /// For the GPU to copy or store into, and [`Buffer::read`].
    pub fn readback(gpu: &Arc<Gpu>, name: &str, bytes: u64) -> Result<Self> {
        Self::new(gpu, name, bytes, vk::BufferUsageFlags::STORAGE_BUFFER, MemoryLocation::GpuToCpu)
    }

    fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        bytes: u64,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let size = Self::padded(bytes);
        let usage = usage | vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        let (sharing, families) = gpu.sharing();
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        let info = info.sharing_mode(sharing).queue_family_indices(families);
        // SAFETY: the size is not zero, and the memory is allocated to the new buffer's own requirements. The view
        // keeps to the device's limit.
        unsafe {
            let handle = gpu.own(gpu.device.create_buffer(&info, None)?, name);
            let memory = gpu.heap.allocate(name, gpu.device.get_buffer_memory_requirements(*handle), location, true)?;
            gpu.device.bind_buffer_memory(*handle, memory.block.memory, memory.block.offset)?;
            let texels = vk::BufferViewCreateInfo::default().buffer(*handle).format(vk::Format::R32G32B32A32_UINT);
            let in_view = size.min(16 * u64::from(gpu.limits().max_texel_buffer_elements));
            let view = usage
                .contains(vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER)
                .then(|| gpu.device.create_buffer_view(&texels.range(in_view), None));
            Ok(Self { view: view.transpose()?.map(|view| gpu.own(view, name)), handle, memory, size })
        }
    }

    pub fn handle(&self) -> vk::Buffer {
        *self.handle
    }

    /// The first `count` elements of a read-back buffer, once the GPU has finished writing them.
    pub fn read<T: bytemuck::Pod>(&self, count: usize) -> Vec<T> {
        self.read_at(0, count)
    }

    /// The same from a byte `offset` on.
    pub fn read_at<T: bytemuck::Pod>(&self, offset: u64, count: usize) -> Vec<T> {
        let length = count * size_of::<T>();
        // SAFETY: the part lies within the mapping, which lives as long as the buffer.
        bytemuck::pod_collect_to_vec(unsafe { std::slice::from_raw_parts(self.mapped(offset, length), length) })
    }

    /// Fills a part of a writable buffer.
    ///
    /// # Safety
    /// Neither the GPU nor another thread may be using that part.
    pub unsafe fn write(&self, offset: u64, bytes: &[u8]) {
        // SAFETY: the part lies within the mapping, and by the caller's promise it is ours alone.
        unsafe { self.mapped(offset, bytes.len()).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
    }

    /// The address of a part of a buffer that the CPU can see.
    fn mapped(&self, offset: u64, length: usize) -> *mut u8 {
        let start = self.memory.block.mapped.cast::<u8>();
        assert!(!start.is_null() && offset + length as u64 <= self.size);
        start.wrapping_add(offset as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_adds_little_and_avoids_round_sizes() {
        for bytes in (0..1 << 18).step_by(64) {
            let padded = Buffer::padded(bytes);
            assert!((bytes..=bytes + 3 * SIZE_STEP).contains(&padded) && Buffer::padded(padded) == padded);
            assert!(!padded.is_power_of_two() && !padded.is_multiple_of(1 << 16), "{padded}");
            let limit = bytes + 1024;
            let most = Buffer::most_within(limit);
            assert!(Buffer::padded(most) <= limit && Buffer::padded(most + 1) > limit, "{limit}");
        }
    }
}

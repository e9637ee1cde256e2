//! Buffers with their memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::device::{Gpu, Memory, Owned};
use crate::error::Result;

pub(crate) struct Buffer {
    /// All of it as texels of four words, if it has that usage.
    pub view: Option<Owned<vk::BufferView>>,
    handle: Owned<vk::Buffer>,
    memory: Memory,
    pub size: u64,
}

impl Buffer {
    /// What is allocated for `bytes`. Vulkan has no empty buffer, and a shader may declare a small block on any.
    /// Drivers align buffers to this step or a smaller one, so they add no padding of their own.
    pub fn padded(bytes: u64) -> u64 {
        bytes.max(1).next_multiple_of(256)
    }

    /// In the device's own memory. Like every buffer here, it can be copied from and to.
    pub fn on_device(gpu: &Arc<Gpu>, name: &str, bytes: u64, usage: vk::BufferUsageFlags) -> Result<Self> {
        Self::new(gpu, name, bytes, usage, MemoryLocation::GpuOnly)
    }

    /// Filled with `bytes`, for the GPU to copy from.
    pub fn staging(gpu: &Arc<Gpu>, bytes: &[u8]) -> Result<Self> {
        let usage = vk::BufferUsageFlags::empty();
        let mut buffer = Self::new(gpu, "vktess staging", bytes.len() as u64, usage, MemoryLocation::CpuToGpu)?;
        let mapped = buffer.memory.allocation.mapped_slice_mut().ok_or(vk::Result::ERROR_MEMORY_MAP_FAILED)?;
        mapped[..bytes.len()].copy_from_slice(bytes);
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
        // SAFETY: the size is not zero, and the memory is allocated to the new buffer's own requirements. Whoever asks
        // for texels has checked their number against the device's limit.
        unsafe {
            let handle = gpu
                .own(gpu.device.create_buffer(&vk::BufferCreateInfo::default().size(size).usage(usage), None)?, name);
            let memory = gpu.allocate(name, gpu.device.get_buffer_memory_requirements(*handle), location, true)?;
            gpu.device.bind_buffer_memory(*handle, memory.allocation.memory(), memory.allocation.offset())?;
            let texels = vk::BufferViewCreateInfo::default().buffer(*handle).format(vk::Format::R32G32B32A32_UINT);
            let view = usage
                .contains(vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER)
                .then(|| gpu.device.create_buffer_view(&texels.range(vk::WHOLE_SIZE), None));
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
        let mapped = self.memory.allocation.mapped_slice().expect("a read-back buffer is mapped");
        bytemuck::pod_collect_to_vec(&mapped[offset as usize..][..count * size_of::<T>()])
    }

    /// Fills a part of a writable buffer.
    ///
    /// # Safety
    /// Neither the GPU nor another thread may be using that part.
    pub unsafe fn write(&self, offset: u64, bytes: &[u8]) {
        assert!(offset + bytes.len() as u64 <= self.size);
        let mapped = self.memory.allocation.mapped_ptr().expect("a writable buffer is mapped").cast::<u8>();
        // SAFETY: the part lies within the mapping, and by the caller's promise it is ours alone.
        unsafe { mapped.as_ptr().add(offset as usize).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
    }
}

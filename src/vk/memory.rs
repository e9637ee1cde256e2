//! Device memory: from `gpu-allocator`, or from an allocator of the host's own.

use std::ffi::c_void;
use std::panic::RefUnwindSafe;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::prelude::VkResult;
use ash::vk::{self, MemoryPropertyFlags as Flags};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator};

use crate::error::{Error, Result};

/// An allocator other than `gpu-allocator`, such as VMA, for [`Host::memory`](crate::Host::memory). vktess makes its
/// buffers and images itself, and binds them to the blocks that it gets. Any thread that uses the renderer may call it.
///
/// # Safety
/// A block must meet its request, and overlap no other until it is freed.
pub unsafe trait MemorySource: Send + Sync + RefUnwindSafe {
    /// Memory for one buffer or image. A failure becomes the [`Error`] of the call that needed it.
    fn allocate(&self, request: &MemoryRequest) -> VkResult<MemoryBlock>;

    /// Takes a block back.
    ///
    /// # Safety
    /// The block must have come from [`MemorySource::allocate`], and never be used again.
    unsafe fn free(&self, block: MemoryBlock);
}

/// What one buffer or image needs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemoryRequest<'a> {
    /// For reports. It starts with `vktess`.
    pub name: &'a str,
    /// As Vulkan states them.
    pub requirements: vk::MemoryRequirements,
    /// The memory type must have these. With `HOST_VISIBLE`, the block must be mapped until it is freed.
    pub required_flags: Flags,
    /// The memory type had better have these too.
    pub preferred_flags: Flags,
    /// It is for a buffer, and not for an image of optimal tiling. See `bufferImageGranularity`.
    pub linear: bool,
}

/// A range of device memory from a [`MemorySource`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemoryBlock {
    /// What it is a range of.
    pub memory: vk::DeviceMemory,
    /// Where it starts.
    pub offset: vk::DeviceSize,
    /// The address of the byte at `offset`, if the request required `HOST_VISIBLE`.
    pub mapped: *mut c_void,
    /// Whatever the source needs to free it.
    pub user_data: *mut c_void,
}

// SAFETY: a block only holds its pointers; whoever follows them answers for that.
unsafe impl Send for MemoryBlock {}
// SAFETY: as above.
unsafe impl Sync for MemoryBlock {}

impl MemoryBlock {
    /// A block that is not mapped.
    pub fn new(memory: vk::DeviceMemory, offset: vk::DeviceSize) -> Self {
        Self { memory, offset, mapped: std::ptr::null_mut(), user_data: std::ptr::null_mut() }
    }
}

/// Where a renderer's memory comes from.
pub(super) enum Heap {
    GpuAllocator(Arc<Mutex<Allocator>>),
    Source(Arc<dyn MemorySource>),
}

/// A block that is freed on drop.
pub(super) struct Memory {
    pub block: MemoryBlock,
    owner: Owner,
}

enum Owner {
    GpuAllocator(Arc<Mutex<Allocator>>, Allocation),
    Source(Arc<dyn MemorySource>),
}

impl Heap {
    pub fn allocate(
        &self,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Memory> {
        match self {
            Self::GpuAllocator(allocator) => {
                let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
                let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
                let allocation = lock(allocator).allocate(&desc)?;
                // SAFETY: the memory is only bound to, and never freed or mapped through this handle.
                let mut block = MemoryBlock::new(unsafe { allocation.memory() }, allocation.offset());
                block.mapped = allocation.mapped_ptr().map_or(std::ptr::null_mut(), NonNull::as_ptr);
                Ok(Memory { block, owner: Owner::GpuAllocator(Arc::clone(allocator), allocation) })
            }
            Self::Source(source) => {
                let visible = Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
                let (required_flags, preferred_flags) = match location {
                    MemoryLocation::CpuToGpu => (visible, Flags::empty()),
                    MemoryLocation::GpuToCpu => (visible, Flags::HOST_CACHED),
                    MemoryLocation::GpuOnly | MemoryLocation::Unknown => (Flags::empty(), Flags::DEVICE_LOCAL),
                };
                let request = MemoryRequest { name, requirements, required_flags, preferred_flags, linear };
                let memory = Memory { block: source.allocate(&request)?, owner: Owner::Source(Arc::clone(source)) };
                check_block(&memory.block, &request)?;
                Ok(memory)
            }
        }
    }
}

/// Refuses the faults that can be seen from here.
fn check_block(block: &MemoryBlock, request: &MemoryRequest) -> Result<()> {
    let fault = if block.memory == vk::DeviceMemory::null() {
        "is null"
    } else if !block.offset.is_multiple_of(request.requirements.alignment) {
        "is not aligned"
    } else if request.required_flags.contains(Flags::HOST_VISIBLE) && block.mapped.is_null() {
        "is not mapped"
    } else {
        return Ok(());
    };
    Err(Error::Invalid(format!("the memory that the host gave for `{}` {fault}", request.name)))
}

fn lock(allocator: &Mutex<Allocator>) -> MutexGuard<'_, Allocator> {
    // A panic in the host while it held the lock leaves the allocator whole.
    allocator.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Drop for Memory {
    fn drop(&mut self) {
        match &mut self.owner {
            Owner::GpuAllocator(allocator, allocation) => {
                if let Err(error) = lock(allocator).free(std::mem::take(allocation)) {
                    log::error!("cannot free device memory: {error}");
                }
            }
            // SAFETY: the block came from this source, and this was its only owner.
            Owner::Source(source) => unsafe { source.free(self.block) },
        }
    }
}

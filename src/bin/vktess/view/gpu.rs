//! Owners for the few Vulkan objects that the viewer makes itself. Call [`Gpu::wait`] before dropping one that a frame
//! may still use.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context as _, Result};
use vktess::ash::{Device, vk};
use vktess::gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use vktess::gpu_allocator::{AllocationSizes, MemoryLocation};
use vktess::headless::Context;

use crate::options::Size;

pub const FRAMES_IN_FLIGHT: usize = 2;

pub struct Gpu<'a> {
    pub context: &'a Context,
    pub device: &'a Device,
    pub allocator: Arc<Mutex<Allocator>>,
}

type Destroy<T> = unsafe fn(&Device, T, Option<&vk::AllocationCallbacks>);

pub struct Owned<'a, T: Copy> {
    handle: T,
    device: &'a Device,
    destroy: Destroy<T>,
}

impl<T: Copy> Deref for Owned<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Copy> Drop for Owned<'_, T> {
    fn drop(&mut self) {
        // SAFETY: the handle is this device's, has no other owner, and is no longer in use.
        unsafe { (self.destroy)(self.device, self.handle, None) }
    }
}

impl<'a> Gpu<'a> {
    pub fn new(context: &'a Context) -> Result<Self> {
        let host = context.host();
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: host.instance.clone(),
            device: host.device.clone(),
            physical_device: host.physical_device,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(32 << 20, 8 << 20),
        })?;
        Ok(Self { context, device: &host.device, allocator: Arc::new(Mutex::new(allocator)) })
    }

    pub fn own<T: Copy>(&self, handle: T, destroy: Destroy<T>) -> Owned<'a, T> {
        Owned { handle, device: self.device, destroy }
    }

    /// Returns when everything that was submitted has run.
    pub fn wait(&self) -> Result<()> {
        // SAFETY: the queue is locked until the call returns.
        Ok(unsafe { self.device.queue_wait_idle(*self.context.queue()) }?)
    }

    /// Records, submits and waits, on any thread. What was recorded runs even if `record` then fails.
    pub fn run<T>(&self, record: impl FnOnce(vk::CommandBuffer) -> Result<T>) -> Result<T> {
        let commands = Commands::new(self)?;
        let result = record(commands.begin()?);
        commands.submit(&[], &[])?;
        commands.wait()?;
        result
    }

    /// Orders all that comes before against all that comes after, the host's reads included, and changes layouts.
    pub fn barrier(&self, commands: vk::CommandBuffer, changes: &[Transition]) {
        let (stages, access) = (vk::PipelineStageFlags::ALL_COMMANDS, vk::AccessFlags::MEMORY_WRITE);
        let later = access | vk::AccessFlags::MEMORY_READ;
        let memory = vk::MemoryBarrier::default().src_access_mask(access);
        let memory = memory.dst_access_mask(later | vk::AccessFlags::HOST_READ);
        let images: Vec<_> = (changes.iter())
            .map(|&Transition { image, aspect, from, to }| {
                let barrier = vk::ImageMemoryBarrier::default().image(image).subresource_range(whole(aspect));
                barrier.old_layout(from).new_layout(to).src_access_mask(access).dst_access_mask(later)
            })
            .collect();
        let after = stages | vk::PipelineStageFlags::HOST;
        // SAFETY: callers are recording outside a render pass, and name images that outlive the commands.
        unsafe {
            self.device.cmd_pipeline_barrier(commands, stages, after, Default::default(), &[memory], &[], &images)
        }
    }

    pub fn view(&self, image: vk::Image, format: vk::Format) -> Result<Owned<'a, vk::ImageView>> {
        let info = vk::ImageViewCreateInfo::default().image(image).view_type(vk::ImageViewType::TYPE_2D);
        let info = info.format(format).subresource_range(whole(aspect_of(format)));
        // SAFETY: the image is a 2D one of this format.
        Ok(self.own(unsafe { self.device.create_image_view(&info, None) }?, Device::destroy_image_view))
    }

    pub fn semaphore(&self) -> Result<Owned<'a, vk::Semaphore>> {
        // SAFETY: there is nothing to get wrong in the description.
        Ok(self.own(unsafe { self.device.create_semaphore(&Default::default(), None) }?, Device::destroy_semaphore))
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Transition {
    pub image: vk::Image,
    pub aspect: vk::ImageAspectFlags,
    pub from: vk::ImageLayout,
    pub to: vk::ImageLayout,
}

fn aspect_of(format: vk::Format) -> vk::ImageAspectFlags {
    if format == vk::Format::D32_SFLOAT { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR }
}

fn whole(aspect: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1)
}

pub fn extent([width, height]: Size) -> vk::Extent2D {
    vk::Extent2D { width, height }
}

/// A command buffer with its own pool and fence.
pub struct Commands<'a> {
    context: &'a Context,
    buffer: vk::CommandBuffer,
    pub pool: Owned<'a, vk::CommandPool>,
    fence: Owned<'a, vk::Fence>,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &Gpu<'a>) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.context.host().queue_family);
        let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        // SAFETY: the descriptions are complete.
        unsafe {
            let pool = gpu.own(gpu.device.create_command_pool(&info, None)?, Device::destroy_command_pool);
            let fence = gpu.own(gpu.device.create_fence(&signalled, None)?, Device::destroy_fence);
            let info = vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
            Ok(Self { context: gpu.context, buffer: gpu.device.allocate_command_buffers(&info)?[0], pool, fence })
        }
    }

    pub fn wait(&self) -> Result<()> {
        // SAFETY: the fence is signalled, or was submitted.
        Ok(unsafe { self.fence.device.wait_for_fences(&[*self.fence], true, u64::MAX) }?)
    }

    /// Waits for what it held before.
    pub fn begin(&self) -> Result<vk::CommandBuffer> {
        self.wait()?;
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the pool's one buffer has run.
        unsafe {
            self.pool.device.reset_command_pool(*self.pool, Default::default())?;
            self.pool.device.begin_command_buffer(self.buffer, &once)?;
        }
        Ok(self.buffer)
    }

    /// Follows `begin`.
    pub fn submit(&self, after: &[vk::Semaphore], signal: &[vk::Semaphore]) -> Result<()> {
        let (device, buffers) = (self.pool.device, [self.buffer]);
        let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; after.len()];
        let submit = vk::SubmitInfo::default().command_buffers(&buffers).signal_semaphores(signal);
        let submit = submit.wait_semaphores(after).wait_dst_stage_mask(&stages);
        // SAFETY: `begin` waited for the fence, and the queue is locked until the call returns.
        unsafe {
            device.end_command_buffer(self.buffer)?;
            device.reset_fences(&[*self.fence])?;
            Ok(device.queue_submit(*self.context.queue(), &[submit], *self.fence)?)
        }
    }
}

struct Memory<'a> {
    gpu: &'a Gpu<'a>,
    allocation: Allocation,
}

impl<'a> Memory<'a> {
    fn new(gpu: &'a Gpu<'a>, requirements: vk::MemoryRequirements, location: MemoryLocation) -> Result<Self> {
        // Only buffers are seen by the host, and only images are not.
        let (linear, allocation_scheme) = (location != MemoryLocation::GpuOnly, AllocationScheme::GpuAllocatorManaged);
        let desc = AllocationCreateDesc { name: "vktess view", requirements, location, linear, allocation_scheme };
        Ok(Self { gpu, allocation: gpu.allocator().allocate(&desc)? })
    }
}

impl Drop for Memory<'_> {
    fn drop(&mut self) {
        // This fails only for an allocation of another allocator.
        let _ = self.gpu.allocator().free(std::mem::take(&mut self.allocation));
    }
}

/// Memory that the host reads or writes directly.
pub struct Buffer<'a> {
    pub handle: Owned<'a, vk::Buffer>,
    memory: Memory<'a>,
}

impl<'a> Buffer<'a> {
    pub fn new(gpu: &'a Gpu<'a>, bytes: usize, usage: vk::BufferUsageFlags) -> Result<Self> {
        let read_back = usage.contains(vk::BufferUsageFlags::TRANSFER_DST);
        let location = if read_back { MemoryLocation::GpuToCpu } else { MemoryLocation::CpuToGpu };
        let info = vk::BufferCreateInfo::default().size(bytes.max(1) as u64).usage(usage);
        // SAFETY: the memory is made to the buffer's requirements.
        unsafe {
            let handle = gpu.own(gpu.device.create_buffer(&info, None)?, Device::destroy_buffer);
            let memory = Memory::new(gpu, gpu.device.get_buffer_memory_requirements(*handle), location)?;
            gpu.device.bind_buffer_memory(*handle, memory.allocation.memory(), memory.allocation.offset())?;
            Ok(Self { handle, memory })
        }
    }

    pub fn filled<T: bytemuck::Pod>(gpu: &'a Gpu<'a>, values: &[T], usage: vk::BufferUsageFlags) -> Result<Self> {
        let mut buffer = Self::new(gpu, size_of_val(values), usage)?;
        buffer.write(values)?;
        Ok(buffer)
    }

    pub fn write<T: bytemuck::Pod>(&mut self, values: &[T]) -> Result<()> {
        self.bytes()?[..size_of_val(values)].copy_from_slice(bytemuck::cast_slice(values));
        Ok(())
    }

    pub fn bytes(&mut self) -> Result<&mut [u8]> {
        self.memory.allocation.mapped_slice_mut().context("the device's memory cannot be mapped")
    }
}

pub struct Image<'a> {
    pub view: Owned<'a, vk::ImageView>,
    pub handle: Owned<'a, vk::Image>,
    pub aspect: vk::ImageAspectFlags,
    _memory: Memory<'a>,
}

impl<'a> Image<'a> {
    /// An attachment, which can also be copied from.
    pub fn new(gpu: &'a Gpu<'a>, format: vk::Format, size: Size, samples: u32) -> Result<Self> {
        let aspect = aspect_of(format);
        let usage = match aspect {
            vk::ImageAspectFlags::DEPTH => vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
            _ => vk::ImageUsageFlags::COLOR_ATTACHMENT,
        };
        let info = (vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format))
            .extent(extent(size).into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::from_raw(samples))
            .usage(usage | vk::ImageUsageFlags::TRANSFER_SRC);
        // SAFETY: the memory is made to the image's requirements.
        unsafe {
            let handle = gpu.own(gpu.device.create_image(&info, None)?, Device::destroy_image);
            let memory = Memory::new(gpu, gpu.device.get_image_memory_requirements(*handle), MemoryLocation::GpuOnly)?;
            gpu.device.bind_image_memory(*handle, memory.allocation.memory(), memory.allocation.offset())?;
            Ok(Self { view: gpu.view(*handle, format)?, handle, aspect, _memory: memory })
        }
    }

    pub fn transition(&self, from: vk::ImageLayout, to: vk::ImageLayout) -> Transition {
        Transition { image: *self.handle, aspect: self.aspect, from, to }
    }
}

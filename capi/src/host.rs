//! The host's Vulkan: its functions, its device and its memory.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::sync::Arc;

use vktess::ash::{self, prelude::VkResult, vk};
use vktess::{Config, Host, MemoryBlock, MemoryRequest, MemorySource, Requirements};

use crate::arguments::{given, growable, not_null, output};
use crate::error::{Failure, Result, VktessResult, guard};

/// cbindgen:ignore
pub type GetInstanceProcAddr = Option<vk::PFN_vkGetInstanceProcAddr>;

/// What one buffer or image of vktess needs. Later versions may append fields.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessMemoryRequest {
    pub struct_size: usize,
    /// For reports. It lasts only for the call.
    pub name: *const c_char,
    pub requirements: vk::MemoryRequirements,
    /// The memory type must have these. With `HOST_VISIBLE`, the block must be mapped until it is freed.
    pub required_flags: vk::MemoryPropertyFlags,
    /// The memory type had better have these too.
    pub preferred_flags: vk::MemoryPropertyFlags,
    /// It is for a buffer, and not for an image of optimal tiling. See `bufferImageGranularity`.
    pub linear: bool,
}

/// A range of device memory that you lend to vktess.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessMemoryBlock {
    pub memory: vk::DeviceMemory,
    pub offset: vk::DeviceSize,
    /// The address of the byte at `offset`, if the request required `HOST_VISIBLE`.
    pub mapped: *mut c_void,
    /// Whatever you need to free it, such as a `VmaAllocation`.
    pub allocation: *mut c_void,
}

/// Fills `block`, which starts as zeros, or returns an error such as `VK_ERROR_OUT_OF_DEVICE_MEMORY`.
pub type VktessAllocateCallback = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        request: *const VktessMemoryRequest,
        block: *mut VktessMemoryBlock,
    ) -> vk::Result,
>;

/// Takes back a block that the GPU has finished with.
pub type VktessFreeCallback = Option<unsafe extern "C" fn(user_data: *mut c_void, block: *const VktessMemoryBlock)>;

/// The Vulkan objects that you lend to a renderer, which must outlive it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessRendererDesc {
    pub struct_size: usize,
    /// vktess links to no loader. All its Vulkan functions come from this.
    pub get_instance_proc_addr: GetInstanceProcAddr,
    /// Of Vulkan 1.1 or later.
    pub instance: vk::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: vk::Device,
    /// Those that `device` was made with, or null for none. See `vktess_query_features`.
    pub features: *const vk::PhysicalDeviceFeatures,
    /// May be null.
    pub pipeline_cache: vk::PipelineCache,
    /// The family of a compute queue, if you record `vktess_tessellate` for one, and otherwise null. Your semaphores must
    /// then order the frames and their draws.
    pub compute_family: *const u32,
    /// Give both, or neither for an allocator of vktess's own. Any thread that uses the renderer may call them. They must
    /// neither throw nor call vktess.
    pub allocate_memory: VktessAllocateCallback,
    pub free_memory: VktessFreeCallback,
    pub memory_user_data: *mut c_void,
    /// Of the queue that runs the command buffers. It must do graphics and compute.
    pub queue_family: u32,
    /// When you start a frame, the one so many frames earlier is done. At most 8; 0 is 2.
    pub frames_in_flight: u32,
    /// The most triangles in a frame over all models without a budget of their own. 0 is 2^20 for one such model, and
    /// 2^21 for more.
    pub budget: u32,
    /// The instance has `VK_EXT_debug_utils` enabled, so objects get names and passes get labels.
    pub debug_utils: bool,
    /// The device has Vulkan 1.2, and `VK_EXT_mesh_shader` enabled with its feature `meshShader`.
    pub mesh_shader: bool,
    /// Times each pass, for `vktess_pass_time`.
    pub timestamps: bool,
    /// For a render graph: `vktess_tessellate` does not order itself against the commands before and after it, and you
    /// place global memory barriers by `vktess_tessellate_access` and `vktess_draw_access`.
    pub no_outer_barriers: bool,
}

growable!(VktessRendererDesc, first_ended_with: no_outer_barriers);

struct Callbacks {
    allocate: unsafe extern "C" fn(*mut c_void, *const VktessMemoryRequest, *mut VktessMemoryBlock) -> vk::Result,
    free: unsafe extern "C" fn(*mut c_void, *const VktessMemoryBlock),
    user_data: *mut c_void,
}

// SAFETY: the pointer only goes back to the callbacks, which are told that any thread may call them.
unsafe impl Send for Callbacks {}
// SAFETY: as above.
unsafe impl Sync for Callbacks {}

// SAFETY: the header asks of the callbacks what the trait asks.
unsafe impl MemorySource for Callbacks {
    fn allocate(&self, request: &MemoryRequest) -> VkResult<MemoryBlock> {
        let name = std::ffi::CString::new(request.name).unwrap_or_default();
        let request = VktessMemoryRequest {
            struct_size: size_of::<VktessMemoryRequest>(),
            name: name.as_ptr(),
            requirements: request.requirements,
            required_flags: request.required_flags,
            preferred_flags: request.preferred_flags,
            linear: request.linear,
        };
        let mut lent = MaybeUninit::<VktessMemoryBlock>::zeroed();
        // SAFETY: the host has vouched for the callback, and zeros are a valid block.
        let lent = unsafe {
            (self.allocate)(self.user_data, &request, lent.as_mut_ptr()).result()?;
            lent.assume_init()
        };
        let mut block = MemoryBlock::new(lent.memory, lent.offset);
        block.mapped = lent.mapped;
        block.user_data = lent.allocation;
        Ok(block)
    }

    unsafe fn free(&self, block: MemoryBlock) {
        let MemoryBlock { memory, offset, mapped, user_data, .. } = block;
        // SAFETY: the host has vouched for the callback, and this is a block as it gave it.
        unsafe { (self.free)(self.user_data, &VktessMemoryBlock { memory, offset, mapped, allocation: user_data }) }
    }
}

/// # Safety
/// The function and the instance must be null or valid.
unsafe fn load_instance(get: GetInstanceProcAddr, instance: vk::Instance) -> Result<ash::Instance> {
    let get_instance_proc_addr = get.ok_or_else(|| Failure::null("get_instance_proc_addr"))?;
    let instance = not_null(instance, "instance")?;
    // SAFETY: by the caller's promise.
    unsafe {
        // In place of a missing function, ash has one that ends the process.
        if get_instance_proc_addr(instance, c"vkGetPhysicalDeviceProperties2".as_ptr()).is_none() {
            let message = "`get_instance_proc_addr` lacks the functions of Vulkan 1.1";
            return Err(Failure::new(VktessResult::VktessErrorUnsupported, message));
        }
        Ok(ash::Instance::load(&ash::StaticFn { get_instance_proc_addr }, instance))
    }
}

impl VktessRendererDesc {
    /// # Safety
    /// The crate's contract must hold for the fields.
    pub(crate) unsafe fn host(&self) -> Result<Host> {
        let physical_device = not_null(self.physical_device, "physical_device")?;
        let device = not_null(self.device, "device")?;
        // SAFETY: by the caller's promise.
        let mut host = unsafe {
            let instance = load_instance(self.get_instance_proc_addr, self.instance)?;
            Host::new(&instance, physical_device, &ash::Device::load(instance.fp_v1_0(), device), self.queue_family)
        };
        // SAFETY: by the caller's promise.
        host.features = unsafe { self.features.as_ref() }.copied().unwrap_or_default();
        // SAFETY: by the caller's promise.
        host.compute_family = unsafe { self.compute_family.as_ref() }.copied();
        host.debug_utils = self.debug_utils;
        host.mesh_shader = self.mesh_shader;
        host.pipeline_cache = self.pipeline_cache;
        host.memory = match (self.allocate_memory, self.free_memory) {
            (Some(allocate), Some(free)) => {
                Some(Arc::new(Callbacks { allocate, free, user_data: self.memory_user_data }))
            }
            (Some(_), None) => return Err(Failure::null("free_memory")),
            (None, Some(_)) => return Err(Failure::null("allocate_memory")),
            (None, None) => None,
        };
        Ok(host)
    }

    pub(crate) fn config(&self) -> Config {
        let mut config = Config::default();
        config.frames_in_flight = given(self.frames_in_flight).unwrap_or(config.frames_in_flight);
        config.timestamps = self.timestamps;
        config.outer_barriers = !self.no_outer_barriers;
        config.budget = given(self.budget);
        config
    }
}

/// The optional features of a physical device that vktess can use. It needs none of them, and no extension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_query_features(
    get_instance_proc_addr: GetInstanceProcAddr,
    instance: vk::Instance,
    physical_device: vk::PhysicalDevice,
    features: Option<&mut MaybeUninit<vk::PhysicalDeviceFeatures>>,
) -> VktessResult {
    guard(|| {
        let physical_device = not_null(physical_device, "physical_device")?;
        // SAFETY: by the crate's contract.
        let found = unsafe { Requirements::query(&load_instance(get_instance_proc_addr, instance)?, physical_device) };
        output(features, "features")?.write(found.features);
        Ok(())
    })
}

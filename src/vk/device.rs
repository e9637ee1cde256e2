//! The host's device, and what every object made from it shares.

use std::ffi::CString;
use std::ops::Deref;
use std::sync::{Arc, Mutex};

use ash::vk;
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use super::memory::{Heap, MemorySource};
use crate::error::{Error, Result};

/// The Vulkan objects that a host lends to a [`Renderer`](crate::Renderer).
#[derive(Clone)]
#[non_exhaustive]
pub struct Host {
    /// The instance, of Vulkan 1.1 or later.
    pub instance: ash::Instance,
    /// The physical device behind `device`.
    pub physical_device: vk::PhysicalDevice,
    /// The device.
    pub device: ash::Device,
    /// The family of the queue that runs the command buffers. It must do graphics and compute.
    pub queue_family: u32,
    /// The family of a compute queue, if [`Renderer::tessellate`](crate::Renderer::tessellate) is recorded for one. Your
    /// semaphores must then order the frames and their draws. Buffers and images are shared by both families, so none
    /// changes its owner.
    pub compute_family: Option<u32>,
    /// The features that `device` was made with. See [`Requirements`](crate::Requirements).
    pub features: vk::PhysicalDeviceFeatures,
    /// Whether `device` was made with `VK_EXT_mesh_shader` and its feature `meshShader`, on Vulkan 1.2 or later.
    pub mesh_shader: bool,
    /// Whether the instance has `VK_EXT_debug_utils` enabled. If so, objects get names and passes get labels.
    pub debug_utils: bool,
    /// An allocator to share. Without one the renderer makes its own.
    pub allocator: Option<Arc<Mutex<Allocator>>>,
    /// An allocator of another kind to take all memory from, in place of `allocator`.
    pub memory: Option<Arc<dyn MemorySource>>,
    /// A pipeline cache to share, or null.
    pub pipeline_cache: vk::PipelineCache,
    pub(crate) is_headless: bool,
}

impl Host {
    /// A host with no optional feature, no labels, and nothing to share.
    pub fn new(
        instance: &ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &ash::Device,
        queue_family: u32,
    ) -> Self {
        Self {
            instance: instance.clone(),
            physical_device,
            device: device.clone(),
            queue_family,
            compute_family: None,
            features: vk::PhysicalDeviceFeatures::default(),
            mesh_shader: false,
            debug_utils: false,
            allocator: None,
            memory: None,
            pipeline_cache: vk::PipelineCache::null(),
            is_headless: false,
        }
    }
}

/// A device's mesh shaders.
pub(crate) struct MeshShading {
    pub functions: ash::ext::mesh_shader::Device,
    /// In one draw.
    pub most_groups: u32,
}

impl MeshShading {
    /// # Safety
    /// The host's handles must be valid, and its device must have the extension.
    unsafe fn new(host: &Host) -> Self {
        let mut limits = vk::PhysicalDeviceMeshShaderPropertiesEXT::default();
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
        // SAFETY: by the caller's promise.
        unsafe { host.instance.get_physical_device_properties2(host.physical_device, &mut all) };
        let functions = ash::ext::mesh_shader::Device::new(&host.instance, &host.device);
        Self { functions, most_groups: limits.max_mesh_work_group_total_count }
    }
}

pub(crate) struct Gpu {
    pub device: ash::Device,
    pub properties: vk::PhysicalDeviceProperties,
    pub features: vk::PhysicalDeviceFeatures,
    pub shares_allocator: bool,
    /// The device is a headless context's, so nothing is enabled on it that we do not know of.
    pub is_headless: bool,
    pub mesh_shading: Option<MeshShading>,
    /// The driver is MoltenVK, which translates to Metal.
    pub on_metal: bool,
    pub on_swiftshader: bool,
    /// A compute shader can take a vote among its subgroup.
    pub has_subgroup_vote: bool,
    /// The family that draws, and the one that tessellates if that is another.
    queue_families: Vec<u32>,
    /// Whether the queue that tessellates can draw.
    pub tessellates_with_graphics: bool,
    /// 0 if a queue has no timestamps.
    pub timestamp_bits: u32,
    pub debug: Option<ash::ext::debug_utils::Device>,
    pub pipeline_cache: vk::PipelineCache,
    pub(super) heap: Heap,
}

impl Gpu {
    /// # Safety
    /// The host's handles must be valid, and outlive the result.
    pub unsafe fn new(host: &Host) -> Result<Arc<Self>> {
        // SAFETY: the caller vouches for the handles.
        let (properties, families) = unsafe {
            let instance = &host.instance;
            (
                instance.get_physical_device_properties(host.physical_device),
                instance.get_physical_device_queue_family_properties(host.physical_device),
            )
        };
        let mut queue_families = vec![host.queue_family];
        queue_families.extend(host.compute_family.filter(|&family| family != host.queue_family));
        let family = |index: u32| families.get(index as usize).copied().unwrap_or_default();
        let can = |index, work| family(index).queue_flags.contains(work);
        if let Some(index) = host.compute_family.filter(|&index| !can(index, vk::QueueFlags::COMPUTE)) {
            return Err(Error::Invalid(format!("the device has no queue family {index} that computes")));
        }
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut subgroups = vk::PhysicalDeviceSubgroupProperties::default();
        if properties.api_version >= vk::API_VERSION_1_2 {
            let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver).push_next(&mut subgroups);
            // SAFETY: the caller vouches for the handles, and Vulkan 1.2 has the structures.
            unsafe { host.instance.get_physical_device_properties2(host.physical_device, &mut all) };
        }
        let heap = match (&host.memory, &host.allocator) {
            (Some(source), _) => Heap::Source(Arc::clone(source)),
            (None, Some(shared)) => Heap::GpuAllocator(Arc::clone(shared)),
            (None, None) => Heap::GpuAllocator(Arc::new(Mutex::new(Allocator::new(&AllocatorCreateDesc {
                instance: host.instance.clone(),
                device: host.device.clone(),
                physical_device: host.physical_device,
                debug_settings: Default::default(),
                buffer_device_address: false,
                // A guest should not sit on a quarter of a gigabyte to draw one cage.
                allocation_sizes: AllocationSizes::new(16 << 20, 16 << 20),
            })?))),
        };
        Ok(Arc::new(Self {
            device: host.device.clone(),
            properties,
            features: host.features,
            shares_allocator: host.allocator.is_some() || host.memory.is_some(),
            is_headless: host.is_headless,
            // SAFETY: the caller vouches for the handles, and for what the host says of them.
            mesh_shading: host.mesh_shader.then(|| unsafe { MeshShading::new(host) }),
            on_metal: driver.driver_id == vk::DriverId::MOLTENVK,
            on_swiftshader: driver.driver_id == vk::DriverId::GOOGLE_SWIFTSHADER,
            has_subgroup_vote: subgroups.supported_operations.contains(vk::SubgroupFeatureFlags::VOTE),
            tessellates_with_graphics: host.compute_family.is_none_or(|index| can(index, vk::QueueFlags::GRAPHICS)),
            timestamp_bits: queue_families.iter().map(|&index| family(index).timestamp_valid_bits).min().unwrap_or(0),
            queue_families,
            debug: host.debug_utils.then(|| ash::ext::debug_utils::Device::new(&host.instance, &host.device)),
            pipeline_cache: host.pipeline_cache,
            heap,
        }))
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.properties.limits
    }

    /// The sharing mode and the queue families of a new buffer or image.
    pub(super) fn sharing(&self) -> (vk::SharingMode, &[u32]) {
        match self.queue_families.len() {
            1 => (vk::SharingMode::EXCLUSIVE, &[]),
            _ => (vk::SharingMode::CONCURRENT, &self.queue_families),
        }
    }

    /// Whether a texel buffer holds less than 16 MiB. GPUs allow a gigabyte or more, and SwiftShader 1 MiB.
    pub fn has_small_texel_buffers(&self) -> bool {
        self.limits().max_texel_buffer_elements < 1 << 20
    }

    /// Refuses a buffer of the host's that surely cannot serve as storage for `bytes` at `offset`. Vulkan does not tell a
    /// buffer's size, only that of its memory, which may be a little more.
    ///
    /// # Safety
    /// `buffer` must be null, or a live buffer of this device.
    pub unsafe fn check_host_buffer(&self, what: &str, buffer: vk::Buffer, offset: u64, bytes: u64) -> Result<()> {
        if buffer == vk::Buffer::null() {
            return Err(Error::Invalid(format!("the buffer of {what} is null")));
        }
        // SAFETY: the caller vouches for the buffer.
        let size = unsafe { self.device.get_buffer_memory_requirements(buffer) }.size;
        let needed = offset.saturating_add(bytes);
        if needed > size {
            return Err(Error::BufferTooSmall { needed, size });
        }
        let reach = u64::from(self.limits().max_storage_buffer_range);
        if offset % self.limits().min_storage_buffer_offset_alignment + bytes > reach {
            return Err(Error::Unsupported(format!(
                "the {what} span {bytes} bytes, past this device's limit of {reach}"
            )));
        }
        Ok(())
    }

    /// Takes charge of a new object, and names it for debuggers.
    pub fn own<T: Destroy>(self: &Arc<Self>, handle: T, name: &str) -> Owned<T> {
        if let (Some(debug), Ok(name)) = (&self.debug, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
            // SAFETY: the handle is new and of this device. A name is a courtesy, so failure does not matter.
            let _ = unsafe { debug.set_debug_utils_object_name(&info) };
        }
        Owned { gpu: Arc::clone(self), handle }
    }
}

/// A handle that is destroyed on drop.
pub(crate) struct Owned<T: Destroy> {
    gpu: Arc<Gpu>,
    handle: T,
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and by this module's rule the GPU has finished with the object.
        unsafe { self.handle.destroy(&self.gpu.device) }
    }
}

pub(crate) trait Destroy: vk::Handle + Copy {
    /// # Safety
    /// The object must be of `device`, and not in use.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroy_with {
    ($($type:ident: $function:ident,)*) => {$(
        impl Destroy for vk::$type {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise is all that Vulkan asks.
                unsafe { device.$function(self, None) }
            }
        }
    )*};
}

destroy_with! {
    Buffer: destroy_buffer,
    BufferView: destroy_buffer_view,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Fence: destroy_fence,
    Framebuffer: destroy_framebuffer,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    Sampler: destroy_sampler,
    ShaderModule: destroy_shader_module,
}

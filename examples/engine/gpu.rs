//! The engine's own instance, device and allocator. Only `Requirements` and `Host` here are vktess's.

use std::cell::RefCell;
use std::ffi::c_void;
use std::sync::{Arc, Mutex};

use vktess::ash::{self, ext, vk};
use vktess::gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use vktess::gpu_allocator::{AllocationSizes, MemoryLocation};
use vktess::{Host, Requirements};

/// With any error.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

type Messages = Mutex<Vec<String>>;
type Destructor = Box<dyn FnOnce(&ash::Device)>;

/// A device, and all that the engine has made on it, which lives until [`Gpu::close`].
pub struct Gpu {
    /// The device.
    pub device: ash::Device,
    /// Its only queue.
    pub queue: vk::Queue,
    /// The queue's family.
    pub queue_family: u32,
    /// Shared with vktess.
    pub allocator: Arc<Mutex<Allocator>>,
    /// Shared with vktess.
    pub pipeline_cache: vk::PipelineCache,
    physical_device: vk::PhysicalDevice,
    features: vk::PhysicalDeviceFeatures,
    mesh_shader: bool,
    allocations: RefCell<Vec<Allocation>>,
    destructors: RefCell<Vec<Destructor>>,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    messages: &'static Messages,
    instance: ash::Instance,
    entry: ash::Entry,
}

/// An image with one view.
#[derive(Clone, Copy)]
pub struct Image {
    /// The image.
    pub handle: vk::Image,
    /// Of all of it.
    pub view: vk::ImageView,
    /// All of it.
    pub range: vk::ImageSubresourceRange,
    /// In pixels.
    pub extent: vk::Extent2D,
}

/// A buffer that the CPU can see.
pub struct Buffer {
    /// The buffer.
    pub handle: vk::Buffer,
    allocation: usize,
}

impl Gpu {
    /// Opens the best device that has Vulkan 1.3.
    pub fn new(validate: bool) -> Result<Self> {
        // SAFETY: the loader is the system's; each description is complete, and asks only for what the device offers.
        unsafe {
            let entry = ash::Entry::load()?;
            let instance = create_instance(&entry, validate)?;
            let messages: &Messages = Box::leak(Box::default());
            let messenger = validate.then(|| listen(&entry, &instance, messages)).transpose()?;
            let (physical_device, queue_family) = choose_device(&instance)?;

            // vktess needs no feature and no extension, but can do more with some.
            let Requirements { features, mesh_shader, .. } = Requirements::query(&instance, physical_device);
            let queues =
                [vk::DeviceQueueCreateInfo::default().queue_family_index(queue_family).queue_priorities(&[1.0])];
            let mut modern = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
            // Every device of Vulkan 1.1 has this, though not always for the tessellation stage.
            let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default();
            let mut offered = vk::PhysicalDeviceFeatures2::default().push_next(&mut multiview);
            instance.get_physical_device_features2(physical_device, &mut offered);
            let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&features);
            let info = info.push_next(&mut multiview);
            let extensions = [ext::mesh_shader::NAME.as_ptr()];
            let mut mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true);
            let info = if mesh_shader { info.enabled_extension_names(&extensions).push_next(&mut mesh) } else { info };
            let device = instance.create_device(physical_device, &info.push_next(&mut modern), None)?;
            let allocator = Allocator::new(&AllocatorCreateDesc {
                instance: instance.clone(),
                device: device.clone(),
                physical_device,
                debug_settings: Default::default(),
                buffer_device_address: false,
                allocation_sizes: AllocationSizes::new(64 << 20, 64 << 20),
            })?;
            Ok(Self {
                queue: device.get_device_queue(queue_family, 0),
                pipeline_cache: device.create_pipeline_cache(&Default::default(), None)?,
                allocator: Arc::new(Mutex::new(allocator)),
                allocations: RefCell::default(),
                destructors: RefCell::default(),
                device,
                queue_family,
                physical_device,
                features,
                mesh_shader,
                messenger,
                messages,
                instance,
                entry,
            })
        }
    }

    /// What vktess borrows.
    pub fn host(&self) -> Host {
        let mut host = Host::new(&self.instance, self.physical_device, &self.device, self.queue_family);
        host.features = self.features;
        host.mesh_shader = self.mesh_shader;
        host.debug_utils = self.messenger.is_some();
        host.allocator = Some(Arc::clone(&self.allocator));
        host.pipeline_cache = self.pipeline_cache;
        host
    }

    /// Takes charge of a new object.
    ///
    /// # Safety
    /// `destroy` must be the way to destroy it.
    pub unsafe fn keep<T: Copy + 'static>(
        &self,
        handle: T,
        destroy: unsafe fn(&ash::Device, T, Option<&vk::AllocationCallbacks>),
    ) -> T {
        // SAFETY: `close` runs this once, when the device is idle.
        self.destructors.borrow_mut().push(Box::new(move |device| unsafe { destroy(device, handle, None) }));
        handle
    }

    /// In the device's own memory.
    pub fn image(
        &self,
        format: vk::Format,
        size: [u32; 2],
        samples: vk::SampleCountFlags,
        usage: vk::ImageUsageFlags,
    ) -> Result<Image> {
        self.image_like(&describe_image(format, size, usage).samples(samples))
    }

    /// The same, with any levels and layers.
    pub fn image_like(&self, info: &vk::ImageCreateInfo) -> Result<Image> {
        let extent = vk::Extent2D { width: info.extent.width, height: info.extent.height };
        let aspect = match info.format {
            vk::Format::D16_UNORM | vk::Format::D32_SFLOAT => vk::ImageAspectFlags::DEPTH,
            vk::Format::D32_SFLOAT_S8_UINT => vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL,
            _ => vk::ImageAspectFlags::COLOR,
        };
        let range = vk::ImageSubresourceRange::default().aspect_mask(aspect);
        let range = range.level_count(info.mip_levels).layer_count(info.array_layers);
        let kind = if info.array_layers > 1 { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D };
        let view = vk::ImageViewCreateInfo::default().view_type(kind).subresource_range(range);
        // SAFETY: the memory is allocated to the image's own requirements, and bound before the view is made.
        unsafe {
            let handle = self.keep(self.device.create_image(info, None)?, ash::Device::destroy_image);
            let memory = self.allocate(self.device.get_image_memory_requirements(handle), MemoryLocation::GpuOnly)?;
            self.device.bind_image_memory(handle, memory.memory(), memory.offset())?;
            self.allocations.borrow_mut().push(memory);
            let view = self.device.create_image_view(&view.image(handle).format(info.format), None)?;
            Ok(Image { handle, view: self.keep(view, ash::Device::destroy_image_view), range, extent })
        }
    }

    /// Holds `values` to begin with.
    pub fn buffer<T: bytemuck::Pod>(&self, values: &[T], usage: vk::BufferUsageFlags) -> Result<Buffer> {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let info = vk::BufferCreateInfo::default().size(bytes.len() as u64).usage(usage);
        // SAFETY: the memory is allocated to the buffer's own requirements.
        unsafe {
            let handle = self.keep(self.device.create_buffer(&info, None)?, ash::Device::destroy_buffer);
            let mut memory =
                self.allocate(self.device.get_buffer_memory_requirements(handle), MemoryLocation::GpuToCpu)?;
            self.device.bind_buffer_memory(handle, memory.memory(), memory.offset())?;
            memory.mapped_slice_mut().ok_or("the buffer is not mapped")?[..bytes.len()].copy_from_slice(bytes);
            self.allocations.borrow_mut().push(memory);
            Ok(Buffer { handle, allocation: self.allocations.borrow().len() - 1 })
        }
    }

    /// The first `count` values of a buffer that the GPU has finished with.
    pub fn read<T: bytemuck::Pod>(&self, buffer: &Buffer, count: usize) -> Vec<T> {
        let allocations = self.allocations.borrow();
        let bytes = allocations[buffer.allocation].mapped_slice().expect("every buffer is mapped");
        bytemuck::pod_collect_to_vec(&bytes[..count * size_of::<T>()])
    }

    fn allocate(&self, requirements: vk::MemoryRequirements, location: MemoryLocation) -> Result<Allocation> {
        let (linear, allocation_scheme) = (location != MemoryLocation::GpuOnly, AllocationScheme::GpuAllocatorManaged);
        let desc = AllocationCreateDesc { name: "engine", requirements, location, linear, allocation_scheme };
        Ok(self.allocator.lock().expect("no thread has panicked").allocate(&desc)?)
    }

    /// Destroys everything. It fails if anything was left behind, or if the validation layer has ever spoken.
    pub fn close(self) -> Result<()> {
        let mut allocator = Arc::into_inner(self.allocator).ok_or("the allocator is still shared")?.into_inner()?;
        // SAFETY: the device is idle, and everything is destroyed before what it was made from.
        let leaks = unsafe {
            self.device.device_wait_idle()?;
            self.destructors.take().into_iter().rev().for_each(|destroy| destroy(&self.device));
            self.allocations.take().into_iter().try_for_each(|allocation| allocator.free(allocation))?;
            let leaks = allocator.generate_report().allocations;
            drop(allocator);
            self.device.destroy_pipeline_cache(self.pipeline_cache, None);
            self.device.destroy_device(None);
            if let Some(messenger) = self.messenger {
                ext::debug_utils::Instance::new(&self.entry, &self.instance)
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.instance.destroy_instance(None);
            leaks
        };
        match (self.messages.lock()?.first(), leaks.first()) {
            (Some(message), _) => Err(message.as_str().into()),
            (_, Some(leak)) => Err(format!("`{}` was never freed", leak.name).into()),
            _ => Ok(()),
        }
    }
}

/// Of one level, one layer and one sample.
pub fn describe_image(format: vk::Format, size: [u32; 2], usage: vk::ImageUsageFlags) -> vk::ImageCreateInfo<'static> {
    let [width, height] = size;
    let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).usage(usage);
    let info = info.extent(vk::Extent3D { width, height, depth: 1 });
    info.mip_levels(1).array_layers(1).samples(vk::SampleCountFlags::TYPE_1)
}

fn create_instance(entry: &ash::Entry, validate: bool) -> Result<ash::Instance> {
    let application = vk::ApplicationInfo::default().application_name(c"engine").api_version(vk::API_VERSION_1_3);
    let mut info = vk::InstanceCreateInfo::default().application_info(&application);
    let layers = [c"VK_LAYER_KHRONOS_validation".as_ptr()];
    let extensions = [ext::debug_utils::NAME.as_ptr(), ext::validation_features::NAME.as_ptr()];
    let mut checks = vk::ValidationFeaturesEXT::default()
        .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
    if validate {
        info = info.enabled_layer_names(&layers).enabled_extension_names(&extensions).push_next(&mut checks);
    }
    // SAFETY: everything that `info` points to is alive.
    Ok(unsafe { entry.create_instance(&info, None) }?)
}

fn listen(
    entry: &ash::Entry,
    instance: &ash::Instance,
    messages: &'static Messages,
) -> Result<vk::DebugUtilsMessengerEXT> {
    use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
    unsafe extern "system" fn collect(
        _: Severity,
        _: Kind,
        data: *const vk::DebugUtilsMessengerCallbackDataEXT,
        messages: *mut c_void,
    ) -> vk::Bool32 {
        // SAFETY: Vulkan passes valid data, and the pointer that it was given below.
        let (text, messages) =
            unsafe { ((*data).message_as_c_str().unwrap_or_default(), &*messages.cast::<Messages>()) };
        messages.lock().expect("no thread has panicked").push(text.to_string_lossy().into_owned());
        vk::FALSE
    }
    let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
        .pfn_user_callback(Some(collect))
        .user_data(std::ptr::from_ref(messages).cast_mut().cast());
    // SAFETY: the instance has the extension, and the messages live for ever.
    Ok(unsafe { ext::debug_utils::Instance::new(entry, instance).create_debug_utils_messenger(&info, None) }?)
}

/// With a queue family that does graphics and compute.
fn choose_device(instance: &ash::Instance) -> Result<(vk::PhysicalDevice, u32)> {
    let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
    let candidate = |device| {
        // SAFETY: the physical device is the instance's.
        let (properties, families) = unsafe {
            (
                instance.get_physical_device_properties(device),
                instance.get_physical_device_queue_family_properties(device),
            )
        };
        let family = families.iter().position(|family| family.queue_flags.contains(wanted))? as u32;
        let kind = properties.device_type;
        let rank = (kind != vk::PhysicalDeviceType::DISCRETE_GPU, kind == vk::PhysicalDeviceType::CPU);
        (properties.api_version >= vk::API_VERSION_1_3).then_some((rank, (device, family)))
    };
    // SAFETY: the instance is valid.
    let candidates = unsafe { instance.enumerate_physical_devices() }?.into_iter().filter_map(candidate);
    Ok(candidates.min_by_key(|&(rank, _)| rank).ok_or("there is no device with Vulkan 1.3")?.1)
}

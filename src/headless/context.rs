//! An instance and a device of our own.

use std::ffi::CStr;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{ext, vk};

use super::cache::DiskCache;
use super::devices::{self, DeviceInfo, INSTALL_A_DRIVER};
use super::validation::{self, FIRST_WITH_SETTINGS, LAYER, Messages};
use crate::error::{Error, Result};
use crate::renderer::Requirements;
use crate::vk::Host;

/// How to make a [`Context`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ContextOptions {
    /// An index into [`devices`](super::devices), or a part of a name. `None` is the best.
    pub device: Option<String>,
    /// Runs under the validation layer, synchronisation included. It is an error if the layer is missing.
    pub validate: bool,
    /// More to enable, as for a window.
    pub instance_extensions: Vec<&'static CStr>,
    /// The same for the device.
    pub device_extensions: Vec<&'static CStr>,
    /// A folder in which compiled pipelines are kept from one run to the next. It is made if it is needed.
    pub cache_folder: Option<PathBuf>,
}

pub(super) struct Instance {
    pub handle: ash::Instance,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    messages: Arc<Messages>,
    debug_utils: bool,
    entry: ash::Entry,
}

impl Instance {
    pub fn new(validate: bool, extensions: &[&CStr]) -> Result<Self> {
        // SAFETY: this loads the system's Vulkan loader, which is trusted as any shared library is.
        let entry = unsafe { ash::Entry::load() };
        let entry = entry.map_err(|_| Error::NoDevice(format!("there is no Vulkan loader; {INSTALL_A_DRIVER}")))?;
        // SAFETY: neither query has a precondition.
        let (layers, offered) = unsafe {
            (entry.enumerate_instance_layer_properties()?, entry.enumerate_instance_extension_properties(None)?)
        };
        let layer = layers.iter().find(|layer| validate && layer.layer_name_as_c_str() == Ok(LAYER));
        if validate && layer.is_none() {
            let remedy = "install the Vulkan SDK, or on Debian and Ubuntu vulkan-validationlayers";
            return Err(Error::Unsupported(format!("the validation layer is missing; {remedy}")));
        }
        let offers = |name: &CStr| offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name));
        let (debug_utils, portability) =
            (validate || offers(ext::debug_utils::NAME), offers(ash::khr::portability_enumeration::NAME));
        let has_settings = layer.is_some_and(|layer| layer.spec_version >= FIRST_WITH_SETTINGS);
        let optional = [
            (debug_utils, ext::debug_utils::NAME),
            (validate, ext::validation_features::NAME),
            (portability, ash::khr::portability_enumeration::NAME),
        ];
        let optional = optional.into_iter().filter_map(|(wanted, name)| wanted.then_some(name));
        let extensions: Vec<_> = extensions.iter().copied().chain(optional).map(CStr::as_ptr).collect();

        let application = vk::ApplicationInfo::default().application_name(c"vktess").api_version(vk::API_VERSION_1_3);
        let mut info =
            vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&extensions);
        let (messages, layers) = (Arc::<Messages>::default(), [LAYER.as_ptr()]);
        let mut checks = vk::ValidationFeaturesEXT::default()
            .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
        if validate {
            info = info.enabled_layer_names(&layers).push_next(&mut checks);
        }
        let settings = [validation::follow_shader_accesses()];
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&settings);
        // The layer reads these without `VK_EXT_layer_settings`, which a loader from before 2024 would refuse.
        if has_settings {
            info = info.push_next(&mut settings);
        }
        if portability {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        // SAFETY: everything that `info` points to is alive.
        let handle = unsafe { entry.create_instance(&info, None) }.map_err(|error| match error {
            vk::Result::ERROR_INCOMPATIBLE_DRIVER => {
                Error::NoDevice(format!("there is no Vulkan device; {INSTALL_A_DRIVER}"))
            }
            other => other.into(),
        })?;
        let mut instance = Self { handle, messenger: None, messages, debug_utils, entry };
        if validate {
            let functions = ext::debug_utils::Instance::new(&instance.entry, &instance.handle);
            // SAFETY: the messages are on the heap, and `drop` destroys the messenger before them.
            let messenger =
                unsafe { functions.create_debug_utils_messenger(&instance.messages.messenger_info(), None) }?;
            instance.messenger = Some((functions, messenger));
        }
        Ok(instance)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: a context destroys its device before its instance.
        unsafe {
            if let Some((functions, messenger)) = &self.messenger {
                functions.destroy_debug_utils_messenger(*messenger, None);
            }
            self.handle.destroy_instance(None);
        }
    }
}

/// A device with every feature that vktess can use, dynamic rendering if it has Vulkan 1.3, and one queue.
pub struct Context {
    host: Host,
    queue: vk::Queue,
    /// Vulkan lets one thread at a time use a queue. The value is a copy of `queue` that anyone may have written over.
    queue_lock: Mutex<vk::Queue>,
    info: DeviceInfo,
    cache: Option<DiskCache>,
    instance: Instance,
}

impl Context {
    /// Loads Vulkan and opens a device.
    pub fn new(options: &ContextOptions) -> Result<Self> {
        // Two threads that made their first instances at once have been seen to leave one without a device.
        static LOADING: Mutex<()> = Mutex::new(());
        let loading = LOADING.lock();
        let instance = Instance::new(options.validate, &options.instance_extensions)?;
        let info = devices::choose(devices::list(&instance.handle)?, options.device.as_deref())?;
        drop(loading);
        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(info.queue_family).queue_priorities(&[1.0])];
        // SAFETY: the physical device is this instance's, and is asked only for features that it offers.
        unsafe {
            let Requirements { features, mesh_shader, .. } = Requirements::query(&instance.handle, info.handle);
            // A device that has this extension demands that it be enabled.
            let subset = ash::khr::portability_subset::NAME;
            let offered = instance.handle.enumerate_device_extension_properties(info.handle)?;
            let subset =
                offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(subset)).then_some(subset);
            let extensions: Vec<_> = options
                .device_extensions
                .iter()
                .copied()
                .chain(subset)
                .chain(mesh_shader.then_some(ext::mesh_shader::NAME))
                .map(CStr::as_ptr)
                .collect();
            let mut modern =
                vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true).synchronization2(true);
            let mut create = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_features(&features)
                .enabled_extension_names(&extensions);
            if info.version >= [1, 3, 0] {
                create = create.push_next(&mut modern);
            }
            let mut mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true);
            if mesh_shader {
                create = create.push_next(&mut mesh);
            }
            let device = instance.handle.create_device(info.handle, &create, None)?;
            let mut host = Host {
                features,
                mesh_shader,
                debug_utils: instance.debug_utils,
                is_headless: true,
                ..Host::new(&instance.handle, info.handle, &device, info.queue_family)
            };
            let cache = options.cache_folder.as_ref().and_then(|folder| DiskCache::open(&host, folder));
            host.pipeline_cache = cache.as_ref().map(|cache| cache.handle).unwrap_or_default();
            let queue = device.get_device_queue(info.queue_family, 0);
            Ok(Self { host, queue, queue_lock: Mutex::new(queue), info, cache, instance })
        }
    }

    /// The handles, for a [`Renderer`](crate::Renderer) or for your own use. They die with the context.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// The loader, for making a surface.
    pub fn entry(&self) -> &ash::Entry {
        &self.instance.entry
    }

    /// The queue. Hold the guard while you submit to it, and drop it before you call an [`Offscreen`](super::Offscreen),
    /// which waits for the same lock. What is written through the guard is forgotten when the guard is dropped.
    pub fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        let mut guard = self.queue_lock.lock().unwrap_or_else(PoisonError::into_inner);
        *guard = self.queue;
        guard
    }

    /// The device that was chosen.
    pub fn device(&self) -> &DeviceInfo {
        &self.info
    }

    /// Fails if the validation layer has said anything since the last call.
    pub fn check(&self) -> Result<()> {
        self.instance.messages.check()
    }

    /// Destroys the device, and then checks once more: that is when the layer reports leaks.
    pub fn close(self) -> Result<()> {
        let messages = Arc::clone(&self.instance.messages);
        drop(self);
        messages.check()
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: whatever we make from the device borrows the context, and others promise as much to use `host`.
        unsafe {
            if let Some(cache) = self.cache.take() {
                cache.close(&self.host.device);
            }
            self.host.device.destroy_device(None);
        }
    }
}

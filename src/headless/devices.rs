//! Finds the devices, and chooses one.

use ash::vk::{self, PhysicalDeviceType as Type};

use super::context::Instance;
use crate::error::{Error, Result};
use crate::renderer::Requirements;
use crate::tessellator::{ModelOptions, Tessellator, check_limits};

/// A device of Vulkan 1.1 or later that does graphics and compute.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// As the driver gives it.
    pub name: String,
    /// The driver's name and version, as far as it tells them.
    pub driver: String,
    /// `discrete`, `integrated`, `virtual`, `software` or `other`.
    pub kind: &'static str,
    /// The version of Vulkan: major, minor, patch.
    pub version: [u32; 3],
    /// Those that it can run.
    pub tessellators: Vec<Tessellator>,
    /// Why it can run none, if one of its limits is too low.
    pub shortfall: Option<String>,
    /// The sample counts that it can draw with.
    pub samples: Vec<u32>,
    pub(super) handle: vk::PhysicalDevice,
    pub(super) queue_family: u32,
}

/// From the best to the worst.
const KINDS: [(Type, &str); 5] = [
    (Type::DISCRETE_GPU, "discrete"),
    (Type::INTEGRATED_GPU, "integrated"),
    (Type::VIRTUAL_GPU, "virtual"),
    (Type::CPU, "software"),
    (Type::OTHER, "other"),
];

pub(super) const INSTALL_A_DRIVER: &str =
    "install your GPU's Vulkan driver, or a software one (on Debian and Ubuntu: libvulkan1 and mesa-vulkan-drivers)";

/// All devices, the best first. There is at least one.
pub fn devices() -> Result<Vec<DeviceInfo>> {
    list(&Instance::new(false, &[])?.handle)
}

pub(super) fn list(instance: &ash::Instance) -> Result<Vec<DeviceInfo>> {
    // SAFETY: the instance is alive. A loader without any driver reports an error, which is the same as no device.
    let handles = unsafe { instance.enumerate_physical_devices() }.unwrap_or_default();
    let mut devices: Vec<_> = handles.into_iter().filter_map(|handle| describe(instance, handle)).collect();
    devices.sort_by_key(|device| (device.shortfall.is_some(), KINDS.iter().position(|(_, kind)| *kind == device.kind)));
    if devices.is_empty() {
        return Err(Error::NoDevice(format!("there is no Vulkan device; {INSTALL_A_DRIVER}")));
    }
    Ok(devices)
}

fn describe(instance: &ash::Instance, handle: vk::PhysicalDevice) -> Option<DeviceInfo> {
    // SAFETY: the handle came from this instance.
    let (properties, families, offered) = unsafe {
        (
            instance.get_physical_device_properties(handle),
            instance.get_physical_device_queue_family_properties(handle),
            Requirements::query(instance, handle),
        )
    };
    let universal = |family: &vk::QueueFamilyProperties| {
        family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
    };
    let shortfall = check_limits(&properties, 0).err().map(|error| error.to_string());
    let runs = |&tessellator: &Tessellator| {
        shortfall.is_none()
            && ModelOptions { tessellator, ..Default::default() }.check(&offered.features).is_ok()
            && tessellator.check_mesh_shader(offered.mesh_shader).is_ok()
    };
    let counts = properties.limits.framebuffer_color_sample_counts & properties.limits.framebuffer_depth_sample_counts;
    let version = Some(properties.api_version).filter(|&version| version >= vk::API_VERSION_1_1)?;
    Some(DeviceInfo {
        name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
        driver: driver_of(instance, handle, &properties),
        kind: KINDS.iter().find(|(kind, _)| *kind == properties.device_type).map_or("other", |(_, name)| name),
        version: [vk::api_version_major(version), vk::api_version_minor(version), vk::api_version_patch(version)],
        tessellators: Tessellator::ALL.iter().chain(Tessellator::WITH_EXTENSIONS).copied().filter(runs).collect(),
        samples: (0..7).map(|bit| 1 << bit).filter(|count| counts.as_raw() & count != 0).collect(),
        shortfall,
        handle,
        queue_family: families.iter().position(universal)? as u32,
    })
}

fn driver_of(
    instance: &ash::Instance,
    handle: vk::PhysicalDevice,
    properties: &vk::PhysicalDeviceProperties,
) -> String {
    if properties.api_version < vk::API_VERSION_1_2 {
        return format!("version {:#x}", properties.driver_version);
    }
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    // SAFETY: the handle came from this instance, and Vulkan 1.2 has the structure.
    unsafe { instance.get_physical_device_properties2(handle, &mut all) };
    let parts = [driver.driver_name_as_c_str(), driver.driver_info_as_c_str()];
    parts.map(|part| part.unwrap_or_default().to_string_lossy()).join(" ").trim().to_owned()
}

/// By its index in `devices`, or by a part of its name in any case; or else the best.
pub(super) fn choose(devices: Vec<DeviceInfo>, wanted: Option<&str>) -> Result<DeviceInfo> {
    let wanted = wanted.unwrap_or_default();
    // The driver that everyone calls lavapipe calls itself llvmpipe.
    let part = wanted.to_lowercase().replace("lavapipe", "llvmpipe");
    let index = wanted.parse().ok().filter(|&index| index < devices.len() || wanted.len() < 3);
    let index = index.or_else(|| devices.iter().position(|device| device.name.to_lowercase().contains(&part)));
    index.and_then(|index| devices.get(index).cloned()).ok_or_else(|| {
        let known: Vec<_> =
            devices.iter().enumerate().map(|(index, device)| format!("{index} ({})", device.name)).collect();
        Error::NoDevice(format!("there is no device `{wanted}`; choose from {}", known.join(", ")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_with_too_low_a_limit_says_so() {
        unsafe extern "system" fn without_any_room(
            _: vk::PhysicalDevice,
            properties: *mut vk::PhysicalDeviceProperties,
        ) {
            // SAFETY: ash passes a place to write to.
            unsafe { properties.write(vk::PhysicalDeviceProperties::default().api_version(vk::API_VERSION_1_1)) }
        }
        let instance = Instance::new(false, &[]).unwrap();
        let real = &instance.handle;
        assert_eq!(list(real).unwrap()[0].shortfall, None);

        let functions = ash::InstanceFnV1_0 { get_physical_device_properties: without_any_room, ..*real.fp_v1_0() };
        let weak =
            ash::Instance::from_parts_1_3(real.handle(), functions, real.fp_v1_1().clone(), real.fp_v1_3().clone());
        let device = list(&weak).unwrap().remove(0);
        assert!(device.shortfall.unwrap().contains("allows 0 storage buffers"));
        assert!(device.tessellators.is_empty());
    }
}

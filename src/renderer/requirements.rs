//! What to ask of a device before making it.

use ash::vk;

/// The optional features of a physical device that vktess can use. It needs none of them, and no extension.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Requirements {
    /// Enable these, or as many of them as you like, and pass what you enabled in [`Host::features`](crate::Host).
    ///
    /// `tessellationShader` is for the tessellator `Hardware`, and `geometryShader` with
    /// `vertexPipelineStoresAndAtomics` for keeping its triangles. `fillModeNonSolid` is for wireframes, `largePoints`
    /// for splats, `independentBlend` for a built-in shading among several colour attachments, and
    /// `fullDrawIndexUint32` for more than 2^24 vertices.
    pub features: vk::PhysicalDeviceFeatures,
    /// It has Vulkan 1.2 and `VK_EXT_mesh_shader` with the feature `meshShader`, which the tessellator `Mesh` needs. If you
    /// enable them, set [`Host::mesh_shader`](crate::Host).
    pub mesh_shader: bool,
}

impl Requirements {
    /// # Safety
    /// `physical_device` must be one of `instance`'s.
    pub unsafe fn query(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> Self {
        // SAFETY: the caller vouches for both.
        let offered = unsafe { instance.get_physical_device_features(physical_device) };
        let features = vk::PhysicalDeviceFeatures {
            tessellation_shader: offered.tessellation_shader,
            geometry_shader: offered.geometry_shader,
            vertex_pipeline_stores_and_atomics: offered.vertex_pipeline_stores_and_atomics,
            fill_mode_non_solid: offered.fill_mode_non_solid,
            large_points: offered.large_points,
            independent_blend: offered.independent_blend,
            full_draw_index_uint32: offered.full_draw_index_uint32,
            ..Default::default()
        };
        // SAFETY: the caller vouches for both.
        Self { features, mesh_shader: unsafe { has_mesh_shader(instance, physical_device) } }
    }
}

/// # Safety
/// `physical_device` must be one of `instance`'s.
unsafe fn has_mesh_shader(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> bool {
    // SAFETY: the caller vouches for both, and the feature is asked about only if the device has its extension.
    unsafe {
        let extensions = instance.enumerate_device_extension_properties(physical_device).unwrap_or_default();
        let is_offered =
            extensions.iter().any(|found| found.extension_name_as_c_str() == Ok(ash::ext::mesh_shader::NAME));
        if !is_offered || instance.get_physical_device_properties(physical_device).api_version < vk::API_VERSION_1_2 {
            return false;
        }
        let mut mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default();
        let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut mesh);
        instance.get_physical_device_features2(physical_device, &mut all);
        mesh.mesh_shader == vk::TRUE
    }
}

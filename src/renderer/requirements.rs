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
        Self { features }
    }
}

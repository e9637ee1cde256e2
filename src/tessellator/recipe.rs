//! All that decides which pipelines and buffers a model needs. Models with the same recipe can share a batch.

use ash::vk::{self, BufferUsageFlags as Usage};

use super::custom::Shape;
use super::method::Method;
use super::options::{ModelOptions, Spacing, Tessellator};
use crate::constants::*;
use crate::error::{Error, Result};
use crate::patch::Sectors;
use crate::scene::Traits;
use crate::vk::Gpu;

/// A mesh of more patches is sampled less finely for its bounds: its faces are small, and so many samples would take long.
const FEW_PATCHES: u32 = 1 << 15;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recipe {
    pub shape: Shape,
    tessellator: Tessellator,
    pub sectors: Sectors,
    pub spacing: Spacing,
    pub key_level: u32,
    pub displaced: bool,
    pub displacement_flags: u32,
    pub has_features: bool,
    pub bounds_steps: u32,
    pub motion: bool,
    /// The `ATTRIBUTE_…` bits of what its vertices carry.
    pub attributes: u32,
    pub smooth_channels: u32,
    pub has_uv_bounds: bool,
    /// The bounds also cover the slide of its textures.
    pub bounds_slide: bool,
    /// The triangles are left in buffers for the host.
    pub kept: bool,
    pub keeps_identities: bool,
    pub triangle_usage: Usage,
}

impl Recipe {
    /// Refuses options that the device cannot serve, or that do not suit the geometry.
    pub fn new(gpu: &Gpu, traits: &Traits, options: &ModelOptions) -> Result<Self> {
        options.check(&gpu.features)?;
        options.tessellator.check_mesh_shader(gpu.mesh_shading.is_some())?;
        check_usage(gpu, options.triangle_usage)?;
        if options.sectors != traits.sectors {
            return Err(Error::Invalid("a model's sectors cannot change; upload it again".into()));
        }
        let finely = options.custom_surface.is_some() || traits.has_features || traits.patches < FEW_PATCHES;
        let wants_tangents = options.tangents || traits.finishes & FINISH_NORMAL_MAPPED != 0;
        let available = traits.attributes.available;
        let has_uvs = available & (ATTRIBUTE_TANGENT | ATTRIBUTE_SECOND_UV) != 0;
        let has_maps = traits.is_textured() || traits.displaced;
        let recipe = Self {
            shape: Shape { kind: traits.kind, custom: options.custom_surface.clone() },
            tessellator: options.tessellator,
            sectors: options.sectors,
            spacing: options.spacing,
            key_level: options.key_level,
            displaced: traits.displaced,
            displacement_flags: traits.displacement_flags,
            has_features: traits.has_features,
            bounds_steps: if finely { 8 } else { 4 },
            motion: options.motion,
            attributes: if wants_tangents { available } else { available & !ATTRIBUTE_TANGENT },
            smooth_channels: traits.attributes.smooth_bits,
            has_uv_bounds: traits.has_uv_bounds(),
            // A terrain's UVs are its positions.
            bounds_slide: has_uvs && (has_maps || options.bound_uvs) && !traits.terrain,
            kept: options.keep_triangles,
            keeps_identities: options.keep_triangles && options.keep_identities,
            triangle_usage: options.triangle_usage,
        };
        recipe.method().filler.check_device(gpu)?;
        if recipe.kept && recipe.is_captured() && !gpu.tessellates_with_graphics {
            return Err(Error::Unsupported(
                "a compute queue cannot keep the triangles of the tessellation stage; use `auto`".into(),
            ));
        }
        Ok(recipe)
    }

    pub(super) fn method(&self) -> Method {
        Method::of(self.tessellator, self.displaced)
    }

    /// The bytes that a vertex has in the buffer of attributes.
    pub fn attribute_stride(&self) -> u32 {
        8 * self.attributes.count_ones()
    }

    /// Where among those it has the attribute with this bit, if it has it.
    pub fn attribute_offset(&self, bit: u32) -> Option<u32> {
        (self.attributes & bit != 0).then(|| 8 * (self.attributes & (bit - 1)).count_ones())
    }

    /// Whether tiles are diced into buffers, for drawing or for the host.
    pub fn fills_buffers(&self) -> bool {
        self.kept || self.method().filler.draws_from_buffers()
    }

    /// Whether the order of its triangles in the buffers is the device's, and so may differ from run to run.
    pub fn is_captured(&self) -> bool {
        self.method().filler.captures()
    }
}

/// `triangle_usage` goes to `vkCreateBuffer`, so it may hold only what the device is known to take.
fn check_usage(gpu: &Gpu, usage: vk::BufferUsageFlags) -> Result<()> {
    let plain = Usage::TRANSFER_SRC
        | Usage::TRANSFER_DST
        | Usage::UNIFORM_TEXEL_BUFFER
        | Usage::STORAGE_TEXEL_BUFFER
        | Usage::UNIFORM_BUFFER
        | Usage::STORAGE_BUFFER
        | Usage::INDEX_BUFFER
        | Usage::VERTEX_BUFFER
        | Usage::INDIRECT_BUFFER;
    if usage.contains(Usage::SHADER_DEVICE_ADDRESS) && !gpu.shares_allocator {
        return Err(Error::Unsupported(
            "buffer addresses need an allocator that was made with `buffer_device_address`; share one in `Host`".into(),
        ));
    }
    // Only a host that made the device can know what else it takes, and it has then vouched for it.
    if gpu.is_headless && !plain.contains(usage) {
        return Err(Error::Unsupported(format!(
            "the triangle usage {:#x} needs an extension that a headless context does not enable",
            (usage & !plain).as_raw()
        )));
    }
    Ok(())
}

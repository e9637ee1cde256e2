//! What covers a face: a colour, a texture, a normal map and a displacement.

use std::sync::Arc;

use glam::Vec3;

use super::{Displacement, Sampling, Texture};

/// The look of a set of faces.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Linear RGB, multiplied by the texture and the mesh's colours. Without any of them, faces are a neutral clay.
    pub base_color: Option<Vec3>,
    /// Base colour by the mesh's UVs.
    pub texture: Option<Arc<Texture>>,
    /// How `texture` lies on the surface.
    pub texture_sampling: Sampling,
    /// Turns the shading normals.
    pub normal_map: Option<NormalMap>,
    /// Moves the surface.
    pub displacement: Option<Displacement>,
    /// Nothing is drawn where the texture's alpha, times that of the mesh's colours, is below this. `None` is opaque.
    pub alpha_cutoff: Option<f32>,
    /// The faces are drawn from behind too, even when back faces are culled.
    pub double_sided: bool,
}

/// Shading normals in tangent space: red along the tangent in which u grows, green where v grows, and blue outward.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NormalMap {
    /// Its bytes are no sRGB colours: 0 to 255 stands for -1 to 1.
    pub texture: Arc<Texture>,
    /// How it lies on the surface.
    pub sampling: Sampling,
    /// Multiplies red and green, before the normal is made of unit length.
    pub scale: f32,
}

impl NormalMap {
    /// At full strength, with the default sampling.
    pub fn new(texture: impl Into<Arc<Texture>>) -> Self {
        Self { texture: texture.into(), sampling: Sampling::default(), scale: 1.0 }
    }
}

impl Material {
    /// Each map that the material has: what messages call it, and its settings.
    pub(crate) fn maps(&self) -> impl Iterator<Item = (&'static str, Sampling)> {
        let texture = self.texture.as_ref().map(|_| ("texture", self.texture_sampling));
        let normal_map = self.normal_map.as_ref().map(|map| ("normal map", map.sampling));
        let displacement = self.displacement.as_ref().map(|map| ("displacement", map.sampling()));
        [texture, normal_map, displacement].into_iter().flatten()
    }

    /// A key that is equal for materials that have the same values and share their images.
    pub(super) fn key(&self) -> impl Eq + std::hash::Hash + use<> {
        (
            self.base_color.map(|color| color.to_array().map(f32::to_bits)),
            self.texture.as_ref().map(|texture| (Arc::as_ptr(texture), self.texture_sampling.key())),
            self.normal_map.as_ref().map(|map| (Arc::as_ptr(&map.texture), map.sampling.key(), map.scale.to_bits())),
            self.displacement.as_ref().map(Displacement::key),
            self.alpha_cutoff.map(f32::to_bits),
            self.double_sided,
        )
    }
}

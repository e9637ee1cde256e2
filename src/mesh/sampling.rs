//! How a map lies on the surface, and how it is read between and beyond its texels.

use glam::Affine2;

use crate::named::named_enum;

named_enum! {
    /// One of a mesh's two sets of texture coordinates.
    pub enum UvSet {
        /// [`Mesh::uvs`](crate::Mesh::uvs).
        First = "first",
        /// [`Mesh::second_uvs`](crate::Mesh::second_uvs).
        Second = "second",
    }
}

named_enum! {
    /// What a map holds beyond 0 and 1, along one axis.
    pub enum AddressMode {
        /// The map repeats.
        Repeat = "repeat",
        /// The border texels go on for ever.
        Clamp = "clamp",
        /// The map repeats, and every other copy is mirrored.
        Mirror = "mirror",
    }
}

named_enum! {
    /// How a map is read between the centres of its texels.
    pub enum TexelFilter {
        /// Bilinear.
        Linear = "linear",
        /// The nearest texel's value.
        Nearest = "nearest",
        /// Catmull-Rom, for displacement. Colours and normals take it as `Linear`.
        Cubic = "cubic",
    }
}

/// The settings that each map has for itself. The default is the first UV set as it is, repeated and bilinear.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sampling {
    /// The coordinates that the map follows.
    pub uv_set: UvSet,
    /// From those coordinates to the map's. In both, v = 0 is the bottom row of an image.
    pub transform: Affine2,
    /// Along u and along v. Each tile of a UDIM set is clamped, whatever this says.
    pub address_modes: [AddressMode; 2],
    /// Interpolation between texels.
    pub filter: TexelFilter,
}

impl Sampling {
    /// A key that is equal for equal settings.
    pub(super) fn key(&self) -> impl Eq + std::hash::Hash + use<> {
        (self.uv_set, self.transform.to_cols_array().map(f32::to_bits), self.address_modes, self.filter)
    }
}

//! Maps that move the surface: along its normal by a height, or anywhere by a vector.

use std::sync::Arc;

use glam::{Affine2, Vec3};

use super::{AddressMode, HeightMap, Sampling, TexelFilter, UvSet};
use crate::error::{Error, Result};
use crate::named::named_enum;

named_enum! {
    /// How heights are interpolated between texels.
    pub enum Filter {
        /// Bilinear.
        Linear = "linear",
        /// Catmull-Rom: smooth, and through every texel's value.
        Cubic = "cubic",
    }
}

named_enum! {
    /// What a height map holds outside UVs of 0 to 1.
    pub enum Wrap {
        /// The map tiles the plane.
        Repeat = "repeat",
        /// The border texels go on for ever.
        Clamp = "clamp",
    }
}

named_enum! {
    /// The directions in which the red, green and blue of a vector displacement move a point.
    pub enum VectorSpace {
        /// The model's own x, y and z.
        Object = "object",
        /// Red along the unit tangent in which u grows, blue along the normal, and green along normal × tangent, which
        /// is reversed on a mirrored island.
        Tangent = "tangent",
        /// As `Tangent`, with green and blue swapped.
        Mudbox = "mudbox",
    }
}

/// Moves each point by `scale * (value - mid)`: along the normal, or, if made by [`Displacement::vector`], along each
/// of three axes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Displacement {
    /// The values; of a vector displacement, the red ones.
    pub map: Arc<HeightMap>,
    /// In model units. `None` is 2% of the diagonal of the mesh's bounds.
    pub scale: Option<f32>,
    /// The value that leaves the surface where it is.
    pub mid: f32,
    /// Interpolation between texels, unless [`Displacement::set_sampling`] chose the nearest texel.
    pub filter: Filter,
    /// What lies outside the map, unless [`Displacement::set_sampling`] chose what a `Wrap` cannot say.
    pub wrap: Wrap,
    pub(crate) vector: Option<Vector>,
    // What `sampling` adds to `filter` and `wrap`.
    pub(crate) uv_set: UvSet,
    pub(crate) uv_transform: Affine2,
    pub(crate) address_modes: Option<[AddressMode; 2]>,
    pub(crate) is_nearest: bool,
}

/// What a vector displacement has besides its red channel.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Vector {
    pub space: VectorSpace,
    pub green: Arc<HeightMap>,
    pub blue: Arc<HeightMap>,
}

impl Displacement {
    /// The default scale and a mid value of 0, linear and repeated.
    pub fn new(map: impl Into<Arc<HeightMap>>) -> Self {
        Self {
            map: map.into(),
            scale: None,
            mid: 0.0,
            filter: Filter::Linear,
            wrap: Wrap::Repeat,
            vector: None,
            uv_set: UvSet::First,
            uv_transform: Affine2::IDENTITY,
            address_modes: None,
            is_nearest: false,
        }
    }

    /// A vector displacement from its red, green and blue channels, with the defaults of [`Displacement::new`]. The
    /// channels have one size, or are UDIM sets whose tiles agree.
    pub fn vector(channels: [impl Into<Arc<HeightMap>>; 3], space: VectorSpace) -> Result<Self> {
        let [red, green, blue] = channels.map(Into::into);
        let displacement = Self { vector: Some(Vector { space, green, blue }), ..Self::new(red) };
        displacement.check()?;
        Ok(displacement)
    }

    /// The space of a vector displacement; `None` for heights.
    pub fn vector_space(&self) -> Option<VectorSpace> {
        self.vector.as_ref().map(|vector| vector.space)
    }

    /// Changes the space of a vector displacement. Heights stay as they are.
    pub fn set_vector_space(&mut self, space: VectorSpace) {
        if let Some(vector) = &mut self.vector {
            vector.space = space;
        }
    }

    /// The heights, or the red, green and blue of a vector displacement.
    pub fn channels(&self) -> impl Iterator<Item = &Arc<HeightMap>> {
        std::iter::once(&self.map).chain(self.vector.iter().flat_map(|vector| [&vector.green, &vector.blue]))
    }

    /// All the settings by which the map is read, `filter` and `wrap` among them.
    pub fn sampling(&self) -> Sampling {
        let address_mode = match self.wrap {
            Wrap::Repeat => AddressMode::Repeat,
            Wrap::Clamp => AddressMode::Clamp,
        };
        let filter = match self.filter {
            _ if self.is_nearest => TexelFilter::Nearest,
            Filter::Linear => TexelFilter::Linear,
            Filter::Cubic => TexelFilter::Cubic,
        };
        let address_modes = self.address_modes.unwrap_or([address_mode; 2]);
        Sampling { uv_set: self.uv_set, transform: self.uv_transform, address_modes, filter }
    }

    /// Sets all that [`Displacement::sampling`] returns, and so `filter` and `wrap` too.
    pub fn set_sampling(&mut self, sampling: Sampling) {
        self.uv_set = sampling.uv_set;
        self.uv_transform = sampling.transform;
        self.is_nearest = sampling.filter == TexelFilter::Nearest;
        self.filter = if sampling.filter == TexelFilter::Cubic { Filter::Cubic } else { Filter::Linear };
        let wrap = match sampling.address_modes {
            [AddressMode::Repeat, AddressMode::Repeat] => Some(Wrap::Repeat),
            [AddressMode::Clamp, AddressMode::Clamp] => Some(Wrap::Clamp),
            _ => None,
        };
        self.wrap = wrap.unwrap_or_default();
        self.address_modes = wrap.is_none().then_some(sampling.address_modes);
    }

    /// Heights of `base + gain * value`, as MTL and USD state them.
    #[cfg(feature = "formats")]
    pub(crate) fn with_gain(map: Arc<HeightMap>, base: f32, gain: f32) -> Self {
        let mid = 0.0 - base / gain;
        if mid.is_finite() {
            return Self { scale: Some(gain), mid, ..Self::new(map) };
        }
        // Without a gain the values mean nothing, and the whole surface moves by the base.
        let ones = HeightMap { size: [1, 1], values: vec![1.0], tiles: Vec::new(), warning: None };
        Self { scale: Some(base), ..Self::new(ones) }
    }

    /// The scale on a mesh whose bounds have this diagonal.
    pub(crate) fn scale_for(&self, diagonal: f64) -> f32 {
        self.scale.unwrap_or(0.02 * diagonal as f32)
    }

    /// The least and the greatest offset along the normal that a texel gives, on a mesh whose bounds have this
    /// diagonal. For vectors it is minus and plus a length that none exceeds.
    pub(crate) fn reach(&self, diagonal: f64) -> [f32; 2] {
        let offsets = |map: &HeightMap| map.range().map(|value| self.scale_for(diagonal) * (value - self.mid));
        let Some(vector) = &self.vector else {
            let [a, b] = offsets(&self.map);
            return [a.min(b), a.max(b)];
        };
        let furthest = [&self.map, &vector.green, &vector.blue].map(|map| {
            let [a, b] = offsets(map);
            a.abs().max(b.abs())
        });
        let length = Vec3::from(furthest).length();
        [-length, length]
    }

    pub(super) fn check(&self) -> Result<()> {
        if !(self.scale.unwrap_or(0.0) + self.mid).is_finite() {
            return Err(Error::Invalid("a displacement's scale and mid value must be finite numbers".into()));
        }
        if !self.channels().all(|channel| channel.has_layout_of(&self.map)) {
            return Err(Error::Invalid("the three channels of a vector displacement differ in size or tiles".into()));
        }
        Ok(())
    }

    /// A key that is equal for displacements that have the same values and share their images.
    pub(crate) fn key(&self) -> impl Eq + std::hash::Hash + use<> {
        let channels: Vec<_> = self.channels().map(Arc::as_ptr).collect();
        (channels, self.vector_space(), self.scale.map(f32::to_bits), self.mid.to_bits(), self.sampling().key())
    }
}

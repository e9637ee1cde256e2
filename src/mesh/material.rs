//! What covers a face: a colour, a texture and a displacement.

use std::sync::Arc;

use glam::Vec3;

use crate::named::named_enum;
use crate::{Error, Result};

pub(crate) const MAX_IMAGE_SIDE: u32 = 16_384;

/// The look of a set of faces.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Linear RGB, multiplied by the texture. Without either, faces are a neutral clay.
    pub base_color: Option<Vec3>,
    /// Base colour by the mesh's UVs.
    pub texture: Option<Arc<Texture>>,
    /// Moves the surface along its normal.
    pub displacement: Option<Displacement>,
}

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

/// Moves each point along the normal by `scale * (value - mid)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Displacement {
    /// The values.
    pub map: Arc<HeightMap>,
    /// In model units. `None` is 2% of the diagonal of the mesh's bounds.
    pub scale: Option<f32>,
    /// The value that leaves the surface where it is.
    pub mid: f32,
    /// Interpolation between texels.
    pub filter: Filter,
    /// What lies outside the map.
    pub wrap: Wrap,
}

impl Displacement {
    /// The default scale and a mid value of 0, linear and repeated.
    pub fn new(map: impl Into<Arc<HeightMap>>) -> Self {
        Self { map: map.into(), scale: None, mid: 0.0, filter: Filter::Linear, wrap: Wrap::Repeat }
    }

    /// The scale on a mesh whose bounds have this diagonal.
    pub(crate) fn scale_for(&self, diagonal: f64) -> f32 {
        self.scale.unwrap_or(0.02 * diagonal as f32)
    }
}

/// Heights at full precision. Texel `i` has its centre at `(i + ½) / width`, and the first row is at v = 1.
#[derive(Clone, Debug, PartialEq)]
pub struct HeightMap {
    pub(crate) size: [u32; 2],
    pub(crate) values: Vec<f32>,
    /// The values came from an 8-bit image.
    pub(crate) eight_bit: bool,
}

impl HeightMap {
    /// Takes `width * height` finite values, row by row from the top.
    pub fn new(width: u32, height: u32, values: Vec<f32>) -> Result<Self> {
        check_image_size([width, height], values.len())?;
        if let Some(texel) = values.iter().position(|value| !value.is_finite()) {
            let (x, y) = (texel % width as usize, texel / width as usize);
            return Err(Error::Invalid(format!("texel {x},{y}: the height is not a finite number")));
        }
        Ok(Self { size: [width, height], values, eight_bit: false })
    }

    /// Width and height, in texels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The heights, row by row from the top.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// What to tell the user if the map came from an 8-bit image and is not level.
    pub fn warning(&self) -> Option<&'static str> {
        (self.eight_bit && self.values.iter().any(|&value| value != self.values[0]))
            .then_some("an 8-bit height map has only 256 levels and will show steps; use 16 bits or floats")
    }
}

/// A colour image. The first row is at v = 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub(crate) size: [u32; 2],
    pub(crate) texels: Vec<[u8; 4]>,
}

impl Texture {
    /// Takes `width * height` sRGB texels with alpha, row by row from the top.
    pub fn new(width: u32, height: u32, texels: Vec<[u8; 4]>) -> Result<Self> {
        check_image_size([width, height], texels.len())?;
        Ok(Self { size: [width, height], texels })
    }

    /// Width and height, in texels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green, blue and alpha, row by row from the top.
    pub fn texels(&self) -> &[[u8; 4]] {
        &self.texels
    }
}

pub(crate) fn to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

fn check_image_size([width, height]: [u32; 2], texels: usize) -> Result<()> {
    if ![width, height].iter().all(|side| (1..=MAX_IMAGE_SIDE).contains(side)) {
        return Err(Error::Invalid(format!("{width} x {height} texels; each side must be from 1 to {MAX_IMAGE_SIDE}")));
    }
    if texels != width as usize * height as usize {
        return Err(Error::Invalid(format!("{texels} texels do not fill an image of {width} x {height}")));
    }
    Ok(())
}

//! Textures, displacement maps and terrain from image files, and pictures to PNG.

mod geography;
mod geotiff;
mod grids;
mod heights;
mod raster;
mod terrain;
mod tiff_file;
pub(super) mod udim;
mod voids;

use std::fmt::Display;
use std::io::{self, Cursor, ErrorKind};
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader};

pub(super) use heights::Channel;
pub use heights::HeightEncoding;
pub(super) use terrain::read_terrain;

use super::source;
use super::text::Parsed;
use super::{check_image_extension, extension, write_whole};
use crate::error::{Error, Result};
use crate::mesh::{Displacement, HeightMap, MAX_IMAGE_SIDE, NormalMap, Texture, VectorSpace, to_srgb};
use raster::Raster;

impl HeightMap {
    /// Reads the first channel of a PNG, TIFF, EXR, JPEG, BMP or TGA file at full precision, or an elevation grid.
    /// Integers are divided by their greatest value, with no gamma; floats stay as they are.
    ///
    /// Here and wherever a map is loaded, a name with `<UDIM>` in it gives the set of all tiles that are found.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), height_map)
    }

    /// Like [`HeightMap::load`]. Heights that are encoded in colours come in metres.
    pub fn load_encoded(path: impl AsRef<Path>, encoding: HeightEncoding) -> Result<Self> {
        load(path.as_ref(), |bytes, extension| {
            Ok(Raster::read(bytes, extension)?.heights(Channel::First, encoding)?.map)
        })
    }
}

impl Displacement {
    /// Reads a vector displacement from the red, green and blue of an image, each as [`HeightMap::load`] would.
    /// Unsigned integers hold no negative number, so their maps usually need a `mid` of 0.5.
    pub fn load_vectors(path: impl AsRef<Path>, space: VectorSpace) -> Result<Self> {
        Self::vector(load(path.as_ref(), |bytes, extension| Raster::read(bytes, extension)?.vectors())?, space)
    }
}

impl NormalMap {
    /// Reads an image with three channels, with no gamma. Its values run from 0 to 1, or, if it has floats that are
    /// well below 0, from -1 to 1.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), normal_texture).map(Self::new)
    }
}

impl Texture {
    /// Reads a PNG, JPEG, TIFF, BMP, TGA or EXR file. Integers are taken as sRGB and floats as linear.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), texture)
    }

    /// Writes an 8-bit PNG, whole or not at all, with an alpha channel only if some texel is not opaque.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        check_image_extension(&path)?;
        let [width, height] = self.size;
        write_whole(path, |out| {
            let encoder = PngEncoder::new_with_quality(out, CompressionType::Fast, FilterType::Adaptive);
            let outcome = if self.texels.iter().all(|texel| texel[3] == u8::MAX) {
                let colors: Vec<[u8; 3]> = self.texels.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
                encoder.write_image(colors.as_flattened(), width, height, ExtendedColorType::Rgb8)
            } else {
                encoder.write_image(self.texels.as_flattened(), width, height, ExtendedColorType::Rgba8)
            };
            outcome.map_err(io::Error::other)
        })
    }
}

/// What one image file becomes, and a UDIM set of them too.
pub(super) trait Tile: Sized {
    fn join(tiles: Vec<(u32, Self)>) -> Result<Self>;
}

impl Tile for Texture {
    fn join(tiles: Vec<(u32, Self)>) -> Result<Self> {
        Self::udim_set(tiles)
    }
}

impl Tile for HeightMap {
    fn join(tiles: Vec<(u32, Self)>) -> Result<Self> {
        Self::udim_set(tiles)
    }
}

impl Tile for [HeightMap; 3] {
    fn join(tiles: Vec<(u32, Self)>) -> Result<Self> {
        let mut sets = [const { Vec::new() }; 3];
        for (number, channels) in tiles {
            sets.iter_mut().zip(channels).for_each(|(set, channel)| set.push((number, channel)));
        }
        let [red, green, blue] = sets.map(HeightMap::udim_set);
        Ok([red?, green?, blue?])
    }
}

fn load<T: Tile>(path: &Path, decode: impl Fn(&[u8], &str) -> Parsed<T>) -> Result<T> {
    let decode = |read: io::Result<Vec<u8>>| {
        let bytes = read.map_err(|error| source::describe(&error))?;
        source::check_content(&bytes)?;
        decode(&bytes, &extension(path))
    };
    let Some(pattern) = path.to_str().and_then(udim::split) else {
        return decode(source::read(path)).map_err(|cause| Error::file(path, cause));
    };
    let tiles = udim::read_tiles(pattern, |name| match source::read(name.as_ref()) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        read => Some(decode(read)),
    });
    T::join(tiles.map_err(|cause| Error::file(path, cause))?)
}

pub(super) fn texture(bytes: &[u8], extension: &str) -> Parsed<Texture> {
    let image = decode(bytes, format(bytes, extension)?)?;
    let (width, height) = (image.width(), image.height());
    let texels = match image {
        DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_) => {
            let encode = |&image::Rgba([r, g, b, a]): &image::Rgba<f32>| {
                [to_srgb(r), to_srgb(g), to_srgb(b), a].map(|value| (value * 255.0).round() as u8)
            };
            image.into_rgba32f().pixels().map(encode).collect()
        }
        _ => image.into_rgba8().as_chunks().0.to_vec(),
    };
    Texture::new(width, height, texels).map_err(|error| error.to_string())
}

pub(super) fn normal_texture(bytes: &[u8], extension: &str) -> Parsed<Texture> {
    let raster = Raster::read(bytes, extension)?;
    raster.require_colors("a normal map")?;
    let [red, green, blue] = [0, 1, 2].map(|channel| raster.channel(channel));
    let [width, height] = raster.size;
    let vectors = || (0..red.len()).map(|texel| [red[texel], green[texel], blue[texel]]);
    if let Some(texel) = vectors().position(|vector| !vector.iter().all(|value| value.is_finite())) {
        let texel = texel as u32;
        return Err(format!("texel {},{}: the normal is not a finite number", texel % width, texel / width));
    }
    // Filtering while baking may leave values of an unsigned map a little below zero.
    let is_signed = vectors().flatten().any(|value| value < -0.05);
    let byte = |value: f32| (255.0 * if is_signed { 0.5 + 0.5 * value } else { value }).round() as u8;
    let texels = vectors().map(|[x, y, z]| [byte(x), byte(y), byte(z), u8::MAX]).collect();
    Texture::new(width, height, texels).map_err(|error| error.to_string())
}

pub(super) fn height_map(bytes: &[u8], extension: &str) -> Parsed<HeightMap> {
    channel_map(bytes, extension, Channel::First)
}

/// The heights in one channel of an image.
pub(super) fn channel_map(bytes: &[u8], extension: &str, channel: Channel) -> Parsed<HeightMap> {
    Ok(Raster::read(bytes, extension)?.heights(channel, HeightEncoding::Grey)?.map)
}

/// By content, since textures are often misnamed; only TGA has no signature.
fn format(bytes: &[u8], extension: &str) -> Parsed<ImageFormat> {
    let format = match bytes {
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => Some(ImageFormat::Tiff),
        _ if extension == "tga" => {
            image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled).or(Some(ImageFormat::Tga))
        }
        _ => image::guess_format(bytes).ok(),
    };
    format
        .filter(ImageFormat::reading_enabled)
        .ok_or_else(|| "this is not a PNG, JPEG, TIFF, EXR, BMP or TGA image".into())
}

fn decode(bytes: &[u8], format: ImageFormat) -> Parsed<DynamicImage> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // The size is checked below, against our own limit.
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    check_size(width as usize, height as usize)?;
    DynamicImage::from_decoder(decoder).map_err(damaged)
}

fn check_size(width: usize, height: usize) -> Parsed<[u32; 2]> {
    if ![width, height].iter().all(|side| (1..=MAX_IMAGE_SIDE as usize).contains(side)) {
        return Err(format!("the image has {width} x {height} texels; each side must be from 1 to {MAX_IMAGE_SIDE}"));
    }
    Ok([width as u32, height as u32])
}

fn damaged(error: impl Display) -> String {
    format!("cannot decode the image: {}", error.to_string().replace(char::is_control, " ").trim_end())
}

//! Textures and height maps from image files, and pictures to PNG.

use std::fmt::Display;
use std::io::{self, Cursor};
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader};

use super::draft::Draft;
use super::source::{self, Source};
use super::text::Parsed;
use super::{check_image_extension, extension, write_whole};
use crate::mesh::{MAX_IMAGE_SIDE, to_srgb};
use crate::{Error, HeightMap, Mesh, Result, Texture};

impl HeightMap {
    /// Reads the first channel of a PNG, TIFF, EXR, JPEG, BMP or TGA file at full precision. Integers are divided by
    /// their greatest value, with no gamma; floats stay as they are.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), height_map)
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

fn load<T>(path: &Path, decode: fn(&[u8], &str) -> Parsed<T>) -> Result<T> {
    let bytes = source::read(path).map_err(|error| Error::file(path, source::describe(&error)))?;
    source::check_content(&bytes)
        .and_then(|()| decode(&bytes, &extension(path)))
        .map_err(|cause| Error::file(path, cause))
}

pub(super) fn read_terrain(bytes: &[u8], source: &mut Source) -> Parsed<Vec<Draft>> {
    let map = height_map(bytes, &extension(source.path))?;
    if let Some(warning) = map.warning() {
        source.warn(warning);
    }
    Ok(vec![Draft::new(Mesh::terrain(map))])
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

pub(super) fn height_map(bytes: &[u8], extension: &str) -> Parsed<HeightMap> {
    // Height maps are often one channel of floats or signed integers, which `image` does not pass on from its decoders.
    match format(bytes, extension)? {
        ImageFormat::OpenExr => exr_heights(bytes),
        ImageFormat::Tiff => tiff_heights(bytes),
        format => {
            let image = decode(bytes, format)?;
            let size = [image.width(), image.height()];
            match image.as_flat_samples_u16() {
                Some(wide) => first_channel(size, wide.samples, |value| f32::from(value) / 65_535.0),
                None => eight_bit_heights(size, image.as_bytes()),
            }
        }
    }
}

/// `samples` holds the same number of channels for each texel.
fn first_channel<T: Copy>(size: [u32; 2], samples: &[T], height: impl Fn(T) -> f32) -> Parsed<HeightMap> {
    let channels = samples.len() / (size[0] as usize * size[1] as usize);
    let values = samples.iter().step_by(channels.max(1)).map(|&sample| height(sample)).collect();
    HeightMap::new(size[0], size[1], values).map_err(|error| error.to_string())
}

fn eight_bit_heights(size: [u32; 2], samples: &[u8]) -> Parsed<HeightMap> {
    let mut map = first_channel(size, samples, |value| f32::from(value) / 255.0)?;
    map.warning = (map.values.iter().any(|&value| value != map.values[0]))
        .then_some("an 8-bit height map has only 256 levels and will show steps; use 16 bits or floats");
    Ok(map)
}

fn tiff_heights(bytes: &[u8]) -> Parsed<HeightMap> {
    use tiff::decoder::{Decoder, DecodingResult, Limits};

    let mut limits = Limits::default();
    limits.decoding_buffer_size = (MAX_IMAGE_SIDE as usize).pow(2).saturating_mul(16);
    limits.intermediate_buffer_size = limits.intermediate_buffer_size.max(bytes.len());
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let size = check_size(width as usize, height as usize)?;
    if decoder.colortype().map_err(damaged)?.bit_depth() % 8 != 0 {
        return Err("the TIFF's samples are not of 8, 16, 32 or 64 bits".into());
    }
    match decoder.read_image().map_err(damaged)? {
        DecodingResult::U8(samples) => eight_bit_heights(size, &samples),
        DecodingResult::U16(samples) => first_channel(size, &samples, |value| f32::from(value) / 65_535.0),
        DecodingResult::I16(samples) => first_channel(size, &samples, |value| f32::from(value) / 32_767.0),
        DecodingResult::U32(samples) => first_channel(size, &samples, |value| value as f32 / u32::MAX as f32),
        DecodingResult::I32(samples) => first_channel(size, &samples, |value| value as f32 / i32::MAX as f32),
        DecodingResult::F16(samples) => first_channel(size, &samples, f32::from),
        DecodingResult::F32(samples) => first_channel(size, &samples, |value| value),
        DecodingResult::F64(samples) => first_channel(size, &samples, |value| value as f32),
        _ => Err("the TIFF's kind of sample is not supported; save it with 16-bit integers or 32-bit floats".into()),
    }
}

fn exr_heights(bytes: &[u8]) -> Parsed<HeightMap> {
    use exr::prelude::{MetaData, ReadChannels, ReadLayers, read};

    for header in MetaData::read_from_buffered(Cursor::new(bytes), false).map_err(damaged)?.headers {
        check_size(header.layer_size.x(), header.layer_size.y())?;
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let layer = reader.non_parallel().from_buffered(Cursor::new(bytes)).map_err(damaged)?.layer_data;
    // Channels are stored in alphabetical order, so the first of a colour image would be its alpha or blue.
    let rank = |name: String| ["R", "Y", "Z"].iter().position(|wanted| name.rsplit('.').next() == Some(wanted));
    let channels = layer.channel_data.list.iter();
    let channel = channels.min_by_key(|channel| rank(channel.name.to_string()).unwrap_or(usize::MAX));
    let values = channel.ok_or("the image has no channel")?.sample_data.values_as_f32().collect();
    let [width, height] = check_size(layer.size.x(), layer.size.y())?;
    HeightMap::new(width, height, values).map_err(|error| error.to_string())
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

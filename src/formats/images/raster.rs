//! An image's samples as its file holds them, before anything says what they mean.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat};
pub(super) use tiff::decoder::DecodingResult as Samples;

use super::geography::Geography;
use super::{check_size, damaged, decode, format, grids, tiff_file};
use crate::formats::text::Parsed;

pub(super) struct Raster {
    pub size: [u32; 2],
    pub samples: Samples,
    /// Grey or red first, and alpha last.
    pub channels: usize,
    /// Each channel follows the whole of the one before, instead of each texel holding all of them.
    pub is_planar: bool,
    /// For each texel whether the file left it out; empty if it left out none.
    pub gaps: Vec<bool>,
    /// The stored value that stands for no data.
    pub no_data: Option<f64>,
    pub geography: Option<Geography>,
}

impl Raster {
    pub fn new(size: [u32; 2], samples: Samples, channels: usize) -> Self {
        Self { size, samples, channels, is_planar: false, gaps: Vec::new(), no_data: None, geography: None }
    }

    /// Height maps are often one channel of floats or signed integers, which `image` does not pass on from its
    /// decoders, so those formats are read without it.
    pub fn read(bytes: &[u8], extension: &str) -> Parsed<Self> {
        match extension {
            "asc" => grids::esri(bytes),
            "hgt" => grids::srtm(bytes),
            "r16" | "raw" => grids::raw(bytes),
            _ => match format(bytes, extension)? {
                ImageFormat::OpenExr => exr(bytes),
                ImageFormat::Tiff => tiff_file::read(bytes),
                format => decode(bytes, format).map(from_image),
            },
        }
    }

    pub fn texel_count(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// A sample as it is stored.
    #[inline]
    pub fn stored(&self, texel: usize, channel: usize) -> f64 {
        let index = if self.is_planar { channel * self.texel_count() + texel } else { texel * self.channels + channel };
        match &self.samples {
            Samples::U8(samples) => samples[index].into(),
            Samples::I8(samples) => samples[index].into(),
            Samples::U16(samples) => samples[index].into(),
            Samples::I16(samples) => samples[index].into(),
            Samples::U32(samples) => samples[index].into(),
            Samples::I32(samples) => samples[index].into(),
            Samples::U64(samples) => samples[index] as f64,
            Samples::I64(samples) => samples[index] as f64,
            Samples::F16(samples) => samples[index].into(),
            Samples::F32(samples) => samples[index].into(),
            Samples::F64(samples) => samples[index],
        }
    }

    /// The name of the samples' type, and the stored number that stands for 1.
    pub fn sample_type(&self) -> (&'static str, f64) {
        match self.samples {
            Samples::U8(_) => ("uint8", u8::MAX.into()),
            Samples::I8(_) => ("int8", i8::MAX.into()),
            Samples::U16(_) => ("uint16", u16::MAX.into()),
            Samples::I16(_) => ("int16", i16::MAX.into()),
            Samples::U32(_) => ("uint32", u32::MAX.into()),
            Samples::I32(_) => ("int32", i32::MAX.into()),
            Samples::U64(_) => ("uint64", u64::MAX as f64),
            Samples::I64(_) => ("int64", i64::MAX as f64),
            Samples::F16(_) => ("float16", 1.0),
            Samples::F32(_) => ("float32", 1.0),
            Samples::F64(_) => ("float64", 1.0),
        }
    }

    /// One channel, with integers divided by their greatest value.
    pub fn channel(&self, channel: usize) -> Vec<f32> {
        let (_, one) = self.sample_type();
        (0..self.texel_count()).map(|texel| (self.stored(texel, channel) / one) as f32).collect()
    }

    pub fn is_eight_bit(&self) -> bool {
        matches!(self.samples, Samples::U8(_) | Samples::I8(_))
    }

    pub fn has_colors(&self) -> bool {
        self.channels >= 3
    }

    pub fn alpha_channel(&self) -> Option<usize> {
        matches!(self.channels, 2 | 4).then(|| self.channels - 1)
    }

    /// Refuses a grey image for a `purpose` that needs red, green and blue.
    pub fn require_colors(&self, purpose: &str) -> Parsed<()> {
        if self.has_colors() {
            return Ok(());
        }
        Err(format!("{purpose} needs three channels, and this image has {}", self.channels))
    }
}

fn from_image(image: DynamicImage) -> Raster {
    let size = [image.width(), image.height()];
    let channels = image.color().channel_count().into();
    let samples = match image {
        DynamicImage::ImageLuma16(image) => Samples::U16(image.into_raw()),
        DynamicImage::ImageLumaA16(image) => Samples::U16(image.into_raw()),
        DynamicImage::ImageRgb16(image) => Samples::U16(image.into_raw()),
        DynamicImage::ImageRgba16(image) => Samples::U16(image.into_raw()),
        DynamicImage::ImageRgb32F(image) => Samples::F32(image.into_raw()),
        DynamicImage::ImageRgba32F(image) => Samples::F32(image.into_raw()),
        image => Samples::U8(image.into_bytes()),
    };
    Raster::new(size, samples, channels)
}

fn exr(bytes: &[u8]) -> Parsed<Raster> {
    use exr::prelude::{FlatSamples, MetaData, ReadChannels, ReadLayers, read};

    for header in MetaData::read_from_buffered(Cursor::new(bytes), false).map_err(damaged)?.headers {
        check_size(header.layer_size.x(), header.layer_size.y())?;
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let layer = reader.non_parallel().from_buffered(Cursor::new(bytes)).map_err(damaged)?.layer_data;
    let size = check_size(layer.size.x(), layer.size.y())?;

    // Channels are stored in alphabetical order, so the first of a colour image would be its alpha or blue.
    let list = &layer.channel_data.list;
    let find = |letter: char| {
        let is_named = |name: &str| name.eq_ignore_ascii_case(letter.encode_utf8(&mut [0; 4]));
        let has_name = |name: String| name.rsplit('.').next().is_some_and(is_named);
        list.iter().find(|channel| has_name(channel.name.to_string())).map(|channel| &channel.sample_data)
    };
    let find_all = |letters: &&str| letters.chars().map(find).collect::<Option<Vec<_>>>();
    let planes = ["RGBA", "RGB", "XYZ", "RA", "R", "YA", "Y", "Z"].iter().find_map(find_all);
    let planes = planes.or_else(|| Some(vec![&list.first()?.sample_data])).ok_or("the image has no channel")?;
    if planes.iter().any(|plane| plane.len() != layer.size.area()) {
        return Err("the image has subsampled channels; save it as RGB".into());
    }
    let values = planes.iter().flat_map(|plane| plane.values_as_f32());
    let samples = if planes.iter().all(|plane| matches!(plane, FlatSamples::F16(_))) {
        Samples::F16(values.map(exr::prelude::f16::from_f32).collect())
    } else {
        Samples::F32(values.collect())
    };
    Ok(Raster { is_planar: true, ..Raster::new(size, samples, planes.len()) })
}

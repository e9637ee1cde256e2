//! TIFF, with what mapping tools add to it: tiles that are left out, Zstandard, and a value for no data.

use std::io::{Cursor, Read};

use tiff::decoder::{ChunkType, Limits};
use tiff::tags::{ByteOrder, CompressionMethod, Tag};

use super::raster::{Raster, Samples};
use super::{check_size, damaged, geotiff};
use crate::formats::text::{self, Parsed};
use crate::mesh::MAX_IMAGE_SIDE;

pub(super) type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

/// Four floats for each texel of the largest image.
const MOST_BYTES: usize = (MAX_IMAGE_SIDE as usize).pow(2).saturating_mul(16);
/// Beyond this, a file of a few kilobytes would become gigabytes of heights that are nearly all made up.
const MOST_TEXELS_OF_A_NEARLY_EMPTY_IMAGE: usize = 4096 * 4096;
const LERC: u16 = 34_887;
const PLANAR: u16 = 2;
const WHITE_IS_ZERO: u16 = 0;
const HORIZONTAL_PREDICTOR: u16 = 2;
const FLOAT_PREDICTOR: u16 = 3;

pub(super) fn read(bytes: &[u8]) -> Parsed<Raster> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MOST_BYTES;
    limits.intermediate_buffer_size = limits.intermediate_buffer_size.max(bytes.len());
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let size = check_size(width as usize, height as usize)?;
    let color = decoder.colortype().map_err(damaged)?;
    if ![8, 16, 32, 64].contains(&color.bit_depth()) {
        return Err("the TIFF's samples are not of 8, 16, 32 or 64 bits".into());
    }
    let layout = Layout::read(&mut decoder, size, usize::from(color.bit_depth() / 8))?;

    // The decoder knows neither Zstandard nor chunks that are left out, and panics on planes of tiles that overhang the
    // image. Such files are put together here, chunk by chunk.
    let mut raster = if layout.is_zstd || layout.lengths.contains(&0) || layout.planes > 1 {
        layout.assemble(&mut decoder, bytes)?
    } else {
        let mut samples = Samples::U8(Vec::new());
        decoder.read_image_to_buffer(&mut samples).map_err(damaged)?;
        let channels = samples.as_buffer(0).byte_len() / (layout.sample_bytes * width as usize * height as usize);
        Raster::new(size, samples, channels)
    };
    raster.is_planar = layout.planes > 1;
    raster.geography = geotiff::geography(&mut decoder, size);
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok();
    raster.no_data = no_data.and_then(|word| text::number(word.trim_matches(['\0', ' ']).as_bytes()));
    Ok(raster)
}

/// How the samples are cut into chunks, which are strips or tiles.
struct Layout {
    size: [u32; 2],
    sample_bytes: usize,
    planes: usize,
    /// For each texel of one plane.
    samples: usize,
    chunk_size: [usize; 2],
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    is_zstd: bool,
    predictor: u16,
    is_big_endian: bool,
}

impl Layout {
    fn read(decoder: &mut Decoder, size: [u32; 2], sample_bytes: usize) -> Parsed<Self> {
        let mut number = |tag| decoder.find_tag_unsigned::<u16>(tag).map_err(damaged);
        let channels = usize::from(number(Tag::SamplesPerPixel)?.unwrap_or(1));
        let planes = if number(Tag::PlanarConfiguration)? == Some(PLANAR) { channels } else { 1 };
        let predictor = number(Tag::Predictor)?.unwrap_or(1);
        let compression = number(Tag::Compression)?;
        let is_zstd = compression == Some(CompressionMethod::ZSTD.to_u16());
        if compression == Some(LERC) {
            return Err("LERC compression is not supported; save the TIFF with Deflate, LZW or ZSTD".into());
        }
        if is_zstd && number(Tag::PhotometricInterpretation)? == Some(WHITE_IS_ZERO) {
            return Err("a ZSTD image in which zero is white is not supported; save it with Deflate".into());
        }
        let [offsets, lengths] = match decoder.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        let (chunk_width, chunk_height) = decoder.chunk_dimensions();
        let layout = Self {
            size,
            sample_bytes,
            planes,
            samples: channels / planes,
            chunk_size: check_size(chunk_width as usize, chunk_height.min(size[1]) as usize)?.map(|side| side as usize),
            offsets: decoder.get_tag_u64_vec(offsets).map_err(damaged)?,
            lengths: decoder.get_tag_u64_vec(lengths).map_err(damaged)?,
            is_zstd,
            predictor,
            is_big_endian: decoder.byte_order() == ByteOrder::BigEndian,
        };
        let widest = layout.chunk_size[0].max(size[0] as usize);
        if (widest * size[1] as usize).saturating_mul(channels * sample_bytes) > MOST_BYTES {
            return Err(format!("the image has {channels} channels, which take more than 4 GiB; save one of them"));
        }
        Ok(layout)
    }

    fn assemble(&self, decoder: &mut Decoder, file: &[u8]) -> Parsed<Raster> {
        let [width, height] = self.size.map(|side| side as usize);
        let present = self.lengths.iter().filter(|&&length| length > 0).count();
        if present == 0 {
            return Err("every tile of the image is left out, so it holds no data".into());
        }
        if width * height > MOST_TEXELS_OF_A_NEARLY_EMPTY_IMAGE && present < self.lengths.len() / 100 {
            let all = self.lengths.len();
            return Err(format!("only {present} of its {all} tiles hold data; crop the image to them"));
        }
        let [chunk_width, chunk_height] = self.chunk_size;
        let across = width.div_ceil(chunk_width);
        let per_plane = across * height.div_ceil(chunk_height);
        if self.lengths.len() != per_plane * self.planes || self.offsets.len() != self.lengths.len() {
            return Err(damaged("its tiles do not cover it"));
        }
        let texel_bytes = self.samples * self.sample_bytes;
        let mut samples = zeroed(decoder, width * height * self.samples * self.planes, self.sample_bytes)?;
        let mut buffer = samples.as_buffer(0);
        let whole = buffer.as_bytes_mut();
        let mut gaps = Vec::new();
        for (chunk, &length) in self.lengths.iter().enumerate() {
            let left = chunk % across * chunk_width;
            let top = chunk % per_plane / across * chunk_height;
            let columns = chunk_width.min(width - left);
            let rows = chunk_height.min(height - top);
            let row_starts = (top..top + rows).map(|row| row * width + left);
            if length == 0 {
                if gaps.is_empty() {
                    gaps = vec![false; width * height];
                }
                // Heights are in the first plane.
                if chunk < per_plane {
                    row_starts.for_each(|start| gaps[start..][..columns].fill(true));
                }
                continue;
            }
            let mut decoded = if self.is_zstd {
                Samples::U8(self.unpack(file, chunk, rows)?)
            } else {
                decoder.read_chunk(chunk as u32).map_err(damaged)?
            };
            // The decoder leaves out the padding of a tile at the right edge.
            let stride = texel_bytes * if self.is_zstd { chunk_width } else { columns };
            let plane = &mut whole[chunk / per_plane * width * height * texel_bytes..];
            for (start, row) in row_starts.zip(decoded.as_buffer(0).as_bytes().chunks_exact(stride)) {
                plane[start * texel_bytes..][..columns * texel_bytes].copy_from_slice(&row[..columns * texel_bytes]);
            }
        }
        Ok(Raster { gaps, ..Raster::new(self.size, samples, self.samples * self.planes) })
    }

    /// The first rows of a Zstandard chunk, in this machine's byte order.
    fn unpack(&self, file: &[u8], chunk: usize, rows: usize) -> Parsed<Vec<u8>> {
        let packed = file.get(self.offsets[chunk] as usize..).and_then(|rest| rest.get(..self.lengths[chunk] as usize));
        let packed = packed.ok_or_else(|| damaged("the file is cut short"))?;
        let row_bytes = self.chunk_size[0] * self.samples * self.sample_bytes;
        let mut bytes = vec![0; rows * row_bytes];
        ruzstd::decoding::StreamingDecoder::new(packed).map_err(damaged)?.read_exact(&mut bytes).map_err(damaged)?;
        for row in bytes.chunks_exact_mut(row_bytes) {
            self.undo_predictor(row);
        }
        Ok(bytes)
    }

    fn undo_predictor(&self, row: &mut [u8]) {
        let size = self.sample_bytes;
        let reverse_samples = |row: &mut [u8]| row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        // First to little-endian samples.
        if self.predictor == FLOAT_PREDICTOR {
            // The row holds differences of bytes: the highest of every sample, then the next, and so on.
            for index in self.samples..row.len() {
                row[index] = row[index].wrapping_add(row[index - self.samples]);
            }
            let planes = row.to_vec();
            let count = row.len() / size;
            for (index, byte) in row.iter_mut().enumerate() {
                *byte = planes[(size - 1 - index % size) * count + index / size];
            }
        } else if self.is_big_endian {
            reverse_samples(row);
        }
        if self.predictor == HORIZONTAL_PREDICTOR {
            // Each sample is the difference from the one of the texel before; add them byte by byte.
            let stride = self.samples * size;
            for start in (stride..row.len()).step_by(size) {
                let mut carry = 0;
                for index in start..start + size {
                    let sum = u16::from(row[index]) + u16::from(row[index - stride]) + carry;
                    row[index] = sum as u8;
                    carry = sum >> 8;
                }
            }
        }
        if cfg!(target_endian = "big") {
            reverse_samples(row);
        }
    }
}

fn zeroed(decoder: &mut Decoder, count: usize, sample_bytes: usize) -> Parsed<Samples> {
    use tiff::tags::SampleFormat::{IEEEFP, Int, Uint};

    Ok(match (decoder.image_buffer_layout().map_err(damaged)?.sample_format, sample_bytes) {
        (Uint, 1) => Samples::U8(vec![0; count]),
        (Uint, 2) => Samples::U16(vec![0; count]),
        (Uint, 4) => Samples::U32(vec![0; count]),
        (Int, 1) => Samples::I8(vec![0; count]),
        (Int, 2) => Samples::I16(vec![0; count]),
        (Int, 4) => Samples::I32(vec![0; count]),
        (IEEEFP, 2) => Samples::F16(vec![Default::default(); count]),
        (IEEEFP, 4) => Samples::F32(vec![0.0; count]),
        (IEEEFP, 8) => Samples::F64(vec![0.0; count]),
        _ => return Err("the TIFF's kind of sample is not supported; use 16-bit integers or 32-bit floats".into()),
    })
}

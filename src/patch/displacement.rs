//! Displacements as `shaders/patch/displacement.glsl` reads them from the geometry pool: a record for each material, a
//! record for each image, and the images' values and reliefs.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::relief::{Image, Relief};
use crate::constants::*;
use crate::mesh::{AddressMode, Displacement, HeightMap, Mesh, TexelFilter, UDIM_TILES, UvSet, VectorSpace};

type Texel = [u32; 4];

/// What `load_displacement` reads. The address is in texels, from the record's own.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct DisplacementRecord {
    flags: u32,
    images: u32,
    scale: f32,
    mid: f32,
    uv_matrix: [f32; 4],
    uv_offset: Vec2,
    tile_count: u32,
    padding: u32,
}

const _: () = assert!(size_of::<DisplacementRecord>() == MATERIAL_TEXELS as usize * size_of::<Texel>());

/// What `load_image` reads. Addresses are in texels, from the record's own.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct ImageRecord {
    /// The width, and the height above it. Zero for a tile that is missing.
    size: u32,
    values: u32,
    relief: u32,
    /// Of heights: a texel for each mip level, which holds its offset from the finest.
    levels: u32,
    /// Of vectors: what the least integer of each channel stands for.
    vector_origin: Vec3,
    lowest: f32,
    /// Of vectors: what each further one adds.
    vector_step: Vec3,
    range: f32,
}

/// The displacements of one mesh, once they are among its texels.
#[derive(Debug, Default)]
pub(crate) struct Displacements {
    /// The address of the materials' records. One without a displacement has a scale of zero.
    pub first_record: u32,
    /// The `DISPLACEMENT_` bits of all the records together.
    pub flags: u32,
    /// The furthest that any point is moved.
    pub largest_offset: f32,
}

/// The images of a displacement, which materials share if they read them alike.
#[derive(Clone, Copy)]
struct Images {
    address: u32,
    tile_count: u32,
    /// The least and the greatest value.
    bounds: [f32; 2],
}

impl Displacements {
    /// The mesh's materials must have been checked.
    pub fn append(mesh: &Mesh, texels: &mut Vec<Texel>) -> Self {
        let [low, high] = mesh.bounds();
        let all = || mesh.materials.iter().filter_map(|material| material.displacement.as_ref());
        // A set can take gigabytes, and a vector that doubles as it grows would take twice as many.
        let sizes: FxHashMap<_, _> = all().map(|known| (images_key(known), most_texels(known))).collect();
        texels.reserve_exact(sizes.values().sum());

        let mut appended = FxHashMap::default();
        let mut result = Self::default();
        let missing_image = append_record(texels, &ImageRecord::zeroed());
        let level = DisplacementRecord { images: missing_image, ..Zeroable::zeroed() };
        let mut records = vec![level; mesh.materials.len()];
        for (record, material) in records.iter_mut().zip(&mesh.materials) {
            let Some(displacement) = &material.displacement else { continue };
            let images =
                *appended.entry(images_key(displacement)).or_insert_with(|| append_images(displacement, texels));
            let transform = displacement.sampling().transform;
            *record = DisplacementRecord {
                flags: flags_of(displacement),
                images: images.address,
                scale: displacement.scale_for(low.distance(high)),
                mid: displacement.mid,
                uv_matrix: transform.matrix2.to_cols_array(),
                uv_offset: transform.translation,
                tile_count: images.tile_count,
                padding: 0,
            };
            let offsets = images.bounds.map(|value| (record.scale * (value - record.mid)).abs());
            result.largest_offset = offsets.into_iter().fold(result.largest_offset, f32::max);
            result.flags |= record.flags;
        }
        result.first_record = texels.len() as u32;
        for mut record in records {
            record.images = record.images.wrapping_sub(texels.len() as u32);
            append_record(texels, &record);
        }
        result
    }
}

fn flags_of(displacement: &Displacement) -> u32 {
    let sampling = displacement.sampling();
    let is_set = !displacement.map.tiles.is_empty();
    let [along_u, along_v] = address_modes(displacement);
    let space = displacement.vector_space();
    let flags = [
        (DISPLACEMENT_CUBIC, sampling.filter == TexelFilter::Cubic),
        (DISPLACEMENT_NEAREST, sampling.filter == TexelFilter::Nearest),
        (DISPLACEMENT_REPEAT_U, along_u == AddressMode::Repeat),
        (DISPLACEMENT_REPEAT_V, along_v == AddressMode::Repeat),
        (DISPLACEMENT_MIRROR_U, along_u == AddressMode::Mirror),
        (DISPLACEMENT_MIRROR_V, along_v == AddressMode::Mirror),
        (DISPLACEMENT_SECOND_UVS, sampling.uv_set == UvSet::Second),
        (DISPLACEMENT_TRANSFORMED, sampling.transform != Affine2::IDENTITY),
        (DISPLACEMENT_UDIM, is_set),
        (DISPLACEMENT_VECTOR, space.is_some()),
        (DISPLACEMENT_TANGENT, matches!(space, Some(VectorSpace::Tangent | VectorSpace::Mudbox))),
        (DISPLACEMENT_MUDBOX, space == Some(VectorSpace::Mudbox)),
    ];
    flags.into_iter().filter(|&(_, holds)| holds).fold(0, |flags, (flag, _)| flags | flag)
}

fn address_modes(displacement: &Displacement) -> [AddressMode; 2] {
    if displacement.map.tiles.is_empty() { displacement.sampling().address_modes } else { [AddressMode::Clamp; 2] }
}

/// Equal for displacements that would append the same images.
fn images_key(displacement: &Displacement) -> impl Eq + std::hash::Hash + use<> {
    let channels: Vec<_> = displacement.channels().map(Arc::as_ptr).collect();
    let mid = displacement.vector_space().map(|_| displacement.mid.to_bits());
    (channels, address_modes(displacement), displacement.sampling().filter, mid)
}

/// The channels of each image, with its place among the records.
fn images_of(displacement: &Displacement) -> Vec<(usize, Vec<&HeightMap>)> {
    if displacement.map.tiles.is_empty() {
        return vec![(0, displacement.channels().map(Arc::as_ref).collect())];
    }
    let tile = |(index, (number, _)): (usize, &(u32, HeightMap))| {
        let channels = displacement.channels().map(|channel| &channel.tiles[index].1);
        ((number - UDIM_TILES.start()) as usize, channels.collect())
    };
    displacement.map.tiles.iter().enumerate().map(tile).collect()
}

/// No less than what a displacement appends, unless it is a strip far longer than it is wide.
fn most_texels(displacement: &Displacement) -> usize {
    // For the records and for the rounding of mip levels.
    const SPARE: usize = 4096;
    let texels = |(_, channels): (usize, Vec<&HeightMap>)| {
        let count = channels[0].values.len();
        let values = if channels.len() == 1 { count / 3 } else { count / 2 };
        values + Relief::most_cells(channels[0].size) + SPARE
    };
    images_of(displacement).into_iter().map(texels).sum()
}

/// Returns its address.
fn append_record(texels: &mut Vec<Texel>, record: &impl Pod) -> u32 {
    let address = texels.len() as u32;
    texels.extend_from_slice(bytemuck::cast_slice(std::slice::from_ref(record)));
    address
}

/// Appends the images, and then their records. A set has one for every tile up to its last, and one more that stands for
/// all tiles beyond.
fn append_images(displacement: &Displacement, texels: &mut Vec<Texel>) -> Images {
    let images = images_of(displacement);
    let tile_count = images.last().map_or(0, |(place, _)| place + 1);
    let mut records = vec![None; tile_count + 1];
    let mut bounds = [f32::INFINITY, f32::NEG_INFINITY];
    for (place, channels) in &images {
        let filter = displacement.sampling().filter;
        let image = Image { channels, address_modes: address_modes(displacement), filter, mid: displacement.mid };
        let record = append_image(image, texels);
        bounds = [bounds[0].min(record.lowest), bounds[1].max(record.lowest + record.range)];
        records[*place] = Some(record);
    }
    let address = texels.len() as u32;
    for record in records {
        // A missing tile's addresses lead to its own record, so whatever is read there is zero.
        let record = record.map_or(ImageRecord::zeroed(), |mut record| {
            for address in [&mut record.values, &mut record.relief, &mut record.levels] {
                *address = address.wrapping_sub(texels.len() as u32);
            }
            record
        });
        append_record(texels, &record);
    }
    Images { address, tile_count: tile_count as u32, bounds }
}

/// The record's addresses count from the first of `texels`.
fn append_image(image: Image, texels: &mut Vec<Texel>) -> ImageRecord {
    let [width, height] = image.channels[0].size;
    let Relief { cells, lowest, range } = Relief::new(image);
    let mut record = ImageRecord { size: width | height << 16, lowest, range, ..Zeroable::zeroed() };
    record.relief = texels.len() as u32;
    texels.extend(cells.into_iter().map(bytemuck::cast::<_, Texel>));
    record.values = texels.len() as u32;
    if let &[red, green, blue] = image.channels {
        append_vectors([red, green, blue], &mut record, texels);
    } else {
        record.levels = append_heights(image.channels[0], texels);
    }
    record
}

/// Appends all mip levels, four heights to a texel, and then each level's offset from the first. Returns where those start.
fn append_heights(map: &HeightMap, texels: &mut Vec<Texel>) -> u32 {
    let first = texels.len();
    let mut offsets = Vec::new();
    let mut append_level = |heights: &[f32]| {
        let start = texels.len();
        offsets.push([(start - first) as u32, 0, 0, 0]);
        texels.resize(start + heights.len().div_ceil(4), [0; 4]);
        texels[start..].as_flattened_mut()[..heights.len()].copy_from_slice(bytemuck::cast_slice(heights));
    };
    append_level(&map.values);
    let mut size = map.size.map(|side| side as usize);
    let mut level = None;
    while size != [1, 1] {
        let halved = halve(level.as_deref().unwrap_or(&map.values), size);
        append_level(&halved);
        level = Some(halved);
        size = size.map(|side| (side / 2).max(1));
    }
    let levels = texels.len() as u32;
    texels.extend(offsets);
    levels
}

/// The next mip level.
fn halve(heights: &[f32], [width, height]: [usize; 2]) -> Vec<f32> {
    let mut halved = Vec::with_capacity(heights.len() / 4);
    for y in 0..(height / 2).max(1) {
        let [upper, lower] = [2 * y, (2 * y + 1).min(height - 1)].map(|y| &heights[y * width..][..width]);
        for x in 0..(width / 2).max(1) {
            let right = (2 * x + 1).min(width - 1);
            halved.push((upper[2 * x] + upper[right] + lower[2 * x] + lower[right]) / 4.0);
        }
    }
    halved
}

/// Appends two vectors to a texel. Each channel has `VECTOR_BITS` across its own range, which is within a few units in
/// the last place of its largest value.
fn append_vectors(channels: [&HeightMap; 3], record: &mut ImageRecord, texels: &mut Vec<Texel>) {
    const LARGEST: u32 = (1 << VECTOR_BITS) - 1;
    let ranges = channels.map(HeightMap::range);
    let origin = Vec3::from(ranges.map(|[low, _]| low));
    let step = Vec3::from(ranges.map(|[low, high]| (high - low) / LARGEST as f32));
    let steps_per_unit = step.map(|step| if step.is_normal() { step.recip() } else { 0.0 });
    record.vector_origin = origin;
    record.vector_step = step;

    let [red, green, blue] = channels.map(|channel| &channel.values[..]);
    let start = texels.len();
    texels.resize(start + red.len().div_ceil(2), [0; 4]);
    for (index, words) in texels[start..].as_flattened_mut().chunks_mut(2).take(red.len()).enumerate() {
        let steps = (Vec3::new(red[index], green[index], blue[index]) - origin) * steps_per_unit + 0.5;
        let [x, y, z] = steps.to_array().map(|steps| u64::from((steps as u32).min(LARGEST)));
        let packed = x | y << VECTOR_BITS | z << (2 * VECTOR_BITS);
        words[0] = packed as u32;
        words[1] = (packed >> 32) as u32;
    }
}

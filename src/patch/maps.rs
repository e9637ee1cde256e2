//! A model's materials as the shaders want them: one record each, their heights, and their textures gathered into an array.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::relief::relief_of;
use crate::constants::{MATERIAL_CLAMP, MATERIAL_CUBIC, MATERIAL_TEXELS, MATERIAL_TEXTURED};
use crate::error::{Error, Result};
use crate::mesh::{Displacement, Filter, HeightMap, Mesh, Texture, Wrap};

const CLAY: Vec3 = Vec3::new(0.74, 0.5, 0.36);
/// The layers of an array share one size, which is halved until they hold no more texels than this.
const MOST_COLOR_TEXELS: u64 = 1 << 26;

/// An image, row by row.
#[derive(Clone, Debug)]
pub(crate) struct Level<T> {
    pub size: [u32; 2],
    pub texels: Vec<T>,
}

impl<T: Copy> Level<T> {
    pub fn from_fn(size: [u32; 2], mut texel: impl FnMut(u32, u32) -> T) -> Self {
        Self { size, texels: (0..size[0] * size[1]).map(|index| texel(index % size[0], index / size[0])).collect() }
    }

    pub fn at(&self, x: u32, y: u32) -> T {
        self.texels[(y.min(self.size[1] - 1) * self.size[0] + x.min(self.size[0] - 1)) as usize]
    }

    /// The size of the next mip level, if there is one.
    pub fn halved_size(&self) -> Option<[u32; 2]> {
        (self.size != [1, 1]).then(|| self.size.map(|side| (side / 2).max(1)))
    }
}

/// A level and all coarser ones, each texel the `mean` of four.
pub(crate) fn mip_chain<T: Copy>(finest: Level<T>, mean: impl Fn([T; 4]) -> T) -> impl Iterator<Item = Level<T>> {
    std::iter::successors(Some(finest), move |level| {
        let four = |x, y| [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dx, dy)| level.at(2 * x + dx, 2 * y + dy));
        Some(Level::from_fn(level.halved_size()?, |x, y| mean(four(x, y))))
    })
}

/// What `load_material` in `shaders/patch/material.glsl` reads. Addresses are in texels, from the record's own.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MaterialRecord {
    pub base_color: Vec3,
    pub flags: u32,
    map_size: [u32; 2],
    heights: u32,
    relief: u32,
    scale: f32,
    mid: f32,
    lowest: f32,
    range: f32,
    levels: u32,
    color_layer: u32,
    padding: [u32; 2],
}

pub(crate) struct Maps {
    pub records: Vec<MaterialRecord>,
    /// Those that differ in their texels or in how they are read, each with the records that use it.
    displacements: Vec<(Displacement, Vec<usize>)>,
    pub textures: Vec<Arc<Texture>>,
}

impl Maps {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let [low, high] = mesh.bounds();
        let mut maps = Self { records: Vec::new(), displacements: Vec::new(), textures: Vec::new() };
        for (index, material) in mesh.materials.iter().enumerate() {
            let plain = if material.texture.is_some() { Vec3::ONE } else { CLAY };
            let base_color = material.base_color.unwrap_or(plain);
            let mut record = MaterialRecord { base_color, map_size: [1, 1], ..Zeroable::zeroed() };
            if let Some(texture) = &material.texture {
                record.flags |= MATERIAL_TEXTURED;
                record.color_layer = place_of(&mut maps.textures, Arc::clone(texture), Arc::ptr_eq) as u32;
            }
            if let Some(displacement) = &material.displacement {
                record.scale = displacement.scale_for(low.distance(high));
                if mesh.uvs.is_empty() {
                    return Err(Error::Invalid("a displacement needs UVs, and this model has none".into()));
                }
                if !(record.scale + displacement.mid).is_finite() {
                    return Err(Error::Invalid("a displacement's scale and mid value must be finite numbers".into()));
                }
                record.flags |= if displacement.filter == Filter::Cubic { MATERIAL_CUBIC } else { 0 };
                record.flags |= if displacement.wrap == Wrap::Clamp { MATERIAL_CLAMP } else { 0 };
                record.map_size = displacement.map.size;
                record.mid = displacement.mid;
                let place = place_of(&mut maps.displacements, (displacement.clone(), Vec::new()), |(a, _), (b, _)| {
                    Arc::ptr_eq(&a.map, &b.map) && (a.filter, a.wrap) == (b.filter, b.wrap)
                });
                maps.displacements[place].1.push(index);
            }
            maps.records.push(record);
        }
        Ok(maps)
    }

    pub fn is_displaced(&self) -> bool {
        !self.displacements.is_empty()
    }

    pub fn is_cubic(&self) -> bool {
        self.records.iter().any(|record| record.flags & MATERIAL_CUBIC != 0)
    }

    /// The furthest that any displacement moves a point. It is known once the maps have been appended.
    pub fn largest_offset(&self) -> f32 {
        let offsets = self.records.iter().flat_map(|record| {
            [record.lowest, record.lowest + record.range].map(|value| (record.scale * (value - record.mid)).abs())
        });
        offsets.fold(0.0, f32::max)
    }

    /// Appends the height maps with their mip levels and reliefs, and then the records. Returns where the records start.
    pub fn append_to(&mut self, texels: &mut Vec<[u32; 4]>) -> usize {
        // A material without a displacement reads this one texel of zeros, as its height and as its list of levels.
        let blank = texels.len() as u32;
        texels.push([0; 4]);
        for record in &mut self.records {
            record.heights = blank;
            record.levels = blank;
        }
        for (displacement, users) in &self.displacements {
            let relief = relief_of(displacement);
            let relief_address = texels.len() as u32;
            texels.extend(relief.cells);
            let (heights, levels) = append_heights(&displacement.map, texels);
            for &user in users {
                let record = &mut self.records[user];
                *record = MaterialRecord {
                    heights,
                    levels,
                    relief: relief_address,
                    lowest: relief.lowest,
                    range: relief.range,
                    ..*record
                };
            }
        }
        let first_record = texels.len();
        for mut record in self.records.iter().copied() {
            for address in [&mut record.heights, &mut record.relief, &mut record.levels] {
                *address = address.wrapping_sub(texels.len() as u32);
            }
            texels.extend(bytemuck::cast::<_, [[u32; 4]; MATERIAL_TEXELS as usize]>(record));
        }
        first_record
    }

    /// Of the array of colours. A texture of another size is resampled.
    pub fn color_size(&self) -> [u32; 2] {
        let mut size = largest(self.textures.iter().map(|texture| texture.size));
        while u64::from(size[0] * size[1]) * self.textures.len() as u64 > MOST_COLOR_TEXELS {
            size = size.map(|side| side.div_ceil(2));
        }
        size
    }

    /// The mip levels of one layer of the colours.
    pub fn color_levels(&self, layer: usize) -> impl Iterator<Item = Level<[u8; 4]>> {
        // Squares are near enough to linear light for averaging.
        let blend = |texels: [[u8; 4]; 4], weights: [f32; 4]| {
            let squares =
                texels.iter().zip(weights).map(|(texel, weight)| Vec4::from(texel.map(f32::from)).powf(2.0) * weight);
            squares.sum::<Vec4>().to_array().map(|square| square.sqrt().round() as u8)
        };
        let (texture, size) = (&self.textures[layer], self.color_size());
        let source = Level { size: texture.size, texels: texture.texels.clone() };
        let mut sources = mip_chain(source, move |texels| blend(texels, [0.25; 4]));
        let source = sources.find(|level| level.size[0] < 2 * size[0] && level.size[1] < 2 * size[1]);
        let source = source.expect("the last level is one texel");
        let resampled = |x: u32, y: u32| {
            let [(x, s), (y, t)] = [(x, 0), (y, 1)].map(|(at, axis)| {
                let at = ((at as f32 + 0.5) * source.size[axis] as f32 / size[axis] as f32 - 0.5).max(0.0);
                (at as u32, at.fract())
            });
            let texels = [source.at(x, y), source.at(x + 1, y), source.at(x, y + 1), source.at(x + 1, y + 1)];
            blend(texels, [(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - s) * t, s * t])
        };
        let finest = if source.size == size { source } else { Level::from_fn(size, resampled) };
        mip_chain(finest, move |texels| blend(texels, [0.25; 4]))
    }
}

fn largest(sizes: impl Iterator<Item = [u32; 2]>) -> [u32; 2] {
    sizes.fold([1, 1], |[width, height], size| [width.max(size[0]), height.max(size[1])])
}

/// The index of `wanted` in a list without repeats, to which it is added if it is new.
fn place_of<T>(list: &mut Vec<T>, wanted: T, same: impl Fn(&T, &T) -> bool) -> usize {
    list.iter().position(|known| same(known, &wanted)).unwrap_or_else(|| {
        list.push(wanted);
        list.len() - 1
    })
}

/// Appends all mip levels, four heights to a texel, and then each level's offset from the first. Returns where both start.
fn append_heights(map: &HeightMap, texels: &mut Vec<[u32; 4]>) -> (u32, u32) {
    let first = texels.len() as u32;
    let mut offsets = Vec::new();
    let finest = Level { size: map.size, texels: map.values.clone() };
    for level in mip_chain(finest, |four| four.iter().sum::<f32>() / 4.0) {
        offsets.push([texels.len() as u32 - first, 0, 0, 0]);
        let pack = |four: &[f32]| std::array::from_fn(|i| four.get(i).map_or(0, |height| height.to_bits()));
        texels.extend(level.texels.chunks(4).map(pack));
    }
    let levels = texels.len() as u32;
    texels.extend(offsets);
    (first, levels)
}

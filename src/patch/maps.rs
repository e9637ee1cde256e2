//! A model's displacements as the shaders want them: one record for each material, and their heights.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::relief::relief_of;
use crate::constants::{MATERIAL_CLAMP, MATERIAL_CUBIC, MATERIAL_TEXELS};
use crate::error::{Error, Result};
use crate::mesh::{Displacement, Filter, HeightMap, Mesh, Wrap};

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
    pub flags: u32,
    spare: [u32; 3],
    map_size: [u32; 2],
    heights: u32,
    relief: u32,
    scale: f32,
    mid: f32,
    lowest: f32,
    range: f32,
    levels: u32,
    padding: [u32; 3],
}

pub(crate) struct Maps {
    pub records: Vec<MaterialRecord>,
    /// Those that differ in their texels or in how they are read, each with the records that use it.
    displacements: Vec<(Displacement, Vec<usize>)>,
}

impl Maps {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let [low, high] = mesh.bounds();
        let mut maps = Self { records: Vec::new(), displacements: Vec::new() };
        for (index, material) in mesh.materials.iter().enumerate() {
            let mut record = MaterialRecord { map_size: [1, 1], ..Zeroable::zeroed() };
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

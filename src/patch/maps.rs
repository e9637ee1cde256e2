//! A model's materials as the shaders want them: one record each, and their images gathered into arrays.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use crate::constants::{MATERIAL_CLAMP, MATERIAL_CUBIC, MATERIAL_TEXTURED, RELIEF_BASE_LEVEL};
use crate::mesh::{Displacement, Filter, Mesh, Texture, Wrap};
use crate::{Error, Result};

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

/// Mirrors `Material` in `shaders/patch/material.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MaterialRecord {
    pub base_color: Vec3,
    pub flags: u32,
    pub map_size: [u32; 2],
    pub map_layer: u32,
    pub color_layer: u32,
    pub scale: f32,
    pub mid: f32,
    /// These two are known only once the relief is built.
    pub lowest: f32,
    pub range: f32,
}

pub(crate) struct Maps {
    pub records: Vec<MaterialRecord>,
    /// One for each layer of the heights and of the relief.
    pub displacements: Vec<Displacement>,
    pub textures: Vec<Arc<Texture>>,
}

impl Maps {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let [low, high] = mesh.bounds();
        let mut maps = Self { records: Vec::new(), displacements: Vec::new(), textures: Vec::new() };
        for material in &mesh.materials {
            let plain = if material.texture.is_some() { Vec3::ONE } else { CLAY };
            let base_color = material.base_color.unwrap_or(plain);
            let mut record = MaterialRecord { base_color, map_size: [1, 1], ..Zeroable::zeroed() };
            if let Some(texture) = &material.texture {
                record.flags |= MATERIAL_TEXTURED;
                record.color_layer = layer_of(&mut maps.textures, texture, Arc::ptr_eq);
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
                (record.map_size, record.mid) = (displacement.map.size, displacement.mid);
                record.map_layer = layer_of(&mut maps.displacements, displacement, |a, b| {
                    Arc::ptr_eq(&a.map, &b.map) && (a.filter, a.wrap) == (b.filter, b.wrap)
                });
            }
            maps.records.push(record);
        }
        Ok(maps)
    }

    /// Of the array of heights. A smaller map lies in the corner of its layer.
    pub fn height_size(&self) -> [u32; 2] {
        largest(self.displacements.iter().map(|displacement| displacement.map.size))
    }

    pub fn relief_size(&self) -> [u32; 2] {
        let [width, height] = self.height_size().map(|side| (side >> RELIEF_BASE_LEVEL).max(1));
        [(0..=width.max(height).ilog2()).map(|level| (width >> level).max(1)).sum(), height]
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

fn layer_of<T: Clone>(layers: &mut Vec<T>, wanted: &T, same: impl Fn(&T, &T) -> bool) -> u32 {
    let known = layers.iter().position(|layer| same(layer, wanted));
    known.unwrap_or_else(|| {
        layers.push(wanted.clone());
        layers.len() - 1
    }) as u32
}

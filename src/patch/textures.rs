//! A model's colour and normal maps, gathered into the layers of one image array.

use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::maps::{Level, mip_chain};
use crate::mesh::Texture;

/// The layers share one size. It is halved while they hold more texels than both of these: a fixed number, 256 MiB's
/// worth, and a multiple of what the images have themselves. So small images beside a large one cannot take gigabytes.
const FREE_TEXELS: u64 = 1 << 26;
const MOST_GROWTH: u64 = 2;
/// It is also halved while they hold more than this: sixteen tiles of 4,096², or 1 GiB.
const MOST_TEXELS: u64 = 1 << 28;

type Rgba = [u8; 4];

/// How an image is averaged and resampled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Treatment {
    /// Its bytes are sRGB, and not numbers to be averaged as they are.
    pub is_color: bool,
    pub is_nearest: bool,
}

#[derive(Default)]
pub(crate) struct Textures {
    /// In the order of their layers. A UDIM set has one layer for each tile.
    maps: Vec<(Arc<Texture>, Treatment)>,
    first_layers: FxHashMap<(*const Texture, Treatment), u32>,
    layer_count: u32,
}

fn images_of(texture: &Texture) -> impl Iterator<Item = &Texture> {
    let tiles = texture.tiles().iter().map(|(_, tile)| tile);
    tiles.chain(texture.tiles().is_empty().then_some(texture))
}

impl Textures {
    /// Adds a texture unless it is there, and returns its first layer.
    pub(super) fn add(&mut self, texture: &Arc<Texture>, treatment: Treatment) -> u32 {
        *self.first_layers.entry((Arc::as_ptr(texture), treatment)).or_insert_with(|| {
            self.maps.push((Arc::clone(texture), treatment));
            let first = self.layer_count;
            self.layer_count += images_of(texture).count() as u32;
            first
        })
    }

    fn images(&self) -> impl Iterator<Item = (&Texture, Treatment)> {
        self.maps.iter().flat_map(|(texture, treatment)| images_of(texture).map(|image| (image, *treatment)))
    }

    /// Each layer with all its mip levels.
    pub fn layers(&self) -> Vec<Vec<Level<Rgba>>> {
        let size = self.layer_size();
        self.images().map(|(image, treatment)| treatment.levels(image, size)).collect()
    }

    fn layer_size(&self) -> [u32; 2] {
        let area = |[width, height]: [u32; 2]| u64::from(width) * u64::from(height);
        let sizes = || self.images().map(|(image, _)| image.size);
        let largest = sizes().fold([1, 1], |[width, height], size| [width.max(size[0]), height.max(size[1])]);
        let room = (MOST_GROWTH * sizes().map(area).sum::<u64>()).clamp(FREE_TEXELS, MOST_TEXELS);
        let mut size = largest;
        while area(size) * u64::from(self.layer_count) > room {
            size = size.map(|side| side.div_ceil(2));
        }
        if size != largest {
            let [width, height] = size;
            log::warn!("to save memory, a model's {} textures are drawn at {width} x {height}", self.layer_count);
        }
        size
    }
}

impl Treatment {
    fn blend(self, texels: [Rgba; 4], weights: [f32; 4]) -> Rgba {
        // Squares are near enough to linear light for averaging. Alpha is linear already.
        let decode = |texel: Rgba| {
            let value = Vec4::from(texel.map(f32::from));
            if self.is_color { value * value.with_w(1.0) } else { value }
        };
        let mean: Vec4 = texels.into_iter().zip(weights).map(|(texel, weight)| decode(texel) * weight).sum();
        let encoded = if self.is_color { mean.map(f32::sqrt).with_w(mean.w) } else { mean };
        encoded.to_array().map(|value| (value + 0.5) as u8)
    }

    /// The mip levels of an image, once it has been brought to `size`.
    fn levels(self, image: &Texture, size: [u32; 2]) -> Vec<Level<Rgba>> {
        let mean = |texels| self.blend(texels, [0.25; 4]);
        let mut sources = mip_chain(Level { size: image.size, texels: image.texels.clone() }, mean);
        let source = sources.find(|level| level.size[0] < 2 * size[0] && level.size[1] < 2 * size[1]);
        let source = source.expect("the last level is one texel");
        if source.size == size {
            return std::iter::once(source).chain(sources).collect();
        }
        let resampled = |x: u32, y: u32| {
            let position = |at: u32, axis: usize| (at as f32 + 0.5) * source.size[axis] as f32 / size[axis] as f32;
            if self.is_nearest {
                return source.at(position(x, 0) as u32, position(y, 1) as u32);
            }
            let [(x, s), (y, t)] = [position(x, 0), position(y, 1)].map(|at| {
                let at = (at - 0.5).max(0.0);
                (at as u32, at.fract())
            });
            let texels = [source.at(x, y), source.at(x + 1, y), source.at(x, y + 1), source.at(x + 1, y + 1)];
            self.blend(texels, [(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - s) * t, s * t])
        };
        mip_chain(Level::from_fn(size, resampled), mean).collect()
    }
}

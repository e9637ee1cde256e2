//! The images that materials use: heights and colours, each alone or as a UDIM set.

use glam::Vec4;

use crate::error::{Error, Result};

pub(crate) const MAX_IMAGE_SIDE: u32 = 16_384;
/// The numbers of UDIM tiles: ten to a row from the UVs' origin, in a hundred rows.
pub(crate) const UDIM_TILES: std::ops::RangeInclusive<u32> = 1001..=2000;

/// Heights at full precision. Texel `i` has its centre at `(i + ½) / width`, and the first row is at v = 1.
#[derive(Clone, Debug, PartialEq)]
pub struct HeightMap {
    pub(crate) size: [u32; 2],
    pub(crate) values: Vec<f32>,
    /// In ascending order of their numbers. Empty unless this is a UDIM set.
    pub(crate) tiles: Vec<(u32, HeightMap)>,
    /// Why the file that the values came from makes a poor height map.
    pub(crate) warning: Option<&'static str>,
}

impl HeightMap {
    /// Takes `width * height` finite values, row by row from the top.
    pub fn new(width: u32, height: u32, values: Vec<f32>) -> Result<Self> {
        check_image_size([width, height], values.len())?;
        if let Some(texel) = values.iter().position(|value| !value.is_finite()) {
            let x = texel % width as usize;
            let y = texel / width as usize;
            return Err(Error::Invalid(format!("texel {x},{y}: the height is not a finite number")));
        }
        Ok(Self { size: [width, height], values, tiles: Vec::new(), warning: None })
    }

    /// A UDIM set, whose tiles may differ in size. Tile `1001 + u + 10 * v` covers the unit square of UVs that begins
    /// at (u, v). Where there is no tile, the surface is not displaced.
    ///
    /// The set itself has a single texel of 0; its values are those of [`HeightMap::tiles`].
    pub fn udim_set(tiles: impl IntoIterator<Item = (u32, Self)>) -> Result<Self> {
        let tiles = sorted_tiles(tiles, |tile| !tile.tiles.is_empty())?;
        let warning = tiles.iter().find_map(|(_, tile)| tile.warning);
        Ok(Self { size: [1, 1], values: vec![0.0], tiles, warning })
    }

    /// Width and height, in texels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The heights, row by row from the top.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The tiles of a UDIM set, in the order of their numbers. For a single image, none at all.
    pub fn tiles(&self) -> &[(u32, Self)] {
        &self.tiles
    }

    /// What to tell the user if the map came from an image that suits heights poorly: one of 8 bits that is not level,
    /// or one whose channels differ.
    pub fn warning(&self) -> Option<&'static str> {
        self.warning
    }

    /// The least and the greatest value, of all tiles if this is a set.
    pub(crate) fn range(&self) -> [f32; 2] {
        let empty = [f32::INFINITY, f32::NEG_INFINITY];
        let widen = |[low, high]: [f32; 2], value: f32| [low.min(value), high.max(value)];
        if !self.tiles.is_empty() {
            return self.tiles.iter().flat_map(|(_, tile)| tile.range()).fold(empty, widen);
        }
        // Four at a time is over ten times as fast.
        let (fours, rest) = self.values.as_chunks();
        let widen_four = |[low, high]: [Vec4; 2], &four: &[f32; 4]| [low.min(four.into()), high.max(four.into())];
        let [low, high] = fours.iter().fold(empty.map(Vec4::splat), widen_four);
        rest.iter().copied().fold([low.min_element(), high.max_element()], widen)
    }

    /// Whether the two have the same tiles, of the same sizes.
    pub(crate) fn has_layout_of(&self, other: &Self) -> bool {
        let layout = |(number, tile): &(u32, Self)| (*number, tile.size);
        self.size == other.size && self.tiles.iter().map(layout).eq(other.tiles.iter().map(layout))
    }
}

/// A colour image. The first row is at v = 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub(crate) size: [u32; 2],
    pub(crate) texels: Vec<[u8; 4]>,
    /// In ascending order of their numbers. Empty unless this is a UDIM set.
    pub(crate) tiles: Vec<(u32, Texture)>,
}

impl Texture {
    /// Takes `width * height` sRGB texels with alpha, row by row from the top.
    pub fn new(width: u32, height: u32, texels: Vec<[u8; 4]>) -> Result<Self> {
        check_image_size([width, height], texels.len())?;
        Ok(Self { size: [width, height], texels, tiles: Vec::new() })
    }

    /// A UDIM set, numbered as in [`HeightMap::udim_set`]. Where there is no tile, the map has no effect.
    ///
    /// The set itself has a single white texel; its colours are those of [`Texture::tiles`].
    pub fn udim_set(tiles: impl IntoIterator<Item = (u32, Self)>) -> Result<Self> {
        let tiles = sorted_tiles(tiles, |tile| !tile.tiles.is_empty())?;
        Ok(Self { size: [1, 1], texels: vec![[u8::MAX; 4]], tiles })
    }

    /// Width and height, in texels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green, blue and alpha, row by row from the top.
    pub fn texels(&self) -> &[[u8; 4]] {
        &self.texels
    }

    /// The tiles of a UDIM set, in the order of their numbers. For a single image, none at all.
    pub fn tiles(&self) -> &[(u32, Self)] {
        &self.tiles
    }
}

fn sorted_tiles<T>(tiles: impl IntoIterator<Item = (u32, T)>, is_set: fn(&T) -> bool) -> Result<Vec<(u32, T)>> {
    let mut tiles: Vec<(u32, T)> = tiles.into_iter().collect();
    tiles.sort_by_key(|&(number, _)| number);
    if tiles.is_empty() {
        return Err(Error::Invalid("a UDIM set needs at least one tile".into()));
    }
    for (index, (number, tile)) in tiles.iter().enumerate() {
        let fault = if !UDIM_TILES.contains(number) {
            "UDIM tiles are numbered from 1001 to 2000"
        } else if index > 0 && tiles[index - 1].0 == *number {
            "it is given twice"
        } else if is_set(tile) {
            "it is itself a UDIM set"
        } else {
            continue;
        };
        return Err(Error::Invalid(format!("tile {number}: {fault}")));
    }
    Ok(tiles)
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

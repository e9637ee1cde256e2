//! From samples to heights: which channel holds them, how colours encode them, and where there are none.

use super::raster::Raster;
use super::voids;
use crate::formats::text::Parsed;
use crate::mesh::HeightMap;
use crate::named::named_enum;

named_enum! {
    /// How an image holds its heights.
    pub enum HeightEncoding {
        /// In its first channel.
        Grey = "grey",
        /// Mapbox's Terrain-RGB: (65,536 R + 256 G + B) / 10 - 10,000 metres.
        Mapbox = "mapbox",
        /// Mapzen's Terrarium: 256 R + G + B / 256 - 32,768 metres.
        Terrarium = "terrarium",
    }
}

const STEPS: &str = "an 8-bit height map has only 256 levels and will show steps; use 16 bits or floats";
const COLORED: &str = "the channels differ, and only red is taken for the height; vectors need --vector-displacement";
const LIKE_MAPBOX: &str = "the colours look like encoded heights; give --height-encoding mapbox";
const LIKE_TERRARIUM: &str = "the colours look like encoded heights; give --height-encoding terrarium";
const FILLED: &str = "some heights have no data, and are filled in from those around them";

/// Values that tools write for no data, often without saying so.
const USUAL_NO_DATA: [f64; 4] = [-9999.0, -32_767.0, -32_768.0, -99_999.0];
/// Such a value is no depth of the sea if every other height is this far above it.
const NO_DATA_GAP: f64 = 1000.0;

/// The part of an image that a map takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::formats) enum Channel {
    /// The first, where nothing chose one. Colours earn a warning.
    First,
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
}

/// A height map, and what became of its voids.
pub(super) struct Heights {
    pub map: HeightMap,
    pub voids: usize,
}

impl Raster {
    /// The voids of an elevation model are filled. In any other image a NaN is an error.
    pub fn heights(&self, channel: Channel, encoding: HeightEncoding) -> Parsed<Heights> {
        let mut values = match encoding {
            HeightEncoding::Grey => self.select(channel)?,
            HeightEncoding::Mapbox => self.decode_colors(|code| code / 10.0 - 10_000.0)?,
            HeightEncoding::Terrarium => self.decode_colors(|code| code / 256.0 - 32_768.0)?,
        };
        let is_encoded = encoding != HeightEncoding::Grey;
        let mut voids = 0;
        if is_encoded || self.geography.is_some() || self.no_data.is_some() || !self.gaps.is_empty() {
            voids = self.mark_voids(&mut values, is_encoded);
            if voids == values.len() {
                return Err("every height is marked as having no data".into());
            }
            voids::fill(&mut values, self.size.map(|side| side as usize));
        }
        let mut map = self.height_map(values)?;
        let colors = (channel == Channel::First && !is_encoded).then(|| self.color_warning(&map)).flatten();
        let steps = (self.is_eight_bit() && !is_encoded && !is_level(&map)).then_some(STEPS);
        map.warning = colors.or(steps).or((voids > 0).then_some(FILLED));
        Ok(Heights { map, voids })
    }

    /// Red, green and blue.
    pub fn vectors(&self) -> Parsed<[HeightMap; 3]> {
        self.require_colors("a vector displacement")?;
        let channel = |channel| {
            let map = self.height_map(self.channel(channel));
            let mut map = map.map_err(|cause| cause.replace("the height", "the vector"))?;
            map.warning = (self.is_eight_bit() && !is_level(&map)).then_some(STEPS);
            Parsed::Ok(map)
        };
        Ok([channel(0)?, channel(1)?, channel(2)?])
    }

    fn height_map(&self, values: Vec<f32>) -> Parsed<HeightMap> {
        HeightMap::new(self.size[0], self.size[1], values).map_err(|error| error.to_string())
    }

    fn select(&self, channel: Channel) -> Parsed<Vec<f32>> {
        Ok(match channel {
            Channel::Alpha => self.channel(self.alpha_channel().ok_or("the image has no alpha channel")?),
            Channel::Green if self.has_colors() => self.channel(1),
            Channel::Blue if self.has_colors() => self.channel(2),
            Channel::Luminance if self.has_colors() => {
                let (_, one) = self.sample_type();
                let luminance = |[r, g, b]: [f64; 3]| (0.2126 * r + 0.7152 * g + 0.0722 * b) / one;
                (0..self.texel_count()).map(|texel| luminance(self.color(texel)) as f32).collect()
            }
            _ => self.channel(0),
        })
    }

    fn color(&self, texel: usize) -> [f64; 3] {
        [0, 1, 2].map(|channel| self.stored(texel, channel))
    }

    /// `metres` is given the 24 bits of a colour as one number.
    fn decode_colors(&self, metres: fn(f64) -> f64) -> Parsed<Vec<f32>> {
        self.require_colors("a height encoding")?;
        if !self.is_eight_bit() {
            return Err(format!("a height encoding needs 8-bit colours, and this image has {}", self.sample_type().0));
        }
        let height = |[r, g, b]: [f64; 3]| metres(65_536.0 * r + 256.0 * g + b) as f32;
        Ok((0..self.texel_count()).map(|texel| height(self.color(texel))).collect())
    }

    /// Puts NaN where there is no data, and returns in how many places.
    fn mark_voids(&self, values: &mut [f32], is_encoded: bool) -> usize {
        // The tag is text, and may have more digits than the samples do. In colours it would mean one channel only.
        let no_data = self.no_data.filter(|_| !is_encoded).map(|value| value as f32);
        let unstated = self.unstated_no_data().map(|value| value as f32);
        let alpha = self.alpha_channel().filter(|_| self.has_colors());
        let mut count = 0;
        for (texel, value) in values.iter_mut().enumerate() {
            let stored = Some(self.stored(texel, 0) as f32);
            // The largest floats stand for no data too, however their digits were rounded.
            let is_void = !(-1e30..1e30).contains(value)
                || stored == no_data
                || stored == unstated
                || self.gaps.get(texel) == Some(&true)
                || alpha.is_some_and(|alpha| self.stored(texel, alpha) == 0.0);
            if is_void {
                *value = f32::NAN;
                count += 1;
            }
        }
        count
    }

    fn unstated_no_data(&self) -> Option<f64> {
        let heights = || (0..self.texel_count()).map(|texel| self.stored(texel, 0));
        let lowest = heights().fold(f64::INFINITY, f64::min);
        let is_apart = |height: f64| height == lowest || height.is_nan() || height > lowest + NO_DATA_GAP;
        (USUAL_NO_DATA.contains(&lowest) && heights().all(is_apart)).then_some(lowest)
    }

    /// For an image whose red channel became `map`.
    fn color_warning(&self, map: &HeightMap) -> Option<&'static str> {
        if !self.has_colors() {
            return None;
        }
        let colors = || (0..self.texel_count()).map(|texel| self.color(texel));
        let (_, one) = self.sample_type();
        let [low, high] = map.range().map(|value| f64::from(value) * one);
        // Lossy compression tints a grey image a little, and some bakers write to red alone.
        let slack = 0.02 * (high - low);
        if colors().all(|[r, g, b]| (g - r).abs().max((b - r).abs()) <= slack)
            || colors().all(|[_, g, b]| g == 0.0 && b == 0.0)
        {
            return None;
        }
        // These are the reds of the Earth's heights in each encoding.
        let reds = self.is_eight_bit().then_some((low.round() as u8, high.round() as u8));
        Some(match reds {
            Some((_, 1..=2)) => LIKE_MAPBOX,
            Some((85.., ..=162)) if self.green_carries_into_red() => LIKE_TERRARIUM,
            _ => COLORED,
        })
    }

    /// Whether green mostly jumps the other way where red changes, as the lower digit of a number does.
    fn green_carries_into_red(&self) -> bool {
        let mut balance = 0i64;
        for texel in (1..self.texel_count()).filter(|texel| texel % self.size[0] as usize != 0) {
            let [red, green] = [0, 1].map(|channel| self.stored(texel, channel) - self.stored(texel - 1, channel));
            if red != 0.0 {
                balance += if green * red.signum() < -64.0 { 1 } else { -1 };
            }
        }
        balance >= 0
    }
}

impl Heights {
    /// Everything to tell the user.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let all = self.map.values.len();
        let filled = format!("{} of {all} heights have no data, and are filled in from those around them", self.voids);
        let other = self.map.warning.filter(|&warning| warning != FILLED);
        other.map(String::from).into_iter().chain((self.voids > 0).then_some(filled))
    }
}

fn is_level(map: &HeightMap) -> bool {
    map.values.iter().all(|&value| value == map.values[0])
}

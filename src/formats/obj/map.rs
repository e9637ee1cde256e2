//! A statement of an MTL file that names an image, and the options before that name.

use glam::{Affine2, Vec2};

use super::mtl::without_comment;
use crate::formats::images::Channel;
use crate::formats::text::{Line, Parsed, quoted};
use crate::mesh::{AddressMode, Sampling, TexelFilter};

pub(super) struct Map {
    pub name: String,
    pub sampling: Sampling,
    /// `-imfchan`.
    pub channel: Channel,
    /// `-mm`: a value stands for `base + gain * value`.
    pub base_and_gain: Option<[f32; 2]>,
    /// `-bm`.
    pub strength: f32,
    /// Options that would change the result, and that no kind of map honours.
    pub ignored: Vec<&'static str>,
}

impl Map {
    pub fn read(line: &mut Line) -> Parsed<Self> {
        let mut map = Self {
            name: String::new(),
            sampling: Sampling::default(),
            channel: Channel::First,
            base_and_gain: None,
            strength: 1.0,
            ignored: Vec::new(),
        };
        let mut scale = Vec2::ONE;
        let mut offset = Vec2::ZERO;
        let mut blends = [true; 2];
        loop {
            let from_here = line.clone();
            match line.word("the image's name")?.to_ascii_lowercase().as_slice() {
                b"-s" => scale = read_numbers(line, 3, Vec2::ONE),
                b"-o" => offset = read_numbers(line, 3, Vec2::ZERO),
                b"-mm" => map.base_and_gain = Some(read_numbers(line, 2, Vec2::Y).to_array()),
                b"-bm" => map.strength = read_numbers(line, 1, Vec2::ONE).x,
                b"-imfchan" => map.channel = read_channel(line)?,
                b"-blendu" => blends[0] = read_switch(line),
                b"-blendv" => blends[1] = read_switch(line),
                b"-clamp" => {
                    let mode = if read_switch(line) { AddressMode::Clamp } else { AddressMode::Repeat };
                    map.sampling.address_modes = [mode; 2];
                }
                b"-t" => {
                    if read_numbers(line, 3, Vec2::ZERO) != Vec2::ZERO {
                        map.ignored.push("-t");
                    }
                }
                b"-boost" | b"-cc" | b"-colorspace" | b"-texres" | b"-type" => _ = line.next(),
                _ => {
                    map.name = without_comment(&from_here.remainder()).into();
                    break;
                }
            }
        }
        map.sampling.transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        match blends {
            [true, true] => {}
            [false, false] => map.sampling.filter = TexelFilter::Nearest,
            [false, true] => map.ignored.push("-blendu"),
            [true, false] => map.ignored.push("-blendv"),
        }
        Ok(map)
    }
}

/// Takes up to `most` numbers, and returns the first two.
fn read_numbers(line: &mut Line, most: usize, default: Vec2) -> Vec2 {
    let mut values = default.extend(0.0);
    for axis in 0..most {
        let mut ahead = line.clone();
        let Ok(value) = ahead.finite() else { break };
        values[axis] = value as f32;
        *line = ahead;
    }
    values.truncate()
}

fn read_switch(line: &mut Line) -> bool {
    line.next().is_some_and(|word| word.eq_ignore_ascii_case(b"on") || word == b"1")
}

fn read_channel(line: &mut Line) -> Parsed<Channel> {
    let word = line.word("a channel")?;
    Ok(match word.to_ascii_lowercase().as_slice() {
        b"r" => Channel::Red,
        b"g" => Channel::Green,
        b"b" => Channel::Blue,
        b"m" | b"a" => Channel::Alpha,
        b"l" => Channel::Luminance,
        // Depth, which an image of heights has as its only channel.
        b"z" => Channel::First,
        _ => return Err(format!("{} is not a channel; use r, g, b, m, l or z", quoted(word))),
    })
}

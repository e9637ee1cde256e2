//! Vertex colours as OBJ, PLY and OFF hold them: in sRGB, from 0 to 1 or from 0 to 255.

use glam::Vec4;

use super::text::{self, Line};
use crate::mesh::to_srgb;

/// A colour that the file did not give.
const ABSENT: Vec4 = Vec4::NAN;

/// The colours of a file's vertices or faces, of which only some may have one.
#[derive(Default)]
pub(super) struct Colors(Vec<Vec4>);

impl Colors {
    /// Gives item `index` the colour of these three or four numbers. Items come in order. Anything else, such as a
    /// weight or an index into a palette, is no colour.
    pub fn set(&mut self, index: usize, numbers: &[f64]) {
        if (3..=4).contains(&numbers.len()) {
            let mut color = ABSENT;
            numbers.iter().enumerate().for_each(|(channel, &number)| color[channel] = number as f32);
            self.0.resize(index, ABSENT);
            self.0.push(color);
        }
    }

    /// The same for the next `count` words of a line, at most.
    pub fn read(&mut self, index: usize, line: &mut Line, count: usize) {
        let mut numbers = [0.0; 5];
        let mut found = 0;
        for (slot, number) in numbers.iter_mut().zip(line.take(count).map_while(text::number)) {
            *slot = number;
            found += 1;
        }
        self.set(index, &numbers[..found]);
    }

    /// Linear colours for `count` items, or none if no item has one. Where the format does not say what number stands
    /// for `full` intensity, the greatest decides.
    pub fn finish(mut self, count: usize, full: Option<f32>) -> Vec<Vec4> {
        if self.0.is_empty() {
            return Vec::new();
        }
        self.0.resize(count, ABSENT);
        // Colours from 0 to 1 may overshoot a little. Some writers count alpha in another way than the colours.
        let guess = |channels: std::ops::Range<usize>| {
            let is_bytes = self.0.iter().any(|color| channels.clone().any(|channel| color[channel] >= 2.0));
            full.unwrap_or(if is_bytes { 255.0 } else { 1.0 })
        };
        let full = Vec4::splat(guess(0..3)).with_w(guess(3..4));
        let share = |value: f32| if value.is_nan() { 1.0 } else { value.clamp(0.0, 1.0) };
        let linear = |color: &Vec4| {
            let color = (*color / full).map(share);
            color.map(from_srgb).with_w(color.w)
        };
        self.0.iter().map(linear).collect()
    }
}

fn from_srgb(encoded: f32) -> f32 {
    if encoded <= 0.040_45 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// sRGB and alpha, from 0 to 1.
pub(super) fn encoded(linear: Vec4) -> Vec4 {
    let linear = linear.clamp(Vec4::ZERO, Vec4::ONE);
    linear.map(to_srgb).with_w(linear.w)
}

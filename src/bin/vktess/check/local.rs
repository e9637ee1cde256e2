//! The local difference: how much the most changed small region of a picture has changed.
//!
//! FLIP (Andersson et al. 2020) models an eye that flips between two pictures, and such an eye is drawn to an edge that
//! moves. But moving edges by less than a pixel is what another triangulation does. So here a pixel differs only by what
//! no pixel near it in the other picture accounts for.
//!
//! Suites of version 2 rely on this definition, so a change to it needs a new version.

use vktess::Texture;
use vktess::glam::Vec3;

use super::compare::{Grid, lab, linear};

/// The share of the other picture's local contrast that is forgiven. On an outline or in fine detail, a sliver of
/// surface can show a colour that the other render has nowhere. This halves the worst such difference.
const MASKING: f32 = 0.5;
/// A change too faint for the 3 x 3 window counts if it fills one of 9 x 9.
const WIDE_RADIUS: i64 = 4;
/// The most at which that window stays below the small one's worst figure between right renders.
const WIDE_WEIGHT: f32 = 2.0;

pub struct Worst {
    /// In units of the CIE 1976 colour difference.
    pub difference: f64,
    pub pixel: usize,
}

/// The pictures have one size. What moves by no more than `reach` pixels has not changed.
pub fn worst(reference: &Texture, actual: &Texture, reach: i64) -> Worst {
    let grid = Grid(actual.size());
    let [before, after] = [reference, actual].map(|picture| linear(picture).map(lab).collect::<Vec<_>>());
    let lost = unexplained(grid, &before, &after, reach);
    let gained = unexplained(grid, &after, &before, reach);
    let changes: Vec<f32> = lost.into_iter().zip(gained).map(|(lost, gained)| lost.max(gained)).collect();

    let small_sums = fold_squares(grid, &changes, 1, |a, b| a + b);
    let small_peaks = fold_squares(grid, &changes, 1, f32::max);
    let wide_sums = fold_squares(grid, &changes, WIDE_RADIUS, |a, b| a + b);
    let mut worst = Worst { difference: 0.0, pixel: 0 };
    for pixel in 0..changes.len() {
        // A feature thinner than a pixel may cover one sample or none, so the window's worst pixel is left out.
        let small = (small_sums[pixel] - small_peaks[pixel]) / 8.0;
        let wide = WIDE_WEIGHT * wide_sums[pixel] / (2 * WIDE_RADIUS + 1).pow(2) as f32;
        let difference = f64::from(small.max(wide));
        if difference > worst.difference {
            worst = Worst { difference, pixel };
        }
    }
    worst
}

/// How far each of the `colors` lies outside the box round the `others` that are within reach of it.
fn unexplained(grid: Grid, colors: &[Vec3], others: &[Vec3], reach: i64) -> Vec<f32> {
    let lows = fold_squares(grid, others, reach, Vec3::min);
    let highs = fold_squares(grid, others, reach, Vec3::max);
    let excess = |(&color, (low, high)): (&Vec3, (Vec3, Vec3))| {
        (color.distance(color.clamp(low, high)) - MASKING * low.distance(high)).max(0.0)
    };
    colors.iter().zip(lows.into_iter().zip(highs)).map(excess).collect()
}

/// Joins the values in the square round each pixel, as far as it lies in the picture: along rows, then along columns.
fn fold_squares<T: Copy>(grid: Grid, values: &[T], radius: i64, join: impl Fn(T, T) -> T) -> Vec<T> {
    let along = |values: &[T], stride: usize, length: usize| {
        let mut joined = values.to_vec();
        for (pixel, value) in joined.iter_mut().enumerate() {
            let place = pixel / stride % length;
            for distance in 1..=radius as usize {
                if distance <= place {
                    *value = join(*value, values[pixel - distance * stride]);
                }
                if place + distance < length {
                    *value = join(*value, values[pixel + distance * stride]);
                }
            }
        }
        joined
    };
    let [width, height] = grid.0.map(|side| side as usize);
    along(&along(values, 1, width), width, height)
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    /// A grey of 200, whose lightness is 80.6, with a rectangle of another.
    fn picture(columns: Range<u32>, rows: Range<u32>, grey: u8) -> Texture {
        let inside = |pixel: u32| columns.contains(&(pixel % 48)) && rows.contains(&(pixel / 48));
        let greys = (0..48 * 32).map(|pixel| if inside(pixel) { grey } else { 200 });
        Texture::new(48, 32, greys.map(|grey| [grey, grey, grey, 255]).collect()).unwrap()
    }

    fn against_plain(changed: &Texture) -> f64 {
        let plain = picture(0..0, 0..0, 0);
        let difference = worst(&plain, changed, 1).difference;
        assert_eq!(worst(changed, &plain, 1).difference, difference, "a loss counts as a gain does");
        difference
    }

    #[test]
    fn a_spot_counts_in_full_and_is_found() {
        let spot = picture(30..33, 7..10, 0);
        assert!((against_plain(&spot) - 80.6).abs() < 0.1);
        assert_eq!(worst(&picture(0..0, 0..0, 0), &spot, 1).pixel, 8 * 48 + 31);
    }

    #[test]
    fn a_wire_counts_and_a_lone_pixel_hardly_does_even_in_a_corner() {
        assert!((against_plain(&picture(20..21, 0..32, 0)) - 80.6 / 4.0).abs() < 0.1);
        assert!(against_plain(&picture(20..21, 9..10, 0)) < 2.0);
        assert!(against_plain(&picture(0..1, 0..1, 0)) < 2.0);
    }

    #[test]
    fn a_faint_change_counts_double_if_it_is_wide() {
        // A grey of 190 has a lightness of 77.0.
        assert!((against_plain(&picture(10..22, 10..22, 190)) - 2.0 * 3.6).abs() < 0.1);
    }

    #[test]
    fn an_edge_may_move_as_far_as_the_reach() {
        let moved = |by: u32, reach| worst(&picture(10..30, 5..25, 0), &picture(10 + by..30 + by, 5..25, 0), reach);
        assert_eq!(moved(1, 1).difference, 0.0);
        assert_eq!(moved(3, 3).difference, 0.0);
        assert!(moved(2, 1).difference > 15.0);
    }
}

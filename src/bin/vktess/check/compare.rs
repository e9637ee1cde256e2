//! How two renders differ: to the eye, and by the pixels that one of them leaks.
//!
//! Stored suites rely on these definitions, so a change to them needs a new `version` of the suite file.

use anyhow::ensure;
use vktess::Texture;
use vktess::glam::{Mat3, Vec3};

/// The greys of a coverage image. A crack in a solid shows the inside of its far wall, and so turns front into back.
const NOTHING: u8 = 0;
const BACK: u8 = 128;
const FRONT: u8 = 255;

/// The eye merges neighbouring pixels, so an outline that moves by part of one is a small change.
const BLUR: [f32; 5] = [0.0625, 0.25, 0.375, 0.25, 0.0625];
/// The difference that is drawn at full brightness.
const GLARING: f32 = 20.0;
const LEAK_COLOR: [u8; 4] = [255, 0, 255, 255];
const LEAK_RING_RADIUS: i64 = 4;
const CHANGE_COLOR: [u8; 4] = [0, 255, 255, 255];
const CHANGE_RING_RADIUS: i64 = 8;

/// A picture, and what covers the centre of each of its pixels.
pub struct Shot {
    pub picture: Texture,
    pub coverage: Texture,
}

impl Shot {
    /// From the masks of the front faces, and of all faces.
    pub fn new(picture: Texture, front: &Texture, either: &Texture) -> vktess::Result<Self> {
        let greys = front.texels().iter().zip(either.texels()).map(|masks| match masks {
            ([0, ..], [0, ..]) => NOTHING,
            ([0, ..], _) => BACK,
            _ => FRONT,
        });
        let [width, height] = picture.size();
        Ok(Self {
            picture,
            coverage: Texture::new(width, height, greys.map(|grey| [grey, grey, grey, 255]).collect())?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.coverage.texels().iter().all(|texel| texel[0] == NOTHING)
    }
}

pub struct Comparison {
    /// The root mean square of the CIE 1976 colour difference, per pixel that either shot covers.
    pub difference: f64,
    /// The pixels that are less covered than the reference is there and at all neighbours within reach.
    pub leaks: Vec<[u32; 2]>,
    /// The difference as heat, with a ring round each leak.
    pub picture: Texture,
}

impl Comparison {
    /// An outline may move by `reach` pixels without leaking.
    pub fn new(reference: &Shot, actual: &Shot, reach: i64) -> anyhow::Result<Self> {
        let grid = Grid(actual.picture.size());
        let [width, height] = grid.0;
        for [x, y] in [reference.picture.size(), reference.coverage.size()] {
            ensure!([x, y] == grid.0, "the reference is {x}x{y}, but the scene is {width}x{height}");
        }
        let (before, after) = (reference.coverage.texels(), actual.coverage.texels());
        let leaked = |&pixel: &usize| grid.square(pixel, reach).all(|near| after[pixel][0] < before[near][0]);
        let leaks: Vec<usize> = (0..after.len()).filter(leaked).collect();

        let colors = perceived(&reference.picture).zip(perceived(&actual.picture));
        let distances: Vec<f32> = colors.map(|(a, b)| a.distance(b)).collect();
        let covered = before.iter().zip(after).filter(|(a, b)| a[0].max(b[0]) != NOTHING).count();
        let squares: f64 = distances.iter().map(|&distance| f64::from(distance * distance)).sum();

        let mut texels: Vec<_> = distances.into_iter().map(heat).collect();
        for &leak in &leaks {
            grid.ring(leak, LEAK_RING_RADIUS).chain([leak]).for_each(|pixel| texels[pixel] = LEAK_COLOR);
        }
        Ok(Self {
            difference: (squares / covered.max(1) as f64).sqrt(),
            leaks: leaks.iter().map(|&pixel| [pixel as u32 % width, pixel as u32 / width]).collect(),
            picture: Texture::new(width, height, texels)?,
        })
    }

    /// Rings the pixel at which the local difference is greatest.
    pub fn point_out(&mut self, pixel: usize) -> vktess::Result<()> {
        let [width, height] = self.picture.size();
        let mut texels = self.picture.texels().to_vec();
        Grid([width, height]).ring(pixel, CHANGE_RING_RADIUS).for_each(|pixel| texels[pixel] = CHANGE_COLOR);
        self.picture = Texture::new(width, height, texels)?;
        Ok(())
    }
}

/// A width and a height.
#[derive(Clone, Copy)]
pub struct Grid(pub [u32; 2]);

impl Grid {
    /// The pixel so far right of and below another, or the nearest within the picture.
    fn step(self, pixel: usize, right: i64, down: i64) -> usize {
        let ([width, height], pixel) = (self.0.map(i64::from), pixel as i64);
        ((pixel / width + down).clamp(0, height - 1) * width + (pixel % width + right).clamp(0, width - 1)) as usize
    }

    /// The pixels no more than `radius` columns and rows from one.
    fn square(self, pixel: usize, radius: i64) -> impl Iterator<Item = usize> {
        (-radius..=radius).flat_map(move |down| (-radius..=radius).map(move |right| self.step(pixel, right, down)))
    }

    /// The border of that square.
    fn ring(self, pixel: usize, radius: i64) -> impl Iterator<Item = usize> {
        let steps = (-radius..=radius).flat_map(move |i| [[i, -radius], [i, radius], [-radius, i], [radius, i]]);
        steps.map(move |[right, down]| self.step(pixel, right, down))
    }
}

/// Each pixel in CIELAB, after a blur in linear light.
fn perceived(picture: &Texture) -> impl Iterator<Item = Vec3> {
    let grid = Grid(picture.size());
    let blur = |colors: Vec<Vec3>, [right, down]: [i64; 2]| -> Vec<Vec3> {
        let tap = |pixel, (i, weight): (i64, f32)| colors[grid.step(pixel, i * right, i * down)] * weight;
        (0..colors.len()).map(|pixel| (-2..).zip(BLUR).map(|term| tap(pixel, term)).sum()).collect()
    };
    blur(blur(linear(picture).collect(), [1, 0]), [0, 1]).into_iter().map(lab)
}

pub fn linear(picture: &Texture) -> impl Iterator<Item = Vec3> {
    let decoded: [f32; 256] = std::array::from_fn(|byte| match byte as f32 / 255.0 {
        value if value <= 0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    });
    picture.texels().iter().map(move |&[r, g, b, _]| Vec3::from([r, g, b].map(|byte| decoded[byte as usize])))
}

/// From linear sRGB, with its own white, D65.
pub fn lab(color: Vec3) -> Vec3 {
    const XYZ: Mat3 = Mat3::from_cols_array(&[0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505]);
    let compress = |t: f32| if t > 216.0 / 24389.0 { t.cbrt() } else { (24389.0 / 27.0 * t + 16.0) / 116.0 };
    let Vec3 { x, y, z } = (XYZ * color / (XYZ * Vec3::ONE)).map(compress);
    Vec3::new(116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z))
}

/// From black through red and yellow to white.
fn heat(distance: f32) -> [u8; 4] {
    let [r, g, b] = [0.0, 1.0, 2.0].map(|start| ((3.0 * distance / GLARING - start) * 255.0) as u8);
    [r, g, b, 255]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A light disc on black, 64 pixels square. `cover` has the last word on each pixel's coverage.
    fn disc(radius: f32, color: u8, cover: impl Fn([u32; 2], u8) -> u8) -> Shot {
        let image = |grey: &dyn Fn([u32; 2], bool) -> u8| {
            let inside = |[x, y]: [u32; 2]| (x as f32 - 32.0).hypot(y as f32 - 32.0) < radius;
            let greys = (0..64 * 64).map(|i| [i % 64, i / 64]).map(|pixel| grey(pixel, inside(pixel)));
            Texture::new(64, 64, greys.map(|grey| [grey, grey, grey, 255]).collect()).unwrap()
        };
        Shot {
            picture: image(&|_, inside| if inside { color } else { 0 }),
            coverage: image(&|pixel, inside| cover(pixel, if inside { FRONT } else { NOTHING })),
        }
    }

    fn against_the_plain_disc(actual: &Shot) -> Comparison {
        Comparison::new(&disc(20.0, 200, |_, grey| grey), actual, 1).unwrap()
    }

    #[test]
    fn primaries_have_their_known_lab_values() {
        assert!(lab(Vec3::ONE).distance(Vec3::new(100.0, 0.0, 0.0)) < 0.01);
        assert!(lab(Vec3::X).distance(Vec3::new(53.24, 80.09, 67.20)) < 0.05);
        assert!(lab(Vec3::Z).distance(Vec3::new(32.30, 79.19, -107.86)) < 0.05);
    }

    #[test]
    fn one_pixel_leaks_whether_it_shows_the_background_or_the_far_wall() {
        for behind in [NOTHING, BACK] {
            let cracked = disc(20.0, 200, |pixel, grey| if pixel == [30, 41] { behind } else { grey });
            assert_eq!(against_the_plain_disc(&cracked).leaks, [[30, 41]]);
        }
    }

    #[test]
    fn an_outline_may_move_by_a_pixel_but_not_by_three() {
        let leaks = |radius| against_the_plain_disc(&disc(radius, 200, |_, grey| grey)).leaks.len();
        assert_eq!([leaks(19.0), leaks(21.0)], [0, 0]);
        assert!(leaks(17.0) > 100);
    }

    #[test]
    fn the_background_does_not_dilute_a_difference() {
        let difference = |radius| {
            let [before, after] = [200, 180].map(|color| disc(radius, color, |_, grey| grey));
            Comparison::new(&before, &after, 1).unwrap().difference
        };
        // The two greys have lightnesses of 80.6 and 73.3.
        assert!([difference(12.0), difference(30.0)].iter().all(|difference| (difference - 7.3).abs() < 0.4));
    }
}

//! The pyramid of bounds on a height map that `shaders/patch/relief.glsl` reads.
//!
//! For each step of 1, 2, 4, … texels, a cell knows how far a chord of that length with its middle in the cell may be
//! from the map. A plane has no error however steep it is, and a ridge one texel wide shows in full at every step.

use std::ops::Range;

use super::Level;
use crate::constants::{RELIEF_BASE_LEVEL, RELIEF_STEPS};
use crate::mesh::{Displacement, Filter, HeightMap, Wrap};

const STEPS: usize = RELIEF_STEPS as usize;

/// In the map's own units.
#[derive(Clone, Copy)]
struct Cell {
    errors: [f32; STEPS],
    low: f32,
    high: f32,
}

impl Cell {
    const EMPTY: Self = Self { errors: [0.0; STEPS], low: f32::INFINITY, high: f32::NEG_INFINITY };

    fn absorb(&mut self, other: &Self) {
        self.errors = std::array::from_fn(|step| self.errors[step].max(other.errors[step]));
        (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
    }

    /// Rounds outwards. An error is in eighths of an octave, with 255 for twice the range.
    fn encode(&self, lowest: f32, range: f32) -> [u32; 4] {
        let bytes = self.errors.map(|error| ((error / range).log2() * 8.0 + 247.0).ceil() as u8);
        let [a, b, c] = bytemuck::cast(bytes);
        let fraction = |value: f32| (value - lowest) / range * 65_535.0;
        [a, b, c, u32::from(fraction(self.low).floor() as u16) | u32::from(fraction(self.high).ceil() as u16) << 16]
    }
}

struct Heights<'a> {
    map: &'a HeightMap,
    wrap: Wrap,
}

impl Heights<'_> {
    fn at(&self, x: i32, y: i32) -> f32 {
        let [width, height] = self.map.size.map(|side| side as i32);
        let wrap = |at: i32, size: i32| match self.wrap {
            _ if (0..size).contains(&at) => at,
            Wrap::Repeat => at.rem_euclid(size),
            Wrap::Clamp => at.clamp(0, size - 1),
        };
        self.map.values[(wrap(y, height) * width + wrap(x, width)) as usize]
    }

    /// How far the texel is from the middles of the chords that reach `half` texels to either side. A twisted saddle
    /// bends most between an axis and a diagonal, so those directions are tried too.
    fn sag(&self, x: i32, y: i32, half: i32) -> f32 {
        let (value, between) = (self.at(x, y), half / 2);
        let sag = |&(dx, dy): &(i32, i32)| ((self.at(x - dx, y - dy) + self.at(x + dx, y + dy)) / 2.0 - value).abs();
        let main = [(half, 0), (0, half), (half, half), (half, -half)];
        let slanted = [(half, between), (half, -between), (between, half), (-between, half)];
        main.iter().chain(slanted.iter().filter(|_| between > 0)).map(sag).fold(0.0, f32::max)
    }

    /// For the texels `xs` by `ys`.
    fn cell(&self, xs: Range<i32>, ys: Range<i32>, filter: Filter) -> Cell {
        let mut cell = Cell::EMPTY;
        // The filter reaches into the neighbours.
        let reach = if filter == Filter::Cubic { 2 } else { 1 };
        for (x, y) in
            (ys.start - reach..ys.end + reach).flat_map(|y| (xs.start - reach..xs.end + reach).map(move |x| (x, y)))
        {
            (cell.low, cell.high) = (cell.low.min(self.at(x, y)), cell.high.max(self.at(x, y)));
        }
        if filter == Filter::Cubic {
            // The negative weights of Catmull-Rom add up to at most this.
            let overshoot = (cell.high - cell.low) * 9.0 / 32.0;
            (cell.low, cell.high) = (cell.low - overshoot, cell.high + overshoot);
        }
        let mut sags = [0.0f32; STEPS];
        for (step, sag) in sags.iter_mut().enumerate().skip(1) {
            // Long chords need few samples: the short ones have seen whatever lies between them. A cubic rings into the
            // cell from the texels beside it.
            let stride = (1 << step >> 3).clamp(1, 1 << RELIEF_BASE_LEVEL);
            let beyond = i32::from(filter == Filter::Cubic && step == 1);
            let along = |texels: &Range<i32>| (texels.start - beyond..texels.end + beyond).step_by(stride);
            for (x, y) in along(&ys).flat_map(|y| along(&xs).map(move |x| (x, y))) {
                *sag = sag.max(self.sag(x, y, 1 << (step - 1)) * if stride > 1 { 1.1 } else { 1.0 });
            }
        }
        // A chord across one kink is half as far off at half the length, or a little more along a diagonal. A cubic
        // overshoots its texels, by a little even along the longest chord.
        sags[0] = sags[1] * if filter == Filter::Cubic { 0.75 } else { 0.6 };
        if filter == Filter::Cubic {
            sags = sags.map(|sag| sag * 1.06);
        }
        for step in 0..STEPS {
            // Off its middle, a long chord over a cliff is off by the whole height, of which a sag sees half.
            let cliff = match step {
                0 | 1 => 0.0,
                2 => 1.5 * sags[1],
                _ => 2.0 * sags[step - 2],
            };
            cell.errors[step] = sags[step].max(cliff).max(cell.errors[step.saturating_sub(1)]);
        }
        cell
    }
}

/// A map's pyramid.
pub(super) struct Relief {
    /// Level by level from the finest, and row by row. A level has as many cells as fit whole, like a mip level, and its
    /// last cells take what is left over.
    pub cells: Vec<[u32; 4]>,
    /// The least value and the range, which the cells are relative to.
    pub lowest: f32,
    pub range: f32,
}

pub(super) fn relief_of(displacement: &Displacement) -> Relief {
    let heights = Heights { map: &displacement.map, wrap: displacement.wrap };
    let size = displacement.map.size;
    let texels = |cell: u32, side: u32| {
        let start = cell << RELIEF_BASE_LEVEL;
        let end = if cell + 1 >= side >> RELIEF_BASE_LEVEL { side } else { start + (1 << RELIEF_BASE_LEVEL) };
        start as i32..end as i32
    };
    let base = Level::from_fn(size.map(|side| (side >> RELIEF_BASE_LEVEL).max(1)), |x, y| {
        heights.cell(texels(x, size[0]), texels(y, size[1]), displacement.filter)
    });
    let levels: Vec<_> = std::iter::successors(Some(base), |level| {
        let size = level.halved_size()?;
        let mut parents = Level::from_fn(size, |_, _| Cell::EMPTY);
        for (index, cell) in (0u32..).zip(&level.texels) {
            let [x, y] = [index % level.size[0], index / level.size[0]].map(|at| at / 2);
            parents.texels[(y.min(size[1] - 1) * size[0] + x.min(size[0] - 1)) as usize].absorb(cell);
        }
        Some(parents)
    })
    .collect();

    let top = levels[levels.len() - 1].texels[0];
    let range = top.high - top.low;
    let cells = levels.iter().flat_map(|level| &level.texels).map(|cell| cell.encode(top.low, range)).collect();
    Relief { cells, lowest: top.low, range }
}

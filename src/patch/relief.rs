//! The pyramid of bounds on a displacement map that `shaders/patch/relief.glsl` reads.
//!
//! For each step of 2, 4, 8, … texels, a cell knows how far a chord of that length with its middle in the cell may be
//! from the map. A plane has no error however steep it is, and a ridge one texel wide shows in full at every step. A cell
//! also knows its steepest slope and the range of its values.

use std::ops::Range;

use glam::Vec4;

use crate::constants::{RELIEF_BASE_LEVEL, RELIEF_STEPS};
use crate::mesh::{AddressMode, HeightMap, TexelFilter};

const STEPS: usize = RELIEF_STEPS as usize;
/// The side of the finest cell, in texels. A row of it is one `Vec4`.
const SIDE: i32 = 1 << RELIEF_BASE_LEVEL;
/// The negative weights of Catmull-Rom in two dimensions add up to at most this.
const CUBIC_OVERSHOOT: f32 = 9.0 / 32.0;
/// Catmull-Rom's slope is at most 3/2 of the steepest difference along its axis, and its weights across that axis add up to
/// at most 5/4 in magnitude.
const CUBIC_STEEPENING: f32 = 1.5 * 1.25;
/// A map with fewer rows of cells is not worth a thread.
const LEAST_ROWS_PER_THREAD: usize = 64;

/// One image of a displacement, and how it is read.
#[derive(Clone, Copy)]
pub(super) struct Image<'a> {
    /// One for heights, and three for vectors.
    pub channels: &'a [&'a HeightMap],
    pub address_modes: [AddressMode; 2],
    pub filter: TexelFilter,
    /// The lengths of vectors are taken from this value.
    pub mid: f32,
}

/// An image's pyramid.
pub(super) struct Relief {
    /// Level by level from the finest, and row by row. A level has as many cells as fit whole, like a mip level, and its
    /// last cells take what is left over.
    pub cells: Vec<Cell>,
    /// No height is below `lowest` or more than `range` above it. No vector is longer than half the range.
    pub lowest: f32,
    pub range: f32,
}

/// All its numbers are relative to the image's range, and rounded outwards.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Cell {
    /// The change over one texel, and then the errors of the steps from 2 up. They count eighths of an octave, with 255
    /// for four times the range.
    pub logarithms: [u8; STEPS],
    pub low: u16,
    pub high: u16,
}

impl Cell {
    const EMPTY: Self = Self { logarithms: [0; STEPS], low: u16::MAX, high: 0 };

    fn absorb(&mut self, other: &Self) {
        for (own, &other) in self.logarithms.iter_mut().zip(&other.logarithms) {
            *own = other.max(*own);
        }
        self.low = self.low.min(other.low);
        self.high = self.high.max(other.high);
    }
}

impl Relief {
    pub fn new(image: Image) -> Self {
        let [lowest, highest] = image.bounds();
        let range = highest - lowest;
        let mut size = image.size().map(|side| (side / SIDE).max(1) as usize);
        let mut cells = Vec::with_capacity(Self::most_cells(image.channels[0].size));
        cells.resize(size[0] * size[1], Cell::EMPTY);
        // The shader reads no cell of a level map.
        if range.is_normal() {
            Survey { image, lowest, unit: range.recip() }.fill(&mut cells, size[0]);
        }
        while size != [1, 1] {
            let first_parent = cells.len();
            let halved = size.map(|side| (side / 2).max(1));
            cells.resize(first_parent + halved[0] * halved[1], Cell::EMPTY);
            let (finer, parents) = cells.split_at_mut(first_parent);
            for (y, row) in finer[first_parent - size[0] * size[1]..].chunks(size[0]).enumerate() {
                absorb_row(&mut parents[(y / 2).min(halved[1] - 1) * halved[0]..][..halved[0]], row, 2);
            }
            size = halved;
        }
        Self { cells, lowest, range: if range.is_normal() { range } else { 0.0 } }
    }

    /// No less than the cells of an image of this size.
    pub fn most_cells(size: [u32; 2]) -> usize {
        let level = |level: u32| size.iter().map(|side| (side >> level).max(1) as usize).product::<usize>();
        (RELIEF_BASE_LEVEL..=size[0].max(size[1]).ilog2().max(RELIEF_BASE_LEVEL)).map(level).sum()
    }
}

/// Each of `parents` takes in `each` of the cells, and the last takes the rest too.
fn absorb_row(parents: &mut [Cell], cells: &[Cell], each: usize) {
    let last = parents.len() - 1;
    for (x, cell) in cells.iter().enumerate() {
        parents[(x / each).min(last)].absorb(cell);
    }
}

fn address(mode: AddressMode, at: i32, size: i32) -> usize {
    let inside = match mode {
        _ if (0..size).contains(&at) => at,
        AddressMode::Repeat => at.rem_euclid(size),
        AddressMode::Clamp => at.clamp(0, size - 1),
        AddressMode::Mirror => at.rem_euclid(2 * size).min((-1 - at).rem_euclid(2 * size)),
    };
    inside as usize
}

/// A row of one channel, moved sideways by `shift` texels.
#[derive(Clone, Copy)]
struct Row<'a> {
    values: &'a [f32],
    shift: i32,
    mode: AddressMode,
}

impl<'a> Row<'a> {
    /// The texels under each cell. They are copied into `buffer`, unless they lie in the image as they are.
    fn cells<'b>(self, buffer: &'b mut Vec<f32>) -> impl Iterator<Item = Vec4> + 'b
    where
        'a: 'b,
    {
        let width = self.values.len() as i32;
        let mut texels = self.values;
        if self.shift != 0 || width % SIDE != 0 {
            let start = self.shift;
            let end = start + self.values.len().next_multiple_of(SIDE as usize) as i32;
            let wrapped = |x| self.values[address(self.mode, x, width)];
            buffer.clear();
            buffer.extend((start..end.min(0)).map(wrapped));
            buffer.extend(&self.values[start.clamp(0, width) as usize..end.clamp(0, width) as usize]);
            buffer.extend((start.max(width)..end).map(wrapped));
            texels = buffer;
        }
        texels.as_chunks().0.iter().map(|&four| Vec4::from_array(four))
    }
}

impl<'a> Image<'a> {
    fn size(&self) -> [i32; 2] {
        self.channels[0].size.map(|side| side as i32)
    }

    fn is_vector(&self) -> bool {
        self.channels.len() > 1
    }

    fn row(&self, channel: &'a HeightMap, shift: i32, y: i32) -> Row<'a> {
        let [width, height] = self.size();
        let first = address(self.address_modes[1], y, height) * width as usize;
        Row { values: &channel.values[first..][..width as usize], shift, mode: self.address_modes[0] }
    }

    /// What the filter can make of texels between these two values.
    fn filtered(&self, [low, high]: [f32; 2]) -> [f32; 2] {
        let overshoot = if self.filter == TexelFilter::Cubic { (high - low) * CUBIC_OVERSHOOT } else { 0.0 };
        [low - overshoot, high + overshoot]
    }

    /// The least and the greatest value. A vector counts as `mid` plus and minus its length.
    fn bounds(&self) -> [f32; 2] {
        self.combine(self.channels.iter().map(|channel| channel.range()))
    }

    /// The same from the least and the greatest texel of each channel.
    fn combine(&self, channels: impl Iterator<Item = [f32; 2]>) -> [f32; 2] {
        let mut ranges = channels.map(|range| self.filtered(range));
        if !self.is_vector() {
            return ranges.next().unwrap_or_default();
        }
        let length = ranges.map(|[low, high]| (self.mid - low).max(high - self.mid)).fold(0.0, f32::hypot);
        [self.mid - length, self.mid + length]
    }
}

/// Makes the finest cells. It works on a whole row of them at a time, so that it reads the image in long runs.
struct Survey<'a> {
    image: Image<'a>,
    lowest: f32,
    /// One over the range.
    unit: f32,
}

impl Survey<'_> {
    fn fill(&self, cells: &mut [Cell], columns: usize) {
        let rows = cells.len() / columns;
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let share = rows.div_ceil(threads).max(LEAST_ROWS_PER_THREAD);
        let fill_from = |first_row: usize, cells: &mut [Cell]| {
            for (y, row) in (first_row..).zip(cells.chunks_mut(columns)) {
                absorb_row(row, &self.band(y as i32 * SIDE), 1);
            }
        };
        let (own, others) = cells.split_at_mut(share.min(rows) * columns);
        std::thread::scope(|scope| {
            for (number, cells) in (1..).zip(others.chunks_mut(share * columns)) {
                scope.spawn(move || fill_from(number * share, cells));
            }
            fill_from(0, own);
        });
        let top_of_rest = rows as i32 * SIDE;
        if top_of_rest < self.image.size()[1] {
            absorb_row(&mut cells[(rows - 1) * columns..], &self.band(top_of_rest), 1);
        }
    }

    /// With the one that holds what is left over.
    fn columns(&self) -> usize {
        (self.image.size()[0] as usize).div_ceil(SIDE as usize)
    }

    /// The cells whose first row of texels is `top`.
    fn band(&self, top: i32) -> Vec<Cell> {
        let is_cubic = self.image.filter == TexelFilter::Cubic;
        // The filter reaches into the neighbours.
        let reach = if is_cubic { 2 } else { 1 };
        let reached_rows = top - reach..top + SIDE + reach;
        let extremes: Vec<_> = self.image.channels.iter().map(|map| self.extremes(map, &reached_rows, reach)).collect();
        let across = self.differences(&reached_rows, &[-reach, reach - 1], [1, 0]);
        let down = self.differences(&(reached_rows.start..reached_rows.end - 1), &[-reach, reach], [0, 1]);
        let sags: Vec<_> = (1..STEPS).map(|step| self.sags(top, step)).collect();

        let cell = |x: usize| {
            let [low, high] = self.image.combine(extremes.iter().map(|channel| channel[x]));
            let mut numbers = self.errors(std::array::from_fn(|step| if step == 0 { 0.0 } else { sags[step - 1][x] }));
            if self.image.filter == TexelFilter::Nearest {
                // The nearest texel is within half of this of the bilinear value, at a chord's ends and between them.
                numbers = numbers.map(|error| error + across[x] + down[x]);
            }
            numbers[0] = across[x].hypot(down[x]) * if is_cubic { CUBIC_STEEPENING } else { 1.0 };
            let fraction = |value: f32| (value - self.lowest) * self.unit * f32::from(u16::MAX);
            Cell {
                logarithms: numbers.map(|number| (number.log2() * 8.0 + 239.0).ceil() as u8),
                low: fraction(low).floor() as u16,
                high: fraction(high).ceil() as u16,
            }
        };
        (0..self.columns()).map(cell).collect()
    }

    /// For each cell, the least and the greatest texel of these rows, up to `reach` texels beside it.
    fn extremes(&self, channel: &HeightMap, rows: &Range<i32>, reach: i32) -> Vec<[f32; 2]> {
        let mut found = vec![[Vec4::INFINITY, Vec4::NEG_INFINITY]; self.columns()];
        let mut buffer = Vec::new();
        for row in rows.clone().flat_map(|y| [-reach, reach].map(|shift| self.image.row(channel, shift, y))) {
            for ([low, high], values) in found.iter_mut().zip(row.cells(&mut buffer)) {
                *low = low.min(values);
                *high = high.max(values);
            }
        }
        found.into_iter().map(|[low, high]| [low.min_element(), high.max_element()]).collect()
    }

    /// For each cell, the most that a texel of these rows differs from the one that is `dx` and `dy` further on.
    fn differences(&self, rows: &Range<i32>, shifts: &[i32], [dx, dy]: [i32; 2]) -> Vec<f32> {
        let places = rows.clone().flat_map(|y| shifts.iter().map(move |&x| [x, y]));
        self.longest(places.map(|[x, y]| [[x + dx, y + dy], [x, y], [x + dx, y + dy]]), 1)
    }

    /// For each cell, how far its texels are from the middles of the chords of a step. A twisted saddle bends most between
    /// an axis and a diagonal, so those directions are tried too.
    fn sags(&self, top: i32, step: usize) -> Vec<f32> {
        let half = 1 << (step - 1);
        let between = half / 2;
        let main = [[half, 0], [0, half], [half, half], [half, -half]];
        let slanted = [[half, between], [half, -between], [between, half], [-between, half]];
        let directions = || main.into_iter().chain(slanted.into_iter().filter(move |_| between > 0));
        // Long chords need few samples: the short ones have seen whatever lies between them. A cubic rings into the cell from
        // the texels beside it.
        let stride = (half / 4).clamp(1, SIDE) as usize;
        let beyond = i32::from(self.image.filter == TexelFilter::Cubic && step == 1);
        let rows = (top - beyond..top + SIDE + beyond).step_by(stride);
        let middles = rows.flat_map(|y| (-beyond..=beyond).step_by(2).map(move |x| [x, y]));
        let chords =
            middles.flat_map(|[x, y]| directions().map(move |[dx, dy]| [[x - dx, y - dy], [x, y], [x + dx, y + dy]]));
        let margin = if stride > 1 { 1.1 } else { 1.0 };
        self.longest(chords, stride).into_iter().map(|sag| sag * margin).collect()
    }

    /// For each cell, the furthest that the middle one of three texels is from the mean of the other two, in ranges. Each
    /// is given by its shift and its row. Only every `stride`th column counts.
    fn longest(&self, triples: impl Iterator<Item = [[i32; 2]; 3]>, stride: usize) -> Vec<f32> {
        // If this is made from an array, a release build at opt-level 1 misaligns it on the stack, and crashes.
        let weight = |column: usize| if column.is_multiple_of(stride) { 1.0 } else { 0.0 };
        let counted = Vec4::new(weight(0), weight(1), weight(2), weight(3));
        let mut most = vec![Vec4::ZERO; self.columns()];
        let mut squares = vec![Vec4::ZERO; self.columns()];
        let [first, second, third] = &mut [const { Vec::new() }; 3];
        for triple in triples {
            for (number, channel) in (1..).zip(self.image.channels) {
                let [start, middle, end] = triple.map(|[shift, y]| self.image.row(channel, shift, y));
                let chords = start.cells(first).zip(middle.cells(second)).zip(end.cells(third));
                let sags = chords.map(|((start, middle), end)| ((start + end) * 0.5 - middle) * self.unit);
                if number < self.image.channels.len() {
                    squares.iter_mut().zip(sags).for_each(|(sum, sag)| *sum += sag * sag);
                    continue;
                }
                for ((most, sum), sag) in most.iter_mut().zip(&mut squares).zip(sags) {
                    *most = most.max(sag * sag + std::mem::take(sum));
                }
            }
        }
        most.into_iter().map(|squares| (squares * counted).max_element().sqrt()).collect()
    }

    /// The error of each step from 2 up. The brute-force tests beside this file set the factors.
    fn errors(&self, mut sags: [f32; STEPS]) -> [f32; STEPS] {
        // A cubic overshoots its texels, by a little even along the longest chord.
        if self.image.filter == TexelFilter::Cubic {
            sags = sags.map(|sag| sag * 1.06);
        }
        let mut errors = [0.0; STEPS];
        for step in 1..STEPS {
            // Off its middle, a long chord over a cliff is off by the whole height, of which a sag sees half.
            let cliff = match step {
                1 => 0.0,
                2 => 1.5 * sags[1],
                _ => 2.0 * sags[step - 2],
            };
            errors[step] = sags[step].max(cliff).max(errors[step - 1]);
        }
        errors
    }
}

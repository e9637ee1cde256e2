//! Fills the holes of an elevation model with a thin plate that is clamped at their rims. It bends as little as it can,
//! so it needs few triangles, and it leaves neither a cliff nor a kink at the rim.

/// Sweeps on each level. With fewer, the blocks of the coarser levels show as ripples, which cost triangles.
const SWEEPS: usize = 24;
/// Only voids in or beside a block of this many texels a side that holds data are relaxed. Further in, the coarser level
/// has already found the shape, so an ocean of voids costs little more than its coast.
const BLOCK: usize = 8;
/// The offsets and weights by which a point of a plate follows from its neighbours: the biharmonic stencil.
#[rustfmt::skip]
const STENCIL: [([isize; 2], f32); 12] = [
    ([-1, 0], 0.4), ([1, 0], 0.4), ([0, -1], 0.4), ([0, 1], 0.4),
    ([-1, -1], -0.1), ([1, -1], -0.1), ([-1, 1], -0.1), ([1, 1], -0.1),
    ([-2, 0], -0.05), ([2, 0], -0.05), ([0, -2], -0.05), ([0, 2], -0.05),
];

/// Replaces each NaN, in time linear in the size. At least one value must be a number. The fill stays within the range
/// of the others, so that it makes up no summit and no pit.
pub(super) fn fill(values: &mut [f32], size: [usize; 2]) {
    let widen = |[low, high]: [f32; 2], &value: &f32| [low.min(value), high.max(value)];
    let range = values.iter().fold([f32::INFINITY, f32::NEG_INFINITY], widen);
    fill_level(values, size, range);
}

/// The holes of a grid of half the size are filled first; they give the start from which this one is relaxed.
fn fill_level(values: &mut [f32], [width, height]: [usize; 2], [low, high]: [f32; 2]) {
    if values.len() == 1 || !values.iter().any(|value| value.is_nan()) {
        return;
    }
    let voids = voids_near_data(values, [width, height]);
    let coarse_size = [width.div_ceil(2), height.div_ceil(2)];
    let mut coarse = halved(values, [width, height]);
    fill_level(&mut coarse, coarse_size, [low, high]);
    for (index, value) in values.iter_mut().enumerate().filter(|(_, value)| value.is_nan()) {
        *value = enlarged(&coarse, coarse_size, [index % width, index / width]);
    }
    for _ in 0..SWEEPS {
        for [x, y] in voids.iter().map(|place| place.map(usize::from)) {
            // Beyond the border the outermost values go on, so the plate leaves it level.
            let neighbour = |[across, down]: [isize; 2]| {
                let row = y.saturating_add_signed(down).min(height - 1);
                values[row * width + x.saturating_add_signed(across).min(width - 1)]
            };
            let balanced: f32 = STENCIL.iter().map(|&(offset, weight)| weight * neighbour(offset)).sum();
            values[y * width + x] = balanced.clamp(low, high);
        }
    }
}

/// The column and the row of each, which fit 16 bits in the largest image.
fn voids_near_data(values: &[f32], [width, height]: [usize; 2]) -> Vec<[u16; 2]> {
    let places = || (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
    let across = width.div_ceil(BLOCK);
    let down = height.div_ceil(BLOCK);
    let mut has_data = vec![false; across * down];
    for ([x, y], value) in places().zip(values) {
        has_data[y / BLOCK * across + x / BLOCK] |= !value.is_nan();
    }
    let around = |block: usize, blocks: usize| block.saturating_sub(1)..(block + 2).min(blocks);
    let is_near = |block: usize| {
        around(block / across, down).any(|row| has_data[row * across..][around(block % across, across)].contains(&true))
    };
    let near: Vec<bool> = (0..has_data.len()).map(is_near).collect();
    let voids = places().zip(values).filter(|([x, y], value)| value.is_nan() && near[y / BLOCK * across + x / BLOCK]);
    voids.map(|(place, _)| place.map(|at| at as u16)).collect()
}

/// Each value is the mean of the numbers among four, and NaN if there is none.
fn halved(values: &[f32], [width, height]: [usize; 2]) -> Vec<f32> {
    let mean = |x: usize, y: usize| {
        let mut sum = 0.0;
        let mut count = 0.0;
        for row in y..(y + 2).min(height) {
            for value in values[row * width..][x..(x + 2).min(width)].iter().filter(|value| !value.is_nan()) {
                sum += f64::from(*value);
                count += 1.0;
            }
        }
        (sum / count) as f32
    };
    (0..height).step_by(2).flat_map(|y| (0..width).step_by(2).map(move |x| mean(x, y))).collect()
}

/// The bilinear value of `coarse` at a texel of the grid that is twice its size.
fn enlarged(coarse: &[f32], [width, height]: [usize; 2], [x, y]: [usize; 2]) -> f32 {
    let taps = |fine: usize, side: usize| {
        let near = fine / 2;
        let far = if fine.is_multiple_of(2) { near.saturating_sub(1) } else { (near + 1).min(side - 1) };
        [(near, 0.75), (far, 0.25)]
    };
    let along = |row: usize| taps(x, width).iter().map(|(x, weight)| weight * coarse[row * width + x]).sum::<f32>();
    taps(y, height).iter().map(|&(row, weight)| weight * along(row)).sum()
}

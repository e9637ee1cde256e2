//! Fills the holes of an elevation model with a membrane stretched from their rims. A smooth fill needs next to no
//! triangles, and leaves no cliff at the rim.

/// Sweeps on each level. With fewer, the blocks of the coarser levels show as ripples, which cost triangles.
const SWEEPS: usize = 12;

/// Replaces each NaN, in time linear in the size. At least one value must be a number.
///
/// The holes of a grid of half the size are filled first; they give the start from which this one is relaxed.
pub(super) fn fill(values: &mut [f32], [width, height]: [usize; 2]) {
    let voids: Vec<u32> = (0..values.len() as u32).filter(|&index| values[index as usize].is_nan()).collect();
    if voids.is_empty() || values.len() == 1 {
        return;
    }
    let places = || voids.iter().map(|&index| (index as usize % width, index as usize / width));
    let coarse_size = [width.div_ceil(2), height.div_ceil(2)];
    let mut coarse = halved(values, [width, height]);
    fill(&mut coarse, coarse_size);
    for (x, y) in places() {
        values[y * width + x] = enlarged(&coarse, coarse_size, [x, y]);
    }
    for _ in 0..SWEEPS {
        for (x, y) in places() {
            // Beyond the border the grid mirrors itself, so the membrane leaves it level.
            let neighbours = [
                y * width + x.saturating_sub(1),
                y * width + (x + 1).min(width - 1),
                y.saturating_sub(1) * width + x,
                (y + 1).min(height - 1) * width + x,
            ];
            values[y * width + x] = neighbours.iter().map(|&index| values[index] / 4.0).sum();
        }
    }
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

//! The relief pyramid against brute force.

use glam::DVec2;

use super::relief::{Image, Relief};
use crate::constants::{RELIEF_BASE_LEVEL, RELIEF_STEPS};
use crate::mesh::{AddressMode, Displacement, HeightMap, Sampling, TexelFilter, Wrap};
use crate::tessellator::tests::scramble;

/// A cell, decoded, and the texels that it stands for.
struct Cell {
    start: [u32; 2],
    end: [u32; 2],
    errors: [f64; RELIEF_STEPS as usize],
    slope: f64,
    range: [f64; 2],
}

impl Cell {
    /// With the first texel's centre at (½, ½).
    fn points(&self, per_texel: u32) -> impl Iterator<Item = DVec2> {
        let along = move |axis: usize| self.start[axis] * per_texel..=self.end[axis] * per_texel;
        along(1).flat_map(move |y| along(0).map(move |x| DVec2::new(x.into(), y.into()) / f64::from(per_texel)))
    }
}

/// Level by level, the finest first.
fn cells(displacement: &Displacement) -> Vec<Vec<Cell>> {
    let Sampling { address_modes, filter, .. } = displacement.sampling();
    let relief = Relief::new(Image { channels: &[&*displacement.map], address_modes, filter, mid: 0.0 });
    // As in `shaders/common/relief.glsl`.
    let one_texel_error = match filter {
        TexelFilter::Linear => 0.6,
        TexelFilter::Cubic => 0.75,
        TexelFilter::Nearest => 1.0,
    };
    let size = displacement.map.size;
    let [lowest, range] = [relief.lowest, relief.range].map(f64::from);
    let mut first = 0;
    let level = |level: u32| {
        let counts = size.map(|side| (side >> level).max(1));
        let cell = |index: u32| {
            let at = [index % counts[0], index / counts[0]];
            let stored = relief.cells[(first + index) as usize];
            let mut errors = stored.logarithms.map(|byte| range * ((f64::from(byte) - 239.0) / 8.0).exp2());
            let slope = errors[0];
            errors[0] = errors[1] * one_texel_error;
            Cell {
                start: at.map(|at| at << level),
                end: [0, 1].map(|i| if at[i] + 1 == counts[i] { size[i] } else { (at[i] + 1) << level }),
                errors,
                slope,
                range: [stored.low, stored.high].map(|part| lowest + range * f64::from(part) / 65_535.0),
            }
        };
        let cells = (0..counts[0] * counts[1]).map(cell).collect();
        first += counts[0] * counts[1];
        cells
    };
    (RELIEF_BASE_LEVEL..=size[0].max(size[1]).ilog2().max(RELIEF_BASE_LEVEL)).map(level).collect()
}

fn height(displacement: &Displacement, at: DVec2) -> f64 {
    let sampling = displacement.sampling();
    let weights = |t: f64| match sampling.filter {
        TexelFilter::Nearest => [0.0, 1.0 - t.round(), t.round(), 0.0],
        TexelFilter::Linear => [0.0, 1.0 - t, t, 0.0],
        TexelFilter::Cubic => {
            let s = 1.0 - t;
            [-t * s * s / 2.0, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -t * t * s / 2.0]
        }
    };
    let [columns, rows] = [0, 1].map(|axis| {
        let (side, before) = (displacement.map.size[axis] as i32, (at[axis] - 0.5).floor());
        let wrap = |at: i32| match sampling.address_modes[axis] {
            AddressMode::Clamp => at.clamp(0, side - 1),
            AddressMode::Mirror if at.div_euclid(side) % 2 != 0 => side - 1 - at.rem_euclid(side),
            _ => at.rem_euclid(side),
        };
        let weights = weights(at[axis] - 0.5 - before);
        [0, 1, 2, 3].map(|i| (wrap(before as i32 + i - 1) as usize, weights[i as usize]))
    });
    let mut sum = 0.0;
    for (y, down) in rows {
        for (x, across) in columns {
            sum += down * across * f64::from(displacement.map.values[y * displacement.map.size[0] as usize + x]);
        }
    }
    sum
}

fn map([width, height]: [u32; 2], value: impl Fn(u32, u32) -> f32) -> Displacement {
    let values = (0..width * height).map(|index| value(index % width, index / width));
    Displacement::new(HeightMap::new(width, height, values.collect()).unwrap())
}

/// Of sizes that are not powers of two, with each filter and wrap.
fn hazards() -> impl Iterator<Item = (String, Displacement)> {
    let maps = [
        ("noise", map([11, 9], |x, y| scramble(16 * y + x) as f32 / 16e6)),
        ("one row", map([13, 1], |x, _| scramble(x) as f32 / 16e6)),
        ("spike", map([18, 13], |x, y| f32::from([x, y] == [7, 5]))),
        ("cliff", map([21, 6], |x, _| f32::from(x > 10))),
        ("waves", map([22, 17], |x, y| (x as f32 / 3.0).sin() * (y as f32 / 4.0).cos())),
    ];
    let settings = TexelFilter::ALL.iter().flat_map(|&filter| AddressMode::ALL.iter().map(move |&mode| (filter, mode)));
    settings.flat_map(move |(filter, mode)| {
        maps.clone().map(|(name, mut map)| {
            map.set_sampling(Sampling { filter, address_modes: [mode; 2], ..Sampling::default() });
            (format!("{name}, {filter}, {mode}"), map)
        })
    })
}

#[test]
fn no_slope_is_steeper_than_its_cell_says() {
    const STEP: f64 = 1e-4;
    for (name, displacement) in hazards().filter(|(_, map)| map.sampling().filter != TexelFilter::Nearest) {
        for cell in &cells(&displacement)[0] {
            for at in cell.points(3) {
                let rise = |axis: DVec2| height(&displacement, at + STEP * axis) - height(&displacement, at);
                let slope = rise(DVec2::X).hypot(rise(DVec2::Y)) / STEP;
                assert!(slope <= cell.slope + 1e-3, "{name}: {slope} at {at}, and not {}", cell.slope);
            }
        }
    }
}

#[test]
fn a_cell_holds_every_height_over_it() {
    for (name, displacement) in hazards() {
        for cell in cells(&displacement).iter().flatten() {
            let outside =
                |&at: &DVec2| !(cell.range[0] - 1e-6..=cell.range[1] + 1e-6).contains(&height(&displacement, at));
            assert_eq!(cell.points(3).find(outside), None, "{name}");
        }
    }
}

#[test]
fn a_cell_knows_no_less_than_the_cells_below_it() {
    for (name, displacement) in hazards() {
        for pair in cells(&displacement).windows(2) {
            for child in &pair[0] {
                let holds = |parent: &&Cell| (0..2).all(|i| (parent.start[i]..parent.end[i]).contains(&child.start[i]));
                let parent = pair[1].iter().find(holds).unwrap();
                assert!(child.errors.is_sorted() && (0..12).all(|i| parent.errors[i] >= child.errors[i]), "{name}");
            }
        }
    }
}

/// A tile asks about all the cells that it covers, so a chord is judged by the cells that it touches.
#[test]
fn no_chord_strays_further_than_its_cells_say() {
    let mut report = String::new();
    for (name, displacement) in hazards() {
        let (cells, size) = (&cells(&displacement)[0], displacement.map.size.map(f64::from));
        for step in 0..5 {
            let mut worst = 0.0f64;
            for index in 0..1500 {
                let direction = [DVec2::X, DVec2::Y, DVec2::ONE, DVec2::new(1.0, -1.0)][index as usize % 4];
                let unit = DVec2::new(scramble(index).into(), scramble(!index).into()) / f64::from(1 << 24);
                let (start, chord) = (unit * DVec2::from(size), direction * f64::from(1 << step));
                let (low, high) = (start.min(start + chord), start.max(start + chord));
                if low.y < 0.0 || high.x > size[0] || high.y > size[1] {
                    continue;
                }
                let touches =
                    |cell: &&Cell| (0..2).all(|i| f64::from(cell.start[i]) <= high[i] && low[i] <= cell.end[i].into());
                let claimed = cells.iter().filter(touches).map(|cell| cell.errors[step]).fold(1e-6, f64::max);
                let (first, last) = (height(&displacement, start), height(&displacement, start + chord));
                let stray = |t: f64| (height(&displacement, start + t * chord) - first - t * (last - first)).abs();
                worst = (1..8).map(|i| stray(f64::from(i) / 8.0) / claimed).fold(worst, f64::max);
            }
            if worst > 1.0 {
                report += &format!("\n{name}: {worst:.2} times as far at {} texels", 1 << step);
            }
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn a_slope_has_no_error_however_steep_it_is() {
    let displacement = Displacement { wrap: Wrap::Clamp, ..map([64, 64], |x, y| 30.0 * x as f32 - 7.0 * y as f32) };
    let middle = cells(&displacement).swap_remove(0).into_iter().find(|cell| cell.start == [32, 32]).unwrap();
    assert!(middle.errors[..6].iter().all(|&error| error < 1e-5), "{:?}", middle.errors);
}

#[test]
fn a_ridge_one_texel_wide_shows_in_full_at_every_step_and_only_near_itself() {
    let levels = cells(&map([64, 8], |x, _| f32::from(x == 21)));
    for cell in levels.iter().flatten().filter(|cell| (cell.start[0]..cell.end[0]).contains(&21)) {
        assert!(cell.errors[1..].iter().all(|&error| error >= 1.0) && cell.range[1] >= 1.0, "{:?}", cell.errors);
    }
    let far = levels[0].iter().find(|cell| cell.start[0] == 48).unwrap();
    assert!(far.errors[..5].iter().all(|&error| error < 1e-6) && far.range == [0.0; 2], "{:?}", far.errors);
}

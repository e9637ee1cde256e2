//! Single passes on the device, fed with made-up tiles, and what can be read from the tables and the SPIR-V.

mod bench;
mod layers;
mod modules;
mod queues;
mod shapes;
mod splits;
mod stitching;

pub(crate) use bench::{Bench, evaluate};
use bytemuck::Zeroable;
use glam::Vec4;

pub(crate) use super::layout::FrameBlock;
use super::step::{Pass, fold_groups, groups_for};
use super::*;
use crate::constants::*;

impl Bench {
    /// Starts a frame as if `tiles` had been found and rated, fits them, and runs these passes after that.
    fn fill(&self, tiles: &[Tile], passes: &[Pass]) -> State {
        self.run_passes(&[Pass::Bounds, Pass::Cull]);
        let mut state = State { tile_count: tiles.len() as u32, ..State::zeroed() };
        let [x, y] = fold_groups(groups_for(state.tile_count));
        state.dispatches[DISPATCH_TILES as usize] = [x, y, 1, 0];
        let mut words = vec![0u32; self.workspace.buffer(BINDING_STATE).size as usize / 4];
        words[..size_of::<State>() / 4].copy_from_slice(bytemuck::cast_slice(&[state]));
        self.write(BINDING_STATE, &words);
        self.write(BINDING_TILES, &tiles.iter().map(Tile::pack).collect::<Vec<_>>());
        self.run_passes(&[&[Pass::Fit], passes].concat());
        self.read(BINDING_STATE, 1)[0]
    }
}

/// A bench for each shape of the kernels: that of software drivers, and that of GPUs.
fn in_both_shapes(options: &ModelOptions) -> impl Iterator<Item = Bench> {
    [true, false].into_iter().map(|for_cpu| {
        let mut bench = Bench::new(options);
        bench.job.for_cpu = for_cpu;
        bench
    })
}

/// One of the two patches, whole, as in `shaders/tessellator/tile.glsl`.
#[derive(Clone, Copy, Debug)]
struct Tile {
    triangle: bool,
    culled: bool,
    sides: [u32; 4],
    inside: [u32; 2],
}

impl Tile {
    fn quad(sides: [u32; 4], inside: [u32; 2]) -> Self {
        Self { triangle: false, culled: false, sides, inside }
    }

    fn triangle([a, b, c]: [u32; 3], inside: u32) -> Self {
        Self { triangle: true, culled: false, sides: [a, b, c, 0], inside: [inside; 2] }
    }

    fn pack(&self) -> [u32; 8] {
        const RIGHT: u32 = 1 << 15;
        const TOP: u32 = RIGHT << 16;
        const CULLED: u32 = MOST_ITEMS;
        // A small whole number as a half: its bits as a single, with the exponent's bias changed.
        let half = |rate: u32| ((rate as f32).to_bits() >> 13).saturating_sub(112 << 10);
        let pair = |low, high| half(low) | half(high) << 16;
        let ([a, b, c, d], [m, n]) = (self.sides, self.inside);
        let [third, fourth] = if self.triangle { [TOP, u32::MAX] } else { [RIGHT | TOP, TOP] };
        let item = u32::from(self.triangle) | if self.culled { CULLED } else { 0 };
        [0, RIGHT, third, fourth, item, pair(a, b), pair(c, d), pair(m, n)]
    }
}

/// A repeatable number that has nothing to do with its neighbours'.
pub(crate) fn scramble(index: u32) -> u32 {
    let mixed = (index ^ index >> 16).wrapping_add(1).wrapping_mul(0x7feb_352d);
    (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b) >> 8
}

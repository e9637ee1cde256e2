//! How tiles are found. Each finder is one file here and one folder in `shaders/tessellator/find/`.

mod descend;
mod keys;
mod split;
#[cfg(test)]
pub(super) mod splits;
mod whole;

pub(super) use descend::Descend;
pub(super) use keys::Keys;
pub(super) use split::Split;
pub(super) use whole::Whole;

use super::capacity::{BufferSpec, Tiles};
use super::job::Job;
use super::recipe::Recipe;
use super::step::Step;
use crate::metric::Metric;

/// Starts from the items, which have been culled, and ends with a list of rated tiles in the order of their items. It may
/// never make more tiles for an account than that account has room for.
pub(super) trait Finder: Sync {
    /// The tiles of the coarsest mesh over these patches.
    fn roots(&self, patches: Tiles) -> Tiles {
        patches
    }

    /// Whether no tile is ever a quad.
    fn makes_only_triangles(&self) -> bool {
        false
    }

    /// Whether it starts from the tiles of the frame before.
    fn keeps_tiles(&self) -> bool {
        false
    }

    /// The tiles beyond the roots that it is likely to need for so many triangles.
    fn spare_tiles(&self, recipe: &Recipe, triangles: u64) -> u64;

    /// How many lists of tiles it holds at once.
    fn tile_lists(&self) -> u64 {
        2
    }

    /// A side that wants more segments is split.
    fn split_rate(&self, recipe: &Recipe, metric: Metric) -> f32;

    /// Its own buffer, for this many tiles.
    fn buffer(&self, _tiles: u64) -> Option<BufferSpec> {
        None
    }

    /// The words that it wants at the end of the state, which are zero when a frame starts.
    fn cleared_words(&self, _tiles: u64) -> u64 {
        0
    }

    fn steps(&self, job: &Job) -> Vec<Step>;
}

//! Khoury et al. 2019: a frame draws the keys that it found, and leaves the next frame keys one level nearer to what the
//! metric wants. `shaders/tessellator/find/keys/key.glsl` says why every such set of keys is sealed.

use super::Finder;
use crate::constants::*;
use crate::metric::Metric;
use crate::shaders;
use crate::tessellator::capacity::{BufferSpec, Tiles};
use crate::tessellator::job::{History, Job};
use crate::tessellator::options::AUTO_KEY_LEVEL;
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::{PLANNER, Pass, Step, Threads};

const HEADER_BYTES: u64 = 16;
const KEY_BYTES: u64 = 16;
/// A key has up to two named points, or three if it has no neighbours, and is seldom one of a full list.
const VOTE_SLOTS_PER_KEY: u64 = 4;
/// A terrain of 4,096² heights takes half as many at 1920 x 1080. A map that wants more is rough all over, so smaller keys
/// would save few triangles, and each costs a rating. The keys then stay larger and get finer patterns.
const MOST_SPARE_KEYS: u64 = 1 << 19;

pub(in crate::tessellator) struct Keys;

/// Where the error is bounded, a key's grid is as fine as its worst part needs, and on a rough map large keys then cost as
/// much in triangles as they save in rating. On lavapipe, 1 is within a tenth of the quickest level on a terrain, and 4
/// within a fifth for `screen-length`.
fn key_level(recipe: &Recipe, metric: Metric) -> u32 {
    match recipe.key_level {
        AUTO_KEY_LEVEL if !metric.bounds_the_error() => 4,
        AUTO_KEY_LEVEL => 1,
        chosen => chosen,
    }
}

impl Finder for Keys {
    /// One for each side of each patch.
    fn roots(&self, patches: Tiles) -> Tiles {
        let sides = 4 * patches.all - patches.triangles;
        Tiles { all: sides, triangles: sides }
    }

    fn makes_only_triangles(&self) -> bool {
        true
    }

    fn keeps_tiles(&self) -> bool {
        true
    }

    /// A key has up to 4^level triangles, and about half that on average.
    fn spare_tiles(&self, recipe: &Recipe, triangles: u64) -> u64 {
        ((2 * triangles) >> (2 * key_level(recipe, Metric::PixelError)).max(1)).min(MOST_SPARE_KEYS)
    }

    fn split_rate(&self, recipe: &Recipe, metric: Metric) -> f32 {
        (1 << key_level(recipe, metric)) as f32
    }

    fn buffer(&self, tiles: u64) -> Option<BufferSpec> {
        Some(BufferSpec::new(BINDING_FINDER, "keys", HEADER_BYTES + 2 * KEY_BYTES * tiles))
    }

    /// The votes.
    fn cleared_words(&self, tiles: u64) -> u64 {
        2 * VOTE_SLOTS_PER_KEY * tiles
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        let slot_count = VOTE_SLOTS_PER_KEY as u32 * job.layout.tile_capacity;
        let arguments = [job.layout.first_finder_word, slot_count];
        let update = |step| {
            job.dispatch(shaders::TESSELLATOR_FIND_KEYS_KEYS_COMP, Threads::Planned(DISPATCH_TILES))
                .taking_step(step)
                .with(arguments)
        };
        let plan = |decision, restarts: bool| {
            job.dispatch(shaders::TESSELLATOR_FIND_KEYS_PLAN_COMP, PLANNER).with([decision, restarts.into()])
        };
        let carry = match job.history {
            History::Same => vec![plan(KEYS_PLAN_RATING, false)],
            lost_or_renumbered => {
                let restarts = lost_or_renumbered == History::Lost;
                vec![update(KEYS_COUNT_CARRIED), plan(KEYS_PLAN_CARRY, restarts), update(KEYS_CARRY)]
            }
        };
        let rate = job.dispatch(shaders::TESSELLATOR_FIND_KEYS_METRIC_COMP, Threads::Planned(DISPATCH_FINDER));
        let next_keys = [
            update(KEYS_VOTE_PUSHES),
            update(KEYS_VOTE_MERGES),
            update(KEYS_COUNT),
            plan(KEYS_PLAN_WRITE, false),
            update(KEYS_WRITE),
        ];
        let mut steps: Vec<_> = carry.into_iter().map(|dispatch| dispatch.in_pass(Pass::Carry)).collect();
        steps.push(rate.with(arguments).in_pass(Pass::Metric));
        steps.extend(next_keys.map(|dispatch| dispatch.in_pass(Pass::Keys)));
        steps
    }
}

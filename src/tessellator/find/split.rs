//! Splits patches, in rounds, until a grid suits each tile.

use super::Finder;
use super::whole::rate_patches;
use crate::constants::{DISPATCH_PLANS, DISPATCH_ROUNDS, SELDOM_SPLITS};
use crate::metric::Metric;
use crate::shaders;
use crate::tessellator::job::Job;
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::{Pass, Step, Threads};

/// A round quarters a side at most, and the last tiles take up to 64 segments. So five rounds reach 2^16 segments on an
/// edge of the input, which is the default `max_level`.
const ROUNDS: u32 = 5;

pub(in crate::tessellator) struct Split;

impl Finder for Split {
    /// A smooth surface splits only at poles, in very large patches and near the eye. On a rough one a tile ends with
    /// a few segments a side, and the tiles that are culled take places too.
    fn spare_tiles(&self, recipe: &Recipe, triangles: u64) -> u64 {
        triangles / if recipe.displaced { 6 } else { 24 }
    }

    /// A height map changes from place to place, so it pays to follow it with smaller tiles. Otherwise half the filler's
    /// limit leaves room for an inside that wants more than its sides.
    fn split_rate(&self, recipe: &Recipe, metric: Metric) -> f32 {
        if recipe.displaced && metric.bounds_the_error() { 6.0 } else { 32.0 }
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        split_in_rounds(job, ROUNDS)
    }
}

/// Rates the patches, and splits them. A round that nobody wants gets no threads.
pub(super) fn split_in_rounds(job: &Job, most_rounds: u32) -> Vec<Step> {
    let rounds = most_rounds.min(job.settings.max_level);
    let mut steps = vec![rate_patches(job, rounds)];
    for round in (0..rounds).filter(|_| job.spared_steps() & SELDOM_SPLITS == 0) {
        let plan = job.dispatch(shaders::TESSELLATOR_FIND_SPLIT_PLAN_COMP, Threads::Planned(DISPATCH_PLANS + round));
        let split = job.dispatch(shaders::TESSELLATOR_FIND_SPLIT_SPLIT_COMP, Threads::Planned(DISPATCH_ROUNDS + round));
        steps.push(plan.with([round]).in_pass(Pass::Split));
        steps.push(split.with([round, rounds]).in_pass(Pass::Split));
    }
    steps
}

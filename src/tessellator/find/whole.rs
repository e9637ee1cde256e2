//! Takes each patch as one tile.

use super::Finder;
use crate::constants::MAX_RATE;
use crate::metric::Metric;
use crate::shaders;
use crate::tessellator::job::Job;
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::{Pass, Step, Threads};

pub(in crate::tessellator) struct Whole;

impl Finder for Whole {
    fn spare_tiles(&self, _: &Recipe, _: u64) -> u64 {
        0
    }

    fn tile_lists(&self) -> u64 {
        1
    }

    fn split_rate(&self, _: &Recipe, _: Metric) -> f32 {
        MAX_RATE as f32
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        vec![rate_patches(job, 0)]
    }
}

/// Makes each item a tile and rates it, for so many rounds of splitting to follow.
pub(super) fn rate_patches(job: &Job, rounds: u32) -> Step {
    let dispatch = job.dispatch(shaders::TESSELLATOR_FIND_METRIC_COMP, Threads::Known(job.item_count()));
    dispatch.with([rounds]).in_pass(Pass::Metric)
}

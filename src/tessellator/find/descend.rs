//! Fung 2005: splits patches in rounds until they are small, and takes each of those depth first to single polygons.

use super::Finder;
use super::split::split_in_rounds;
use crate::constants::*;
use crate::metric::Metric;
use crate::shaders;
use crate::tessellator::job::Job;
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::{PLANNER, Pass, Step, Threads};

pub(in crate::tessellator) struct Descend;

impl Finder for Descend {
    /// A leaf is one or two triangles, and the budget counts on two.
    fn spare_tiles(&self, _: &Recipe, triangles: u64) -> u64 {
        triangles / 2
    }

    /// The descent could take 8 segments. The rest is for the sides that its splits make, which may be longer than the
    /// seed's, and on a height map may cross a ridge that the seed's missed.
    fn split_rate(&self, recipe: &Recipe, _: Metric) -> f32 {
        if recipe.displaced { 2.0 } else { 4.0 }
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        let descend = |command, writing: bool| {
            job.dispatch(shaders::TESSELLATOR_FIND_DESCEND_DESCEND_COMP, Threads::Planned(command))
                .with([writing.into()])
        };
        let plan = job.dispatch(shaders::TESSELLATOR_FIND_DESCEND_PLAN_COMP, PLANNER);
        let descent = [descend(DISPATCH_TILES, false), plan, descend(DISPATCH_FINDER, true)];
        let mut steps = split_in_rounds(job, MOST_SPLIT_ROUNDS);
        steps.extend(descent.map(|dispatch| dispatch.in_pass(Pass::Descend)));
        steps
    }
}

//! The passes of a frame, in order, and which of them a job needs.

use super::job::{Recorder, Threads};
use super::{Constants, Job, Tessellator, bisect, deform, hardware};
use crate::constants::*;
use crate::{Metric, Result};

/// Each round halves a tile's sides. A tile's corners have 15 bits, and `recursive` needs three of them for its descent.
const SPLIT_ROUNDS: u32 = 12;
/// Tries at a scale that fits the budget, before the one that always does.
const FIT_TRIES: usize = 5;

pub(crate) struct Pass {
    /// The same word in debuggers and in the statistics.
    pub name: &'static str,
    pub needed: fn(&Job) -> bool,
    pub record: fn(Recorder) -> Result<()>,
}

fn splits(job: &Job) -> bool {
    matches!(job.tessellator(), Tessellator::Auto | Tessellator::Recursive)
}

pub(crate) const PASSES: [Pass; 12] = [
    Pass { name: "deform", needed: |job| job.deforms, record: deform::deform },
    Pass { name: "bounds", needed: |job| job.measures, record: deform::bounds },
    Pass { name: "cull", needed: |_| true, record: cull },
    Pass { name: "rings", needed: |job| job.metric == Metric::ViewCurvature, record: rings },
    Pass { name: "metric", needed: |_| true, record: metric },
    Pass { name: "split", needed: splits, record: split },
    Pass { name: "descend", needed: |job| job.tessellator() == Tessellator::Recursive, record: descend },
    Pass { name: "keys", needed: |job| job.tessellator() == Tessellator::Bisect, record: bisect::update_keys },
    Pass { name: "fit", needed: |_| true, record: fit },
    Pass {
        name: "dice",
        needed: |job| {
            !job.rehearsal && job.workspace.options.fills_buffers() && job.tessellator() != Tessellator::Hardware
        },
        record: dice,
    },
    Pass { name: "queue", needed: |job| !job.rehearsal && !splits(job), record: queue },
    Pass {
        name: "capture",
        needed: |job| {
            !job.rehearsal && job.workspace.options.keep_triangles && job.tessellator() == Tessellator::Hardware
        },
        record: hardware::capture,
    },
];

fn cull(recorder: Recorder) -> Result<()> {
    recorder.step("tessellator/census.comp", [0, 0], Threads::Known(recorder.job.items()))
}

fn rings(recorder: Recorder) -> Result<()> {
    recorder.step("metric/rings.comp", [0, 0], Threads::Known(4 * recorder.job.items()))?;
    recorder.step("metric/ring_sums.comp", [0, 0], Threads::Known(RING_PARTIAL_SUMS))?;
    recorder.step("metric/ring_sums.comp", [1, 0], Threads::Known(1))
}

fn metric(recorder: Recorder) -> Result<()> {
    match recorder.job.tessellator() {
        Tessellator::Bisect => bisect::rate_keys(recorder),
        _ => recorder.rate("tessellator/rate.comp", 1, 0, DISPATCH_TILES),
    }
}

fn split(recorder: Recorder) -> Result<()> {
    for _ in 0..SPLIT_ROUNDS.min(recorder.job.frame.max_rate.log2() as u32) {
        recorder.reduce_and_plan(PLAN_SPLIT, 1)?;
        recorder.run("tessellator/split.comp", Constants::default(), [0u32; 2], Threads::Planned(DISPATCH_PARENTS))?;
        recorder.rate("tessellator/rate.comp", 0, 0, DISPATCH_TILES)?;
    }
    Ok(())
}

/// Count, scan, write; and last the deepest leaves are rated, to cull them and to learn whether they wanted more.
fn descend(recorder: Recorder) -> Result<()> {
    recorder.plan(PLAN_START_DESCENT, 1)?;
    recorder.rate("tessellator/recursive/descend.comp", 0, 0, DISPATCH_TILES)?;
    recorder.reduce_and_plan(PLAN_DESCEND, 1)?;
    recorder.rate("tessellator/recursive/descend.comp", 1, 0, DISPATCH_PARENTS)?;
    recorder.rate("tessellator/rate.comp", 0, 0, DISPATCH_TILES)
}

fn fit(recorder: Recorder) -> Result<()> {
    recorder.plan(PLAN_START_FIT, 1)?;
    for decision in [PLAN_FIT; FIT_TRIES - 1].into_iter().chain([PLAN_LAST_FIT, PLAN_FIT]) {
        recorder.step("tessellator/tally.comp", [0, 1], Threads::Planned(DISPATCH_TILES))?;
        recorder.reduce_and_plan(decision, 1)?;
    }
    Ok(())
}

fn dice(recorder: Recorder) -> Result<()> {
    recorder.run("tessellator/dice/place.comp", Constants::default(), [0u32; 2], Threads::Planned(DISPATCH_PARENTS))?;
    let constants = recorder.job.constants();
    let variant = u32::from(recorder.job.workspace.options.keep_triangles && constants.displacement > 0);
    recorder.run(
        "tessellator/dice/dice.comp",
        Constants { variant, ..constants },
        [0u32; 2],
        Threads::Planned(DISPATCH_DICE),
    )
}

fn queue(recorder: Recorder) -> Result<()> {
    let layers = recorder.job.workspace.capacity.pyramid_layers;
    recorder.plan(PLAN_START_FIT, 1)?;
    recorder.step("tessellator/tally.comp", [1, layers], Threads::Planned(DISPATCH_TILES))?;
    recorder.reduce_and_plan(PLAN_DRAWS, layers)?;
    let queues = QUEUE_COUNT.min(4 * layers);
    recorder.run("tessellator/queue.comp", Constants::default(), [queues, 0], Threads::Planned(DISPATCH_TILES))
}

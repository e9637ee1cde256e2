//! The passes of `bisect`. A frame draws the keys that it found, and leaves the next frame keys one level nearer to
//! what the metric wants. `shaders/tessellator/bisect/key.glsl` says why every such set of keys is sealed.

use super::job::{Recorder, Threads};
use crate::Result;
use crate::constants::*;

fn update(recorder: Recorder, step: u32) -> Result<()> {
    recorder.step("tessellator/bisect/update.comp", [step, 0], Threads::Planned(DISPATCH_TILES))
}

pub(super) fn rate_keys(recorder: Recorder) -> Result<()> {
    recorder.plan(PLAN_LOAD_KEYS, 1)?;
    update(recorder, if recorder.job.plants_keys { KEYS_PLANT } else { KEYS_EXPAND })?;
    recorder.rate("tessellator/rate.comp", 0, 1, DISPATCH_PARENTS)
}

pub(super) fn update_keys(recorder: Recorder) -> Result<()> {
    for step in [KEYS_VOTE_SPLITS, KEYS_VOTE_MERGES, KEYS_COUNT] {
        update(recorder, step)?;
    }
    recorder.reduce_and_plan(PLAN_STORE_KEYS, 1)?;
    update(recorder, KEYS_WRITE)
}

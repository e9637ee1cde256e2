//! What a frame cost, and whether it got what it asked for.

use std::sync::atomic::Ordering;

use super::frame::{Recorded, RecordedBatch, RecordedModel};
use super::instance::Model;
use crate::constants::*;
use crate::tessellator::{BatchOutcome, ModelOutcome};

/// What one frame cost, and whether it got what it asked for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Of all instances. A buffer of instances counts as its model's `max_instances`.
    pub faces: u64,
    /// Those that were not culled.
    pub visible_faces: u64,
    /// What each draw of the whole frame sent to the rasteriser.
    pub triangles: u64,
    /// Over all of the frame's draws.
    pub draw_calls: u32,
    /// The device memory of the pools, workspaces and textures that the frame used.
    pub gpu_bytes: u64,
    /// A limit kept some surface coarser than the metric asked: the budget, the largest level, the 64 segments of
    /// `Hardware` and `Instanced`, or the precision of f32.
    pub capped: bool,
    /// Some model could use a larger budget than it has, and the device could hold it. See
    /// [`Renderer::reconfigure`](crate::Renderer::reconfigure) and [`Renderer::set_budget`](crate::Renderer::set_budget).
    pub starved: bool,
    /// Another frame with the same input would have the same triangles. Only keys of bisection take several frames for that.
    pub settled: bool,
    /// Each pass and its milliseconds on the GPU. A pass has the same name in a debugger.
    pub passes: Vec<(&'static str, f64)>,
    /// Each model of the frame, in no particular order.
    pub models: Vec<ModelStatistics>,
}

/// How one model fared in a frame, over all its instances.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelStatistics {
    /// The model. It may have been removed since.
    pub model: Model,
    /// Its share of [`Statistics::triangles`].
    pub triangles: u32,
    /// As [`Statistics::capped`].
    pub capped: bool,
    /// As [`Statistics::starved`].
    pub starved: bool,
    /// The tolerance that was reached: what was asked, or if the model is capped, what its coarsest tile is good for. The
    /// limit of f32's precision is not counted in it.
    pub tolerance: f32,
}

/// Whether an account lacked room. Keys that have not come to rest are drawn with far more triangles than they will end
/// with, so a lack of triangles does not count while they are changing.
fn lacked_room(flags: u32) -> bool {
    flags & OUTCOME_KEYS_FULL != 0
        || flags & (OUTCOME_SCALED | OUTCOME_TILES_FULL) != 0 && flags & OUTCOME_CHANGING == 0
}

impl RecordedBatch {
    /// The frame must be done.
    pub fn outcomes(&self) -> (BatchOutcome, Vec<ModelOutcome>) {
        self.workspace.outcomes(self.slot, self.models.len())
    }

    /// The `SELDOM_…` bits of the steps that were left out and then asked for. The frame must be done.
    fn missed_steps(&self) -> u32 {
        self.outcomes().0.requested & self.job.spared_steps()
    }

    /// The room in triangles that the shared account should get next, if it lacked some. The frame must be done.
    pub(super) fn room_wanted(&self) -> Option<u32> {
        let (batch, models) = self.outcomes();
        let mut flags = models.iter().fold(batch.flags, |flags, model| flags | model.flags);
        if self.missed_steps() & SELDOM_SCALES != 0 && u64::from(batch.wanted_triangles) > self.shared_room {
            flags |= OUTCOME_SCALED;
        }
        let room = self.shared_room as u32;
        lacked_room(flags).then(|| match flags {
            // Keys and tiles that had no room to split say only that more is wanted, and not how much.
            _ if flags & (OUTCOME_KEYS_FULL | OUTCOME_TILES_FULL) != 0 => room.saturating_mul(3),
            // A little more saves another allocation when the camera moves.
            _ => batch.wanted_triangles.saturating_add(batch.wanted_triangles / 32),
        })
    }

    fn model_statistics(&self, member: &RecordedModel, outcome: ModelOutcome, batch_flags: u32) -> ModelStatistics {
        let (budget, room) = member.own_budget.unwrap_or((self.shared_budget, self.shared_room));
        // A batch's lack of keys is that of its shared account.
        let ignored = if member.own_budget.is_some() { OUTCOME_KEYS_FULL } else { 0 };
        let flags = outcome.flags | batch_flags & !ignored;
        ModelStatistics {
            model: member.model,
            triangles: outcome.triangles,
            capped: flags & OUTCOME_CAPPED != 0 || outcome.triangles > budget,
            // Less room than was asked for means that the device has no more.
            starved: lacked_room(flags) && room >= budget.into(),
            tolerance: self.job.settings.metric.tolerance_reached(member.tolerance, outcome.shortfall.max(1.0)),
        }
    }
}

impl Recorded {
    /// Those of all its batches. The frame must be done.
    pub fn missed_steps(&self) -> u32 {
        self.batches.iter().fold(0, |missed, batch| missed | batch.missed_steps())
    }

    /// The frame must be done.
    pub(super) fn statistics(&self) -> Statistics {
        let mut statistics = Statistics {
            draw_calls: self.draw_calls.load(Ordering::Relaxed),
            gpu_bytes: self.gpu_bytes,
            passes: self.timers.read(&self.compiler.kernels().gpu),
            settled: true,
            ..Statistics::default()
        };
        for batch in &self.batches {
            let (outcome, model_outcomes) = batch.outcomes();
            statistics.visible_faces += u64::from(outcome.visible_faces);
            statistics.triangles += u64::from(outcome.triangles);
            statistics.settled &= outcome.flags & OUTCOME_CHANGING == 0;
            for (member, model_outcome) in batch.models.iter().zip(model_outcomes) {
                let model = batch.model_statistics(member, model_outcome, outcome.flags);
                statistics.faces += member.faces;
                statistics.capped |= model.capped;
                statistics.starved |= model.starved;
                statistics.models.push(model);
            }
        }
        statistics
    }
}

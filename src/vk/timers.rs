//! Labelled and timed passes of one frame.

use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;

use super::{Commands, Gpu, Owned};
use crate::error::Result;

/// Further passes are labelled but not timed.
const MOST_PASSES: usize = 64;

pub(crate) struct Timers {
    pool: Option<Owned<vk::QueryPool>>,
    passes: Mutex<Vec<&'static str>>,
}

impl Timers {
    pub fn new(gpu: &Arc<Gpu>, enabled: bool) -> Result<Self> {
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(2 * MOST_PASSES as u32);
        // SAFETY: the description is complete.
        let pool = (enabled && gpu.timestamp_bits > 0).then(|| unsafe { gpu.device.create_query_pool(&info, None) });
        Ok(Self { pool: pool.transpose()?.map(|pool| gpu.own(pool, "vktess timestamps")), passes: Mutex::default() })
    }

    /// Starts a frame, outside any render pass.
    pub fn reset(&self, commands: Commands) {
        self.passes.lock().unwrap_or_else(PoisonError::into_inner).clear();
        if let Some(pool) = &self.pool {
            // SAFETY: the buffer is recording, and the frame that last used the pool is done.
            unsafe { commands.gpu.device.cmd_reset_query_pool(commands.handle, **pool, 0, 2 * MOST_PASSES as u32) }
        }
    }

    /// Labels and times what `record` records.
    pub fn pass<T>(&self, commands: Commands, name: &'static str, record: impl FnOnce() -> T) -> T {
        let index = {
            let mut passes = self.passes.lock().unwrap_or_else(PoisonError::into_inner);
            passes.push(name);
            passes.len() - 1
        };
        let stamp = |query: usize| {
            if let Some(pool) = self.pool.as_ref().filter(|_| index < MOST_PASSES) {
                let stage = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
                // SAFETY: the buffer is recording, and the query was reset at the start of this frame and not used since.
                unsafe { commands.gpu.device.cmd_write_timestamp(commands.handle, stage, **pool, query as u32) }
            }
        };
        commands.labelled(name, || {
            stamp(2 * index);
            let result = record();
            stamp(2 * index + 1);
            result
        })
    }

    /// The milliseconds of each name, summed, in the order of first use. It never waits: a frame that has not run has
    /// no passes.
    pub fn read(&self, gpu: &Gpu) -> Vec<(&'static str, f64)> {
        let passes = self.passes.lock().unwrap_or_else(PoisonError::into_inner);
        let mut ticks = vec![0u64; 2 * passes.len().min(MOST_PASSES)];
        let Some(pool) = self.pool.as_ref().filter(|_| !ticks.is_empty()) else { return Vec::new() };
        // SAFETY: these queries were reset and written by the frame.
        if unsafe { gpu.device.get_query_pool_results(**pool, 0, &mut ticks, vk::QueryResultFlags::TYPE_64) }.is_err() {
            return Vec::new();
        }
        let mut sums: Vec<(&'static str, f64)> = Vec::new();
        for (&name, pair) in passes.iter().zip(ticks.chunks(2)) {
            let elapsed = pair[1].wrapping_sub(pair[0]) & (u64::MAX >> (64 - gpu.timestamp_bits));
            let milliseconds = elapsed as f64 * f64::from(gpu.limits().timestamp_period) / 1e6;
            match sums.iter_mut().find(|(known, _)| *known == name) {
                Some((_, sum)) => *sum += milliseconds,
                None => sums.push((name, milliseconds)),
            }
        }
        sums
    }
}

//! Labelled and timed passes of one frame.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;

use super::{Commands, Gpu, Owned};
use crate::error::Result;

/// Enough for a frame and fifty draws. Further passes are labelled but not timed.
const QUERY_COUNT: u32 = 128;

pub(crate) struct Timers {
    pool: Option<Owned<vk::QueryPool>>,
    /// For each timestamp of the frame, the pass that it ends. That pass started with the timestamp before.
    stamps: Mutex<Vec<Option<&'static str>>>,
}

impl Timers {
    pub fn new(gpu: &Arc<Gpu>, enabled: bool) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(QUERY_COUNT);
        // SAFETY: the description is complete.
        let pool = (enabled && gpu.timestamp_bits > 0).then(|| unsafe { gpu.device.create_query_pool(&info, None) });
        Ok(Self { pool: pool.transpose()?.map(|pool| gpu.own(pool, "vktess timestamps")), stamps: Mutex::default() })
    }

    /// Starts a frame, outside any render pass.
    pub fn reset(&self, commands: Commands) {
        self.stamps().clear();
        if let Some(pool) = &self.pool {
            // SAFETY: the buffer is recording, and the frame that last used the pool is done.
            unsafe { commands.gpu.device.cmd_reset_query_pool(commands.handle, **pool, 0, QUERY_COUNT) }
        }
    }

    fn stamps(&self) -> MutexGuard<'_, Vec<Option<&'static str>>> {
        self.stamps.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Labels and times passes that follow each other. The end of one is the start of the next, which halves the
    /// timestamps. `record` is given the index of a name.
    pub fn passes(&self, commands: Commands, names: &[&'static str], mut record: impl FnMut(usize)) {
        let first = self.reserve(names);
        let stamp = |number: usize| {
            if let Some((pool, first)) = self.pool.as_ref().zip(first) {
                let (stage, query) = (vk::PipelineStageFlags::BOTTOM_OF_PIPE, (first + number) as u32);
                // SAFETY: the buffer is recording, and the query was reset at the start of this frame and not used since.
                unsafe { commands.gpu.device.cmd_write_timestamp(commands.handle, stage, **pool, query) }
            }
        };
        stamp(0);
        for (index, name) in names.iter().enumerate() {
            commands.labelled(name, || {
                record(index);
                stamp(index + 1);
            });
        }
    }

    /// The first of the queries for these passes, if there is room.
    fn reserve(&self, names: &[&'static str]) -> Option<usize> {
        let mut stamps = self.stamps();
        let first = stamps.len();
        let fits = first + names.len() < QUERY_COUNT as usize;
        fits.then(|| stamps.extend([None].into_iter().chain(names.iter().copied().map(Some))))?;
        Some(first)
    }

    /// The milliseconds of each name, summed, in the order of first use. It never waits: a frame that has not run has
    /// no passes.
    pub fn read(&self, gpu: &Gpu) -> Vec<(&'static str, f64)> {
        let stamps = self.stamps();
        let mut ticks = vec![0u64; stamps.len()];
        let Some(pool) = self.pool.as_ref().filter(|_| !ticks.is_empty()) else { return Vec::new() };
        // SAFETY: these queries were reset and written by the frame.
        if unsafe { gpu.device.get_query_pool_results(**pool, 0, &mut ticks, vk::QueryResultFlags::TYPE_64) }.is_err() {
            return Vec::new();
        }
        let mut sums: Vec<(&'static str, f64)> = Vec::new();
        for (&name, pair) in stamps[1..].iter().zip(ticks.windows(2)) {
            let Some(name) = name else { continue };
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

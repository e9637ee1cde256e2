//! Tells the caller how far a long load or export has come.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// Receives the share of the work that is done, from 0 to 1. The default tells no one.
#[derive(Clone, Default)]
pub struct Progress {
    report: Option<Arc<dyn Fn(f32) + Send + Sync>>,
    report_file: Option<Arc<FileReport>>,
}

type FileReport = dyn Fn(&Path) + Send + Sync;

impl Progress {
    /// `report` is called about a hundred times at most, on the thread that does the work, and with 1 at the end.
    pub fn new(report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        Self { report: Some(Arc::new(report)), report_file: None }
    }

    /// `report` is also told each file that [`Scene::load`](crate::Scene::load) has read: the model, and its materials,
    /// buffers, layers and images.
    pub fn with_files(self, report: impl Fn(&Path) + Send + Sync + 'static) -> Self {
        Self { report_file: Some(Arc::new(report)), ..self }
    }

    pub(super) fn report_file(&self, path: &Path) {
        if let Some(report) = &self.report_file {
            report(path);
        }
    }

    pub(super) fn report(&self, share: f32) {
        if let Some(report) = &self.report {
            report(share);
        }
    }

    /// Follows a stage of `total` steps that ends when `share` of the whole is done.
    pub(super) fn meter(&self, total: usize, share: f32) -> Meter<'_> {
        Meter { progress: self, total: total.max(1), share, done: 0, next_report: 0 }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Progress").finish_non_exhaustive()
    }
}

/// Cheap enough to call for every line or vertex.
pub(super) struct Meter<'a> {
    progress: &'a Progress,
    total: usize,
    share: f32,
    done: usize,
    next_report: usize,
}

impl Meter<'_> {
    pub fn step(&mut self) {
        self.reach(self.done + 1);
    }

    pub fn remaining(&mut self, steps: usize) {
        self.reach(self.total.saturating_sub(steps));
    }

    fn reach(&mut self, done: usize) {
        self.done = done;
        if done >= self.next_report {
            self.next_report = done + self.total.div_ceil(100);
            self.progress.report(self.share * (done as f32 / self.total as f32).min(1.0));
        }
    }
}

//! Notices when a model's files change. It polls, which also works where editors replace a file by renaming another.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use crate::options::Options;

const INTERVAL: Duration = Duration::from_millis(250);

/// `None` for a file that is not there.
type Stamp = Option<(SystemTime, u64)>;

pub struct Watch {
    paths: Vec<PathBuf>,
    loaded: Vec<Stamp>,
    seen: Vec<Stamp>,
    pub due: Instant,
}

impl Watch {
    /// Make it before the files are read, so that no change is missed.
    pub fn new(options: &Options) -> Self {
        let model = &options.input.model;
        let beside = [model.clone(), model.with_extension("mtl"), model.with_extension("bin")];
        let paths: Vec<_> = beside.into_iter().chain(options.images().map(|(_, path)| path.clone())).collect();
        Self { loaded: stamps(&paths), seen: stamps(&paths), paths, due: Instant::now() + INTERVAL }
    }

    /// True once for each change, when the files have stopped changing.
    pub fn poll(&mut self, now: Instant) -> bool {
        if now < self.due {
            return false;
        }
        self.due = now + INTERVAL;
        let before = std::mem::replace(&mut self.seen, stamps(&self.paths));
        before == self.seen && std::mem::replace(&mut self.loaded, before) != self.seen
    }
}

fn stamps(paths: &[PathBuf]) -> Vec<Stamp> {
    let stamp = |path: &PathBuf| path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
    paths.iter().map(stamp).collect()
}

#[cfg(test)]
mod tests {
    use super::super::command_line::tests::parse;
    use super::*;

    #[test]
    fn a_change_is_reported_once_and_only_when_the_writing_has_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cage.obj");
        let mut watch = Watch::new(&parse([path.to_str().unwrap()]));
        let mut poll = || watch.poll(watch.due);
        assert!(!poll());
        for text in ["v", "v 0"] {
            std::fs::write(&path, text).unwrap();
            assert!(!poll());
        }
        assert_eq!([poll(), poll()], [true, false]);
    }
}

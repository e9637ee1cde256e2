//! Shows what the library logs when it has to approximate a surface. Warnings about files come with the scene instead.

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::terminal;

struct SurfaceWarnings;

impl Log for SurfaceWarnings {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn && metadata.target().starts_with("vktess::surface")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            terminal::complain("warning", record.args());
        }
    }

    fn flush(&self) {}
}

pub fn show_those_of_surfaces() {
    if log::set_logger(&SurfaceWarnings).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

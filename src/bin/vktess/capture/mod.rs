//! `--capture`: a frame, recorded by RenderDoc.

#[cfg_attr(target_vendor = "apple", path = "absent.rs")]
#[cfg_attr(not(target_vendor = "apple"), path = "present.rs")]
mod recorder;

use std::fs::File;
use std::io;
use std::path::PathBuf;

use tempfile::TempDir;

pub use self::recorder::{Capture, enable};

/// A capture's file, in the temporary folder that holds it.
pub struct Captured {
    file: PathBuf,
    _folder: TempDir,
}

impl Captured {
    pub fn copy_to(&self, out: &mut dyn io::Write) -> io::Result<()> {
        io::copy(&mut File::open(&self.file)?, out).map(drop)
    }
}

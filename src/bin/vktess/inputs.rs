//! The files that a run reads, so that none of its outputs replaces one.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use vktess::Progress;

use crate::options::Options;
use crate::usage::Usage;

#[derive(Clone, Default)]
pub struct Inputs(Arc<Mutex<Vec<PathBuf>>>);

impl Inputs {
    /// The files that the command line names, with every tile that a UDIM set may have.
    pub fn named_by(options: &Options) -> Self {
        let inputs = Self::default();
        inputs.add_named_by(options);
        inputs
    }

    pub fn add_named_by(&self, options: &Options) {
        let mut paths = vec![options.input.model.clone()];
        for (_, path) in options.images() {
            let name = path.to_string_lossy();
            match name.to_ascii_uppercase().rfind("<UDIM>") {
                None => paths.push(path.clone()),
                Some(start) => {
                    let tile = |number| format!("{}{number}{}", &name[..start], &name[start + "<UDIM>".len()..]);
                    paths.extend((1001..=2000).map(tile).map(PathBuf::from));
                }
            }
        }
        self.add(paths);
    }

    pub fn add(&self, paths: impl IntoIterator<Item = PathBuf>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    /// Has `progress` add the files that a model names, as they are read.
    pub fn follow(&self, progress: Progress) -> Progress {
        let inputs = self.clone();
        progress.with_files(move |path| inputs.add([path.to_owned()]))
    }

    /// Refuses an output that is an input, under whatever name or link.
    pub fn protect_from(&self, outputs: &[&Path]) -> Result<(), Usage> {
        let inputs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for output in outputs {
            let Ok(full) = fs::canonicalize(output) else { continue };
            Usage::require(
                !inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == full)),
                format_args!(
                    "{}: this is one of the inputs, and would be replaced; choose another name",
                    output.display()
                ),
            )?;
        }
        Ok(())
    }
}

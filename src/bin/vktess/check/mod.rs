//! `vktess check`: renders a suite's scenes, and compares them with stored images.

mod compare;
mod folders;
mod judge;
mod local;
mod reports;
mod shard;
mod suite;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::bail;

use self::folders::{Evidence, Folders};
use self::judge::judge;
use self::shard::Shard;
use crate::inputs::Inputs;
use crate::options::Device;
use crate::usage::Usage;
use crate::{session, terminal};

const EXAMPLES: &str = "\
Examples:
  vktess check scenes.toml --update
  vktess check scenes.toml --junit report.xml
  vktess check scenes.toml --shard 2/4

A suite's keys are the options of `vktess render`, with `name`, `threshold`, `local-threshold`, `max-triangles`,
`allow-capped` and `allow-missing`:
  version = 2

  [[scene]]
  name = \"gear\"
  model = \"sample:gear\"
  size = \"640x480\"
  max-triangles = 50000";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The list of scenes. Its images are in SUITE.references, and failures go to SUITE.failures
    #[arg(value_name = "SUITE.toml")]
    suite: PathBuf,
    /// Store what is rendered as the new references
    #[arg(long)]
    update: bool,
    /// Write a JUnit report
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Only the scene of this name; may be given more than once
    #[arg(long, value_name = "NAME")]
    scene: Vec<String>,
    /// Only the I-th of N equal shares of the scenes, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    device: Device,
}

/// How one scene fared.
#[derive(Default)]
struct Verdict {
    name: String,
    /// What was measured.
    figures: Vec<String>,
    /// Empty if the scene passed.
    faults: Vec<String>,
    /// What the reader should know, though it does not fail the scene.
    notes: Vec<String>,
    evidence: Vec<Evidence>,
    seconds: f64,
}

impl Verdict {
    fn failed(&self) -> bool {
        !self.faults.is_empty()
    }

    fn with_notes(&self, remarks: String) -> String {
        self.notes.iter().fold(remarks, |text, note| format!("{text}; {note}"))
    }

    fn fault(&mut self, error: anyhow::Error) {
        self.faults.push(format!("{error:#}"));
    }
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let (path, wanted) = (&arguments.suite, &arguments.scene);
    let mut cases = suite::read(path)?;
    for name in wanted {
        let known = cases.iter().any(|case| case.name == *name);
        Usage::require(known, format_args!("{}: there is no scene `{name}`", path.display()))?;
    }
    let folders = Folders::of(path, arguments.shard);
    // Those of the scenes that are left out of this run are no less the suite's.
    let inputs = Inputs::default();
    inputs.add([path.clone()]);
    for case in &cases {
        inputs.add_named_by(&case.settings.options);
        inputs.add(folders.references_of(&case.name));
    }
    cases.retain(|case| wanted.is_empty() || wanted.contains(&case.name));
    if let Some(shard) = arguments.shard {
        cases = shard.share_of(cases);
    }
    session::check_outputs(arguments.junit.as_deref())?;
    inputs.protect_from(arguments.junit.as_deref().as_slice())?;
    let context = arguments.device.open()?;
    folders.clear_failures()?;

    let mut verdicts = Vec::new();
    for case in &cases {
        let (start, mut verdict) = (Instant::now(), Verdict { name: case.name.clone(), ..Verdict::default() });
        if let Err(error) = judge(&context, case, &folders, &inputs, arguments.update, &mut verdict) {
            verdict.fault(error);
        }
        verdict.seconds = start.elapsed().as_secs_f64();
        let (word, remarks) = match (verdict.failed(), arguments.update) {
            (true, _) => ("FAILED", verdict.faults.join("; ")),
            (false, true) => ("stored", verdict.figures.join(", ")),
            (false, false) => ("ok", verdict.figures.join(", ")),
        };
        let remarks = verdict.with_notes(remarks);
        terminal::print(terminal::one_line(format_args!("{word:7}{}: {remarks}", case.name)))?;
        verdicts.push(verdict);
    }
    let device = context.device().name.clone();
    context.close()?;

    let (title, failed) = (path.display().to_string(), verdicts.iter().filter(|verdict| verdict.failed()).count());
    if let Some(junit) = &arguments.junit {
        // By now the models have named their own files.
        inputs.protect_from(&[junit])?;
        vktess::formats::write_whole(junit, |out| reports::junit(out, &title, &device, &verdicts))?;
    }
    if failed > 0 {
        let page = folders.page()?;
        vktess::formats::write_whole(&page, |out| reports::html(out, &title, &device, &verdicts))?;
        bail!("{title}: {failed} of {} scenes failed; see {}", verdicts.len(), page.display());
    }
    Ok(())
}

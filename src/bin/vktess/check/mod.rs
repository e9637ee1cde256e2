//! `vktess check`: renders a suite's scenes, and compares them with stored images.

mod compare;
mod folders;
mod reports;
mod suite;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{bail, ensure};
use vktess::headless::Context;
use vktess::{Cull, Shading};

use self::compare::{Comparison, Shot};
use self::folders::{Evidence, Folders};
use self::suite::Case;
use crate::options::{Device, Options};
use crate::usage::Usage;
use crate::{render, session, terminal};

const EXAMPLES: &str = "\
Examples:
  vktess check scenes.toml --update
  vktess check scenes.toml --junit report.xml

A suite's keys are the options of `vktess render`, with `name`, `threshold` and `max-triangles`:
  version = 1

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
    evidence: Vec<Evidence>,
    seconds: f64,
}

impl Verdict {
    fn failed(&self) -> bool {
        !self.faults.is_empty()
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
    cases.retain(|case| wanted.is_empty() || wanted.contains(&case.name));
    session::check_outputs(arguments.junit.as_deref())?;
    let (folders, context) = (Folders::of(path), arguments.device.open()?);
    folders.clear_failures()?;

    let mut verdicts = Vec::new();
    for case in &cases {
        let (start, mut verdict) = (Instant::now(), Verdict { name: case.name.clone(), ..Verdict::default() });
        if let Err(error) = judge(&context, case, &folders, arguments.update, &mut verdict) {
            verdict.fault(error);
        }
        verdict.seconds = start.elapsed().as_secs_f64();
        let (word, remarks) = match (verdict.failed(), arguments.update) {
            (true, _) => ("FAILED", verdict.faults.join("; ")),
            (false, true) => ("stored", verdict.figures.join(", ")),
            (false, false) => ("ok", verdict.figures.join(", ")),
        };
        terminal::print(terminal::one_line(format_args!("{word:7}{}: {remarks}", case.name)))?;
        verdicts.push(verdict);
    }
    let device = context.device().name.clone();
    context.close()?;

    let (title, failed) = (path.display().to_string(), verdicts.iter().filter(|verdict| verdict.failed()).count());
    if let Some(junit) = &arguments.junit {
        vktess::formats::write_whole(junit, |out| reports::junit(out, &title, &device, &verdicts))?;
    }
    if failed > 0 {
        let page = folders.page()?;
        vktess::formats::write_whole(&page, |out| reports::html(out, &title, &device, &verdicts))?;
        bail!("{title}: {failed} of {} scenes failed; see {}", verdicts.len(), page.display());
    }
    Ok(())
}

/// Fills in the verdict. An error fails this scene alone.
fn judge(context: &Context, case: &Case, folders: &Folders, update: bool, verdict: &mut Verdict) -> anyhow::Result<()> {
    let (actual, triangles) = shoot(context, &case.settings.options)?;
    verdict.figures.push(format!("{triangles} triangles"));
    if let Some(most) = case.settings.max_triangles.filter(|&most| triangles > most) {
        verdict.faults.push(format!("{triangles} triangles are more than the {most} allowed"));
    }
    if update && !verdict.failed() {
        ensure!(!actual.is_empty(), "nothing is in view, so the scene could never fail; move the camera");
        return folders.store(&case.name, &actual);
    }

    let mut pictures = vec![("actual", &actual.picture)];
    let reference = if update { None } else { folders.load(&case.name).map_err(|error| verdict.fault(error)).ok() };
    let comparison = reference.as_ref().and_then(|reference| {
        pictures.insert(0, ("reference", &reference.picture));
        Comparison::new(reference, &actual).map_err(|error| verdict.fault(error)).ok()
    });
    if let Some(Comparison { difference, leaks, picture }) = &comparison {
        let threshold = case.settings.threshold;
        verdict.figures.extend([format!("difference {difference:.2}"), format!("{} leaked pixels", leaks.len())]);
        if *difference > threshold {
            verdict.faults.push(format!("the difference is {difference:.2}, above the threshold of {threshold}"));
        }
        match leaks[..] {
            [] => {}
            [[x, y]] => verdict.faults.push(format!("1 leaked pixel, at {x},{y}")),
            [[x, y], ..] => verdict.faults.push(format!("{} leaked pixels, the first at {x},{y}", leaks.len())),
        }
        pictures.push(("difference", picture));
    }
    if verdict.failed() {
        for (role, picture) in pictures {
            verdict.evidence.push(folders.keep(&case.name, role, picture)?);
        }
    }
    Ok(())
}

/// The picture that `vktess render` gives, with the coverage and the number of the same triangles.
fn shoot(context: &Context, options: &Options) -> anyhow::Result<(Shot, u64)> {
    let scene = options.scene()?;
    let (detail, mut look) = (options.detail(&scene, Cull::Frustum)?, options.look(render::SAMPLES));
    let mut offscreen = options.upload(context, &scene, false)?;
    let (picture, statistics) = offscreen.render(&detail, &look)?;
    let mut mask = |front_only| {
        (look.shading, look.front_only) = (Shading::Mask, front_only);
        offscreen.frame(&detail, Some(&look))?;
        offscreen.picture()
    };
    let front = mask(true)?;
    // Which back faces survive their culling depends on the tessellator, and none of them is drawn.
    let either = if detail.cull == Cull::Back { front.clone() } else { mask(false)? };
    Ok((Shot::new(picture, &front, &either)?, statistics.triangles))
}

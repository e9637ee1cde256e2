//! Repeats the experiments of the five papers behind vktess, and writes them into `performance.md`.
//! `tools/papers.sh` runs this.

#[path = "../../examples/engine/compile.rs"]
#[allow(dead_code, reason = "the example uses the rest")]
mod compile;
#[path = "../../examples/engine/gpu.rs"]
#[allow(dead_code, reason = "the example uses the rest")]
mod gpu;

mod boubekeur;
mod depth_pass;
mod dyken;
mod fung;
mod growth;
mod hettinga;
mod khoury;
mod lab;
mod page;
mod plot;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use vktess::Mesh;
use vktess::headless::{Context, ContextOptions};

use crate::gpu::Result;
use crate::lab::Lab;
use crate::page::Page;

type Experiment = fn(&Lab, &mut Page) -> Result<()>;

const EXPERIMENTS: [(&str, Experiment); 6] = [
    ("dyken", dyken::run),
    ("boubekeur", boubekeur::run),
    ("hettinga", hettinga::run),
    ("fung", fung::run),
    ("khoury", khoury::run),
    ("growth", growth::run),
];

#[derive(Parser)]
struct Arguments {
    /// A model to use in place of the built-in samples
    #[arg(long)]
    model: Option<PathBuf>,
    /// Small sizes, under the validation layer: it shows that everything runs, and its times mean nothing
    #[arg(long)]
    quick: bool,
    /// Only these experiments
    #[arg(long, value_parser = EXPERIMENTS.map(|(name, _)| name))]
    only: Vec<String>,
    /// The folder of performance.md and of images/
    #[arg(long, default_value = "target/papers")]
    out: PathBuf,
    /// Passed by `cargo bench`, and not by `cargo test`
    #[arg(long, hide = true)]
    bench: bool,
}

fn run(arguments: &Arguments) -> Result<()> {
    let mut options = ContextOptions::default();
    options.validate = arguments.quick;
    let model = arguments.model.as_ref().map(|path| Mesh::load(path).map(|mesh| (path.clone(), mesh))).transpose()?;
    let lab = Lab { context: Context::new(&options)?, model, quick: arguments.quick };
    let (device, cores) = (lab.context.device(), std::thread::available_parallelism()?);

    let mut page = Page::default();
    page.text("## The papers' experiments");
    page.text(format!(
        "Written by `tools/papers.sh`, on {} with {cores} CPU cores. Times are medians of whole frames, each waited for, \
         after a warm-up. The papers' models are not ours, so compare trends and ratios.",
        device.name
    ));
    if lab.quick {
        page.text("**This was a quick run, at small sizes and under validation. Its times mean nothing.**");
    }
    let chosen = |name: &str| arguments.only.is_empty() || arguments.only.iter().any(|only| only == name);
    for (name, experiment) in EXPERIMENTS.into_iter().filter(|(name, _)| chosen(name)) {
        let start = Instant::now();
        experiment(&lab, &mut page).map_err(|error| format!("{name}: {error}"))?;
        eprintln!("{name}: {:.0} s", start.elapsed().as_secs_f64());
    }
    lab.context.close()?;
    eprintln!("wrote {}", page.save(&arguments.out)?.display());
    Ok(())
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("papers: {error}");
            ExitCode::FAILURE
        }
    }
}

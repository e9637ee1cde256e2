//! `vktess bench`: the median time of whole frames, each waited for.

use std::path::PathBuf;

use vktess::{Cull, Statistics};

use crate::options::{Device, Options};
use crate::report::{Report, timed};
use crate::terminal;

/// Drivers compile a pipeline as late as its first use.
const WARM_UP_FRAMES: u32 = 2;

#[derive(clap::Args)]
pub struct Arguments {
    /// How many frames to time, after a warm-up
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Send the control points again each frame, and rebuild what depends on them
    #[arg(long)]
    animate: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write the statistics as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    device: Device,
}

pub fn run(Arguments { frames, animate, json, stats, options, device }: &Arguments) -> anyhow::Result<()> {
    let scene = options.scene()?;
    let (detail, look) = (options.detail(&scene, Cull::Frustum)?, options.look(1));
    let context = device.open()?;
    let (mut offscreen, setup_ms) = timed(|| options.upload(&context, &scene, false))?;
    offscreen.settle(&detail)?;
    let mut frame = || {
        for (index, part) in scene.parts.iter().enumerate().filter(|_| *animate) {
            offscreen.set_points(index, part.mesh.positions())?;
        }
        offscreen.frame(&detail, Some(&look))
    };
    let runs = (0..WARM_UP_FRAMES + frames).map(|_| timed(&mut frame)).collect::<Result<Vec<_>, _>>()?;
    let report =
        Report::new(&context, &offscreen, options, &detail, setup_ms, medians(&runs[WARM_UP_FRAMES as usize..]));
    drop(offscreen);
    context.close()?;
    report.write(stats.as_deref())?;
    match stats {
        Some(path) if path.as_os_str() == "-" => Ok(()),
        _ if *json => terminal::print(format_args!("{:#}", report.json())),
        _ => terminal::print(report.text()),
    }
}

/// The last frame's counts, with the median of each time.
fn medians(runs: &[(Statistics, f64)]) -> (Statistics, f64) {
    let median = |mut times: Vec<f64>| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    };
    let mut statistics = runs[runs.len() - 1].0.clone();
    for (name, time) in &mut statistics.passes {
        let passes = runs.iter().flat_map(|(run, _)| &run.passes);
        *time = median(passes.filter(|(other, _)| other == name).map(|&(_, time)| time).collect());
    }
    (statistics, median(runs.iter().map(|&(_, time)| time).collect()))
}

//! `vktess bench`: the median time of whole frames, each waited for.

use vktess::Statistics;

use crate::play::Player;
use crate::session::{Purpose, Session};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  vktess bench sample:lattice
  vktess bench cage.obj --animate --frames 100 --json
  vktess bench sample:gear --instances 1000 --cull back
  vktess bench cage.obj --instances 200 --poses 200 --animate";

/// For caches and clocks to settle.
const WARM_UP_FRAMES: u32 = 2;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// How many frames to time, after a warm-up
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Play the file's own motion or, without any, send the same control points again each frame
    #[arg(long)]
    animate: bool,
    /// Give the instances this many different poses of one geometry
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    poses: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    session: Session,
}

pub fn run(Arguments { frames, animate, poses, json, session }: &Arguments) -> anyhow::Result<()> {
    let purpose = Purpose { output: None, look: Some(session.options.look(1)), timed: true, poses: *poses as usize };
    let ((), outcome) = session.run(purpose, |stage| {
        let (progress, total) = (terminal::bar("timing"), WARM_UP_FRAMES + frames);
        let player =
            if *animate && *poses == 1 { Player::new(stage, session.options.input.time, total)? } else { None };
        let frame = |index| {
            progress(index as f32 / total as f32);
            match &player {
                Some(player) => player.frame(stage, index),
                None => stage.frame(*animate),
            }
        };
        let runs = (0..total).map(frame).collect::<Result<Vec<_>, _>>()?;
        Ok(((), medians(&runs[WARM_UP_FRAMES as usize..])))
    })?;
    outcome.write(|| Ok(()))?;
    match (session.prints_statistics(), json) {
        (true, _) => Ok(()),
        (false, true) => terminal::print(format_args!("{:#}", outcome.report.json())),
        (false, false) => terminal::print(outcome.report.text()),
    }
}

/// The last frame's counts, with the median of each time.
pub fn medians(runs: &[(Statistics, f64)]) -> (Statistics, f64) {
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

//! `vktess render`: one image, without a window.

use std::path::PathBuf;

use vktess::Cull;

use crate::options::{Device, Options};
use crate::report::{Report, timed};

#[derive(clap::Args)]
pub struct Arguments {
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// Write the statistics as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    device: Device,
}

pub fn run(Arguments { output, stats, options, device }: &Arguments) -> anyhow::Result<()> {
    vktess::formats::check_image_extension(output)?;
    let scene = options.scene()?;
    let (detail, look) = (options.detail(&scene, Cull::Frustum)?, options.look(4));
    let context = device.open()?;
    let (mut offscreen, setup_ms) = timed(|| options.upload(&context, &scene, false))?;
    offscreen.settle(&detail)?;
    let frame = timed(|| offscreen.frame(&detail, Some(&look)))?;
    let (picture, report) =
        (offscreen.picture()?, Report::new(&context, &offscreen, options, &detail, setup_ms, frame));
    drop(offscreen);
    context.close()?;
    picture.save(output)?;
    report.write(stats.as_deref())
}

//! `vktess export`: the triangles that the GPU made.

use std::path::PathBuf;

use anyhow::ensure;
use vktess::Cull;

use crate::options::{Device, Options};
use crate::report::{Report, timed};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ply, .obj, .glb or .stl file to write
    #[arg(short, long, value_name = "OUT.ply")]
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
    vktess::formats::check_mesh_extension(output)?;
    ensure!(!options.splats, "a file of triangles cannot hold splats; leave out --splats");
    let scene = options.scene()?;
    let detail = options.detail(&scene, Cull::None)?;
    let context = device.open()?;
    let (mut offscreen, setup_ms) = timed(|| options.upload(&context, &scene, true))?;
    offscreen.settle(&detail)?;
    let frame = timed(|| offscreen.frame(&detail, None))?;
    let (mesh, report) = (offscreen.triangles()?, Report::new(&context, &offscreen, options, &detail, setup_ms, frame));
    drop(offscreen);
    context.close()?;
    mesh.save_with_progress(output, &terminal::progress("writing"))?;
    report.write(stats.as_deref())
}

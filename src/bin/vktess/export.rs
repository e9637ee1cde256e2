//! `vktess export`: the triangles that the GPU made.

use std::path::PathBuf;

use crate::session::{Purpose, Session};
use crate::terminal;
use crate::usage::Usage;

const EXAMPLES: &str = "\
Examples:
  vktess export cage.obj -o smooth.glb --metric chord --tolerance 0.001
  vktess export sample:gear -o gear.stl --level 3
  vktess export heights.png -o view.ply --eye 0,0.5,1.5 --cull frustum";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The .ply, .obj, .glb or .stl file to write
    #[arg(short, long, value_name = "OUT.ply")]
    output: PathBuf,
    #[command(flatten)]
    session: Session,
}

pub fn run(Arguments { output, session }: &Arguments) -> anyhow::Result<()> {
    vktess::formats::check_mesh_extension(output).map_err(Usage::new)?;
    Usage::require(!session.options.splats, "a file of triangles cannot hold splats; leave out --splats")?;
    let (mesh, outcome) =
        session.run(Purpose { output: Some(output), look: None, timed: false, poses: 1 }, |stage| {
            let (mut mesh, frame) = stage.export()?;
            mesh.origin += stage.origin;
            Ok((mesh, frame))
        })?;
    if let Some(warning) = mesh.rounding_warning(output) {
        terminal::complain("warning", format_args!("{}: {warning}", output.display()));
    }
    outcome.write(|| mesh.save_with_progress(output, &terminal::progress("writing")))
}

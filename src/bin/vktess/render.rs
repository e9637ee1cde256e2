//! `vktess render`: one image, without a window.

use std::path::PathBuf;

use crate::session::{Purpose, Session};
use crate::usage::Usage;

/// For each pixel, unless `--msaa` is given.
pub const SAMPLES: u32 = 4;

const EXAMPLES: &str = "\
Examples:
  vktess render sample:lattice -o lattice.png
  vktess render cage.obj -o cage.png --shading wireframe --eye 2,1,-3 --target 0,0,0
  vktess render cage.obj -o rough.png --displacement bumps.exr --displacement-scale 0.05
  vktess render heights.png -o map.png --eye 0,5,0 --ortho 2 --size 1024x1024
  vktess render sample:gear -o gear.png --stats - --capture gear.rdc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    session: Session,
}

pub fn run(Arguments { output, session }: &Arguments) -> anyhow::Result<()> {
    vktess::formats::check_image_extension(output).map_err(Usage::new)?;
    let look = session.options.look(SAMPLES);
    let purpose = Purpose { output: Some(output), look: Some(look.clone()), timed: false, poses: 1 };
    let (picture, outcome) = session.run(purpose, |stage| Ok(stage.render(&look)?))?;
    outcome.write(|| picture.save(output))
}

//! The `vktess` program. It uses only the library's public API.

mod bench;
mod capture;
mod check;
mod devices;
mod export;
mod figures;
mod heap;
mod inputs;
mod inspect;
mod maps;
mod options;
mod play;
mod poses;
mod render;
mod report;
mod session;
mod terminal;
mod usage;
#[cfg_attr(not(feature = "viewer"), path = "view/absent.rs")]
mod view;
mod warnings;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::usage::Usage;

const EXAMPLES: &str = "\
Examples:
  vktess render sample:lattice -o lattice.png
  vktess render cage.obj -o cage.png --shading wireframe --eye 2,1,-3 --target 0,0,0
  vktess export cage.obj -o smooth.glb --metric chord --tolerance 0.001
  vktess render heights.png -o terrain.png --displacement-scale 0.3
  vktess bench cage.obj --animate --json
  vktess check scenes.toml

Exit status: 0 done, 1 the work failed, 2 wrong usage.";

const INSPECT_EXAMPLES: &str = "\
Examples:
  vktess inspect cage.obj
  vktess inspect scan.stl --weld off --json";

/// Draws curved surfaces from coarse meshes on the GPU, to a stated error in pixels and without a crack.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 120)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Draws one image, without a window
    Render(render::Arguments),
    /// Writes the triangles that the GPU made
    Export(export::Arguments),
    /// Opens a window on a model, with every setting at hand
    View(view::Arguments),
    /// Describes a model; needs no device
    #[command(after_help = INSPECT_EXAMPLES)]
    Inspect {
        #[command(flatten)]
        input: options::Input,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Times whole frames
    Bench(bench::Arguments),
    /// Times built-in scenes, and checks the seal and the bound on this device
    Figures(figures::Arguments),
    /// Renders a suite of scenes, and compares them with stored images
    Check(check::Arguments),
    /// Lists the devices, and what each can run
    Devices(devices::Arguments),
}

fn run() -> anyhow::Result<()> {
    match Arguments::try_parse().map_err(Usage::unless_help)?.command {
        Command::Render(arguments) => render::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::View(arguments) => view::run(&arguments),
        Command::Inspect { input, json } => input.read().and_then(|scene| inspect::run(&scene, json)),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Figures(arguments) => figures::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Devices(arguments) => devices::run(&arguments),
    }
}

fn main() -> ExitCode {
    heap::keep_freed_memory();
    warnings::show_those_of_surfaces();
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::complain("error", format!("{error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

//! `vktess figures`: times a fixed set of built-in scenes with every tessellator, and checks the promises on this device.

mod promises;
mod scenes;

use std::path::PathBuf;

use serde_json::{Map, Value, json};
use vktess::headless::{Context, Look, Offscreen};
use vktess::{Cull, Detail, ModelOptions, Statistics, SurfaceKind, Tessellator};

use self::scenes::Shot;
use crate::bench::medians;
use crate::options::Device;
use crate::report::timed;
use crate::session::{Timed, check_outputs};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  vktess figures -o figures.json
  vktess figures --device radeon --scene gear --frames 100";

/// Enough for every scene here on every tessellator. Memory is taken only as frames need it.
const BUDGET: u32 = 1 << 23;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The JSON file to write, besides the table on standard output
    #[arg(short, long, value_name = "OUT.json")]
    output: Option<PathBuf>,
    /// Only this scene
    #[arg(long, value_name = "NAME", value_parser = scenes::NAMES)]
    scene: Option<String>,
    /// How many frames to time for each figure
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    frames: u32,
    /// The height of the picture, which is 16:9
    #[arg(long, value_name = "PIXELS", default_value_t = 1080, value_parser = clap::value_parser!(u32).range(9..=4320))]
    height: u32,
    #[command(flatten)]
    device: Device,
}

/// One scene with one tessellator.
struct Row {
    scene: &'static str,
    tessellator: Tessellator,
    still: Timed,
    animated_ms: f64,
    /// `None` where the device cannot keep this tessellator's triangles.
    open_edges: Option<usize>,
    /// The same, and `None` for a scene without a closed form.
    worst_pixels: Option<f64>,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    check_outputs(arguments.output.as_deref())?;
    let context = arguments.device.open()?;
    let device = context.device().clone();
    let size = [arguments.height * 16 / 9, arguments.height];
    terminal::print(format_args!("{}, {}; {} x {}, half a pixel\n", device.name, device.driver, size[0], size[1]))?;
    terminal::print(
        "| Scene | Tessellator | Triangles | Frame, ms | Draw, ms | Animated, ms | Open edges | Worst error, px |",
    )?;
    terminal::print("|---|---|--:|--:|--:|--:|--:|--:|")?;
    let mut rows = Vec::new();
    for name in scenes::NAMES.into_iter().filter(|name| arguments.scene.as_deref().is_none_or(|only| only == *name)) {
        let shot = scenes::shot(name, size)?;
        for &tessellator in &device.tessellators {
            let row = measure(&context, &shot, tessellator, arguments.frames)?;
            terminal::print(row.text())?;
            rows.push(row);
        }
    }
    context.close()?;

    if let Some(path) = &arguments.output {
        let json = json!({
            "version": 1,
            "vktess": env!("CARGO_PKG_VERSION"),
            "device": device.name,
            "driver": device.driver,
            "vulkan": device.version.map(|number| number.to_string()).join("."),
            "size": size,
            "rows": rows.iter().map(Row::json).collect::<Vec<_>>(),
        });
        vktess::formats::write_whole(path, |out| writeln!(out, "{json:#}"))?;
    }
    let broken = rows.iter().filter(|row| row.breaks_a_promise());
    let broken: Vec<_> = broken.map(|row| format!("{} with {}", row.scene, row.tessellator)).collect();
    anyhow::ensure!(broken.is_empty(), "the seal or the bound does not hold on this device: {}", broken.join(", "));
    Ok(())
}

fn measure(context: &Context, shot: &Shot, tessellator: Tessellator, frames: u32) -> anyhow::Result<Row> {
    let mut options = ModelOptions::default();
    options.tessellator = tessellator;
    options.budget = BUDGET;
    let mut detail = Detail::new(shot.view);
    detail.cull = Cull::Back;
    let mut look = Look::default();
    look.samples = 1;

    let mut offscreen = Offscreen::new(context, &shot.scene, &SurfaceKind::Auto.into(), &options)?;
    offscreen.settle(&detail)?;
    let mut time_frames = |animate: bool| {
        let frame = |_| {
            timed(|| {
                for (index, part) in shot.scene.parts.iter().enumerate().filter(|_| animate) {
                    offscreen.set_points(index, part.mesh.positions())?;
                }
                offscreen.frame(&detail, Some(&look))
            })
        };
        // The first frame may compile.
        (0..=frames).map(frame).collect::<Result<Vec<_>, _>>().map(|runs| medians(&runs[1..]))
    };
    let still = time_frames(false)?;
    let (_, animated_ms) = time_frames(true)?;
    drop(offscreen);

    let mut row = Row { scene: shot.name, tessellator, still, animated_ms, open_edges: None, worst_pixels: None };
    options.keep_triangles = true;
    if options.check(&context.host().features).is_ok() {
        detail.cull = Cull::None;
        let (mesh, _) = Offscreen::new(context, &shot.scene, &SurfaceKind::Auto.into(), &options)?.export(&detail)?;
        row.open_edges = Some(promises::open_edges(&mesh, shot.is_on_border));
        row.worst_pixels = shot.distance.map(|distance| promises::worst_pixels(&mesh, &shot.view, distance));
    }
    Ok(row)
}

impl Row {
    fn statistics(&self) -> &Statistics {
        &self.still.0
    }

    fn breaks_a_promise(&self) -> bool {
        let too_far = !self.statistics().capped && self.worst_pixels.is_some_and(|worst| worst > 0.5);
        too_far || self.open_edges.is_some_and(|open| open > 0)
    }

    fn text(&self) -> String {
        let draw = self.statistics().passes.iter().find(|(name, _)| *name == "draw");
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        let cells = [
            self.scene.to_owned(),
            self.tessellator.to_string(),
            format!("{}{}", self.statistics().triangles, if self.statistics().capped { ", capped" } else { "" }),
            format!("{:.2}", self.still.1),
            or_dash(draw.map(|(_, time)| format!("{time:.2}"))),
            format!("{:.2}", self.animated_ms),
            or_dash(self.open_edges.map(|open| open.to_string())),
            or_dash(self.worst_pixels.map(|worst| format!("{worst:.2}"))),
        ];
        format!("| {} |", cells.join(" | "))
    }

    fn json(&self) -> Value {
        let passes: Map<_, _> =
            self.statistics().passes.iter().map(|&(name, time)| (name.into(), json!(time))).collect();
        json!({
            "scene": self.scene,
            "tessellator": self.tessellator.name(),
            "triangles": self.statistics().triangles,
            "gpu_bytes": self.statistics().gpu_bytes,
            "capped": self.statistics().capped,
            "frame_ms": self.still.1,
            "animated_frame_ms": self.animated_ms,
            "passes_ms": passes,
            "open_edges": self.open_edges,
            "worst_pixels": self.worst_pixels,
        })
    }
}

//! A frame's statistics, as JSON and as text.

use std::time::Instant;

use serde_json::{Map, Value, json};
use vktess::headless::{Context, Offscreen};
use vktess::{Detail, Metric, Statistics, Tessellator};

use crate::options::Options;
use crate::terminal;

pub struct Report {
    /// What ran: the fields of the JSON that come before the figures.
    setting: Map<String, Value>,
    pub statistics: Statistics,
    /// Building the tables, uploading them, and the passes that only a first frame runs.
    pub setup_ms: f64,
    pub frame_ms: f64,
}

/// What `work` returns, and the milliseconds that it took.
pub fn timed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<(T, f64), E> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64() * 1e3))
}

impl Report {
    /// Also warns if the frame was capped.
    pub fn new(
        context: &Context,
        offscreen: &Offscreen,
        options: &Options,
        detail: &Detail,
        setup_ms: f64,
        (statistics, frame_ms): (Statistics, f64),
    ) -> Self {
        if statistics.capped {
            let whole_patches = matches!(options.tessellator, Tessellator::Hardware | Tessellator::Instanced);
            let remedy =
                if whole_patches { ", or use --tessellator auto, which has no limit of 64 segments" } else { "" };
            let knob = if detail.metric == Metric::Uniform && options.level.is_some() {
                "lower --level"
            } else {
                "raise --tolerance"
            };
            terminal::complain(
                "warning",
                format_args!(
                    "capped: a limit keeps the surface coarser than asked; {knob}, or raise --budget or --max-level{remedy}"
                ),
            );
        }
        // Through text, so that 0.1 does not become 0.10000000149.
        let tolerance: Option<f64> = detail.tolerance.and_then(|tolerance| tolerance.to_string().parse().ok());
        let setting = [
            ("version", json!(1)),
            ("device", json!(context.device().name)),
            ("surface", json!(offscreen.surfaces().next().map(|kind| kind.name()))),
            ("tessellator", json!(options.tessellator.name())),
            ("metric", json!(detail.metric.name())),
            ("tolerance", json!(tolerance)),
        ];
        Self {
            setting: setting.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
            statistics,
            setup_ms,
            frame_ms,
        }
    }

    pub fn json(&self) -> Value {
        let Statistics { faces, visible_faces, triangles, draw_calls, gpu_bytes, capped, ref passes, .. } =
            self.statistics;
        let rounded = |milliseconds: f64| json!((milliseconds * 1e3).round() / 1e3);
        let figures = [
            ("faces", json!(faces)),
            ("visible_faces", json!(visible_faces)),
            ("triangles", json!(triangles)),
            ("draw_calls", json!(draw_calls)),
            ("gpu_bytes", json!(gpu_bytes)),
            ("capped", json!(capped)),
            ("setup_ms", rounded(self.setup_ms)),
            ("frame_ms", rounded(self.frame_ms)),
            ("passes_ms", passes.iter().map(|&(name, time)| (name, rounded(time))).collect()),
        ];
        self.setting.clone().into_iter().chain(figures.map(|(name, value)| (name.to_owned(), value))).collect()
    }

    pub fn text(&self) -> String {
        let row = |name: &str, value: &Value| {
            format!("{name:16}{}", value.as_str().map_or_else(|| value.to_string(), str::to_owned))
        };
        let json = self.json();
        let fields =
            json.as_object().into_iter().flatten().filter(|(name, value)| *name != "version" && !value.is_object());
        let passes =
            json["passes_ms"].as_object().into_iter().flatten().map(|(name, value)| row(&format!("  {name}"), value));
        fields.map(|(name, value)| row(name, value)).chain(passes).collect::<Vec<_>>().join("\n")
    }
}

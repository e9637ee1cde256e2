//! What the experiments share: a device, a model, a camera and a stopwatch.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use vktess::glam::DVec3;
use vktess::headless::{Camera, Context, Look, Offscreen};
use vktess::{Detail, Mesh, Metric, ModelOptions, Scene, Shading, Statistics, SurfaceOptions, Tessellator};

use crate::gpu::Result;
use crate::page::Page;

const MOST_FRAMES: usize = 25;
/// Slow frames are timed fewer times.
const TIME_FOR_ONE_FIGURE: Duration = Duration::from_millis(900);

pub struct Lab {
    pub context: Context,
    pub model: Option<(PathBuf, Mesh)>,
    pub quick: bool,
}

impl Lab {
    pub fn pick<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    /// The user's model or else a sample, with its name as code.
    pub fn model(&self, sample: &str) -> Result<(String, Mesh)> {
        Ok(match &self.model {
            Some((path, mesh)) => (format!("`{}`", path.file_name().unwrap_or_default().display()), mesh.clone()),
            None => (format!("`sample:{sample}`"), Mesh::sample(sample)?),
        })
    }

    pub fn size(&self) -> [u32; 2] {
        self.pick([1920, 1080], [320, 180])
    }

    pub fn upload(
        &self,
        scene: &Scene,
        surface: impl Into<SurfaceOptions>,
        options: &ModelOptions,
    ) -> Result<Offscreen<'_>> {
        Ok(Offscreen::new(&self.context, scene, &surface.into(), options)?)
    }

    /// The median milliseconds of `frame`, after one to warm up.
    pub fn time(&self, mut frame: impl FnMut() -> Result<()>) -> Result<f64> {
        frame()?;
        let (start, mut times) = (Instant::now(), Vec::new());
        while times.is_empty() || (!self.quick && times.len() < MOST_FRAMES && start.elapsed() < TIME_FOR_ONE_FIGURE) {
            times.push(timed(&mut frame)?.1);
        }
        Ok(median(times))
    }

    /// A settled frame's statistics and milliseconds, lit and with one sample.
    pub fn time_frames(&self, offscreen: &mut Offscreen, detail: &Detail) -> Result<(Statistics, f64)> {
        let (mut statistics, look) = (offscreen.settle(detail)?, look(Shading::Lit, 1));
        let milliseconds = self.time(|| {
            statistics = offscreen.frame(detail, Some(&look))?;
            Ok(())
        })?;
        Ok((statistics, milliseconds))
    }

    /// Says why these times do not carry over to a GPU, if they come from a software driver.
    pub fn caveat(&self, page: &mut Page, reason: &str) {
        if self.context.device().kind == "software" {
            page.text(format!("**A software driver cannot rank these for a GPU.** {reason}"));
        }
    }
}

/// With room for anything that an experiment asks for.
pub fn options(tessellator: Tessellator) -> ModelOptions {
    let mut options = ModelOptions::default();
    (options.tessellator, options.budget) = (tessellator, 1 << 25);
    options
}

pub fn look(shading: Shading, samples: u32) -> Look {
    let mut look = Look::default();
    (look.shading, look.samples) = (shading, samples);
    look
}

/// The default metric, in a three-quarter view of the whole scene.
pub fn framed(scene: &Scene, size: [u32; 2]) -> Result<Detail> {
    Ok(Detail::new(Camera::three_quarters(DVec3::Y).framing(scene, size).view(size, scene.bounds())?))
}

pub fn rated(detail: &Detail, metric: Metric, tolerance: f32) -> Detail {
    let mut detail = detail.clone();
    (detail.metric, detail.tolerance) = (metric, Some(tolerance));
    detail
}

/// 2^level segments on every edge.
pub fn uniform(detail: &Detail, level: u32) -> Detail {
    rated(detail, Metric::Uniform, 0.5f32.powi(level as i32))
}

pub fn diagonal(scene: &Scene) -> f32 {
    let [low, high] = scene.bounds();
    low.distance(high) as f32
}

/// What `work` returns, and its milliseconds.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64() * 1e3))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

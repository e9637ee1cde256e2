//! What the user has chosen and what there is to tell them. Nothing here touches the device.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use vktess::ash::vk;
use vktess::glam::DVec3;
use vktess::headless::{Camera, Context, DeviceInfo};
use vktess::{Detail, Metric, Shading, Statistics, Tessellator};

use super::command_line;
use super::model::Model;
use super::navigation::Navigate;
use super::viewport::Shot;
use crate::options::{Options, Size};
use crate::terminal;

/// The frames that the plot shows.
pub const HISTORY: usize = 60;
const NOTICE_TIME: Duration = Duration::from_secs(4);

/// What the panel and the keys ask of the app.
#[derive(Clone, Copy, PartialEq)]
pub enum Request {
    Reload,
    Screenshot,
    Export,
    CopyCommand,
    Quit,
}

pub struct State {
    /// Its size is the viewport's. Its camera is only where `camera` starts.
    pub options: Options,
    /// The last options that gave a picture, to go back to if others fail.
    accepted: Option<Options>,
    pub model: Option<Arc<Model>>,
    pub camera: Camera,
    /// The camera that chooses the detail, if that is not `camera`.
    pub frozen: Option<(Camera, Size)>,
    pub animated_since: Option<Instant>,
    /// In seconds into the file's clip: what is shown or, while it plays, where it was at `animated_since`.
    pub time: f64,
    pub flying: bool,
    /// In diagonals of the model a second.
    pub flying_speed: f64,
    pub wireframe: bool,
    pub cage: bool,
    pub grid: bool,
    /// Whether anything but the viewport is shown.
    pub panels: bool,
    /// `None` leaves it to the size of the window.
    pub figures_folded: Option<bool>,
    pub export_extension: &'static str,

    pub device: DeviceInfo,
    pub features: vk::PhysicalDeviceFeatures,
    /// The latest last.
    pub history: VecDeque<Statistics>,
    /// It stays until it is dismissed, or a model loads.
    pub error: Option<String>,
    /// With the time at which it goes.
    pub notice: Option<(String, Instant)>,
    pub loading: bool,
    pub saving: bool,
    pub requests: Vec<Request>,
}

impl State {
    pub fn new(mut options: Options, context: &Context) -> Result<Self> {
        let device = context.device().clone();
        // The panel has one knob for every metric. A level with another metric is left for the loader to refuse.
        if let Some(level) = options.level.take_if(|_| matches!(options.metric, Metric::PixelError | Metric::Uniform)) {
            (options.metric, options.tolerance) = (Metric::Uniform, Some(0.5f64.powi(level as i32)));
        }
        let samples = *options.msaa.get_or_insert(if device.kind == "software" { 1 } else { 4 });
        let (name, counts) = (&device.name, &device.samples);
        ensure!(counts.contains(&samples), "{name} cannot draw {samples} samples a pixel; use one of {counts:?}");
        Ok(Self {
            camera: Camera::three_quarters(options.up.unwrap_or(DVec3::Y)),
            time: options.input.time,
            options,
            accepted: None,
            model: None,
            frozen: None,
            animated_since: None,
            flying: false,
            flying_speed: 0.15,
            wireframe: false,
            cage: false,
            grid: true,
            panels: true,
            figures_folded: None,
            export_extension: "ply",
            device,
            features: context.host().features,
            history: VecDeque::new(),
            error: None,
            notice: None,
            loading: false,
            saving: false,
            requests: Vec::new(),
        })
    }

    /// Keeps how to tessellate and to shade, and forgets what belonged to the old model.
    pub fn open(&mut self, path: PathBuf) {
        let options = &mut self.options;
        if options.input.model == path {
            return self.requests.push(Request::Reload);
        }
        (options.input.model, options.input.surface, options.crease_angle) = (path, Default::default(), None);
        (options.eye, options.target, options.ortho) = Default::default();
        if matches!(options.metric, Metric::Chord | Metric::EdgeLength) {
            options.tolerance = None;
        }
        options.input.clip = None;
        options.input.time = 0.0;
        self.time = 0.0;
        self.options.images_mut().into_iter().for_each(|image| *image = None);
        self.options.linear_uvs = None;
        self.options.input.height_encoding = Default::default();
        self.reset_displacement();
    }

    pub fn reset_displacement(&mut self) {
        let of = &mut self.options;
        of.vector_space = None;
        (of.displacement_scale, of.displacement_mid, of.displacement_filter, of.displacement_wrap) = Default::default();
    }

    /// Another version of the same file keeps the camera.
    pub fn show(&mut self, model: Arc<Model>) {
        if self.model.as_ref().is_none_or(|old| old.options.input.model != model.options.input.model) {
            self.camera = Options { size: self.options.size, ..model.options.clone() }.camera(&model.scene);
            (self.frozen, self.flying) = (None, false);
            self.history.clear();
        }
        (self.model, self.error) = (Some(model), None);
    }

    /// Notes that the options gave a picture.
    pub fn accept(&mut self) {
        if self.model.as_ref().is_some_and(|model| model.serves(&self.options)) {
            self.accepted = Some(self.options.clone());
        }
    }

    /// Goes back to the options that worked. Before the first picture there are none, and the error is fatal.
    pub fn refuse(&mut self, error: anyhow::Error) -> Result<()> {
        let Some(accepted) = &self.accepted else { return Err(error) };
        self.options = Options { size: self.options.size, ..accepted.clone() };
        self.time = self.options.input.time;
        self.animated_since = None;
        self.complain(&error);
        Ok(())
    }

    pub fn complain(&mut self, error: &anyhow::Error) {
        let text = format!("{error:#}");
        if self.error.as_ref() != Some(&text) {
            terminal::complain("error", &text);
        }
        self.error = Some(text);
    }

    pub fn notify(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), Instant::now() + NOTICE_TIME));
    }

    pub fn record(&mut self, statistics: Statistics) {
        if self.history.back() != Some(&statistics) {
            self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
            self.history.push_back(statistics);
        }
    }

    pub fn diagonal(&self) -> f64 {
        self.model.as_ref().map_or(1.0, |model| model.diagonal())
    }

    pub fn default_tolerance(&self) -> f64 {
        self.options.metric.default_tolerance(self.diagonal() as f32).into()
    }

    pub fn tolerance(&self) -> f64 {
        self.options.tolerance.unwrap_or_else(|| self.default_tolerance())
    }

    pub fn scale_tolerance(&mut self, factor: f64) {
        let default = self.default_tolerance();
        self.options.tolerance = Some((self.tolerance() * factor).clamp(default / 1024.0, default * 1024.0));
    }

    /// Drops what only the old one could do.
    pub fn set_tessellator(&mut self, tessellator: Tessellator) {
        let options = &mut self.options;
        if std::mem::replace(&mut options.tessellator, tessellator) != tessellator {
            (options.sectors, options.spacing, options.splats) = Default::default();
        }
    }

    pub fn next_tessellator(&mut self) {
        let all = &self.device.tessellators;
        let next = all.iter().position(|&known| known == self.options.tessellator).map_or(0, |index| index + 1);
        self.set_tessellator(all[next % all.len()]);
        self.notify(format!("Tessellator: {}", self.options.tessellator));
    }

    pub fn wireframe_refusal(&self) -> Option<String> {
        (self.features.fill_mode_non_solid == vk::FALSE)
            .then(|| "a wireframe needs the feature `fillModeNonSolid`, which this device lacks".into())
    }

    pub fn toggle_wireframe(&mut self) {
        self.wireframe = !self.wireframe && self.wireframe_refusal().is_none();
    }

    pub fn toggle_frozen(&mut self) {
        self.frozen = self.frozen.xor(Some((self.camera, self.options.size)));
    }

    pub fn toggle_animation(&mut self) {
        self.time = self.now();
        self.animated_since = self.animated_since.xor(Some(Instant::now()));
        self.settle_time();
    }

    /// `None` unless the file has motion of its own.
    pub fn clip_seconds(&self) -> Option<f64> {
        Some(self.model.as_ref()?.scene.animation.as_ref()?.clip().seconds)
    }

    /// The time in the file's clip, which plays in a loop.
    pub fn now(&self) -> f64 {
        match self.animated_since.zip(self.clip_seconds()) {
            Some((start, length)) if length > 0.0 => (self.time + start.elapsed().as_secs_f64()) % length,
            _ => self.time,
        }
    }

    /// Once the time stands still, the file is loaded at that time. Points and transforms alone cannot show what has
    /// appeared since the last load, and the picture is then exactly that of `vktess render`.
    pub fn settle_time(&mut self) {
        if self.animated_since.is_none() {
            self.options.input.time = self.time;
        }
    }

    pub fn choose_clip(&mut self, name: &str) {
        self.options.input.clip = Some(name.into());
        self.options.input.time = 0.0;
        self.time = 0.0;
        self.animated_since = self.animated_since.map(|_| Instant::now());
    }

    /// The options that load the file as it is shown.
    pub fn options_now(&self) -> Options {
        let mut options = self.options.clone();
        options.input.time = self.now();
        options
    }

    /// Flying needs a perspective: an orthographic picture does not change along the line of sight.
    pub fn toggle_flying(&mut self) {
        self.flying = !self.flying;
        if self.flying && self.camera.ortho.is_some() {
            self.camera.toggle_projection();
        }
    }

    pub fn toggle_projection(&mut self) {
        self.flying = false;
        self.camera.toggle_projection();
    }

    pub fn frame_model(&mut self) {
        let Some(model) = &self.model else { return };
        let orthographic = self.camera.ortho.take().is_some();
        self.camera = self.camera.framing(&model.scene, self.options.size);
        if orthographic {
            self.camera.toggle_projection();
        }
    }

    /// Looks at the target from that side.
    pub fn look_from(&mut self, side: DVec3) {
        self.camera.eye = self.camera.target + side * self.camera.eye.distance(self.camera.target);
    }

    /// `None` until there is a model.
    pub fn shot(&self) -> Result<Option<Shot>> {
        let (Some(model), options) = (&self.model, &self.options) else { return Ok(None) };
        let (chooser, size) = self.frozen.unwrap_or((self.camera, options.size));
        let mut detail = Detail::new(chooser.view(size, model.bounds)?);
        (detail.metric, detail.tolerance) = (options.metric, Some(self.tolerance() as f32));
        (detail.max_level, detail.splats) = (options.max_level, options.splats);
        detail.cull = options.cull.unwrap_or_default();
        let mask = options.shading == Shading::Mask;
        Ok(Some(Shot {
            view: self.camera.view(options.size, model.bounds)?,
            detail,
            frozen: self.frozen,
            options: options.model_options(),
            shading: options.shading,
            samples: options.msaa.filter(|_| !mask).unwrap_or(1),
            wireframe: self.wireframe,
            cage: self.cage,
            grid: self.grid && !mask,
            seconds: match model.scene.animation {
                Some(_) => self.now() - model.options.input.time,
                None => self.animated_since.map_or(0.0, |start| start.elapsed().as_secs_f64()),
            },
        }))
    }

    /// The command that draws this view, and what of the view it cannot draw.
    pub fn command(&self) -> Option<(String, Vec<&'static str>)> {
        let (model, mut options) = (self.model.as_ref()?, self.options_now());
        if self.wireframe && options.shading == Shading::Lit {
            options.shading = Shading::Wireframe;
        }
        let lost = [
            (self.wireframe && options.shading != Shading::Wireframe, "wireframe"),
            (self.cage, "cage"),
            (self.frozen.is_some(), "frozen detail"),
            (self.animated_since.is_some() && model.scene.animation.is_none(), "animation"),
        ];
        let lost = lost.into_iter().filter_map(|(shown, name)| shown.then_some(name)).collect();
        Some((command_line::render(&options, &self.camera, &unused_name(model, "png")), lost))
    }
}

/// A name in the working directory, after the model, that no file has.
pub fn unused_name(model: &Model, extension: &str) -> String {
    let mut names = (1..).map(|number: u64| format!("{}-{number:03}.{extension}", model.stem()));
    names.find(|name| std::fs::symlink_metadata(name).is_err()).unwrap_or_default()
}

//! A scene on a device, for pictures, exports and timing.

use std::collections::BTreeMap;

use ash::vk;
use glam::{DVec3, Vec4};

use super::queue::Queue;
use super::target::{self, Target};
use super::{Context, export};
use crate::constants::OUTCOME_KEYS_FULL;
use crate::vk::Owned;
use crate::{
    Config, Cull, Detail, Error, Fragment, Instance, Model, ModelOptions, Renderer, Result, Scene, Shading, Statistics,
    Surface, SurfaceKind, SurfaceOptions, Texture, TriangleMesh,
};

/// The room that a model starts with. It gets more when a frame needs it.
const FIRST_BUDGET: u32 = 1 << 15;
/// `Bisect` moves a level every two frames or so, and there are 24.
const MOST_FRAMES: usize = 400;
const BACKGROUND: [f32; 3] = [0.022, 0.026, 0.035];

/// How a picture is drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// The shading. `Mask` is white on black, from both sides, and never smoothed.
    pub shading: Shading,
    /// For each pixel.
    pub samples: u32,
    /// Leaves out the triangles that face away, even from `Mask`. A crack in a solid then shows the background.
    pub front_only: bool,
}

impl Default for Look {
    fn default() -> Self {
        Self { shading: Shading::Lit, samples: 4, front_only: false }
    }
}

struct Part {
    model: Model,
    kind: SurfaceKind,
    /// With the budget that it has now.
    options: ModelOptions,
    most_triangles: u32,
}

/// A scene that has been uploaded to a [`Context`]. Every call waits for the GPU.
pub struct Offscreen<'a> {
    parts: Vec<Part>,
    instances: Vec<Instance>,
    centre: DVec3,
    /// The latest frame only counted its triangles.
    rehearsed: bool,
    target: Option<Target>,
    renderer: Renderer,
    /// By their samples.
    passes: BTreeMap<u32, Owned<vk::RenderPass>>,
    queue: Queue<'a>,
}

impl<'a> Offscreen<'a> {
    /// Builds each part's surface and uploads it.
    ///
    /// The options' budget is a limit for the whole scene: memory is taken only as frames need it. The room for
    /// instances comes from the scene. [`Offscreen::export`] needs `keep_triangles`.
    pub fn new(context: &'a Context, scene: &Scene, surface: &SurfaceOptions, options: &ModelOptions) -> Result<Self> {
        options.check(&context.host().features)?;
        // SAFETY: the context is borrowed for as long as the renderer lives, and every frame is waited for.
        let mut renderer = unsafe { Renderer::new(context.host(), &Config { frames_in_flight: 1, timestamps: true }) }?;
        let queue = Queue::new(context, renderer.gpu())?;
        let weight = |part: &crate::Part| (part.mesh.corners.len() * part.transforms.len()) as f64;
        let total: f64 = scene.parts.iter().map(weight).sum();
        let (mut parts, mut instances) = (Vec::new(), Vec::new());
        for part in &scene.parts {
            let surface = Surface::new(&part.mesh, surface.clone())?;
            let most_triangles = (f64::from(options.budget) * (weight(part) / total)) as u32;
            let budget = most_triangles.min((FIRST_BUDGET / scene.parts.len() as u32).max((2.0 * weight(part)) as u32));
            let options = ModelOptions { budget, max_instances: part.transforms.len() as u32, ..options.clone() };
            // SAFETY: the buffer is recording, and runs at once.
            let model = queue.run(|commands| unsafe { renderer.upload(commands.handle, &surface, &options) })?;
            instances.extend(part.transforms.iter().map(|&transform| Instance::new(model, transform)));
            parts.push(Part { model, kind: surface.kind(), options, most_triangles });
        }
        let [low, high] = scene.bounds();
        // Near the origin it is better not to move at all: an export then keeps the input's own vertices exactly.
        let centre =
            Some(low.midpoint(high)).filter(|centre| centre.length() > 2.0 * low.distance(high)).unwrap_or_default();
        Ok(Self { parts, instances, centre, rehearsed: false, target: None, renderer, passes: BTreeMap::new(), queue })
    }

    /// The kind of surface of each of the scene's parts.
    pub fn surfaces(&self) -> impl Iterator<Item = SurfaceKind> {
        self.parts.iter().map(|part| part.kind)
    }

    /// Moves the control points of one of the scene's parts. See [`Renderer::set_points`].
    pub fn set_points(&mut self, part: usize, points: &[DVec3]) -> Result<()> {
        let part = self.parts.get(part).ok_or_else(|| Error::Invalid(format!("the scene has no part {part}")))?;
        self.renderer.set_points(part.model, points)
    }

    /// Sets the parameters of one part's custom surface. See [`Renderer::set_parameters`].
    pub fn set_parameters(&mut self, part: usize, parameters: &[Vec4]) -> Result<()> {
        let part = self.parts.get(part).ok_or_else(|| Error::Invalid(format!("the scene has no part {part}")))?;
        self.renderer.set_parameters(part.model, parameters)
    }

    /// Tessellates without drawing, until each model has all the room that it needs or may have, and `Bisect` has
    /// converged. It counts triangles but makes none; the next [`Offscreen::frame`] does.
    pub fn settle(&mut self, detail: &Detail) -> Result<Statistics> {
        let rehearsal = Detail { rehearsal: true, ..detail.clone() };
        for _ in 1..MOST_FRAMES {
            let statistics = self.frame(&rehearsal, None)?;
            if !self.grow()? && statistics.settled {
                return Ok(statistics);
            }
        }
        self.frame(&rehearsal, None)
    }

    /// Gives more room to the models that lacked it in the latest frame, and says whether any got some.
    fn grow(&mut self) -> Result<bool> {
        let mut grown = false;
        for part in &mut self.parts {
            let Some((workspace, outcome)) = self.renderer.latest(part.model) else { continue };
            let room = workspace.capacity.triangles;
            // Less room than was asked for means that the device has no more.
            if !outcome.is_starved() || room >= part.most_triangles || room < part.options.budget {
                continue;
            }
            let budget = match outcome.wanted_triangles {
                // Keys start again from their roots after each change, so they take long strides.
                _ if outcome.flags & OUTCOME_KEYS_FULL != 0 => room.saturating_mul(8),
                wanted if wanted > room => wanted.saturating_add(wanted / 16),
                // A count that was cut short says only that more is wanted.
                _ => room.saturating_mul(3),
            };
            part.options.budget = budget.min(part.most_triangles);
            let renderer = &mut self.renderer;
            // SAFETY: the buffer is recording, and runs at once.
            self.queue.run(|commands| unsafe { renderer.reconfigure(commands.handle, part.model, &part.options) })?;
            grown = true;
        }
        Ok(grown)
    }

    /// Exactly one frame, with the room that the models have now, and drawn if there is a `look`.
    pub fn frame(&mut self, detail: &Detail, look: Option<&Look>) -> Result<Statistics> {
        let detail = Detail { origin: detail.origin.or(Some(self.centre)), ..detail.clone() };
        let drawing = look.map(|look| self.prepare_to_draw(&detail, look)).transpose()?;
        self.rehearsed = detail.rehearsal;
        let (renderer, view) = (&mut self.renderer, &detail.view);
        // SAFETY: the buffer is recording, and inside the pass that the pipeline was made for when it draws. The frame
        // is done when `run` returns.
        unsafe {
            self.queue.run(|commands| {
                let frame = renderer.tessellate(commands.handle, &detail, &self.instances)?;
                let Some(((pipeline, background), target)) = drawing.zip(self.target.as_ref()) else { return Ok(()) };
                target.draw(commands, background, view.reversed_depth, || frame.draw(commands.handle, pipeline, view))
            })?;
            Ok(renderer.finish().cloned().unwrap_or_default())
        }
    }

    fn prepare_to_draw(&mut self, detail: &Detail, look: &Look) -> Result<(crate::Pipeline, [f32; 3])> {
        let (mask, size, device) = (look.shading == Shading::Mask, detail.view.size, self.queue.context.device());
        let samples = if mask { 1 } else { look.samples };
        if !device.samples.contains(&samples) {
            return Err(Error::Unsupported(format!(
                "{} cannot draw {samples} samples a pixel; use one of {:?}",
                device.name, device.samples
            )));
        }
        if !self.passes.contains_key(&samples) {
            self.passes.insert(samples, target::render_pass(&self.queue.gpu, samples)?);
        }
        let target = match self.target.take().filter(|target| (target.size, target.samples) == (size, samples)) {
            Some(target) => target,
            None => Target::new(&self.queue.gpu, *self.passes[&samples], size, samples)?,
        };
        let mut desc = self.target.insert(target).pipeline_desc(detail.view.reversed_depth);
        desc.fragment = Fragment::BuiltIn(look.shading);
        if look.front_only || (detail.cull == Cull::Back && !mask) {
            desc.cull_mode = vk::CullModeFlags::BACK;
        }
        // SAFETY: the render pass is kept for longer than the renderer.
        Ok((unsafe { self.renderer.pipeline(&desc) }?, if mask { [0.0; 3] } else { BACKGROUND }))
    }

    /// The final picture, in sRGB.
    pub fn render(&mut self, detail: &Detail, look: &Look) -> Result<(Texture, Statistics)> {
        self.prepare_to_draw(detail, look)?;
        self.settle(detail)?;
        let statistics = self.frame(detail, Some(look))?;
        Ok((self.picture()?, statistics))
    }

    /// What the latest frame with a [`Look`] drew.
    pub fn picture(&self) -> Result<Texture> {
        self.target.as_ref().ok_or_else(|| Error::Invalid("no frame has been drawn".into()))?.read(&self.queue)
    }

    /// The final triangles: the GPU's own, in the world's coordinates.
    pub fn export(&mut self, detail: &Detail) -> Result<(TriangleMesh, Statistics)> {
        self.settle(detail)?;
        let statistics = self.frame(detail, None)?;
        Ok((self.triangles()?, statistics))
    }

    /// The triangles of the latest frame. Splats are not among them.
    pub fn triangles(&self) -> Result<TriangleMesh> {
        if self.rehearsed {
            return Err(Error::Invalid("`settle` makes no triangles; run a frame after it".into()));
        }
        let mut mesh = TriangleMesh::default();
        for part in &self.parts {
            if !part.options.keep_triangles {
                return Err(Error::Invalid("an export needs the option `keep_triangles`".into()));
            }
            if let Some((workspace, outcome)) = self.renderer.latest(part.model) {
                export::append(&self.queue, workspace, outcome, self.renderer.latest_origin(), &mut mesh)?;
            }
        }
        Ok(mesh)
    }
}

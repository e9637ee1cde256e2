//! A scene on a device, for pictures, exports and timing.

use std::collections::BTreeMap;
use std::ops::Range;

use ash::vk;
use glam::{DAffine3, DVec3, Vec4};

use super::context::Context;
use super::export;
use super::queue::Queue;
use super::target::{self, Target};
use crate::constants::{SELDOM_SCALES, SELDOM_SPLITS};
use crate::error::{Error, Result};
use crate::mesh::{Scene, Texture, TriangleMesh};
use crate::renderer::{
    Config, Detail, Fragment, Instance, Model, Pipeline, Recorded, Renderer, Shading, Source, Statistics,
};
use crate::scene::Geometry;
use crate::surface::{Surface, SurfaceKind, SurfaceOptions};
use crate::tessellator::{Cull, ModelOptions, SHARED_BUDGET};
use crate::vk::Owned;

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
    /// Leaves out the triangles that face away, even from `Mask` and of double-sided materials, and cuts nothing out. A
    /// crack in a solid then shows the background.
    pub front_only: bool,
}

impl Default for Look {
    fn default() -> Self {
        Self { shading: Shading::Lit, samples: 4, front_only: false }
    }
}

struct Part {
    /// Its instances take these in turn.
    poses: Vec<Model>,
    kind: SurfaceKind,
    /// Among the scene's.
    instances: Range<usize>,
}

/// A scene that has been uploaded to a [`Context`]. Every call waits for the GPU.
pub struct Offscreen<'a> {
    parts: Vec<Part>,
    instances: Vec<Instance>,
    centre: DVec3,
    keeps_triangles: bool,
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
        Self::with_poses(context, scene, surface, options, 1)
    }

    /// The same with up to `poses` poses of each part's geometry, which its instances take in turn. All start at rest.
    pub fn with_poses(
        context: &'a Context,
        scene: &Scene,
        surface: &SurfaceOptions,
        options: &ModelOptions,
        poses: usize,
    ) -> Result<Self> {
        options.check(&context.host().features)?;
        let config = Config { frames_in_flight: 1, budget: Some(options.budget), ..Config::default() };
        // SAFETY: the context is borrowed for as long as the renderer lives, and every frame is waited for.
        let renderer = unsafe { Renderer::new(context.host(), &config) }?;
        let queue = Queue::new(context, renderer.gpu())?;
        let mut offscreen = Self {
            parts: Vec::new(),
            instances: Vec::new(),
            centre: DVec3::ZERO,
            keeps_triangles: options.keep_triangles,
            target: None,
            renderer,
            passes: BTreeMap::new(),
            queue,
        };
        offscreen.load(scene, surface, options, poses)?;
        Ok(offscreen)
    }

    /// Puts a scene in place of the present one. The pipelines stay.
    pub(super) fn load(
        &mut self,
        scene: &Scene,
        surface: &SurfaceOptions,
        options: &ModelOptions,
        poses: usize,
    ) -> Result<()> {
        let Self { parts, instances, renderer, queue, .. } = self;
        parts.drain(..).flat_map(|part| part.poses).for_each(|model| renderer.remove(model));
        instances.clear();

        let mut geometries = Vec::new();
        for part in &scene.parts {
            let geometry = Geometry::new(&Surface::new(&part.mesh, surface.clone())?, options)?;
            let pose_count = poses.min(part.transforms.len()).max(1);
            let max_instances = part.transforms.len().div_ceil(pose_count).max(1) as u32;
            let options =
                ModelOptions { budget: SHARED_BUDGET, max_instances, pools_triangles: true, ..options.clone() };
            geometries.push((geometry, options, pose_count));
        }
        let mut requests = Vec::new();
        for (geometry, options, pose_count) in &geometries {
            let first = requests.len();
            requests.push((Source::Geometry(geometry), options));
            requests.extend((1..*pose_count).map(|_| (Source::PoseOfEarlier(first), options)));
        }
        let mut models = renderer.add_on_demand(&requests)?.into_iter();

        for (part, (geometry, _, pose_count)) in scene.parts.iter().zip(geometries) {
            let poses: Vec<_> = models.by_ref().take(pose_count).collect();
            let first = instances.len();
            let placed = poses.iter().cycle().zip(&part.transforms);
            instances.extend(placed.map(|(&model, &transform)| Instance::new(model, transform)));
            parts.push(Part { poses, kind: geometry.traits.kind, instances: first..instances.len() });
        }
        let [low, high] = scene.bounds();
        // Near the origin it is better not to move at all: an export then keeps the input's own vertices exactly.
        self.centre =
            Some(low.midpoint(high)).filter(|centre| centre.length() > 2.0 * low.distance(high)).unwrap_or_default();
        queue.run(|commands| Ok(renderer.record_uploads(commands)))?;
        Ok(())
    }

    /// The kind of surface of each of the scene's parts.
    pub fn surfaces(&self) -> impl Iterator<Item = SurfaceKind> {
        self.parts.iter().map(|part| part.kind)
    }

    /// Moves the control points of one of the scene's parts, in all its poses. See [`Renderer::set_points`].
    pub fn set_points(&mut self, part: usize, points: &[DVec3]) -> Result<()> {
        find_part(&self.parts, part)?.poses.iter().try_for_each(|&model| self.renderer.set_points(model, points))
    }

    /// The same for one of the poses of [`Offscreen::with_poses`].
    pub fn set_pose_points(&mut self, part: usize, pose: usize, points: &[DVec3]) -> Result<()> {
        let model = find_part(&self.parts, part)?.poses.get(pose);
        self.renderer
            .set_points(*model.ok_or_else(|| Error::Invalid(format!("part {part} has no pose {pose}")))?, points)
    }

    /// Moves the instances of one part. There must be as many transforms as it had in the scene.
    pub fn set_transforms(&mut self, part: usize, transforms: &[DAffine3]) -> Result<()> {
        let instances = &mut self.instances[find_part(&self.parts, part)?.instances.clone()];
        if transforms.len() != instances.len() {
            return Err(Error::Invalid(format!("{} transforms for a part of {}", transforms.len(), instances.len())));
        }
        if let Some(index) = transforms.iter().position(|transform| !transform.is_finite()) {
            return Err(Error::Invalid(format!("instance {index}: the transform is not finite")));
        }
        for (instance, &transform) in instances.iter_mut().zip(transforms) {
            instance.transform = transform;
        }
        Ok(())
    }

    /// Sets the parameters of one part's custom surface. See [`Renderer::set_parameters`].
    pub fn set_parameters(&mut self, part: usize, parameters: &[Vec4]) -> Result<()> {
        find_part(&self.parts, part)?
            .poses
            .iter()
            .try_for_each(|&model| self.renderer.set_parameters(model, parameters))
    }

    /// Tessellates without drawing, until each model has all the room that it needs or may have, and `Bisect` has
    /// converged. It counts triangles but makes none; the next [`Offscreen::frame`] does.
    pub fn settle(&mut self, detail: &Detail) -> Result<Statistics> {
        Ok(self.rehearse(detail)?.0)
    }

    /// Settles. It also returns the detail for a frame that follows at once, without the steps that this showed no use for.
    /// On a software driver with an empty cache, compiling those is a third of the wait for a picture.
    fn rehearse(&mut self, detail: &Detail) -> Result<(Statistics, Detail)> {
        let mut dry_run = Detail { dry_run: true, spared: SELDOM_SPLITS | SELDOM_SCALES, ..detail.clone() };
        for _ in 1..MOST_FRAMES {
            let statistics = self.frame(&dry_run, None)?;
            let missed = self.renderer.latest().map_or(0, Recorded::missed_steps);
            // Without its splits a frame says nothing of the room that it needs. More room may make scaling needless.
            if missed & SELDOM_SPLITS != 0 {
                dry_run.spared &= !SELDOM_SPLITS;
            } else if self.renderer.grow()? {
                continue;
            } else if missed != 0 {
                dry_run.spared &= !missed;
            } else if statistics.settled {
                return Ok((statistics, Detail { dry_run: false, ..dry_run }));
            }
        }
        Ok((self.frame(&Detail { spared: 0, ..dry_run }, None)?, detail.clone()))
    }

    /// Exactly one frame, with the room that the models have now, and drawn if there is a `look`.
    pub fn frame(&mut self, detail: &Detail, look: Option<&Look>) -> Result<Statistics> {
        let mut detail = Detail { origin: detail.origin.or(Some(self.centre)), ..detail.clone() };
        let drawing = look.map(|look| self.prepare_to_draw(&detail, look)).transpose()?;
        if let Some((target, latest)) = drawing.and(self.target.as_ref()).zip(self.renderer.statistics()) {
            detail.slices = target.slices_for(&self.queue.gpu, latest.triangles);
        }
        let renderer = &mut self.renderer;
        let view = &detail.view;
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

    /// Draws the latest frame's triangles again, from the view of `detail`, and tessellates nothing.
    pub fn draw_again(&mut self, detail: &Detail, look: &Look) -> Result<()> {
        let (pipeline, background) = self.prepare_to_draw(detail, look)?;
        let has_triangles = |recorded: &Recorded| recorded.batches.iter().all(|batch| !batch.job.settings.dry_run);
        let frame = self.renderer.latest_frame().filter(|_| self.renderer.latest().is_some_and(has_triangles));
        let Some((frame, target)) = frame.zip(self.target.as_ref()) else {
            return Err(Error::Invalid("no frame has made triangles; `settle` makes none".into()));
        };
        let view = &detail.view;
        self.queue.run(|commands| {
            // SAFETY: the buffer is recording inside the pass that the pipeline was made for, and no later frame has begun.
            let draw = || unsafe { frame.draw(commands.handle, pipeline, view) };
            // The last draw wrote the same attachments.
            commands.full_barrier();
            target.draw(commands, background, view.reversed_depth, draw)
        })
    }

    fn prepare_to_draw(&mut self, detail: &Detail, look: &Look) -> Result<(Pipeline, [f32; 3])> {
        let mask = look.shading == Shading::Mask;
        let size = detail.view.size;
        let device = self.queue.context.device();
        let samples = if mask { 1 } else { look.samples };
        if !device.samples.contains(&samples) {
            return Err(Error::Unsupported(format!(
                "{} cannot draw {samples} samples a pixel; use one of {:?}",
                device.name, device.samples
            )));
        }
        if !self.passes.contains_key(&samples) {
            target::check_depth_format(self.queue.context)?;
            self.passes.insert(samples, target::render_pass(&self.queue.gpu, samples)?);
        }
        let target = match self.target.take().filter(|target| (target.size, target.samples) == (size, samples)) {
            Some(target) => target,
            None => Target::new(&self.queue.gpu, *self.passes[&samples], size, samples)?,
        };
        let mut desc = self.target.insert(target).pipeline_desc(detail.view.reversed_depth);
        desc.fragment = Fragment::BuiltIn(look.shading);
        desc.is_solid = look.front_only;
        if look.front_only || (detail.cull == Cull::Back && !mask) {
            desc.cull_mode = vk::CullModeFlags::BACK;
        }
        // SAFETY: the render pass is kept for longer than the renderer.
        Ok((unsafe { self.renderer.pipeline(&desc) }?, if mask { [0.0; 3] } else { BACKGROUND }))
    }

    /// The final picture, in sRGB.
    pub fn render(&mut self, detail: &Detail, look: &Look) -> Result<(Texture, Statistics)> {
        self.prepare_to_draw(detail, look)?;
        let (_, rehearsed) = self.rehearse(detail)?;
        let statistics = self.frame(&rehearsed, Some(look))?;
        Ok((self.picture()?, statistics))
    }

    /// What the latest frame with a [`Look`] drew.
    pub fn picture(&self) -> Result<Texture> {
        self.target.as_ref().ok_or_else(|| Error::Invalid("no frame has been drawn".into()))?.read(&self.queue)
    }

    /// The final triangles: the GPU's own, in the world's coordinates.
    pub fn export(&mut self, detail: &Detail) -> Result<(TriangleMesh, Statistics)> {
        let (_, rehearsed) = self.rehearse(detail)?;
        let statistics = self.frame(&rehearsed, None)?;
        Ok((self.triangles()?, statistics))
    }

    /// The triangles of the latest frame. Splats are not among them.
    pub fn triangles(&self) -> Result<TriangleMesh> {
        if !self.keeps_triangles {
            return Err(Error::Invalid("an export needs the option `keep_triangles`".into()));
        }
        let mut mesh = TriangleMesh::default();
        let Some(frame) = self.renderer.latest() else { return Ok(mesh) };
        for batch in &frame.batches {
            if batch.job.settings.dry_run {
                return Err(Error::Invalid("`settle` makes no triangles; run a frame after it".into()));
            }
            export::append(&self.queue, batch, frame.origin, &mut mesh)?;
        }
        export::finish(&mut mesh);
        Ok(mesh)
    }
}

fn find_part(parts: &[Part], index: usize) -> Result<&Part> {
    parts.get(index).ok_or_else(|| Error::Invalid(format!("the scene has no part {index}")))
}

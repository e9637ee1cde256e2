//! Draws the model and its overlays into a canvas, whenever what is wanted differs from what is there.

use anyhow::Result;
use vktess::ash::vk;
use vktess::glam::{DVec2, DVec3};
use vktess::headless::Camera;
use vktess::{Cull, Detail, Fragment, ModelOptions, PipelineDesc, Renderer, Shading, Statistics, View};

use super::canvas::{Canvas, DEPTH_FORMAT};
use super::gpu::{FRAMES_IN_FLIGHT, Gpu};
use super::lines::{LineBuffers, LinePipeline};
use super::overlays::{self, CAGE_INK, FRUSTUM_INK, GRID_INK};
use super::screen::Recording;
use super::stage::Stage;
use crate::options::Size;

/// The same as that of `vktess render`.
pub const BACKGROUND: [f32; 4] = [0.022, 0.026, 0.035, 1.0];

/// Everything that decides the picture, but for the model.
#[derive(Clone, PartialEq)]
pub struct Shot {
    pub view: View,
    pub detail: Detail,
    /// The camera of `detail`, if it has been left behind.
    pub frozen: Option<(Camera, Size)>,
    pub options: ModelOptions,
    pub shading: Shading,
    pub samples: u32,
    pub wireframe: bool,
    pub cage: bool,
    pub grid: bool,
    /// From the pose that the model was loaded in.
    pub seconds: f64,
}

pub struct Viewport<'a> {
    gpu: &'a Gpu<'a>,
    format: vk::Format,
    stage: Option<Stage>,
    target: Option<(Canvas<'a>, LinePipeline<'a>)>,
    /// Each overlay is uploaded when it is first shown.
    cages: Vec<LineBuffers<'a>>,
    /// The pose that each slot's cages are in.
    cage_seconds: [f64; FRAMES_IN_FLIGHT],
    grid: Option<LineBuffers<'a>>,
    frustum: Option<((Camera, Size), LineBuffers<'a>)>,
    /// What the canvas shows, unless it has to be drawn again anyway.
    shown: Option<Shot>,
    /// The frames since the stage last changed. The renderer's statistics are about it only after a few.
    frames_of_stage: usize,
    awaits_statistics: bool,
}

impl<'a> Viewport<'a> {
    pub fn new(gpu: &'a Gpu<'a>, format: vk::Format) -> Self {
        Self {
            gpu,
            format,
            stage: None,
            target: None,
            cages: Vec::new(),
            cage_seconds: [0.0; FRAMES_IN_FLIGHT],
            grid: None,
            frustum: None,
            shown: None,
            frames_of_stage: 0,
            awaits_statistics: false,
        }
    }

    pub fn set_stage(&mut self, renderer: &mut Renderer, stage: Stage) -> Result<()> {
        self.gpu.wait()?;
        if let Some(old) = self.stage.replace(stage) {
            old.remove(renderer);
        }
        (self.cages, self.cage_seconds, self.grid) = Default::default();
        (self.shown, self.frames_of_stage, self.awaits_statistics) = (None, 0, false);
        Ok(())
    }

    pub fn canvas(&self) -> Option<&Canvas<'a>> {
        self.target.as_ref().map(|(canvas, _)| canvas)
    }

    /// The point of the surface that the canvas shows at a pixel.
    pub fn pick(&self, pixel: DVec2) -> Result<Option<DVec3>> {
        let Some((canvas, Shot { view, .. })) = self.canvas().zip(self.shown.as_ref()) else { return Ok(None) };
        Ok(canvas.depth_at(pixel.as_uvec2().into())?.map(|depth| {
            let clip = (2.0 * pixel / DVec2::from(view.size.map(f64::from)) - 1.0).extend(depth.into());
            view.view_from_world.inverse().transform_point3(view.projection.as_dmat4().inverse().project_point3(clip))
        }))
    }

    /// Whether it needs another frame even if nothing else changes.
    pub fn is_busy(&self) -> bool {
        self.awaits_statistics
    }

    /// Brings the canvas up to date, and returns the newest statistics.
    pub fn update(&mut self, renderer: &mut Renderer, frame: &Recording, shot: &Shot) -> Result<Option<Statistics>> {
        let Some(stage) = &mut self.stage else { return Ok(None) };
        let mut statistics = None;
        if self.shown.as_ref() == Some(shot) && std::mem::take(&mut self.awaits_statistics) {
            // No later frame will bring the last one's statistics, which say whether it really is the last.
            self.gpu.wait()?;
            // SAFETY: the queue is idle.
            statistics = unsafe { renderer.finish() }.cloned();
            statistics.iter().for_each(|statistics| stage.learn_from(statistics));
        }
        let behind = stage.is_behind(&shot.options);
        if self.shown.as_ref() == Some(shot) && !behind && statistics.as_ref().is_none_or(|last| last.settled) {
            return Ok(statistics);
        }

        self.shown = None;
        if behind {
            self.frames_of_stage = 0;
            // SAFETY: the frame's commands are recording, and no render pass has begun.
            unsafe { stage.configure(renderer, frame.commands, &shot.options) }?;
        }
        stage.pose(renderer, shot.seconds)?;
        self.prepare_target(frame, shot)?;
        self.prepare_overlays(frame.slot, shot)?;
        self.draw(renderer, frame, shot)?;
        (self.shown, self.awaits_statistics) = (Some(shot.clone()), true);
        self.frames_of_stage += 1;
        let late = renderer.statistics().filter(|_| self.frames_of_stage > FRAMES_IN_FLIGHT);
        if let Some((stage, late)) = self.stage.as_mut().zip(late) {
            stage.learn_from(late);
        }
        Ok(statistics.or_else(|| late.cloned()))
    }

    fn prepare_target(&mut self, frame: &Recording, shot: &Shot) -> Result<()> {
        if self.canvas().is_some_and(|canvas| (canvas.size, canvas.samples) == (shot.view.size, shot.samples)) {
            return Ok(());
        }
        self.gpu.wait()?;
        let lines = match self.target.take() {
            Some((canvas, lines)) if canvas.samples == shot.samples => lines,
            _ => LinePipeline::new(self.gpu, self.format, shot.samples)?,
        };
        let canvas = Canvas::new(self.gpu, self.format, shot.view.size, shot.samples)?;
        // The screen copies from it even if the frame then fails.
        canvas.draw(frame.commands, BACKGROUND, || {});
        self.target = Some((canvas, lines));
        Ok(())
    }

    fn prepare_overlays(&mut self, slot: usize, shot: &Shot) -> Result<()> {
        let Some(stage) = &self.stage else { return Ok(()) };
        let model = &stage.model;
        if shot.cage && self.cages.is_empty() {
            self.cages = model.cages.iter().map(|cage| LineBuffers::new(self.gpu, cage)).collect::<Result<_>>()?;
        }
        if shot.cage && std::mem::replace(&mut self.cage_seconds[slot], shot.seconds) != shot.seconds {
            for moved in &stage.moved {
                let cage = &mut self.cages[moved.part];
                moved.points.iter().try_for_each(|points| cage.set_points(slot, points))?;
                moved.transforms.iter().try_for_each(|transforms| cage.set_transforms(slot, transforms))?;
            }
        }
        if shot.grid && self.grid.is_none() {
            self.grid =
                Some(LineBuffers::new(self.gpu, &overlays::grid(model.bounds, model.options.upwards(&model.scene)))?);
        }
        if let Some(frozen) = shot.frozen.filter(|&frozen| self.frustum.as_ref().is_none_or(|(of, _)| *of != frozen)) {
            self.gpu.wait()?;
            self.frustum = Some((frozen, LineBuffers::new(self.gpu, &overlays::frustum(&frozen.0, frozen.1))?));
        }
        Ok(())
    }

    fn draw(&self, renderer: &mut Renderer, &Recording { commands, slot, .. }: &Recording, shot: &Shot) -> Result<()> {
        let Some((stage, (canvas, lines))) = self.stage.as_ref().zip(self.target.as_ref()) else { return Ok(()) };
        let (mask, mut desc) = (shot.shading == Shading::Mask, PipelineDesc::new(&[self.format], DEPTH_FORMAT));
        desc.samples = vk::SampleCountFlags::from_raw(shot.samples);
        desc.depth_compare = vk::CompareOp::GREATER_OR_EQUAL;
        (desc.fragment, desc.wireframe) = (Fragment::BuiltIn(shot.shading), shot.wireframe);
        // A frozen mesh is there to be seen from behind.
        if shot.detail.cull == Cull::Back && !mask && shot.frozen.is_none() {
            desc.cull_mode = vk::CullModeFlags::BACK;
        }
        let grid = self.grid.iter().filter(|_| shot.grid).map(|grid| (grid, GRID_INK));
        let cages = self.cages.iter().filter(|_| shot.cage).map(|cage| (cage, CAGE_INK));
        let frustum = self.frustum.iter().filter(|_| shot.frozen.is_some() && shot.view != shot.detail.view);
        let overlays = grid.chain(cages).chain(frustum.map(|(_, frustum)| (frustum, FRUSTUM_INK)));
        // SAFETY: the screen has waited for the frame `FRAMES_IN_FLIGHT` before this one, the commands are recording,
        // and both pipelines were made for the canvas in whose render pass they draw.
        unsafe {
            let pipeline = renderer.pipeline(&desc)?;
            let frame = renderer.tessellate(commands, &shot.detail, &stage.instances)?;
            canvas.draw(commands, if mask { [0.0, 0.0, 0.0, 1.0] } else { BACKGROUND }, || {
                frame.draw(commands, pipeline, &shot.view)?;
                overlays.for_each(|(buffers, ink)| lines.draw(commands, slot, buffers, ink, &shot.view));
                Ok(())
            })
        }
    }
}

impl Drop for Viewport<'_> {
    fn drop(&mut self) {
        // On a device that was lost there is nothing to wait for.
        let _ = self.gpu.wait();
    }
}

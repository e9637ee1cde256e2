//! One batch's part in one frame, and the steps that it takes.

use super::capacity::{Layout, Tiles};
use super::kernel::{Constants, Kernels};
use super::occlusion::Occlusion;
use super::options::Cull;
use super::program::Draw;
use super::recipe::Recipe;
use super::step::{Dispatch, PLANNER, Pass, Step, Threads};
use crate::constants::*;
use crate::metric::Metric;
use crate::shaders::{self, Shader};

/// On lavapipe a subgroup has eight lanes, so eight threads a tile never diverge from each other.
const CPU_TILE_THREADS: u32 = 8;

/// What the host asked of a frame, for all batches alike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub metric: Metric,
    pub several_cameras: bool,
    pub max_level: u32,
    pub cull: Cull,
    pub occlusion: Option<Occlusion>,
    pub splats: bool,
    /// Only the counts and the keys are wanted, so no triangle is made.
    pub dry_run: bool,
    /// The `SELDOM_…` bits of steps to leave out, so that they need not be compiled. Unless the frame is a dry run, the same
    /// frame must have run before and not asked for them.
    pub spared: u32,
}

/// How a frame's items relate to those of the batch's frame before, for a finder that keeps its tiles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum History {
    /// There is none that the workspace knows of.
    Lost,
    /// Instances have come or gone, so items have other numbers.
    Renumbered,
    Same,
}

/// A list of jobs in the inputs: see `find_job` in `shaders/common/inputs.glsl`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct JobList {
    pub first: u32,
    pub count: u32,
    /// The sum of their sizes.
    pub elements: u32,
}

impl JobList {
    pub fn arguments(self) -> [u32; 3] {
        [self.first, self.count, self.elements]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub recipe: Recipe,
    pub settings: Settings,
    pub history: History,
    pub(super) layout: Layout,
    pub(super) items: Tiles,
    pub(super) range_count: u32,
    /// The patches whose bounds are out of date.
    pub(super) stale_bounds: JobList,
    pub(super) for_cpu: bool,
}

impl Job {
    /// One that takes every step that a frame with these settings can, for warming up.
    pub fn fullest(kernels: &Kernels, recipe: &Recipe, settings: Settings) -> Self {
        Self {
            recipe: recipe.clone(),
            settings: Settings { max_level: u32::MAX, dry_run: false, spared: 0, ..settings },
            history: History::Lost,
            layout: Layout::default(),
            items: Tiles { all: 2, triangles: 1 },
            range_count: 1,
            stale_bounds: JobList { first: 0, count: 1, elements: 1 },
            for_cpu: kernels.for_cpu,
        }
    }

    pub(super) fn item_count(&self) -> u32 {
        self.items.all as u32
    }

    /// The `SELDOM_…` bits of the steps that it leaves out. Kept tiles can differ between frames of the same input, so no
    /// earlier frame can vouch that theirs will fit.
    pub fn spared_steps(&self) -> u32 {
        if self.recipe.method().finder.keeps_tiles() { 0 } else { self.settings.spared }
    }

    pub fn is_warped(&self) -> bool {
        self.recipe.has_features && self.settings.metric.bounds_the_error()
    }

    pub fn constants(&self) -> Constants {
        let recipe = &self.recipe;
        Constants {
            metric: self.settings.metric as u32,
            sectors: recipe.sectors as u32,
            spacing: recipe.spacing as u32,
            displaced: recipe.displaced.into(),
            displacement_flags: recipe.displacement_flags,
            warped: self.is_warped().into(),
            motion: recipe.motion.into(),
            several_cameras: self.settings.several_cameras.into(),
            // Without a displacement the host's normals are the drawn ones, and the same pipeline makes both.
            kept: (recipe.kept && recipe.displaced).into(),
            keeps_identities: recipe.keeps_identities.into(),
            tile_threads: self.tile_threads(),
            bounds_steps: recipe.bounds_steps,
            attributes: recipe.attributes,
            smooth_channels: recipe.smooth_channels,
            stores_demands: self.stores_demands().into(),
            ..Constants::default()
        }
    }

    /// A finder that keeps its tiles never rates a whole patch.
    fn stores_demands(&self) -> bool {
        !self.recipe.method().finder.keeps_tiles() && !self.settings.metric.takes_samples()
    }

    fn tile_threads(&self) -> u32 {
        match self.for_cpu {
            true if self.recipe.method().filler.has_tiny_tiles() => 1,
            true => CPU_TILE_THREADS,
            false => 0,
        }
    }

    pub(super) fn dispatch(&self, shader: Shader, threads: Threads) -> Dispatch {
        Dispatch::new(shader, self.constants(), threads)
    }

    /// The draws of one range.
    pub fn draws(&self) -> Vec<Draw> {
        self.recipe.method().filler.draws(self)
    }

    /// The index of a range's draw among the indirect commands.
    pub fn command(&self, range: u32, draw: Draw) -> u32 {
        range * self.recipe.method().filler.draws_per_range() + draw.number
    }

    pub(super) fn steps(&self) -> Vec<Step> {
        let method = self.recipe.method();
        let mut steps = self.bounds_steps();
        steps.push(self.cull().in_pass(Pass::Cull));
        if self.settings.metric == Metric::ViewCurvature {
            let corners = Threads::Known(4 * self.item_count());
            steps.push(self.dispatch(shaders::TESSELLATOR_RINGS_RINGS_COMP, corners).in_pass(Pass::Rings));
        }
        steps.extend(method.finder.steps(self));
        steps.extend(self.fit_steps());
        if !self.settings.dry_run {
            steps.extend(method.filler.steps(self));
            if method.filler.queue_count() > 0 {
                let queue = self.dispatch(shaders::TESSELLATOR_QUEUE_COMP, Threads::Planned(DISPATCH_TILES));
                steps.push(queue.in_pass(Pass::Queue));
            }
        }
        let draws = method.filler.draws_per_range();
        let ranges = self.dispatch(method.filler.ranges_shader(), Threads::Known(self.range_count * draws));
        steps.push(ranges.with([draws]).in_pass(Pass::Ranges));
        steps
    }

    fn cull(&self) -> Dispatch {
        let items = Threads::Known(self.item_count());
        let Some(Occlusion { set, reversed_depth }) = self.settings.occlusion else {
            return self.dispatch(shaders::TESSELLATOR_CULL_COMP, items);
        };
        let dispatch = self.dispatch(shaders::TESSELLATOR_CULL_HIDDEN_COMP, items);
        Dispatch { host_set: Some(set), ..dispatch.with([reversed_depth.into()]) }
    }

    /// Patch points become warps and bounds.
    fn bounds_steps(&self) -> Vec<Step> {
        let patches = self.stale_bounds.elements;
        let over_jobs = |shader, threads| self.dispatch(shader, threads).with(self.stale_bounds.arguments());
        let mut steps = Vec::new();
        if patches == 0 {
            return steps;
        }
        if self.is_warped() {
            steps.push(over_jobs(shaders::PATCH_BOUNDS_WARPS_COMP, Threads::Known(4 * patches)).in_pass(Pass::Warps));
        }
        let bounds = if self.for_cpu {
            over_jobs(shaders::PATCH_BOUNDS_SERIAL_COMP, Threads::Known(patches))
        } else {
            over_jobs(shaders::PATCH_BOUNDS_BOUNDS_COMP, Threads::Groups(patches))
        };
        let uv_bounds = over_jobs(shaders::PATCH_TEXTURE_UV_BOUNDS_COMP, Threads::Known(patches));
        steps.push(Step::of(Pass::Bounds, [bounds].into_iter().chain(self.recipe.has_uv_bounds.then_some(uv_bounds))));
        if self.recipe.bounds_slide {
            steps.push(over_jobs(shaders::PATCH_TEXTURE_SLIDE_COMP, Threads::Known(patches)).in_pass(Pass::Bounds));
        }
        steps
    }

    pub(super) fn fit_steps(&self) -> Vec<Step> {
        let filler = self.recipe.method().filler;
        let fit = |step| {
            let command = if step == FIT_COUNT { DISPATCH_TILES } else { DISPATCH_SCALES };
            self.dispatch(filler.fit_shader(), Threads::Planned(command))
                .taking_step(step)
                .with([self.settings.dry_run.into()])
        };
        let totals = self.dispatch(shaders::TESSELLATOR_TOTALS_COMP, PLANNER).with([filler.queue_count()]);
        let scales = [FIT_TRY_SCALES, FIT_APPLY_SCALE].into_iter().filter(|_| self.spared_steps() & SELDOM_SCALES == 0);
        let dispatches = [FIT_COUNT].into_iter().chain(scales).map(fit).chain([totals]);
        dispatches.map(|dispatch| dispatch.in_pass(Pass::Fit)).collect()
    }
}

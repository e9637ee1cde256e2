//! Records a frame: the steps of all lanes side by side, with one barrier a step however many lanes there are.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, PipelineBindPoint, PipelineStageFlags as Stages};
use bytemuck::Zeroable;

use super::bindings::BindingSet;
use super::custom::Shape;
use super::job::Job;
use super::kernel::{Constants, Kernels};
use super::layout::ViewBlock;
use super::listed;
use super::recipe::Recipe;
use super::step::{Dispatch, Pass, Step, Threads, Work, fold_groups, groups_for};
use crate::constants::*;
use crate::error::Result;
use crate::scene::{Feed, Transfers};
use crate::vk::{Commands, Timers};

/// Copies from a lane's feed into one of its buffers.
pub(super) struct Upload {
    pub binding: u32,
    pub regions: Vec<vk::BufferCopy>,
}

/// The steps of one batch, or of one store's poses, with all that they use.
pub(crate) struct Lane {
    shape: Shape,
    /// A batch's.
    recipe: Option<Recipe>,
    set: Arc<BindingSet>,
    feed: Arc<Feed>,
    uploads: Vec<Upload>,
    pub(super) steps: Vec<Step>,
}

impl Lane {
    pub(super) fn of_poses(
        shape: Shape,
        set: Arc<BindingSet>,
        feed: Arc<Feed>,
        uploads: Vec<Upload>,
        steps: Vec<Step>,
    ) -> Self {
        Self { shape, recipe: None, set, feed, uploads, steps }
    }

    /// Its steps may come in any order of passes.
    pub fn add_steps(&mut self, steps: Vec<Step>) {
        self.steps.extend(steps);
    }

    pub(super) fn of_batch(job: &Job, set: Arc<BindingSet>, feed: Arc<Feed>, uploads: Vec<Upload>) -> Self {
        Self {
            shape: job.recipe.shape.clone(),
            recipe: Some(job.recipe.clone()),
            set,
            feed,
            uploads,
            steps: job.steps(),
        }
    }
}

fn pipeline_of(kernels: &Kernels, work: &Work, shape: &Shape, recipe: Option<&Recipe>) -> Result<vk::Pipeline> {
    match work {
        Work::Dispatch(dispatch) => kernels.compute(dispatch.shader, shape, dispatch.constants),
        Work::Capture { draw, constants, .. } => {
            draw.program.capture_pipeline(kernels, recipe.expect("only a batch captures"), *constants)
        }
    }
}

impl Job {
    /// Compiles the pipelines of its steps, and the one that would take its instances from a host's buffer.
    pub fn warm_up(&self, kernels: &Kernels) -> Result<()> {
        // These are the only constants that a frame gives it.
        let constants = Constants { motion: self.recipe.motion.into(), ..Constants::default() };
        let listing = listed::dispatch(constants, 0).in_pass(Pass::Instances);
        for work in self.steps().iter().chain([&listing]).flat_map(|step| &step.work) {
            pipeline_of(kernels, work, &self.recipe.shape, Some(&self.recipe))?;
        }
        Ok(())
    }
}

/// One piece of work, in its place in the frame.
struct Entry<'a> {
    pass: Pass,
    /// The number of its step among its lane's steps of that pass.
    step: usize,
    lane: &'a Lane,
    work: &'a Work,
    pipeline: vk::Pipeline,
}

/// What the frame's dispatches have bound so far. Most follow one with the same set, and many with the same pipeline.
#[derive(Default)]
struct Bound {
    pipeline: vk::Pipeline,
    set: vk::DescriptorSet,
}

/// A frame whose pipelines all exist, so that recording it cannot fail half way.
pub(crate) struct Schedule<'a> {
    kernels: &'a Kernels,
    lanes: &'a [Lane],
    entries: Vec<Entry<'a>>,
    /// It orders itself against the commands before and after it.
    pub outer_barriers: bool,
}

/// What a call reads and writes, for a render graph that has turned
/// [`Config::outer_barriers`](crate::Config::outer_barriers) off.
///
/// Take all of a renderer's memory as one resource, and order its uses with global memory barriers. No image of the
/// renderer's needs a change of layout from you.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassAccess {
    /// In which it reads and writes.
    pub stages: Stages,
    /// What it reads.
    pub reads: Access,
    /// What it writes.
    pub writes: Access,
}

impl PassAccess {
    /// Of [`Renderer::tessellate`](crate::Renderer::tessellate). Its compute shaders also read your points, your instances
    /// and your depth pyramid, and write the [`TriangleBuffers`](crate::TriangleBuffers).
    pub const TESSELLATE: Self = Self {
        stages: Stages::from_raw(
            Stages::TRANSFER.as_raw() | Stages::COMPUTE_SHADER.as_raw() | Stages::DRAW_INDIRECT.as_raw(),
        ),
        reads: Access::from_raw(Access::TRANSFER_READ.as_raw() | STEP_READS.as_raw()),
        writes: Access::from_raw(Access::TRANSFER_WRITE.as_raw() | Access::SHADER_WRITE.as_raw()),
    };

    /// Of [`Frame::draw`](crate::Frame::draw) and [`Frame::draw_models`](crate::Frame::draw_models), besides your
    /// attachments.
    pub const DRAW: Self = Self {
        stages: Stages::ALL_GRAPHICS,
        reads: Access::from_raw(
            STEP_READS.as_raw() | Access::INDEX_READ.as_raw() | Access::VERTEX_ATTRIBUTE_READ.as_raw(),
        ),
        writes: Access::empty(),
    };
}

const STEP_READS: Access = Access::from_raw(
    Access::SHADER_READ.as_raw() | Access::UNIFORM_READ.as_raw() | Access::INDIRECT_COMMAND_READ.as_raw(),
);

/// What the last commands wrote, and so what the next barrier waits for.
type Writes = (Stages, Access);

const TRANSFER_WRITES: Writes = (Stages::TRANSFER, Access::TRANSFER_WRITE);
const COMPUTE_WRITES: Writes = (Stages::COMPUTE_SHADER, Access::SHADER_WRITE);
const CAPTURE_WRITES: Writes = (Stages::ALL_GRAPHICS, Access::SHADER_WRITE);

impl<'a> Schedule<'a> {
    /// Makes the lanes' missing pipelines on all cores, and those that fill the tiles of these jobs, which a frame after a
    /// dry run will need. An engine has threads of its own for that, so only a program asks.
    pub fn compile_together<'j>(kernels: &Kernels, lanes: &[Lane], jobs: impl Iterator<Item = &'j Job>) {
        let filling: Vec<_> = jobs.map(|job| (&job.recipe.shape, job.recipe.method().filler.steps(job))).collect();
        let lists = lanes.iter().map(|lane| (&lane.shape, &lane.steps));
        let lists = lists.chain(filling.iter().map(|(shape, steps)| (*shape, steps)));
        let works =
            lists.flat_map(|(shape, steps)| steps.iter().flat_map(|step| &step.work).map(move |work| (shape, work)));
        kernels.compile_together(works.filter_map(|(shape, work)| match work {
            Work::Dispatch(dispatch) => Some((dispatch.shader, shape, dispatch.constants)),
            Work::Capture { .. } => None,
        }));
    }

    pub fn new(kernels: &'a Kernels, lanes: &'a [Lane]) -> Result<Self> {
        let mut entries = Vec::new();
        for lane in lanes {
            for steps in lane.steps.chunk_by(|a, b| a.pass == b.pass) {
                for (step, Step { pass, work }) in steps.iter().enumerate() {
                    for work in work {
                        let pipeline = pipeline_of(kernels, work, &lane.shape, lane.recipe.as_ref())?;
                        entries.push(Entry { pass: *pass, step, lane, work, pipeline });
                    }
                }
            }
        }
        entries.sort_by_key(|entry| (entry.pass, entry.step));
        Ok(Self { kernels, lanes, entries, outer_barriers: true })
    }

    /// A frame with nothing to do records nothing, not even a barrier.
    pub fn record(&self, commands: Commands, transfers: &Transfers, timers: &Timers) {
        if self.lanes.is_empty() && transfers.is_empty() {
            return;
        }
        // The working buffers are not doubled, so the copies wait for the last frame's draws. The host may also have
        // written its points, or read the triangles, in any stage. Its later work in other stages is not held up.
        if self.outer_barriers {
            let ours = PassAccess::TESSELLATE;
            commands.barrier((Stages::ALL_COMMANDS, Access::MEMORY_WRITE), (ours.stages, ours.reads | ours.writes));
        }
        if !transfers.is_empty() {
            commands.labelled("upload", || transfers.record(commands));
        }
        self.record_inputs(commands);

        let mut writes = TRANSFER_WRITES;
        let mut bound = Bound::default();
        let passes: Vec<_> = self.entries.chunk_by(|a, b| a.pass == b.pass).collect();
        let names: Vec<_> = passes.iter().map(|entries| entries[0].pass.name()).collect();
        timers.passes(commands, &names, |index| {
            let pass = passes[index][0].pass;
            let follows_output = index > 0 && passes[index - 1][0].pass.writes_output();
            for step in passes[index].chunk_by(|a, b| a.step == b.step) {
                let joins_earlier = step[0].step == 0 && pass.writes_output() && follows_output;
                if pass == Pass::Capture {
                    commands.full_barrier();
                } else if !joins_earlier {
                    commands.barrier(
                        writes,
                        (Stages::COMPUTE_SHADER | Stages::DRAW_INDIRECT, STEP_READS | Access::SHADER_WRITE),
                    );
                }
                step.iter().for_each(|entry| self.record_entry(commands, entry, &mut bound));
                writes = if pass == Pass::Capture { CAPTURE_WRITES } else { COMPUTE_WRITES };
            }
        });

        self.record_last_barrier(commands, writes);
    }

    /// The CPU reads the statistics, so there is a barrier even without the outer ones. It then holds up no other work.
    fn record_last_barrier(&self, commands: Commands, last: Writes) {
        let kept = self.lanes.iter().any(|lane| lane.recipe.as_ref().is_some_and(|recipe| recipe.kept));
        let readers = match self.outer_barriers {
            // Kept triangles may be used in any stage, and a compute queue may name no stage of drawing.
            true if kept || !self.kernels.gpu.tessellates_with_graphics => Stages::ALL_COMMANDS,
            true => Stages::ALL_GRAPHICS,
            // The host's barrier starts from our compute shaders, and so has to come after a capture too.
            false if last == CAPTURE_WRITES => Stages::COMPUTE_SHADER,
            false => Stages::empty(),
        };
        // Draws also read what was copied.
        let writers = last.0 | Stages::TRANSFER | Stages::COMPUTE_SHADER;
        let reads = Access::MEMORY_READ | Access::HOST_READ;
        commands.barrier((writers, Access::MEMORY_WRITE), (readers | Stages::HOST, reads));
    }

    fn record_inputs(&self, commands: Commands) {
        for lane in self.lanes {
            for upload in &lane.uploads {
                commands.copy_regions(&lane.feed.staging, lane.set.buffer(upload.binding), &upload.regions);
            }
        }
        let mut batches = self.lanes.iter().filter(|lane| lane.recipe.is_some()).peekable();
        if let Some(first) = batches.peek() {
            commands.clear(first.set.buffer(BINDING_SCENE));
        }
        batches.for_each(|lane| commands.clear(lane.set.buffer(BINDING_STATE)));
    }

    fn record_entry(&self, commands: Commands, &Entry { lane, work, pipeline, .. }: &Entry, bound: &mut Bound) {
        let layout = *self.kernels.layout;
        match *work {
            Work::Dispatch(Dispatch { arguments, threads, host_set, .. }) => {
                if bound.pipeline != pipeline {
                    commands.bind_pipeline(PipelineBindPoint::COMPUTE, pipeline);
                }
                if bound.set != lane.set.handle {
                    commands.bind_set(PipelineBindPoint::COMPUTE, layout, 0, lane.set.handle);
                }
                *bound = Bound { pipeline, set: lane.set.handle };
                if let Some(set) = host_set {
                    commands.bind_set(PipelineBindPoint::COMPUTE, layout, 1, set);
                }
                commands.push(layout, &arguments);
                match threads {
                    Threads::Known(count) => commands.dispatch(fold_groups(groups_for(count))),
                    Threads::Groups(count) => commands.dispatch(fold_groups(count)),
                    Threads::Planned(command) => {
                        commands.dispatch_indirect(lane.set.buffer(BINDING_STATE), 16 * command as usize);
                    }
                }
            }
            Work::Capture { draw, command, .. } => {
                let begin = vk::RenderPassBeginInfo::default()
                    .render_pass(*self.kernels.empty_pass)
                    .framebuffer(*self.kernels.empty_framebuffer)
                    .render_area(vk::Extent2D { width: 1, height: 1 }.into());
                commands.in_render_pass(&begin, || {
                    commands.bind_pipeline(PipelineBindPoint::GRAPHICS, pipeline);
                    commands.bind_set(PipelineBindPoint::GRAPHICS, layout, 0, lane.set.handle);
                    commands.set_viewport([1, 1]);
                    draw.program.draw(commands, layout, &lane.set, &ViewBlock { draw: command, ..ViewBlock::zeroed() });
                });
            }
        }
    }
}

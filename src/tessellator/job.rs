//! One model's part in one frame, and the two ways in which it runs a shader.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::PipelineBindPoint;

use super::layout::fold_groups;
use super::{Constants, FrameBlock, InstanceRecord, Kernels, NewPoints, Outcome, Shape, State, Tessellator, Workspace};
use crate::constants::*;
use crate::vk::Commands;
use crate::{Metric, Result};

pub(crate) struct Job {
    pub workspace: Arc<Workspace>,
    pub metric: Metric,
    /// With the view, the tolerance and the limits filled in.
    pub frame: FrameBlock,
    pub instances: Vec<InstanceRecord>,
    pub new_points: Option<NewPoints>,
    /// The control points are new, and so must be the patch points.
    pub deforms: bool,
    /// The summaries are out of date.
    pub measures: bool,
    /// `bisect` starts again from its roots.
    pub plants_keys: bool,
    /// Only the counts and the keys are wanted, so no triangle is made.
    pub rehearsal: bool,
    /// Which of the frames in flight this is.
    pub slot: usize,
}

impl Job {
    pub fn items(&self) -> u32 {
        self.instances.len() as u32 * self.workspace.geometry.census.patches
    }

    pub fn tessellator(&self) -> Tessellator {
        self.workspace.options.tessellator
    }

    pub fn shape(&self) -> Shape {
        Shape { kind: self.workspace.geometry.kind, custom: self.workspace.options.custom_surface.clone() }
    }

    pub fn warped(&self) -> bool {
        self.workspace.geometry.has_features && self.metric.bounds_the_error()
    }

    /// Without the metric, which few shaders need.
    pub fn constants(&self) -> Constants {
        let Workspace { geometry, options, .. } = &*self.workspace;
        Constants {
            tessellator: options.tessellator as u32,
            sectors: options.sectors as u32,
            spacing: options.spacing as u32,
            displacement: u32::from(geometry.census.displaced) + u32::from(geometry.cubic),
            warped: self.warped().into(),
            ..Constants::default()
        }
    }

    /// Records the transfers that start the frame.
    pub fn begin(&self, commands: Commands) {
        let Workspace { geometry, capacity, options, .. } = &*self.workspace;
        let mut pyramid_starts = [0; 8];
        pyramid_starts[..capacity.pyramid_starts.len()].copy_from_slice(&capacity.pyramid_starts);
        let on_cpu = commands.gpu.properties.device_type == ash::vk::PhysicalDeviceType::CPU;
        let frame = FrameBlock {
            split_rate: match options.tessellator {
                // A height map changes from place to place, so it pays to follow it with smaller tiles.
                Tessellator::Auto if geometry.census.displaced && self.metric.bounds_the_error() => 6.0,
                Tessellator::Auto => 32.0,
                // A side that a split makes may cross a ridge that the tile's own sides missed.
                Tessellator::Recursive if geometry.census.displaced => 2.0,
                Tessellator::Recursive => 4.0,
                Tessellator::Bisect => (1 << options.key_level) as f32,
                Tessellator::Hardware | Tessellator::Instanced => MAX_RATE as f32,
            },
            model_radius: geometry.radius,
            patch_count: geometry.census.patches,
            item_count: self.items(),
            tile_capacity: capacity.tiles,
            triangle_budget: capacity.triangles,
            vertex_capacity: capacity.vertices,
            dice_lanes: if options.tessellator == Tessellator::Recursive {
                4
            } else if on_cpu {
                8
            } else {
                16
            },
            pyramid_levels: capacity.pyramid_levels(),
            pyramid_layer_size: pyramid_starts[capacity.pyramid_levels() as usize],
            vote_mask: capacity.votes - 1,
            largest_offset: geometry.largest_offset,
            pyramid_starts,
            base_color: geometry.base_color.extend(1.0),
            model_origin: geometry.origin.as_vec3().extend(0.0),
            ..self.frame
        };
        commands.update(self.workspace.buffer(BINDING_FRAME), &[frame]);
        commands.update(self.workspace.buffer(BINDING_INSTANCES), &self.instances);
        let state = State::new(self.items());
        let fresh = if self.plants_keys { size_of::<State>() } else { offset_of!(State, key_count) };
        commands.update(self.workspace.buffer(BINDING_STATE), &bytemuck::bytes_of(&state)[..fresh]);
        if options.tessellator == Tessellator::Bisect {
            commands.clear(self.workspace.buffer(BINDING_VOTES));
        }
        if let Some(NewPoints::Values(points)) = &self.new_points {
            commands.update(geometry.buffer(BINDING_POINTS), points);
        }
    }

    /// Records the copy of the statistics.
    pub fn end(&self, commands: Commands) {
        let (state, bytes) = (self.workspace.buffer(BINDING_STATE), size_of::<Outcome>() as u64);
        commands.copy(
            state,
            offset_of!(State, outcome) as u64,
            &self.workspace.outcomes,
            self.slot as u64 * bytes,
            bytes,
        );
    }

    pub fn recorder<'a>(&'a self, kernels: &'a Kernels, commands: Commands<'a>) -> Recorder<'a> {
        Recorder { job: self, kernels, commands }
    }
}

/// How many threads run a shader.
#[derive(Clone, Copy)]
pub(super) enum Threads {
    Known(u32),
    /// As one of the state's indirect commands says.
    Planned(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Recorder<'a> {
    pub(super) job: &'a Job,
    pub(super) kernels: &'a Kernels,
    pub(super) commands: Commands<'a>,
}

impl Recorder<'_> {
    /// Runs a compute shader, and makes what it wrote visible to the next.
    pub(super) fn run<T: bytemuck::Pod>(
        self,
        shader: &'static str,
        constants: Constants,
        arguments: T,
        threads: Threads,
    ) -> Result<()> {
        let Self { job, kernels, commands } = self;
        commands.bind_pipeline(PipelineBindPoint::COMPUTE, kernels.compute(shader, job.shape(), constants)?);
        commands.bind_set(PipelineBindPoint::COMPUTE, *kernels.layout, 0, job.workspace.set);
        commands.push(*kernels.layout, &arguments);
        match threads {
            Threads::Known(count) => commands.dispatch(fold_groups(count.div_ceil(GROUP_SIZE))),
            Threads::Planned(command) => {
                commands.dispatch_indirect(job.workspace.buffer(BINDING_STATE), 16 * command as usize)
            }
        }
        commands.compute_barrier();
        Ok(())
    }

    /// The same with the job's own constants.
    pub(super) fn step(self, shader: &'static str, arguments: [u32; 2], threads: Threads) -> Result<()> {
        self.run(shader, self.job.constants(), arguments, threads)
    }

    /// The same for a shader that asks the metric.
    pub(super) fn rate(self, shader: &'static str, variant: u32, argument: u32, command: u32) -> Result<()> {
        let constants = Constants { metric: self.job.metric as u32, variant, ..self.job.constants() };
        self.run(shader, constants, [argument, 0], Threads::Planned(command))
    }

    pub(super) fn plan(self, decision: u32, layers: u32) -> Result<()> {
        self.step("tessellator/plan.comp", [decision, layers], Threads::Known(1))
    }

    /// Builds the pyramid over the counts at its base, and decides what follows from the totals.
    pub(super) fn reduce_and_plan(self, decision: u32, layers: u32) -> Result<()> {
        for level in 1..self.job.workspace.capacity.pyramid_levels() {
            self.run(
                "tessellator/reduce.comp",
                Constants::default(),
                [level, layers],
                Threads::Planned(DISPATCH_PYRAMID + level),
            )?;
        }
        self.plan(decision, layers)
    }
}

//! The work of a frame, as data.

use ash::vk;

use super::kernel::Constants;
use super::program::Draw;
use crate::constants::{GROUP_SIZE, GROUPS_PER_ROW};
use crate::shaders::Shader;

/// The passes of a frame, in order. Each has one name: in its shaders' files, in debuggers and in the statistics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pass {
    Gather,
    Deform,
    Warps,
    Bounds,
    Instances,
    Cull,
    Rings,
    Carry,
    Metric,
    Split,
    Descend,
    Keys,
    Fit,
    Dice,
    Queue,
    Ranges,
    Capture,
}

impl Pass {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gather => "gather",
            Self::Deform => "deform",
            Self::Warps => "warps",
            Self::Bounds => "bounds",
            Self::Instances => "instances",
            Self::Cull => "cull",
            Self::Rings => "rings",
            Self::Carry => "carry",
            Self::Metric => "metric",
            Self::Split => "split",
            Self::Descend => "descend",
            Self::Keys => "keys",
            Self::Fit => "fit",
            Self::Dice => "dice",
            Self::Queue => "queue",
            Self::Ranges => "ranges",
            Self::Capture => "capture",
        }
    }

    /// These all read what `Fit` left and write apart, so they need no barrier between them.
    pub(super) fn writes_output(self) -> bool {
        matches!(self, Self::Dice | Self::Queue | Self::Ranges)
    }
}

/// Work that waits for the step before it, and needs no barrier within itself.
pub(crate) struct Step {
    pub pass: Pass,
    pub work: Vec<Work>,
}

pub(crate) enum Work {
    Dispatch(Dispatch),
    /// Runs a draw's shaders over one range with nothing rasterised, for what they store.
    Capture {
        draw: Draw,
        command: u32,
        constants: Constants,
    },
}

pub(crate) struct Dispatch {
    pub shader: Shader,
    pub constants: Constants,
    /// The shader's push constants, in the order of its block `Arguments`.
    pub arguments: [u32; 4],
    pub threads: Threads,
    /// Set 1, if the shader reads something of the host's.
    pub host_set: Option<vk::DescriptorSet>,
}

#[derive(Clone, Copy)]
pub(crate) enum Threads {
    Known(u32),
    /// Workgroups, of whatever size the shader has.
    Groups(u32),
    /// As one of the state's indirect commands says.
    Planned(u32),
}

/// The one workgroup that finishes a pyramid and plans the next step.
pub(super) const PLANNER: Threads = Threads::Groups(1);

impl Dispatch {
    pub fn new(shader: Shader, constants: Constants, threads: Threads) -> Self {
        Self { shader, constants, arguments: [0; 4], threads, host_set: None }
    }

    pub fn with<const N: usize>(mut self, arguments: [u32; N]) -> Self {
        self.arguments[..N].copy_from_slice(&arguments);
        self
    }

    /// For a kernel of several steps. Each gets a pipeline of its own, since lavapipe would run all steps in one.
    pub fn taking_step(mut self, step: u32) -> Self {
        self.constants.kernel_step = step;
        self
    }

    pub fn in_pass(self, pass: Pass) -> Step {
        Step::of(pass, [self])
    }
}

impl Step {
    pub fn of(pass: Pass, dispatches: impl IntoIterator<Item = Dispatch>) -> Self {
        Self { pass, work: dispatches.into_iter().map(Work::Dispatch).collect() }
    }
}

/// Workgroups along x and y.
pub(super) fn fold_groups(groups: u32) -> [u32; 2] {
    [groups.min(GROUPS_PER_ROW), groups.div_ceil(GROUPS_PER_ROW)]
}

pub(super) fn groups_for(threads: u32) -> u32 {
    threads.div_ceil(GROUP_SIZE)
}

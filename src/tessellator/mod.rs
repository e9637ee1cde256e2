//! Where do the vertices go? A tessellator is a finder, which ends with a list of rated tiles, and a filler, which turns
//! them into triangles. `method.rs` pairs them.
//!
//! Models that need the same pipelines form a [`Batch`] and share its workspace. For each frame a batch lists its steps
//! as data, and the scheduler records step *k* of all batches before one barrier.

mod batch;
mod bindings;
mod capacity;
mod custom;
mod deform;
mod fill;
mod find;
mod host;
mod inputs;
mod job;
mod kernel;
mod layout;
mod listed;
mod method;
mod occlusion;
mod options;
mod program;
mod recipe;
mod schedule;
mod step;
#[cfg(test)]
pub(crate) mod tests;
mod workspace;

pub(crate) use batch::Batch;
pub(crate) use bindings::{BindingSet, Fixtures, Provision, check_limits};
pub(crate) use capacity::{Claim, MOST_SLICES};
pub use custom::CustomSurface;
pub(crate) use custom::Shape;
pub(crate) use deform::{Deformer, PoseChange};
pub(crate) use host::HostSets;
pub(crate) use inputs::{FrameInput, Inputs, ModelInput, Placed, Seen};
pub(crate) use job::{Job, Settings};
pub(crate) use kernel::{Constants, Kernels, PipelineCache};
pub(crate) use layout::{BatchOutcome, CameraBlock, ModelOutcome, State, ViewBlock};
pub use listed::InstanceBuffer;
pub use occlusion::DepthPyramid;
pub(crate) use occlusion::Occlusion;
pub(crate) use options::SHARED_BUDGET;
pub use options::{Cull, ModelOptions, Spacing, Tessellator};
pub(crate) use program::Program;
pub(crate) use recipe::Recipe;
pub use schedule::PassAccess;
pub(crate) use schedule::{Lane, Schedule};
pub(crate) use workspace::Workspace;

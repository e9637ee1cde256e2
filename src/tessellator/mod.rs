//! Where do the vertices go? Every tessellator ends with a list of rated tiles, which is then fitted to the budget.
//!
//! | Tessellator | Finds its tiles by | Fills them with |
//! |---|---|---|
//! | `auto` | splitting patches until a grid suits each | m x n grids, written to buffers |
//! | `hardware` | taking each patch whole | the tessellation stage |
//! | `instanced` | taking each patch whole | dyadic patterns |
//! | `bisect` | updating last frame's keys | dyadic patterns |
//! | `recursive` | splitting until each is one polygon | that polygon, written to buffers |

mod bisect;
mod capacity;
mod custom;
mod deform;
mod draw;
mod geometry;
mod hardware;
mod job;
mod kernels;
mod layout;
mod options;
mod passes;
mod patterns;
#[cfg(test)]
mod splits;
#[cfg(test)]
pub(crate) mod tests;
mod workspace;

pub(crate) use capacity::Capacity;
pub use custom::CustomSurface;
pub(crate) use custom::Shape;
pub(crate) use deform::NewPoints;
pub(crate) use draw::{DrawStyle, ViewBlock};
pub(crate) use geometry::{Geometry, Prepared};
pub(crate) use job::Job;
pub(crate) use kernels::{Constants, Kernels};
pub(crate) use layout::{FrameBlock, InstanceRecord, Outcome, State};
pub use options::{Cull, ModelOptions, Spacing, Tessellator};
pub(crate) use passes::PASSES;
pub(crate) use workspace::Workspace;

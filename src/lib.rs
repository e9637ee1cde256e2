//! Crack-free tessellation of curved surfaces on any Vulkan 1.3 device, to a stated error in pixels.
//!
//! A [`Mesh`] becomes a [`Surface`] without a device. A [`Renderer`] uploads it to the host's device, and each frame
//! records the passes that tessellate it for a [`Detail`]; the [`Frame`] is then drawn from any number of views. The
//! module [`headless`] does all of that on a device of its own.

// For the helpers that the unit tests borrow from `tests/`.
#[cfg(test)]
extern crate self as vktess;

mod animation;
mod error;
#[cfg(feature = "formats")]
pub mod formats;
pub mod headless;
mod mesh;
mod metric;
mod named;
mod patch;
mod renderer;
mod scene;
mod shaders;
mod surface;
mod tessellator;
mod vk;

/// The numbers of `shaders/common/constants.glsl`.
#[allow(dead_code, reason = "some are only for the shaders")]
mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}

/// Compiles the manual's Rust.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/embedding.md"))]
mod manual {}

pub use {ash, glam, gpu_allocator};

pub use animation::{Animation, Clip, PartPose, Pose};
pub use error::{Error, Result};
#[cfg(feature = "formats")]
pub use formats::{HeightEncoding, LoadOptions, Progress, Weld};
pub use mesh::{
    AddressMode, BoundaryRule, CreaseMethod, Displacement, Elevation, Filter, HeightMap, LinearUvs, Material, Mesh,
    NormalMap, Part, Posts, Sampling, Scene, Summary, TexelFilter, Texture, TriangleMesh, UvSet, VectorSpace, Wrap,
};
pub use metric::Metric;
pub use patch::Sectors;
pub use renderer::{
    Compiler, Config, Detail, Fragment, Frame, Instance, Model, ModelStatistics, Pipeline, PipelineDesc, Renderer,
    Requirements, SHADER_INCLUDES, Shading, SharedFrame, Statistics, TriangleBuffers, View,
};
pub use scene::Geometry;
pub use surface::{Coordinates, Surface, SurfaceKind, SurfaceOptions};
pub use tessellator::{
    Cull, CustomSurface, DepthPyramid, InstanceBuffer, ModelOptions, PassAccess, Spacing, Tessellator,
};
pub use vk::{Host, MemoryBlock, MemoryRequest, MemorySource};

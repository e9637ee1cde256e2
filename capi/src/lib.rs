//! The C API of vktess. cbindgen makes `include/vktess.h` from this crate, so its doc comments are written for C.
//!
//! Every function has the same contract, which `cbindgen.toml` puts atop the header: a pointer is null or points to as
//! much as its count says, and Vulkan's own rules hold for Vulkan's objects.
#![allow(clippy::missing_safety_doc, reason = "there is one contract for all functions")]

mod arguments;
mod detail;
mod enums;
mod error;
mod frame;
mod handles;
mod host;
mod maps;
mod mesh;
mod model;
mod pipeline;
mod renderer;
mod statistics;

pub use detail::*;
pub use enums::*;
pub use error::*;
pub use frame::*;
pub use handles::*;
pub use host::*;
pub use maps::*;
pub use mesh::*;
pub use model::*;
pub use pipeline::*;
pub use renderer::*;
pub use statistics::*;

//! Thin owners of Vulkan objects. Nothing here knows what a surface is.
//!
//! Each owner destroys its object when it is dropped. Whoever holds one keeps it until the GPU has finished with it.

mod buffer;
mod commands;
mod descriptors;
mod device;
mod image;
pub(crate) mod link;
mod memory;
mod pipeline;
mod prune;
mod specialize;
pub(crate) mod spirv;
mod timers;
mod varyings;

pub(crate) use buffer::Buffer;
pub(crate) use commands::Commands;
pub(crate) use descriptors::{Descriptor, DescriptorPool};
pub use device::Host;
pub(crate) use device::{Gpu, Owned};
pub(crate) use image::{Image, ImageShape};
pub use memory::{MemoryBlock, MemoryRequest, MemorySource};
pub(crate) use pipeline::{GraphicsState, PUSH_BYTES, Stage, Target};
pub(crate) use timers::Timers;
pub(crate) use varyings::drop_unread_varyings;

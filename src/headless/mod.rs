//! Pictures and exports without a window: a device of our own, and a thin layer over the [`Renderer`](crate::Renderer).

mod cache;
mod camera;
mod context;
mod devices;
mod export;
mod offscreen;
mod queue;
#[cfg(test)]
mod search;
mod target;
mod validation;

pub use camera::Camera;
pub use context::{Context, ContextOptions};
pub use devices::{DeviceInfo, devices};
pub use offscreen::{Look, Offscreen};
#[cfg(test)]
pub(crate) use queue::Queue;

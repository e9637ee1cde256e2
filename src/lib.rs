//! Crack-free tessellation of curved surfaces on any Vulkan 1.3 device, to a stated error in pixels.

mod error;
#[cfg(feature = "formats")]
pub mod formats;
mod mesh;
mod named;
mod surface;

pub use {ash, glam};

pub use error::{Error, Result};
#[cfg(feature = "formats")]
pub use formats::{LoadOptions, Progress, Weld};
pub use mesh::{Displacement, Filter, HeightMap, Material, Mesh, Part, Scene, Summary, Texture, TriangleMesh, Wrap};
pub use surface::{Coordinates, Surface, SurfaceKind, SurfaceOptions};

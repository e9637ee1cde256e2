//! What lies between a surface and a tessellator, and knows neither: patches with the owners that seal them, and the
//! bounds of a height map. The shaders are in `shaders/patch/`.
#![forbid(unsafe_code)]

mod displacement;
mod features;
mod finish;
mod jumps;
mod maps;
mod poles;
mod relief;
mod table;
#[cfg(test)]
mod tests;
mod textures;
mod walls;

pub(crate) use displacement::Displacements;
pub(crate) use finish::Finishes;
pub(crate) use maps::Level;
pub(crate) use table::PatchTable;
pub use table::Sectors;

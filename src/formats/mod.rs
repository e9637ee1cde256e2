//! Readers and writers of model and image files.
//!
//! Most of this module is methods on other types: [`Scene::load`](crate::Scene::load),
//! [`Mesh::load`](crate::Mesh::load), [`HeightMap::load`](crate::HeightMap::load),
//! [`Texture::load`](crate::Texture::load), [`Texture::save`](crate::Texture::save) and
//! [`TriangleMesh::save`](crate::TriangleMesh::save).
#![forbid(unsafe_code)]

mod bpt;
mod colors;
mod draft;
#[cfg(feature = "fbx")]
mod fbx;
mod gltf;
mod images;
mod load;
mod obj;
mod off;
mod ply;
mod progress;
mod save;
mod source;
mod stage;
mod stl;
mod text;
#[cfg(feature = "usd")]
mod usd;

use std::path::Path;

pub use images::HeightEncoding;
pub use load::{LoadOptions, Weld};
pub use progress::Progress;
pub use save::{check_image_extension, check_mesh_extension, write_whole};

/// In lower case, and empty if there is none.
fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

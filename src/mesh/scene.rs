//! What a file holds: meshes, and the places where they stand.

use glam::DAffine3;

use super::Mesh;

/// A mesh and its instances.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The geometry.
    pub mesh: Mesh,
    /// From the mesh's coordinates to the scene's, once for each instance. Never empty.
    pub transforms: Vec<DAffine3>,
}

/// Everything that a file holds. All objects that appear once are one part, in the scene's own coordinates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// Never empty.
    pub parts: Vec<Part>,
    /// What was mended, dropped or ignored while reading, one line each.
    pub warnings: Vec<String>,
}

impl From<Mesh> for Scene {
    fn from(mesh: Mesh) -> Self {
        Self { parts: vec![Part { mesh, transforms: vec![DAffine3::IDENTITY] }], warnings: Vec::new() }
    }
}

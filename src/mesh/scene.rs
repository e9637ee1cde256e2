//! What a file holds: meshes, and the places where they stand.

use glam::{DAffine3, DVec3};

use super::Mesh;
use crate::animation::{Animation, repeated};

/// A mesh and its instances.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The geometry.
    pub mesh: Mesh,
    /// From the mesh's coordinates to the scene's, once for each instance. Never empty.
    pub transforms: Vec<DAffine3>,
}

/// Everything that a file holds. Objects that stand still and appear once are joined, in the scene's own coordinates:
/// into one part if they have the same subdivision rules.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// Never empty.
    pub parts: Vec<Part>,
    /// What was mended, dropped or ignored while reading, one line each.
    pub warnings: Vec<String>,
    /// What is upwards: Y, unless the file says otherwise.
    pub up: DVec3,
    /// The motion of the parts, if the file has any.
    pub animation: Option<Animation>,
}

impl Scene {
    pub(crate) fn new(parts: Vec<Part>) -> Self {
        Self { parts, warnings: Vec::new(), up: DVec3::Y, animation: None }
    }

    /// Replaces the scene by copies of it, one where each of `copies` takes it. They share its meshes and its motion.
    /// An empty list changes nothing.
    pub fn repeat(&mut self, copies: &[DAffine3]) {
        if copies.is_empty() {
            return;
        }
        for part in &mut self.parts {
            part.transforms = repeated(&part.transforms, copies);
        }
        if let Some(animation) = &mut self.animation {
            animation.copies = repeated(&animation.copies, copies);
        }
    }
}

impl From<Mesh> for Scene {
    fn from(mesh: Mesh) -> Self {
        Self::new(vec![Part { mesh, transforms: vec![DAffine3::IDENTITY] }])
    }
}

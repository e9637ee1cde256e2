//! Triangles that came back from the GPU.

use glam::{Vec2, Vec3};

/// Indexed triangles, counter-clockwise seen from outside. Vertices that agree in every attribute are shared; along a
/// crease or a UV seam they are separate, with the same position bit for bit.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TriangleMesh {
    /// In world coordinates.
    pub positions: Vec<Vec3>,
    /// Of unit length, one for each position.
    pub normals: Vec<Vec3>,
    /// One for each position; v = 0 is the bottom row of an image.
    pub uvs: Vec<Vec2>,
    /// Indices into the three lists above.
    pub triangles: Vec<[u32; 3]>,
}

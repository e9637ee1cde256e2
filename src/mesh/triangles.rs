//! Triangles that came back from the GPU.

use glam::{DVec3, Vec2, Vec3, Vec4};

/// Indexed triangles, counter-clockwise seen from outside. Vertices that agree in every attribute are shared; along a
/// crease or a UV seam they are separate, with the same position bit for bit.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TriangleMesh {
    /// The point of the world that `positions` are counted from; zero in what
    /// [`Offscreen`](crate::headless::Offscreen) returns. To keep the detail of a scene that lies far out, move it near
    /// the origin before the export, and put the way back here.
    pub origin: DVec3,
    /// In world coordinates, less `origin`.
    pub positions: Vec<Vec3>,
    /// Of unit length, one for each position.
    pub normals: Vec<Vec3>,
    /// One for each position; v = 0 is the bottom row of an image.
    pub uvs: Vec<Vec2>,
    /// One for each position, or empty: the unit tangent in which u grows, and in `w` the sign that turns
    /// normal × tangent the way in which v grows. It is -1 on a mirrored island.
    pub tangents: Vec<Vec4>,
    /// One for each position, or empty.
    pub second_uvs: Vec<Vec2>,
    /// Linear RGB and alpha, one for each position, or empty.
    pub colors: Vec<Vec4>,
    /// Indices into the lists above.
    pub triangles: Vec<[u32; 3]>,
}

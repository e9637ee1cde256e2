//! The twins of the types in `shaders/surface/interface.glsl`.

use glam::{DVec2, DVec3};

/// A point in the domain of a face.
///
/// A triangle has its corners at `uv` = (0,0), (1,0), (0,1) and a quad at (0,0), (1,0), (1,1), (0,1); `sector` is 0.
/// A face of five or more sides is a regular polygon, and the point lies in the triangle between corner `sector` at
/// (0,0), the next corner at (1,0) and the centre at (0,1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FacePoint {
    pub face: u32,
    pub sides: u32,
    pub sector: u32,
    pub uv: DVec2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SurfacePoint {
    pub position: DVec3,
    pub normal: DVec3,
}

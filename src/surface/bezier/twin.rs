//! The twin of `shaders/surface/bezier.glsl`.

use super::{Net, cubic_basis};
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::twin::Twin;

pub(in crate::surface) fn deform(twin: &mut Twin, _step: usize, face: u32) {
    for index in 16 * face..16 * (face + 1) {
        twin.store(twin.word(0) + index, twin.point(twin.word(4 + index)), 0.0);
    }
}

pub(in crate::surface) fn evaluate(twin: &Twin, at: FacePoint) -> SurfacePoint {
    let net = Net::new(std::array::from_fn(|i| twin.point(twin.word(0) + 16 * at.face + i as u32)));
    let (u, v) = (cubic_basis(at.uv.x), cubic_basis(at.uv.y));
    let position = (0..16).map(|i| net.points[i] * u[i % 4] * v[i / 4]).sum();
    SurfacePoint { position, normal: net.normal(at.uv) }
}

//! Derivatives and normals that stay finite at poles, as in `shaders/surface/common/calculus.glsl`.

use glam::DVec3;

/// A function of the domain point: its value, then its derivatives by u and by v.
pub(super) type Dual = DVec3;
pub(super) const ONE: Dual = DVec3::X;
/// The normal of a point that has none, such as one on a face without area.
pub(super) const ANY_NORMAL: DVec3 = DVec3::Y;

pub(super) fn times(a: Dual, b: Dual) -> Dual {
    (a.x * b + b.x * a).with_x(a.x * b.x)
}

pub(super) fn reciprocal(a: Dual) -> Dual {
    (-a / (a.x * a.x)).with_x(1.0 / a.x)
}

/// The unit normal of two tangents, unless rounding on the device would decide its direction.
pub(super) fn normal_of(a: DVec3, b: DVec3) -> Option<DVec3> {
    let scaled = |v: DVec3| v / v.abs().max_element().max(1e-30);
    let normal = scaled(a).cross(scaled(b));
    (normal.length_squared() > 1e-9).then(|| normal.normalize())
}

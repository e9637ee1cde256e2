//! The poses of `bench --poses`, for a model that has none of its own to offer.

use vktess::Mesh;
use vktess::glam::DVec3;

/// Of the model's diagonal: enough to tell the poses apart, and too little to change the count of triangles much.
const SWAY: f64 = 0.01;

/// The control points of pose `pose` of `count` in a frame: the model sways sideways, and each pose is at another phase.
pub fn swayed(mesh: &Mesh, pose: usize, count: usize, frame: u32) -> Vec<DVec3> {
    let [low, high] = mesh.bounds();
    let diagonal = low.distance(high).max(f64::MIN_POSITIVE);
    let phase = std::f64::consts::TAU * (pose as f64 / count as f64 + f64::from(frame) / 60.0);
    let sway = |point: &DVec3| *point + DVec3::X * SWAY * diagonal * (phase + 4.0 * (point.y - low.y) / diagonal).sin();
    mesh.positions().iter().map(sway).collect()
}

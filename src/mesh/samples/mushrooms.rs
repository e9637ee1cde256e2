//! A vector sculpt: mushrooms whose caps overhang their stalks, which no height map could hold.

use glam::{DQuat, DVec2, DVec3, Vec3};

use super::{atlas, polyhedra};
use crate::error::Result;
use crate::mesh::{Displacement, Filter, HeightMap, Mesh, VectorSpace};

const TILE: u32 = 192;
/// The cage's radius, at which its limit surface is about the unit sphere.
const CAGE_RADIUS: f64 = 1.02;
/// The angle from a mushroom's axis at which its foot ends. The axes are 1.1 radians apart.
const REACH: f64 = 0.54;
/// The distance from the axis and the height above the ground of the control points of a cubic B-spline: over the cap,
/// round its rim, back underneath and down the stalk. Both ends go on in a straight line, so the curve starts level on
/// the axis and ends level at `REACH`, at the pace of the ground.
#[rustfmt::skip]
const PROFILE: [[f64; 2]; 13] = [
    [-0.14, 0.56], [0.0, 0.6], [0.14, 0.56], [0.3, 0.46], [0.37, 0.27], [0.22, 0.33], [0.08, 0.35],
    [0.08, 0.2], [0.12, 0.04], [0.28, 0.0], [0.9 * REACH, 0.0], [REACH, 0.0], [1.1 * REACH, 0.0],
];

/// A ball with twelve mushrooms. They are turned against the cube of its UVs, so that seams run over caps and stalks.
pub(super) fn mushrooms() -> Result<Mesh> {
    let turn = DQuat::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 0.4);
    let axes: Vec<DVec3> = polyhedra::icosahedron().points.iter().map(|point| turn * point.normalize()).collect();
    let offsets: Vec<Vec3> =
        atlas::directions(TILE).map(|at| axes.iter().map(|&axis| offset(at, axis)).sum::<DVec3>().as_vec3()).collect();
    let [width, height] = atlas::size(TILE);
    let channel = |axis: usize| HeightMap::new(width, height, offsets.iter().map(|offset| offset[axis]).collect());
    let vectors = Displacement::vector([channel(0)?, channel(1)?, channel(2)?], VectorSpace::Object)?;

    let mut mesh = atlas::cage(6, |direction| direction * CAGE_RADIUS)?;
    mesh.materials[0].base_color = Some(Vec3::new(0.62, 0.4, 0.27));
    mesh.materials[0].displacement = Some(Displacement { scale: Some(1.0), filter: Filter::Cubic, ..vectors });
    Ok(mesh)
}

/// How the mushroom on `axis` moves a point of the unit sphere.
fn offset(point: DVec3, axis: DVec3) -> DVec3 {
    if point.dot(axis) <= REACH.cos() {
        return DVec3::ZERO;
    }
    let [angle, height] = profile(point.angle_between(axis) / REACH).to_array();
    let outward = point.reject_from_normalized(axis).normalize_or_zero();
    axis * (angle.cos() + height) + outward * angle.sin() - point
}

/// From 0 on the axis to 1 at the end of the foot.
fn profile(share: f64) -> DVec2 {
    let spans = PROFILE.len() - 3;
    let span = ((share * spans as f64) as usize).min(spans - 1);
    let t = share * spans as f64 - span as f64;
    let s = 1.0 - t;
    let weights = [s * s * s, 4.0 - 3.0 * t * t * (1.0 + s), 4.0 - 3.0 * s * s * (1.0 + t), t * t * t];
    PROFILE[span..].iter().zip(weights).map(|(&point, weight)| DVec2::from(point) * weight / 6.0).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cap_overhangs_its_stalk_and_the_foot_meets_the_ground() {
        assert!(profile(0.3).x > 3.0 * profile(0.6).x && profile(0.3).y > profile(0.6).y);
        assert!(profile(0.0).x.abs() < 1e-12);
        let at_foot = DQuat::from_rotation_x(REACH - 1e-4) * DVec3::Y;
        assert!(offset(at_foot, DVec3::Y).length() < 1e-8);
    }
}

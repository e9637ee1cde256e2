//! A camera as people describe one.

use glam::{BVec3, DAffine3, DMat3, DVec3, Mat4, Vec4};

use crate::error::{Error, Result};
use crate::mesh::{Mesh, Scene};
use crate::renderer::View;

/// From the target to the eye, in a three-quarter view.
const THREE_QUARTERS: DVec3 = DVec3::new(0.55, 0.42, 0.85);
/// The share of the picture that a framed scene fills.
const FILL: f64 = 0.92;
/// A scene with more points than this is framed by its parts' boxes.
const MOST_FRAMED_POINTS: usize = 1 << 21;

/// Looks from `eye` at `target`, in a right-handed world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it stands.
    pub eye: DVec3,
    /// What it looks at.
    pub target: DVec3,
    /// What is upwards in the picture.
    pub up: DVec3,
    /// The vertical field of view, in degrees.
    pub fov: f64,
    /// If set, the camera is orthographic, and sees this height of the world.
    pub ortho: Option<f64>,
}

impl Camera {
    /// A perspective of 45 degrees, with Y up.
    pub fn new(eye: DVec3, target: DVec3) -> Self {
        Self { eye, target, up: DVec3::Y, fov: 45.0, ortho: None }
    }

    /// A three-quarter view of the origin, with `up` upwards, to start [`Camera::framing`] from.
    pub fn three_quarters(up: DVec3) -> Self {
        let turn = glam::DQuat::from_rotation_arc(DVec3::Y, up.normalize_or(DVec3::Y));
        Self { up, ..Self::new(turn * THREE_QUARTERS, DVec3::ZERO) }
    }

    /// Moves the camera, without turning it, until the whole scene fills a picture of this size.
    pub fn framing(self, scene: &Scene, size: [u32; 2]) -> Self {
        let ([low, high], axes) = (scene.bounds(), self.axes());
        let slope = (self.fov.to_radians() / 2.0).tan() * FILL;
        let slopes = [slope * f64::from(size[0]) / f64::from(size[1]), slope];
        // For each axis, how far the two sides of the frustum must stand out to touch the scene.
        let mut reach = [[f64::NEG_INFINITY; 2]; 2];
        let few = scene.parts.iter().map(|part| part.mesh.corners.len() * part.transforms.len()).sum::<usize>()
            <= MOST_FRAMED_POINTS;
        for_each_point(scene, few, |point| {
            let point = axes.transpose() * (point - low.midpoint(high));
            for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let offset = if side == 0 { point[axis] } else { -point[axis] };
                reach[axis][side] = reach[axis][side].max(offset + slopes[axis] * point.z);
            }
        });
        let [x, y] = reach.map(|[positive, negative]| (positive - negative) / 2.0);
        let distance = (0..2).map(|axis| (reach[axis][0] + reach[axis][1]) / (2.0 * slopes[axis])).fold(0.0, f64::max);
        // Seen end-on, a line has no extent, and neither has a point.
        let distance = distance.max(0.6 * low.distance(high));
        let target = low.midpoint(high) + axes * DVec3::new(x, y, 0.0);
        Self { eye: target + axes.z_axis * if distance > 0.0 { distance } else { 1.0 }, target, ..self }
    }

    /// Right, up and backwards. Looking straight up or down, any direction will do for up.
    fn axes(&self) -> DMat3 {
        let back = (self.eye - self.target).normalize_or(DVec3::Z);
        let right =
            self.up.cross(back).try_normalize().or(DVec3::NEG_Z.cross(back).try_normalize()).unwrap_or(DVec3::X);
        DMat3::from_cols(right, back.cross(right), back)
    }

    /// A view with reversed depth, in which nothing within `bounds` and in front of the eye is lost to a near or a far
    /// plane.
    pub fn view(&self, size: [u32; 2], [low, high]: [DVec3; 2]) -> Result<View> {
        let invalid = |cause: &str| Err(Error::Invalid(cause.into()));
        if !(self.eye - self.target).length().is_normal() || !self.up.length().is_normal() {
            return invalid("the eye and the target must be two different points, and up a direction");
        }
        if !(self.fov > 0.0 && self.fov < 180.0)
            || self.ortho.is_some_and(|height| !(height.is_normal() && height > 0.0))
        {
            return invalid("the field of view must be between 0 and 180 degrees, and an orthographic height above 0");
        }
        if size.contains(&0) {
            return invalid("a picture needs at least one pixel on each side");
        }
        if !(low.is_finite() && high.is_finite()) {
            return invalid("the bounds are not finite: the scene is empty, or a transform is not finite");
        }
        let world_from_view = DAffine3::from_mat3_translation(self.axes(), self.eye);
        let (aspect, diagonal) = (size[0] as f32 / size[1] as f32, low.distance(high).max(1e-20));
        let (scale, z_axis, w_axis) = match self.ortho {
            Some(height) => {
                let far = self.eye.distance(low.midpoint(high)) + diagonal;
                (2.0 / height, Vec4::Z / far as f32, Vec4::new(0.0, 0.0, 1.0, 1.0))
            }
            // With no far plane, depth is near / distance.
            None => {
                // In a vast scene, the first alone would cut away a small thing that is looked at closely.
                let near = (diagonal * 1e-7).min(self.eye.distance(self.target) * 1e-3);
                (1.0 / (self.fov.to_radians() / 2.0).tan(), Vec4::NEG_W, Vec4::Z * near as f32)
            }
        };
        let projection = Mat4::from_cols(Vec4::X * scale as f32 / aspect, Vec4::NEG_Y * scale as f32, z_axis, w_axis);
        Ok(View { reversed_depth: true, ..View::new(world_from_view.inverse(), projection, size) })
    }
}

impl Scene {
    /// The least and the greatest corner of a box round every instance, displacement included.
    pub fn bounds(&self) -> [DVec3; 2] {
        let mut bounds = [DVec3::INFINITY, DVec3::NEG_INFINITY];
        for_each_point(self, false, |point| bounds = [bounds[0].min(point), bounds[1].max(point)]);
        bounds
    }
}

/// Visits points whose hull holds the scene: the control points if `closely`, and otherwise the corners of boxes.
fn for_each_point(scene: &Scene, closely: bool, mut visit: impl FnMut(DVec3)) {
    for part in &scene.parts {
        let (mesh, [low, high]) = (&part.mesh, displaced_bounds(&part.mesh));
        let points: Vec<DVec3> = if closely && [low, high] == mesh.bounds() {
            mesh.corners
                .iter()
                .chain(mesh.bezier_nets.as_flattened())
                .map(|&vertex| mesh.positions[vertex as usize])
                .collect()
        } else {
            (0..8).map(|i| DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), high, low)).collect()
        };
        for transform in &part.transforms {
            points.iter().for_each(|&point| visit(transform.transform_point3(point)));
        }
    }
}

fn displaced_bounds(mesh: &Mesh) -> [DVec3; 2] {
    let [low, high] = mesh.bounds();
    let displacements = || mesh.materials.iter().filter_map(|material| material.displacement.as_ref());
    let offsets = displacements().flat_map(|displacement| displacement.reach(low.distance(high)));
    // A terrain in true proportions may lie far above sea level, and the air below it is no part of it.
    let true_scale = mesh.elevation().and_then(|elevation| elevation.scale);
    let is_to_scale = true_scale.is_some() && displacements().any(|displacement| displacement.scale == true_scale);
    let start = if is_to_scale { [f32::INFINITY, f32::NEG_INFINITY] } else { [0.0; 2] };
    let [least, most] =
        offsets.fold(start, |[least, most], offset| [least.min(offset), most.max(offset)]).map(f64::from);
    if mesh.is_terrain && displacements().all(|displacement| displacement.vector.is_none()) {
        [low + DVec3::Y * least, high + DVec3::Y * most]
    } else {
        [low - most.max(-least), high + most.max(-least)]
    }
}

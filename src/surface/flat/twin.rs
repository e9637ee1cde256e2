//! The twin of `shaders/surface/flat.glsl`.

use glam::{DMat3, DVec3};

use crate::surface::calculus::ANY_NORMAL;
use crate::surface::coordinates::twin::face_coordinates;
use crate::surface::normals::twin::{HEADER, corner_normal};
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::twin::{Twin, weighted};

pub(in crate::surface) use crate::surface::normals::twin::deform;

pub(in crate::surface) fn evaluate(twin: &Twin, at: FacePoint) -> SurfacePoint {
    let first = twin.first_corner(at);
    let offset = |i: u32| twin.cage_point(first + i % at.sides) - twin.cage_point(first);
    let (mut point, mut area, mut normal) = (DMat3::ZERO, DVec3::ZERO, DVec3::ZERO);
    for (weight, i) in face_coordinates(twin, at).into_iter().zip(0..) {
        point += weighted(offset(i), weight);
        area += offset(i).cross(offset(i + 1));
        if twin.vector(HEADER)[0] != 0 {
            normal += weight.x * corner_normal(twin, first + i);
        }
    }
    let own =
        point.y_axis.normalize_or_zero().cross(point.z_axis.normalize_or_zero()) + 0.01 * area.normalize_or(ANY_NORMAL);
    SurfacePoint {
        position: twin.cage_point(first) + point.x_axis,
        normal: normal.normalize_or(own.normalize_or(ANY_NORMAL)),
    }
}

//! The twin of `shaders/surface/common/coordinates.glsl`.

use glam::{DVec2, DVec3};

use super::SECTOR_STEPS;
use crate::surface::calculus::{Dual, ONE, reciprocal, times};
use crate::surface::point::FacePoint;
use crate::surface::twin::{Twin, domain_duals};

/// The coordinates of a point in any face, in the order of the face's corners.
pub(in crate::surface) fn face_coordinates(twin: &Twin, at: FacePoint) -> Vec<Dual> {
    let (u, v) = domain_duals(at.uv);
    match at.sides {
        3 => vec![ONE - u - v, u, v],
        4 => vec![times(ONE - u, ONE - v), times(u, ONE - v), times(u, v), times(ONE - u, v)],
        _ => polygon_coordinates(twin, at),
    }
}

fn polygon_coordinates(twin: &Twin, at: FacePoint) -> Vec<Dual> {
    let is_tabulated = twin.word(0) != 0 && at.uv.y > 0.0;
    let weight = if is_tabulated { tabulated_weight } else { computed_weight };
    let mut weights: Vec<_> = (0..at.sides).map(|corner| weight(twin, at, corner)).collect();
    weights.rotate_right(at.sector as usize);
    let scale = reciprocal(weights.iter().sum());
    weights.into_iter().map(|weight| times(weight, scale)).collect()
}

fn tabulated_weight(twin: &Twin, at: FacePoint, corner: u32) -> Dual {
    let steps = SECTOR_STEPS as u32;
    let scaled = at.uv * f64::from(steps);
    let row = (scaled.y as u32).min(steps - 1);
    let column = (scaled.x as u32).min(steps - 1 - row);
    let DVec2 { x, y } = scaled - DVec2::new(column.into(), row.into());
    let below = row * (2 * steps + 3 - row) / 2 + column;
    let above = below + steps + 1 - row;
    let node = |node: u32| twin.floats(twin.word(at.sides) + at.sides * (1 + node) + corner).truncate();
    if x + y > 1.0 + 1e-12 {
        node(above + 1) * (x + y - 1.0) + node(below + 1) * (1.0 - y) + node(above) * (1.0 - x)
    } else {
        node(below) * (1.0 - x - y) + node(below + 1) * x + node(above) * y
    }
}

fn computed_weight(twin: &Twin, at: FacePoint, corner: u32) -> Dual {
    let distance = |side: u32| {
        let DVec3 { x: start, y: end, .. } = twin.floats(twin.word(at.sides) + side).truncate();
        Dual::new((1.0 - at.uv.x - at.uv.y) * start + at.uv.x * end + at.uv.y, end - start, 1.0 - start)
    };
    let (near, own) = ([at.sides - 1, 0, 1], [corner, (corner + at.sides - 1) % at.sides]);
    let product = |sides: &[u32], except: &[u32]| {
        sides.iter().filter(|side| !except.contains(side)).map(|&side| distance(side)).fold(ONE, times)
    };
    times(product(&near, &own), reciprocal(product(&own, &near)))
}

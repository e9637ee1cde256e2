//! The f64 twin of `shaders/surface/loop.glsl`.

use glam::{DMat3, DVec2, DVec3};

use super::Loop;
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::subdivision::twin::{Leaf, PatchPoint, Quadtree, evaluate_node, root_node};
use crate::surface::twin::Twin;

pub(in crate::surface) fn evaluate(twin: &Twin, at: FacePoint) -> SurfacePoint {
    evaluate_node::<Loop>(twin, root_node(twin, at.face), at.uv)
}

/// The five Bézier points of the corner `v`, whose neighbours run counter-clockwise from the next corner.
fn corner_points(v: DVec3, [a, b, c, d, e, f]: [DVec3; 6]) -> [DVec3; 5] {
    [
        12.0 * v + 2.0 * (a + b + c + d + e + f),
        12.0 * v + 4.0 * a + 3.0 * (b + f) + c + e,
        12.0 * v + 4.0 * b + 3.0 * (a + c) + d + f,
        10.0 * v + 6.0 * (a + b) + c + f,
        8.0 * (v + a) + 4.0 * (b + f),
    ]
    .map(|point| point / 24.0)
}

/// A corner's share of the derivatives by its own coordinate `a`, by the next corner's and by the last one's.
fn corner_slopes([own, next, previous, inner, middle]: [DVec3; 5], [a, b, c]: [f64; 3]) -> [DVec3; 3] {
    [
        a * (4.0 * a * a * own + 12.0 * a * (b * next + c * previous) + b * (24.0 * c * inner + 12.0 * b * middle)),
        a * a * (4.0 * a * next + 12.0 * (c * inner + b * middle)),
        a * a * (4.0 * a * previous + 12.0 * b * inner),
    ]
}

impl Quadtree for Loop {
    fn enter_child(uv: DVec2) -> (u32, DVec2) {
        let rest = 1.0 - uv.x - uv.y;
        match () {
            () if uv.x + uv.y < 0.5 => (0, 2.0 * uv),
            () if uv.x > 0.5 => (1, 2.0 * DVec2::new(uv.y, rest)),
            () if uv.y > 0.5 => (2, 2.0 * DVec2::new(rest, uv.x)),
            () => (3, 1.0 - 2.0 * uv),
        }
    }

    fn reach(uv: DVec2) -> f64 {
        uv.x + uv.y
    }

    fn patch_point(twin: &Twin, leaf: &Leaf, uv: DVec2) -> PatchPoint {
        let index = |i: usize| leaf.index(twin, i as u32);
        let anchor = twin.point(index(0));
        let p = |i: usize| twin.point(index(i)) - anchor;
        let coordinates = [1.0 - uv.x - uv.y, uv.x, uv.y];
        let mut slopes = [DVec3::ZERO; 3];
        for i in 0..3 {
            let turned @ [_, next, previous] = [i, (i + 1) % 3, (i + 2) % 3];
            let mut points = corner_points(p(i), [next, previous, 3 + previous, 6 + i, 9 + i, 3 + i].map(p));
            if i == 0 && index(12) != index(13) {
                points.iter_mut().zip(12..16).for_each(|(point, i)| *point += twin.point(index(i)));
            }
            for (corner, slope) in turned.into_iter().zip(corner_slopes(points, turned.map(|k| coordinates[k]))) {
                slopes[corner] += slope;
            }
        }
        let position = anchor + DMat3::from_cols(slopes[0], slopes[1], slopes[2]) * DVec3::from(coordinates) / 4.0;
        let size = p(1).abs().max(p(2).abs()).max_element();
        PatchPoint { jet: DMat3::from_cols(position, slopes[1] - slopes[0], slopes[2] - slopes[0]), size }
    }
}

//! The f64 twin of `shaders/surface/catmull-clark.glsl`.

use glam::{DMat3, DVec2, DVec3, DVec4};

use super::CatmullClark;
use crate::mesh::INFINITELY_SHARP;
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::subdivision::twin::{Leaf, PatchPoint, Quadtree, child_node, evaluate_node, root_node};
use crate::surface::twin::Twin;

pub(in crate::surface) fn evaluate(twin: &Twin, at: FacePoint) -> SurfacePoint {
    let root = root_node(twin, at.face);
    if at.sides == 4 {
        return evaluate_node::<CatmullClark>(twin, root, at.uv);
    }
    let (corner, uv) = enter_corner(at);
    evaluate_node::<CatmullClark>(twin, child_node(twin, root, corner), uv)
}

/// The quad that holds a point of a face that is not one, and the point in it.
pub(in crate::surface) fn enter_corner(at: FacePoint) -> (u32, DVec2) {
    let (a, b, c) = (1.0 - at.uv.x - at.uv.y, at.uv.x, at.uv.y);
    if at.sides > 4 {
        let next = (at.sector + 1) % at.sides;
        return if a >= b { (at.sector, DVec2::new(c + 2.0 * b, c)) } else { (next, DVec2::new(c, c + 2.0 * a)) };
    }
    let (corner, own, others) = match () {
        () if a >= b && a >= c => (0, a, DVec2::new(b, c)),
        () if b >= c => (1, b, DVec2::new(c, a)),
        () => (2, c, DVec2::new(a, b)),
    };
    let lead = own - others;
    let excess = (lead - DVec2::new(lead.y, lead.x)).max(DVec2::ZERO);
    let rest = 1.5 * lead + excess * excess / (2.0 * lead).max(DVec2::splat(1e-20));
    (corner, 3.0 * others / (3.0 * others + rest))
}

/// The weight of the point beyond a side at the distance `t` from it, and its derivative.
fn outer_weight(t: f64, sharpness: f64) -> DVec2 {
    if sharpness >= INFINITELY_SHARP.into() {
        return DVec2::ZERO;
    }
    let whole = |scale: f64| {
        let rest = (1.0 - scale * t).max(0.0);
        rest * rest * DVec2::new(rest / (6.0 * scale), -0.5)
    };
    let scale = sharpness.floor().exp2();
    whole(scale).lerp(whole(2.0 * scale), sharpness.fract())
}

/// The four weights along one direction, and their derivatives.
fn basis(t: f64, start: f64, end: f64) -> [DVec4; 2] {
    let s = 1.0 - t;
    if start < 0.0 {
        let slopes = DVec4::new(-s * s, s * (s - 2.0 * t), t * (2.0 * s - t), t * t);
        return [DVec4::new(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t), 3.0 * slopes];
    }
    let (before, after) = (outer_weight(t, start), outer_weight(s, end));
    let bent = |a: f64, b: f64| DVec4::new(a, b - 2.0 * a, a - 2.0 * b, b);
    [DVec4::new(0.0, s, t, 0.0) + bent(before.x, after.x), DVec4::new(0.0, -1.0, 1.0, 0.0) + bent(before.y, -after.y)]
}

impl Quadtree for CatmullClark {
    fn enter_child(uv: DVec2) -> (u32, DVec2) {
        let near = 2.0 * uv.min(1.0 - uv);
        match (uv.x >= 0.5, uv.y >= 0.5) {
            (false, false) => (0, near),
            (true, false) => (1, DVec2::new(near.y, near.x)),
            (true, true) => (2, near),
            (false, true) => (3, DVec2::new(near.y, near.x)),
        }
    }

    fn reach(uv: DVec2) -> f64 {
        uv.max_element()
    }

    fn patch_point(twin: &Twin, leaf: &Leaf, uv: DVec2) -> PatchPoint {
        let sharpness = leaf.sharpness(twin);
        let ([u, du], [v, dv]) = (basis(uv.x, sharpness.w, sharpness.y), basis(uv.y, sharpness.x, sharpness.z));
        let mut net = [0, 4, 8, 12].map(|row| [0, 1, 2, 3].map(|column| twin.point(leaf.index(twin, row + column))));
        let at_corner = [DVec4::new(1.0, 4.0, 1.0, 0.0), DVec4::new(0.0, 1.0, 4.0, 1.0)];
        for ((is_limit, weights), i) in leaf.holds_limit().into_iter().zip(at_corner).zip([0, 3]) {
            if is_limit {
                let corner: DVec3 = (0..16).map(|j| weights[j % 4] * weights[j / 4] * net[j / 4][j % 4]).sum();
                net[i][i] += 36.0 * net[i][i] - corner;
            }
        }
        let anchor = net[1][1];
        let sum =
            |u: DVec4, v: DVec4| (0..16).map(|i| u[i % 4] * v[i / 4] * (net[i / 4][i % 4] - anchor)).sum::<DVec3>();
        let size = (net[2][2] - anchor).abs().max((net[2][1] - net[1][2]).abs()).max_element();
        PatchPoint { jet: DMat3::from_cols(anchor + sum(u, v), sum(du, v), sum(u, dv)), size }
    }
}

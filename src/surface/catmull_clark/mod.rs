//! Catmull-Clark subdivision (1978): its rules, and the bicubic patches that it tends to.
//!
//! A patch is a B-spline net, `points[4 * row + column]` with columns along u, and the sharpness of its four sides.
//! The points beyond an infinitely sharp side have no weight. A cap is a Bézier net, marked by a negative sharpness.

#[cfg(test)]
pub(super) mod twin;

use std::f64::consts::TAU;

use glam::DVec2;

use super::subdivision::{self, Blend, Fit, Level, Patch, Scheme, Star, Stencils, is_infinite, is_semi_sharp};
use super::tables::{Channel, Input, Tables};
use crate::error::Result;

/// What a triangle's centre weighs in an edge point under `smoothtriangles`, in place of a quarter.
const SMOOTH_TRIANGLE_WEIGHT: f64 = 0.47;

pub(super) fn build(input: Input) -> Result<(Tables, Vec<Channel>)> {
    subdivision::build::<CatmullClark>(input)
}

struct CatmullClark;

impl Scheme for CatmullClark {
    const SIDES: usize = 4;
    const FITS: [Fit; 3] = [
        Fit { control_point: 1, uv: DVec2::new(0.5, 0.0), child: 1, child_uv: DVec2::Y },
        Fit { control_point: 4, uv: DVec2::new(0.0, 0.5), child: 3, child_uv: DVec2::X },
        Fit { control_point: 5, uv: DVec2::new(0.5, 0.5), child: 2, child_uv: DVec2::ONE },
    ];

    fn smooth_edge(level: &Level, sides: [u32; 2], centre: impl Fn(u32) -> Blend) -> Blend {
        let weight =
            |side| if level.smooth_triangles && level.sides(side) == 3 { SMOOTH_TRIANGLE_WEIGHT } else { 0.25 };
        let weight = (weight(sides[0]) + weight(sides[1])) / 2.0;
        (centre(sides[0]) + centre(sides[1])) * weight + sides.map(|side| (level.point(side), 0.5 - weight)).into()
    }

    fn smooth_vertex(star: &Star, centre: impl Fn(u32) -> Blend) -> Blend {
        let n = star.corners.len() as f64;
        let centres: Blend = star.corners.iter().map(|&corner| centre(corner)).sum();
        let neighbours = star.spokes.iter().map(|spoke| (spoke.point, 1.0));
        (centres + neighbours.chain([(star.point, n * (n - 2.0))]).collect()) * (n * n).recip()
    }

    fn eigenvalue(angle: f64) -> f64 {
        (5.0 + angle.cos() + (angle / 2.0).cos().abs() * (18.0 + 2.0 * angle.cos()).sqrt()) / 16.0
    }

    fn smooth_limit(level: &Level, star: &Star) -> Blend {
        let n = star.corners.len() as f64;
        let ring = ring(level, star).flat_map(|[spoke, diagonal]| [(spoke, 4.0), (diagonal, 1.0)]);
        ring.chain([(star.point, n * n)]).collect::<Blend>() * (n * (n + 5.0)).recip()
    }

    /// The limit tangent of Loop et al. (2009), shortened by a factor that was fitted to bring caps nearest the limit.
    fn tangent(level: &Level, star: &Star, angle: f64) -> Blend {
        let n = star.corners.len() as f64;
        let (turn, half_cosine) = (TAU / n, (TAU / n / 2.0).cos());
        let sigma = (4.0 + half_cosine * half_cosine).sqrt().recip();
        let terms = ring(level, star).enumerate().flat_map(|(i, [spoke, diagonal])| {
            let wave = |offset: f64| ((i as f64 + offset) * turn - angle).cos();
            [(spoke, wave(0.0) * (1.0 + sigma * half_cosine)), (diagonal, wave(0.5) * sigma)]
        });
        let fitted = if n == 3.0 { 0.79 } else { (0.65 + 0.075 * n).recip().clamp(0.4, 1.0) };
        terms.collect::<Blend>() * (fitted * 2.0 * Self::eigenvalue(turn) / (3.0 * n))
    }

    /// Regular means that the rules are the product of two rules for curves, one along each grid line.
    fn is_regular(star: &Star) -> bool {
        let sharpness = |spoke: usize| star.spokes[spoke].sharpness;
        let [a, b] = match (star.corners.len(), star.is_closed()) {
            _ if star.is_all_corners() => return true,
            (4, true) if sharpness(0) == sharpness(2) && sharpness(1) == sharpness(3) => [sharpness(0), sharpness(1)],
            (2, false) => [sharpness(0), sharpness(1)],
            _ => return false,
        };
        // Two fractions that run out together are averaged, where a product would multiply them.
        let ends_together = is_semi_sharp(a) && is_semi_sharp(b) && a.ceil() == b.ceil();
        let is_product = !ends_together || (a.fract() == 0.0 && b.fract() == 0.0);
        is_product && (star.sharpness == 0.0 || star.sharpness == a.min(b))
    }

    fn patch(level: &Level, face: u32, _: &mut Stencils) -> Patch {
        net(level, face)
    }

    fn bezier(level: &Level, face: u32) -> Vec<Blend> {
        let Patch { points, sharpness: [bottom, right, top, left], .. } = net(level, face);
        let to_bezier = |start: f32, end: f32| {
            let first = if is_infinite(start) { [0.0, 6.0, 0.0, 0.0] } else { [1.0, 4.0, 1.0, 0.0] };
            let last = if is_infinite(end) { [0.0, 0.0, 6.0, 0.0] } else { [0.0, 1.0, 4.0, 1.0] };
            [first, [0.0, 4.0, 2.0, 0.0], [0.0, 2.0, 4.0, 0.0], last]
        };
        let (along_u, along_v) = (to_bezier(left, right), to_bezier(bottom, top));
        let point = |i: usize| {
            let terms = (0..16).map(|j| (points[j], along_u[i % 4][j % 4] * along_v[i / 4][j / 4] / 36.0));
            terms.filter(|&(_, weight)| weight != 0.0).collect()
        };
        (0..16).map(point).collect()
    }

    fn bernstein(uv: DVec2) -> Vec<f64> {
        let cubic = |t: f64, s: f64| [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        let (along_u, along_v) = (cubic(uv.x, 1.0 - uv.x), cubic(uv.y, 1.0 - uv.y));
        (0..16).map(|i| along_u[i % 4] * along_v[i / 4]).collect()
    }

    fn cap(_: &Level, _: u32, bezier: Vec<Blend>, stencils: &mut Stencils) -> Patch {
        let points = std::array::from_fn(|i| stencils.push_shared(bezier[i].clone()));
        Patch { points, sharpness: [-1.0; 4], holds_limit: [false; 2] }
    }
}

/// For each quad round a vertex, the points at the end of its first spoke and of its diagonal.
fn ring(level: &Level, star: &Star) -> impl Iterator<Item = [u32; 2]> {
    star.corners.iter().map(|&corner| [level.next(corner), level.next(level.next(corner))].map(|at| level.point(at)))
}

fn net(level: &Level, face: u32) -> Patch {
    /// For each corner its own place, then those beyond the arriving side, beyond both and beyond the leaving side.
    const PLACES: [[usize; 4]; 4] = [[5, 4, 0, 1], [6, 2, 3, 7], [10, 11, 15, 14], [9, 13, 12, 8]];
    let first = level.face_corners(face).start;
    let mut points = [0; 16];
    for (corner, places) in (first..).zip(PLACES) {
        let before = level.across(level.previous(corner));
        let after = level.across(corner).map(|twin| level.next(twin));
        let diagonal = before.and_then(|before| level.across(level.previous(before)));
        let beyond = [
            Some(corner),
            before.map(|before| level.previous(before)),
            diagonal.map(|diagonal| level.next(level.next(diagonal))),
            after.map(|after| level.next(after)),
        ];
        for (place, at) in places.into_iter().zip(beyond) {
            points[place] = level.point(at.unwrap_or(corner));
        }
    }
    Patch { points, sharpness: [0, 1, 2, 3].map(|side| level.sharpness(first + side)), holds_limit: [false; 2] }
}

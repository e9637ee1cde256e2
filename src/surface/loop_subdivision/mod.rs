//! Loop subdivision (1987): its rules, and the quartic box-spline patches that it tends to.
//!
//! A patch has 12 points, three of each kind, in the order of the triangle's corners:
//!
//! | Points | Place |
//! |---|---|
//! | 0 to 2 | the corner |
//! | 3 to 5 | across the side that leaves it |
//! | 6 to 8 | where that side goes on backwards |
//! | 9 to 11 | where the side that arrives goes on |
//!
//! Beyond an infinite crease they are mirror images, under which the smooth rules give the sharp ones. A cap has four
//! more vectors, which move the Bézier points at corner 0; a regular patch repeats its first point there.

#[cfg(test)]
pub(super) mod twin;

use std::f64::consts::TAU;

use glam::DVec2;

use super::subdivision::{self, Blend, Fit, Level, Patch, Scheme, Star, Stencils};
use super::tables::{Channel, Input, Tables};
use crate::error::{Error, Result};

pub(super) fn build(input: Input) -> Result<(Tables, Vec<Channel>)> {
    match input.mesh.faces().enumerate().find(|(_, face)| face.len() != 3) {
        Some((index, face)) => Err(Error::Unsupported(format!(
            "face {index} has {} sides, and `loop` takes only triangles; use `catmull-clark`",
            face.len()
        ))),
        None => subdivision::build::<Loop>(input),
    }
}

struct Loop;

impl Scheme for Loop {
    const SIDES: usize = 3;
    const FITS: [Fit; 3] = [
        Fit { control_point: 1, uv: DVec2::new(0.5, 0.0), child: 3, child_uv: DVec2::Y },
        Fit { control_point: 2, uv: DVec2::new(0.0, 0.5), child: 3, child_uv: DVec2::X },
        Fit { control_point: 3, uv: DVec2::new(0.25, 0.25), child: 3, child_uv: DVec2::new(0.5, 0.5) },
    ];

    fn smooth_edge(level: &Level, sides: [u32; 2], _: impl Fn(u32) -> Blend) -> Blend {
        let terms = |side: u32| [(level.point(side), 0.375), (level.point(level.previous(side)), 0.125)];
        sides.into_iter().flat_map(terms).collect()
    }

    fn smooth_vertex(star: &Star, _: impl Fn(u32) -> Blend) -> Blend {
        towards_neighbours(star, pull(star))
    }

    fn eigenvalue(angle: f64) -> f64 {
        0.375 + 0.25 * angle.cos()
    }

    fn smooth_limit(_: &Level, star: &Star) -> Blend {
        towards_neighbours(star, pull(star) / (pull(star) + 0.375))
    }

    /// The exponent was fitted to bring caps nearest the limit.
    fn tangent(_: &Level, star: &Star, angle: f64) -> Blend {
        let n = star.spokes.len() as f64;
        let wave = star.spokes.iter().enumerate().map(|(i, spoke)| (spoke.point, (TAU * i as f64 / n - angle).cos()));
        wave.collect::<Blend>() * ((2.0 * Self::eigenvalue(TAU / n)).powf(2.4) / (2.0 * n))
    }

    fn is_regular(star: &Star) -> bool {
        let sharp: Vec<_> = (0..star.spokes.len()).filter(|&i| star.spokes[i].sharpness > 0.0).collect();
        let is_grid = match (star.corners.len(), star.is_closed(), &sharp[..]) {
            (6, true, []) => true,
            (6, true, [a, b]) | (3, false, [a, b]) => b - a == 3,
            _ => false,
        };
        star.is_all_corners() || (is_grid && star.sharpness == 0.0 && !star.is_semi_sharp())
    }

    fn patch(level: &Level, face: u32, stencils: &mut Stencils) -> Patch {
        let mut points = [0; 16];
        for (point, blend) in points.iter_mut().zip(net(level, face)) {
            *point = stencils.push_shared(blend);
        }
        let first = points[0];
        points[12..].fill(first);
        Patch { points, sharpness: [0.0; 4], holds_limit: [false; 2] }
    }

    /// Five points a corner: its own, the next on its two sides, the inner one, and the middle of the side that leaves.
    fn bezier(level: &Level, face: u32) -> Vec<Blend> {
        /// In 24ths, of the corner and then of its neighbours, counter-clockwise from the next corner.
        const WEIGHTS: [[u8; 7]; 5] = [
            [12, 2, 2, 2, 2, 2, 2],
            [12, 4, 3, 1, 0, 1, 3],
            [12, 3, 4, 3, 1, 0, 1],
            [10, 6, 6, 1, 0, 0, 1],
            [8, 8, 4, 0, 0, 0, 4],
        ];
        let net = net(level, face);
        let point = |i: usize| {
            let (corner, next, previous) = (i / 5, (i / 5 + 1) % 3, (i / 5 + 2) % 3);
            let places = [corner, next, previous, 3 + previous, 6 + corner, 9 + corner, 3 + corner];
            let terms = places.into_iter().zip(WEIGHTS[i % 5]).filter(|&(_, weight)| weight > 0);
            terms.map(|(place, weight)| net[place].clone() * (f64::from(weight) / 24.0)).sum()
        };
        (0..15).map(point).collect()
    }

    fn bernstein(uv: DVec2) -> Vec<f64> {
        let coordinates = [1.0 - uv.x - uv.y, uv.x, uv.y];
        let of_corner = |corner: usize| {
            let [a, b, c] = [0, 1, 2].map(|i| coordinates[(corner + i) % 3]);
            [a * a, 4.0 * a * b, 4.0 * a * c, 12.0 * b * c, 6.0 * b * b].map(|weight| a * a * weight)
        };
        (0..3).flat_map(of_corner).collect()
    }

    fn cap(level: &Level, face: u32, bezier: Vec<Blend>, stencils: &mut Stencils) -> Patch {
        let mut patch = Self::patch(level, face, stencils);
        let moves = bezier.into_iter().zip(Self::bezier(level, face)).map(|(fitted, regular)| fitted - regular);
        for (point, blend) in patch.points[12..].iter_mut().zip(moves) {
            *point = stencils.push(blend);
        }
        patch
    }
}

/// What the neighbours of a smooth vertex weigh together.
fn pull(star: &Star) -> f64 {
    0.625 - Loop::eigenvalue(TAU / star.spokes.len() as f64).powi(2)
}

fn towards_neighbours(star: &Star, share: f64) -> Blend {
    let neighbours = star.spokes.iter().map(|spoke| (spoke.point, share / star.spokes.len() as f64));
    neighbours.chain([(star.point, 1.0 - share)]).collect()
}

fn net(level: &Level, face: u32) -> [Blend; 12] {
    let mut net = <[Blend; 12]>::default();
    for (i, corner) in level.face_corners(face).enumerate() {
        // The next two neighbours either way round the corner: real up to a crease, then completing parallelograms.
        let own = Blend::point(level.point(corner));
        let [next, previous] = [level.next(corner), level.previous(corner)].map(|at| Blend::point(level.point(at)));
        let beyond = |twin: Option<u32>, near: &Blend, far: &Blend| match twin {
            Some(twin) => Blend::point(level.point(level.previous(twin))),
            None => own.clone() + near.clone() - far.clone(),
        };
        let (before, after) = (level.across(level.previous(corner)), level.across(corner));
        let (left, right) = (beyond(before, &previous, &next), beyond(after, &next, &previous));
        let further_left = before.and_then(|twin| level.across(level.previous(twin)));
        let further_right = after.and_then(|twin| level.across(level.next(twin)));
        let (mut behind_next, mut behind_previous) =
            (beyond(further_left, &left, &previous), beyond(further_right, &right, &next));
        // A face along a crease has it on one hand only, so the last real point and its image are on the other.
        match (before, after) {
            (Some(_), None) => behind_previous = own.clone() + behind_next.clone() - left,
            (None, Some(_)) => behind_next = own.clone() + behind_previous.clone() - right.clone(),
            _ => {}
        }
        (net[i], net[3 + i], net[6 + i], net[9 + i]) = (own, right, behind_next, behind_previous);
    }
    net
}

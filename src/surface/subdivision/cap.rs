//! Closes the last ring round an irregular vertex, with one Bézier patch a face.
//!
//! A cap starts as the regular patch of the points round it, so it joins the ring with a continuous tangent. Only its
//! four control points nearest the vertex are replaced. The corner is the vertex's limit. The points on the two
//! spokes, which neighbouring caps share, lie in the limit's tangent plane; at a sharp vertex, which need not have one,
//! they make the spokes pass through the limit at their middles. The inner point does that for the cap's own middle.
//!
//! Across a spoke, caps agree on the normal only as well as each agrees with the limit. A Gregory patch would close that
//! gap but would cost every evaluation a second kind of patch.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use super::level::{Level, Star};
use super::refine::refine;
use super::sharpness::Rule;
use super::stencils::{Blend, Stencils};
use super::{Patch, Scheme};

/// The limit of a dart has no closed form, but after this many levels the smooth formula is right to 1e-6 of a face.
const DART_LEVELS: usize = 24;

/// A control point of a cap that is chosen so that the cap meets the limit surface at `uv`.
pub(in crate::surface) struct Fit {
    pub control_point: usize,
    pub uv: DVec2,
    /// The regular child of the face that holds `uv`, and where.
    pub child: usize,
    pub child_uv: DVec2,
}

/// How much of a cap's distance from the limit surface is left if it is put one level deeper. This is the eigenvalue
/// of the slowest mode of subdivision that a polynomial cannot follow.
pub(super) fn contraction<S: Scheme>(star: &Star) -> f64 {
    let sharp: Vec<_> = (0..star.spokes.len()).filter(|&i| star.spokes[i].sharpness > 0.0).collect();
    let valence = star.corners.len();
    match sharp[..] {
        [] if star.sharpness > 0.0 => S::eigenvalue(0.0),
        [] if valence == 2 => 0.5,
        // The mode of 1/4 is a parabola here, which a bicubic follows. A cube's caps were measured to keep 0.15.
        [] if valence == 3 && S::SIDES == 4 => 0.2,
        [] if valence == 3 => 0.25,
        [] => S::eigenvalue(2.0 * TAU / valence as f64).max(0.25),
        [first, ..] => {
            let round_the_back = valence + first - sharp[sharp.len() - 1];
            let widest = sharp.windows(2).map(|pair| pair[1] - pair[0]).fold(round_the_back, usize::max);
            S::eigenvalue(PI / widest as f64).max(0.5)
        }
    }
}

/// One cap for each face of a `star` that has no semi-sharpness left and only regular neighbours.
pub(super) fn caps<S: Scheme>(level: &Level, star: &Star, stencils: &mut Stencils) -> Vec<Patch> {
    let faces: Vec<_> = star.corners.iter().map(|&corner| level.face(corner)).collect();
    let limit = limit::<S>(level, star, stencils);
    let apex = Blend::point(stencils.push(limit));
    let is_smooth = star.sharpness == 0.0 && star.sharp_spokes().next().is_none() && faces.len() > 2;
    let tangent_end = |angle: f64| stencils.push(apex.clone() + S::tangent(level, star, angle));
    let tangent_ends = is_smooth.then(|| [0.0, PI / 2.0].map(tangent_end));

    // The next level is only a way to the limit. No patch reads its points, so they are not stored.
    let finer = refine::<S>(level, &faces, stencils);
    let mut caps = Vec::with_capacity(faces.len());
    for (sector, &face) in faces.iter().enumerate() {
        let children: Vec<_> = finer.children(level, face).collect();
        let mut bezier = S::bezier(level, face);
        bezier[0] = apex.clone();
        for (index, fit) in S::FITS.iter().enumerate() {
            bezier[fit.control_point] = match tangent_ends {
                Some([x, y]) if index < 2 => {
                    let (sin, cos) = (TAU * ((sector + index) % faces.len()) as f64 / faces.len() as f64).sin_cos();
                    apex.clone() * (1.0 - cos - sin) + [(x, cos), (y, sin)].into()
                }
                _ => {
                    let goal = evaluate::<S>(&S::bezier(&finer.level, children[fit.child]), fit.child_uv);
                    bezier[fit.control_point] = Blend::default();
                    (goal - evaluate::<S>(&bezier, fit.uv)) * S::bernstein(fit.uv)[fit.control_point].recip()
                }
            };
        }
        caps.push(S::cap(level, face, bezier, stencils));
    }
    caps
}

fn evaluate<S: Scheme>(bezier: &[Blend], uv: DVec2) -> Blend {
    let weighted = bezier.iter().zip(S::bernstein(uv)).filter(|&(_, weight)| weight != 0.0);
    weighted.map(|(point, weight)| point.clone() * weight).sum()
}

/// Where the vertex ends up.
fn limit<S: Scheme>(level: &Level, star: &Star, stencils: &Stencils) -> Blend {
    match Rule::of(star.sharpness, star.sharp_spokes().map(|spoke| spoke.point)) {
        Rule::Corner => Blend::point(star.point),
        Rule::Crease([a, b]) => [(star.point, 4.0 / 6.0), (a, 1.0 / 6.0), (b, 1.0 / 6.0)].into(),
        Rule::Smooth if star.sharp_spokes().next().is_none() => S::smooth_limit(level, star),
        Rule::Smooth => {
            let mut scratch = Stencils::one_step(stencils.derived().end);
            let mut level = level.clone();
            let mut star = star.clone();
            for _ in 0..DART_LEVELS {
                let faces: Vec<_> = star.corners.iter().map(|&corner| level.face(corner)).collect();
                let finer = refine::<S>(&level, &faces, &mut scratch);
                star = finer.level.star(finer.corner(star.corners[0]));
                level = finer.level;
            }
            scratch.over_inputs(S::smooth_limit(&level, &star))
        }
    }
}

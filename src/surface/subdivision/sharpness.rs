//! How sharpness decays, and how it mixes a scheme's smooth rules with the sharp ones that both schemes share
//! (DeRose et al. 1998). Where that paper leaves a choice, these rules give the surface that OpenSubdiv does.

use super::level::{Level, Star, is_infinite, is_semi_sharp};
use super::stencils::Blend;

/// The sharpness one level down.
pub(super) fn decayed(sharpness: f32) -> f32 {
    if is_infinite(sharpness) { sharpness } else { (sharpness - 1.0).max(0.0) }
}

/// Chaikin's rule for one of the `count` semi-sharp edges at a vertex, whose sharpness adds up to `sum`.
pub(super) fn decayed_among(sharpness: f32, sum: f64, count: usize) -> f32 {
    if !is_semi_sharp(sharpness) || count < 2 {
        return decayed(sharpness);
    }
    let own = f64::from(sharpness);
    decayed((0.75 * own + 0.25 * (sum - own) / (count - 1) as f64) as f32)
}

/// Gives the edges at the vertex of `corner` their near halves by Chaikin's rule.
pub(super) fn apply_chaikin(level: &mut Level, corner: u32) {
    let fan: Vec<_> = level.fan(corner).collect();
    let semi_sharp = fan.iter().map(|&side| level.sharpness(side)).filter(|&sharpness| is_semi_sharp(sharpness));
    let (sum, count) = semi_sharp.fold((0.0, 0), |(sum, count), sharpness| (sum + f64::from(sharpness), count + 1));
    for corner in fan {
        for (side, near_half) in [(corner, 0), (level.previous(corner), 1)] {
            level.corners[side as usize].halves[near_half] = decayed_among(level.sharpness(side), sum, count);
        }
    }
}

/// Whether every sharpness at the vertex simply drops by one a level, as it always does without Chaikin's rule.
pub(super) fn decays_evenly(level: &Level, star: &Star) -> bool {
    let mut semi_sharp = star.spokes.iter().map(|spoke| spoke.sharpness).filter(|&s| is_semi_sharp(s));
    !level.chaikin || semi_sharp.next().is_none_or(|first| semi_sharp.all(|other| other == first))
}

/// The point that splits `side`.
pub(super) fn edge_point(level: &Level, side: u32, smooth: impl FnOnce() -> Blend) -> Blend {
    let stays_sharp = level.corners[side as usize].halves.iter().all(|&half| half > 0.0);
    let weight = if stays_sharp { 1.0 } else { f64::from(level.sharpness(side)) };
    mix(weight, || [(level.point(side), 0.5), (level.point(level.next(side)), 0.5)].into(), smooth)
}

/// Where a vertex moves to. If its rule is about to change, the sharpness that runs out mixes the two rules.
pub(super) fn vertex_point(star: &Star, smooth: impl FnOnce() -> Blend) -> Blend {
    let now = Rule::of(star.sharpness, star.sharp_spokes().map(|spoke| spoke.point));
    let lasting = star.spokes.iter().filter(|spoke| spoke.next_sharpness > 0.0);
    let then = Rule::of(decayed(star.sharpness), lasting.map(|spoke| spoke.point));
    let sharp = |rule| match rule {
        Rule::Crease([a, b]) => [(star.point, 0.75), (a, 0.125), (b, 0.125)].into(),
        _ => Blend::point(star.point),
    };
    let weight = if now == then { 0.0 } else { expiring_sharpness(star) };
    mix(weight, || sharp(now), || if then == Rule::Smooth { smooth() } else { sharp(then) })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// Also at a dart, where one crease ends.
    Smooth,
    /// With the two neighbours along the crease.
    Crease([u32; 2]),
    Corner,
}

impl Rule {
    pub fn of(vertex_sharpness: f32, mut sharp_neighbours: impl Iterator<Item = u32>) -> Self {
        match [(); 3].map(|()| sharp_neighbours.next()) {
            _ if vertex_sharpness > 0.0 => Self::Corner,
            [_, _, Some(_)] => Self::Corner,
            [Some(a), Some(b), _] => Self::Crease([a, b]),
            _ => Self::Smooth,
        }
    }
}

/// The mean of the sharpness values at a vertex that are gone on the next level.
fn expiring_sharpness(star: &Star) -> f64 {
    let spokes = star.spokes.iter().map(|spoke| (spoke.sharpness, spoke.next_sharpness));
    let all = spokes.chain([(star.sharpness, decayed(star.sharpness))]);
    let expiring = all.filter(|&(now, then)| now > 0.0 && then == 0.0);
    let (sum, count) = expiring.fold((0.0, 0.0), |(sum, count), (now, _)| (sum + f64::from(now), count + 1.0));
    (sum / count).min(1.0)
}

fn mix(weight: f64, sharp: impl FnOnce() -> Blend, smooth: impl FnOnce() -> Blend) -> Blend {
    match weight {
        0.0 => smooth(),
        1.0 => sharp(),
        _ => sharp() * weight + smooth() * (1.0 - weight),
    }
}

//! Smooth UVs: a second subdivision surface over the same faces, whose control points are the UV values.
//!
//! A *seam* is an edge whose two faces disagree on the UV at either end, and it is a boundary of that surface. Seams
//! cut the faces round a vertex into *spans*, each of which is a vertex of its own. A seam that ends at a vertex, a
//! *dart*, leaves one span that goes all the way round. Creases and corners of the cage carry over, and the rule for
//! UVs then sharpens more spans, as OpenSubdiv's face-varying rules do.
//!
//! OpenSubdiv compares the indices of UVs, and this compares their values. A mesh keeps no such indices, and many
//! exporters write one for each corner.

use glam::{Vec2, Vec3};

use super::cage::Cage;
use super::level::{Level, NONE, Star, Vertex};
use super::sharpness::apply_chaikin;
use crate::mesh::{INFINITELY_SHARP, LinearUvs};

/// The first level of the surface of one UV set. Its points index `values`.
pub(super) struct UvCage {
    pub level: Level,
    pub values: Vec<Vec3>,
}

impl UvCage {
    /// `geometry` is the level of `cage`, and `uvs` has a value for each corner.
    pub fn new(cage: &Cage, geometry: &Level, uvs: &[Vec2], rule: LinearUvs) -> Self {
        let mut level = cut_along_seams(geometry, uvs);
        let mut values = Vec::with_capacity(geometry.vertices.len());
        let mut is_done = vec![false; geometry.vertices.len()];
        for corner in 0..geometry.corners.len() as u32 {
            if std::mem::replace(&mut is_done[geometry.vertex(corner)], true) {
                continue;
            }
            let star = geometry.star(corner);
            let spans = spans(&level, &star, uvs);
            let is_manifold = cage.is_manifold(star.point);
            for (index, span) in spans.iter().enumerate() {
                let sharpness = match span.is_closed {
                    _ if !is_manifold => INFINITELY_SHARP,
                    true => star.sharpness,
                    false => border_sharpness(&star, &spans, index, rule),
                };
                for &corner in &span.corners {
                    level.corners[corner as usize].vertex = values.len() as u32;
                }
                level.vertices.push(Vertex { point: values.len() as u32, sharpness, has_one_rule: true });
                values.push(uvs[span.corners[0] as usize].extend(0.0));
                if level.chaikin {
                    apply_chaikin(&mut level, span.corners[0]);
                }
            }
        }
        Self { level, values }
    }
}

/// The faces of `geometry` with every seam made a boundary, and no vertices yet.
fn cut_along_seams(geometry: &Level, uvs: &[Vec2]) -> Level {
    let mut level = Level { vertices: Vec::new(), ..geometry.clone() };
    let agrees_at_start = |side: u32, twin: u32| uvs[side as usize] == uvs[geometry.next(twin) as usize];
    for (side, corner) in (0..).zip(&mut level.corners) {
        if geometry.twin(side).is_some_and(|twin| !agrees_at_start(side, twin) || !agrees_at_start(twin, side)) {
            corner.twin = NONE;
            corner.sharpness = INFINITELY_SHARP;
            corner.halves = [INFINITELY_SHARP; 2];
        }
    }
    level
}

/// A run of corners round a vertex with no seam between them.
struct Span {
    corners: Vec<u32>,
    is_closed: bool,
    /// Of the sharpest edge between its faces.
    inner_sharpness: f32,
    /// Another span of the vertex has the same UV, so the two touch in a point.
    shares_its_value: bool,
}

/// The spans of the vertex of `star`, on a `level` that has been cut along the seams.
fn spans(level: &Level, star: &Star, uvs: &[Vec2]) -> Vec<Span> {
    let span_from = |first: u32| {
        let corners: Vec<_> = level.fan(first).collect();
        let inner_sides = corners.iter().filter(|&&side| level.twin(side).is_some());
        let inner_sharpness = inner_sides.map(|&side| level.sharpness(side)).fold(0.0, f32::max);
        Span { corners, is_closed: level.twin(first).is_some(), inner_sharpness, shares_its_value: false }
    };
    let starts = star.corners.iter().copied().filter(|&side| level.twin(side).is_none());
    let mut spans: Vec<_> = starts.map(span_from).collect();
    if spans.is_empty() {
        return vec![span_from(star.corners[0])];
    }
    // Adding zero gives -0 the bits of 0.
    let value = |span: &Span| (uvs[span.corners[0] as usize] + 0.0).to_array().map(f32::to_bits);
    spans.sort_by_key(value);
    for equal in spans.chunk_by_mut(|a, b| value(a) == value(b)).filter(|equal| equal.len() > 1) {
        equal.iter_mut().for_each(|span| span.shares_its_value = true);
    }
    spans
}

/// The sharpness of a span on a seam or a boundary.
fn border_sharpness(star: &Star, spans: &[Span], index: usize, rule: LinearUvs) -> f32 {
    let span = &spans[index];
    let other = (spans.len() == 2).then(|| &spans[1 - index]);
    let is_corner = span.corners.len() == 1;
    let is_junction = spans.len() > 2;
    let is_dart = spans.len() == 1 && star.is_closed();
    let is_concave_corner = other.is_some_and(|other| other.corners.len() == 1);
    let is_linear = match rule {
        LinearUvs::None => false,
        LinearUvs::CornersOnly => is_corner,
        LinearUvs::CornersPlus1 => is_corner || is_junction,
        LinearUvs::CornersPlus2 => is_corner || is_junction || is_dart || is_concave_corner,
        LinearUvs::Boundaries | LinearUvs::All => true,
    };
    if is_linear || span.shares_its_value {
        return INFINITELY_SHARP;
    }
    // Where a crease runs into a seam from one side only, the "plus" rules give both sides the same kink.
    let follows_the_other = matches!(rule, LinearUvs::CornersPlus1 | LinearUvs::CornersPlus2);
    match other {
        Some(other) if follows_the_other && span.inner_sharpness == 0.0 => star.sharpness.max(other.inner_sharpness),
        _ => star.sharpness,
    }
}

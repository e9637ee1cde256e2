//! The distance from a point to a mesh, or to a height field.

use vktess::TriangleMesh;
use vktess::glam::{DVec2, DVec3};

use super::audit;

/// A hierarchy of boxes round triangles.
pub struct Tree {
    low: DVec3,
    high: DVec3,
    contents: Contents,
}

enum Contents {
    Triangle([DVec3; 3]),
    Halves(Box<[Tree; 2]>),
}

impl Tree {
    pub fn new(mesh: &TriangleMesh) -> Self {
        Self::of(&mut audit::triangles(mesh).collect::<Vec<_>>())
    }

    fn of(triangles: &mut [[DVec3; 3]]) -> Self {
        if let [[a, b, c]] = *triangles {
            return Self { low: a.min(b).min(c), high: a.max(b).max(c), contents: Contents::Triangle([a, b, c]) };
        }
        let some = || triangles.iter().step_by(1 + triangles.len() / 16).map(|triangle| triangle[0]);
        let axis = (some().fold(DVec3::MIN, DVec3::max) - some().fold(DVec3::MAX, DVec3::min)).max_position();
        let middle = triangles.len() / 2;
        triangles.select_nth_unstable_by(middle, |a, b| a[0][axis].total_cmp(&b[0][axis]));
        let [a, b] = <[_; 2]>::from(triangles.split_at_mut(middle)).map(Self::of);
        Self { low: a.low.min(b.low), high: a.high.max(b.high), contents: Contents::Halves(Box::new([a, b])) }
    }

    /// At most `limit`.
    pub fn distance(&self, point: DVec3, limit: f64) -> f64 {
        match &self.contents {
            Contents::Triangle(triangle) => to_triangle(point, *triangle).min(limit),
            Contents::Halves(halves) => {
                let gaps = [0, 1].map(|i| point.distance(point.clamp(halves[i].low, halves[i].high)));
                let order = if gaps[0] <= gaps[1] { [0, 1] } else { [1, 0] };
                order.iter().fold(limit, |best, &i| if gaps[i] < best { halves[i].distance(point, best) } else { best })
            }
        }
    }
}

fn to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b - a), (b, c - b), (c, a - c)]);
    if sides.iter().all(|&(start, along)| along.cross(point - start).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    let to_side = |(start, along): (DVec3, DVec3)| {
        point.distance(start + along * ((point - start).dot(along) / along.length_squared()).clamp(0.0, 1.0))
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

/// To the surface y = `height(x, z)`, and never too small. The search stops at any distance below `enough`.
pub fn to_height_field(point: DVec3, enough: f64, height: impl Fn(f64, f64) -> f64) -> f64 {
    let from = |at: DVec2| (point.distance(DVec3::new(at.x, height(at.x, at.y), at.y)), at);
    let mut best = from(DVec2::new(point.x, point.z));
    let mut step = best.0.min(8.0 * enough) / 4.0;
    for _ in 0..4 {
        if best.0 < enough {
            break;
        }
        let grid = (0..81).map(|i| best.1 + step * DVec2::new(f64::from(i % 9 - 4), f64::from(i / 9 - 4)));
        best = grid.map(from).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        step /= 4.0;
    }
    best.0
}

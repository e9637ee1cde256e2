//! The true surface in f64, displaced and placed, and the distance to it.

use glam::{DAffine3, DMat2, DVec2, DVec3};

use crate::surface::point::FacePoint;
use crate::surface::{Surface, Twin};

/// A triangle, a quad, or a sector of a larger face.
struct Piece {
    origin: FacePoint,
    /// The UV at (0,0), (1,0), (1,1) and (0,1). A triangle's are those of a parallelogram.
    uvs: [DVec2; 4],
}

impl Piece {
    fn uv(&self, at: DVec2) -> DVec2 {
        self.uvs[0].lerp(self.uvs[1], at.x).lerp(self.uvs[3].lerp(self.uvs[2], at.x), at.y)
    }

    /// The inverse of `uv`, by Newton's method.
    fn place_of(&self, uv: DVec2) -> DVec2 {
        (0..5).fold(DVec2::splat(0.4), |at, _| {
            let slopes = DMat2::from_cols(self.uv(at + DVec2::X) - self.uv(at), self.uv(at + DVec2::Y) - self.uv(at));
            at + slopes.inverse() * (uv - self.uv(at))
        })
    }

    fn clamp(&self, at: DVec2) -> DVec2 {
        let beyond = if self.origin.sides == 4 { 0.0 } else { (at.element_sum() - 1.0).max(0.0) };
        (at - beyond / 2.0).clamp(DVec2::ZERO, DVec2::ONE)
    }

    /// Surfaces take multiples of 2^-24, which no rounding can put outside a triangle.
    fn snap(&self, at: DVec2) -> DVec2 {
        let one = f64::from(1 << 24);
        let at = (self.clamp(at) * one).round() / one;
        if self.origin.sides == 4 { at } else { at.with_y(at.y.min(1.0 - at.x)) }
    }
}

pub struct Witness<'a> {
    twin: Twin<'a>,
    transform: DAffine3,
    pieces: Vec<Piece>,
}

impl<'a> Witness<'a> {
    pub fn new(surface: &'a Surface, transform: DAffine3) -> Self {
        let mut pieces = Vec::new();
        for face in 0..surface.mesh.face_count() {
            let uvs: Vec<_> =
                surface.mesh.uvs[surface.mesh.face_corners(face)].iter().map(|uv| uv.as_dvec2()).collect();
            let sides = uvs.len();
            let centre = uvs.iter().sum::<DVec2>() / sides as f64;
            for sector in 0..if sides > 4 { sides } else { 1 } {
                let [a, b] = [uvs[sector], uvs[(sector + 1) % sides]];
                let last = if sides > 4 { centre } else { uvs[sides - 1] };
                let opposite = if sides == 4 { uvs[2] } else { b + last - a };
                let origin =
                    FacePoint { face: face as u32, sides: sides as u32, sector: sector as u32, uv: DVec2::ZERO };
                pieces.push(Piece { origin, uvs: [a, b, opposite, last] });
            }
        }
        Self { twin: Twin::new(surface), transform, pieces }
    }

    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    /// The piece that holds a UV, unless that is on a border.
    pub fn piece_inside(&self, uv: DVec2) -> Option<usize> {
        const MARGIN: f64 = 2e-5;
        self.pieces.iter().position(|piece| {
            let at = piece.place_of(uv);
            [at - MARGIN, at + MARGIN].iter().all(|&near| piece.clamp(near) == near)
        })
    }

    pub fn place_of(&self, piece: usize, uv: DVec2) -> DVec2 {
        self.pieces[piece].place_of(uv)
    }

    /// The nearest place to `at` that the piece has.
    pub fn face_point(&self, piece: usize, at: DVec2) -> FacePoint {
        FacePoint { uv: self.pieces[piece].snap(at), ..self.pieces[piece].origin }
    }

    pub fn point(&self, piece: usize, at: DVec2) -> DVec3 {
        let place = self.face_point(piece, at);
        let found = self.twin.evaluate(place);
        let uv = self.pieces[piece].uv(place.uv);
        let displacement = self.twin.surface.mesh.materials[0].displacement.as_ref();
        let offset = displacement.map_or(0.0, |map| f64::from(map.scale.unwrap()) * map.height_at(uv));
        self.transform.transform_point3(found.position + offset * found.normal)
    }

    /// Never too small. The search starts at `start`, goes on to the other pieces, and stops at any distance below `enough`.
    pub fn distance(&self, point: DVec3, piece: usize, start: DVec2, enough: f64) -> f64 {
        let mut best = self.descend(point, piece, start, enough);
        for other in 0..self.pieces.len() {
            if best <= enough {
                break;
            }
            let starts = (0..25).map(|i| DVec2::new(f64::from(i % 5), f64::from(i / 5)) / 4.0);
            let gaps = starts.map(|at| (self.point(other, at).distance(point), at));
            let (_, start) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            best = best.min(self.descend(point, other, start, enough));
        }
        best
    }

    /// Gauss-Newton steps while they help, and then a compass search, which kinks and borders do not stop.
    fn descend(&self, point: DVec3, piece: usize, start: DVec2, enough: f64) -> f64 {
        let mut at = self.pieces[piece].clamp(start);
        let mut best = self.point(piece, at).distance(point);
        let mut reach = 1.0 / 64.0;
        for _ in 0..60 {
            if best <= enough || reach < 1e-6 {
                break;
            }
            let offset = point - self.point(piece, at);
            let inner = at.lerp(DVec2::splat(0.3), 1e-4);
            let here = self.point(piece, inner);
            let [u, v] = DVec2::AXES.map(|axis| (self.point(piece, inner + 1e-5 * axis) - here) * 1e5);
            let gram = DMat2::from_cols_array(&[u.dot(u), u.dot(v), u.dot(v), v.dot(v)]);
            let newton = gram.inverse() * DVec2::new(u.dot(offset), v.dot(offset));
            let compass = (0..8).map(|i| reach * DVec2::from_angle(f64::from(i) * std::f64::consts::FRAC_PI_4));
            let steps = [newton, newton / 4.0].into_iter().filter(|step| step.is_finite()).chain(compass);
            let mut tried = steps.map(|step| (self.point(piece, at + step).distance(point), at + step));
            match tried.find(|(distance, _)| *distance < best * 0.999) {
                Some((distance, better)) => {
                    best = distance;
                    at = self.pieces[piece].clamp(better);
                }
                None => reach /= 4.0,
            }
        }
        best
    }
}

//! Runs the f64 twin of a surface's shader on the same tables.

use glam::{DMat3, DVec2, DVec3, DVec4};

use super::calculus::{Dual, ONE};
use super::point::{FacePoint, SurfacePoint};
use super::{Surface, SurfaceKind, bezier, catmull_clark, flat, gregory, loop_subdivision, pn, subdivision};

type Deform = fn(&mut Twin, usize, u32);
type Evaluate = fn(&Twin, FacePoint) -> SurfacePoint;

/// A surface and its point buffer, after all steps.
pub(crate) struct Twin<'a> {
    pub surface: &'a Surface,
    points: Vec<DVec4>,
    /// What the running step has stored; as on the device, it cannot load that.
    stored: Vec<(u32, DVec4)>,
    evaluate: Evaluate,
}

impl<'a> Twin<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        Self::posed(surface, &surface.mesh.positions)
    }

    /// The surface after its control points have moved to `positions`.
    pub fn posed(surface: &'a Surface, positions: &[DVec3]) -> Self {
        let (deform, evaluate): (Deform, Evaluate) = match surface.kind {
            SurfaceKind::Flat => (flat::twin::deform, flat::twin::evaluate),
            SurfaceKind::Phong => (pn::twin::deform, pn::twin::evaluate_phong),
            SurfaceKind::Pn => (pn::twin::deform, pn::twin::evaluate_pn),
            SurfaceKind::Bezier => (bezier::twin::deform, bezier::twin::evaluate),
            SurfaceKind::Gregory => (gregory::twin::deform, gregory::twin::evaluate),
            SurfaceKind::CatmullClark | SurfaceKind::Auto => (subdivision::twin::deform, catmull_clark::twin::evaluate),
            SurfaceKind::Loop => (subdivision::twin::deform, loop_subdivision::twin::evaluate),
        };
        let mut points: Vec<_> = positions.iter().map(|position| position.extend(f64::NAN)).collect();
        points.resize(surface.tables.point_count as usize, DVec4::NAN);
        let mut twin = Self { surface, points, stored: Vec::new(), evaluate };
        for (step, &items) in surface.tables.steps.iter().enumerate() {
            (0..items).for_each(|item| deform(&mut twin, step, item));
            twin.stored.drain(..).for_each(|(index, value)| twin.points[index as usize] = value);
        }
        twin
    }

    pub fn evaluate(&self, at: FacePoint) -> SurfacePoint {
        (self.evaluate)(self, at)
    }

    pub fn word(&self, index: u32) -> u32 {
        self.surface.tables.words[index as usize]
    }

    pub fn vector(&self, index: u32) -> [u32; 4] {
        [0, 1, 2, 3].map(|i| self.word(4 * index + i))
    }

    pub fn floats(&self, index: u32) -> DVec4 {
        DVec4::from_array(self.vector(index).map(|word| f32::from_bits(word).into()))
    }

    pub fn first_corner(&self, at: FacePoint) -> u32 {
        self.surface.mesh.face_starts[at.face as usize]
    }

    /// The control point at a corner of the mesh.
    pub fn cage_point(&self, corner: u32) -> DVec3 {
        self.point(self.surface.mesh.corners[corner as usize])
    }

    pub fn load(&self, index: u32) -> DVec4 {
        self.points[index as usize]
    }

    pub fn point(&self, index: u32) -> DVec3 {
        self.load(index).truncate()
    }

    pub fn store(&mut self, index: u32, point: DVec3, w: f64) {
        self.stored.push((index, point.extend(w)));
    }
}

pub(super) fn domain_duals(uv: DVec2) -> (Dual, Dual) {
    (Dual::new(uv.x, 1.0, 0.0), Dual::new(uv.y, 0.0, 1.0))
}

/// `a / (a + b)`, or a half where both vanish.
pub(super) fn share(a: Dual, b: Dual) -> Dual {
    let sum = a + b;
    let ratio = a.x / sum.x;
    if sum.x > 1e-12 { ((a - ratio * sum) / sum.x).with_x(ratio) } else { ONE / 2.0 }
}

/// A weighted point and its two derivatives, as columns.
pub(super) fn weighted(point: DVec3, weight: Dual) -> DMat3 {
    DMat3::from_cols(point * weight.x, point * weight.y, point * weight.z)
}

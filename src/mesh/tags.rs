//! What shapes a subdivision surface besides its cage: creases, corners, holes and the choice of rules.

use super::Mesh;
use crate::{Error, Result};

/// A sharpness of this or more never decays.
pub(crate) const INFINITELY_SHARP: f32 = 10.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum BoundaryRule {
    /// Faces that touch a boundary shape their neighbours but are not drawn.
    DropFaces,
    /// Boundary edges are sharp, and so is a vertex with only one face.
    #[default]
    EdgesAndCorners,
    /// Boundary edges are sharp; corners are rounded.
    #[cfg_attr(not(feature = "formats"), allow(dead_code, reason = "only files choose it"))]
    EdgesOnly,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tags {
    /// The two vertices of an edge, and its sharpness. A later entry overrides an earlier one.
    pub creases: Vec<([u32; 2], f32)>,
    /// A vertex and its sharpness.
    pub corners: Vec<(u32, f32)>,
    pub holes: Vec<u32>,
    pub boundary: BoundaryRule,
    pub chaikin: bool,
    pub smooth_triangles: bool,
    /// The mesh carries at least one tag, even if only one that restates a default: it is meant as a cage.
    pub present: bool,
}

impl Mesh {
    /// Sharpens the edges between pairs of vertices, for `catmull-clark` and `loop`. An edge stays sharp for as many
    /// subdivisions as its sharpness says; 10 or more is for ever.
    pub fn with_creases(mut self, creases: impl IntoIterator<Item = ([u32; 2], f32)>) -> Result<Self> {
        let sides: rustc_hash::FxHashSet<[u32; 2]> = self.sides().collect();
        for ([a, b], sharpness) in creases {
            if !sides.contains(&[a, b]) && !sides.contains(&[b, a]) {
                return Err(Error::Invalid(format!("crease {a}-{b}: no edge joins these vertices")));
            }
            if sharpness.is_nan() {
                return Err(Error::Invalid(format!("crease {a}-{b}: the sharpness is not a number")));
            }
            self.tags.creases.push(([a, b], sharpness.clamp(0.0, INFINITELY_SHARP)));
            self.tags.present = true;
        }
        Ok(self)
    }
}

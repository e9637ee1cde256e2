//! What shapes a subdivision surface besides its cage: creases, corners, holes and the choice of rules.

use super::Mesh;
use crate::error::{Error, Result};
use crate::named::named_enum;

/// A sharpness of this or more never decays.
pub(crate) const INFINITELY_SHARP: f32 = 10.0;

named_enum! {
    /// What subdivision does at the border of an open cage.
    pub enum BoundaryRule {
        /// Boundary edges are sharp, and so is a vertex with only one face.
        EdgesAndCorners = "edges-and-corners",
        /// Boundary edges are sharp; corners are rounded.
        EdgesOnly = "edges-only",
        /// Faces that touch a boundary shape their neighbours but are not drawn.
        DropFaces = "drop-faces",
    }
}

named_enum! {
    /// How the sharpness of a crease decays from one subdivision to the next.
    pub enum CreaseMethod {
        /// By one at each step.
        Uniform = "uniform",
        /// It is also blended with that of the creases that it meets.
        Chaikin = "chaikin",
    }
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

    /// Sharpens vertices, on the scale of [`Mesh::with_creases`].
    pub fn with_corners(mut self, corners: impl IntoIterator<Item = (u32, f32)>) -> Result<Self> {
        for (vertex, sharpness) in corners {
            if vertex as usize >= self.positions.len() {
                return Err(Error::Invalid(format!("corner: no vertex {vertex} among the {}", self.positions.len())));
            }
            if sharpness.is_nan() {
                return Err(Error::Invalid(format!("corner {vertex}: the sharpness is not a number")));
            }
            self.tags.corners.push((vertex, sharpness.clamp(0.0, INFINITELY_SHARP)));
            self.tags.present = true;
        }
        Ok(self)
    }

    /// Marks faces that shape their neighbours but are not drawn.
    pub fn with_holes(mut self, faces: impl IntoIterator<Item = u32>) -> Result<Self> {
        for face in faces {
            if face as usize >= self.face_count() {
                return Err(Error::Invalid(format!("hole: no face {face} among the {}", self.face_count())));
            }
            self.tags.holes.push(face);
            self.tags.present = true;
        }
        Ok(self)
    }

    /// Chooses what subdivision does at the border. Like every tag, it marks the mesh as a cage.
    pub fn with_boundary_rule(mut self, rule: BoundaryRule) -> Self {
        self.tags.boundary = rule;
        self.tags.present = true;
        self
    }

    /// Chooses how creases decay. Like every tag, it marks the mesh as a cage.
    pub fn with_crease_method(mut self, method: CreaseMethod) -> Self {
        self.tags.chaikin = method == CreaseMethod::Chaikin;
        self.tags.present = true;
        self
    }

    /// Chooses whether `catmull-clark` gives the edges of triangles OpenSubdiv's "smooth" weights. Like every tag, it
    /// marks the mesh as a cage.
    pub fn with_smooth_triangles(mut self, smooth: bool) -> Self {
        self.tags.smooth_triangles = smooth;
        self.tags.present = true;
        self
    }
}

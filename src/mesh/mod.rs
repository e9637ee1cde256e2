//! Coarse meshes: polygons, their attributes and subdivision tags. Nothing here knows a device.
#![forbid(unsafe_code)]

mod attributes;
#[cfg(feature = "formats")]
mod borders;
mod displacement;
mod edit;
mod images;
#[cfg(feature = "formats")]
mod junctions;
mod kind;
mod material;
#[cfg(feature = "formats")]
mod orient;
#[cfg(feature = "formats")]
mod repair;
mod samples;
mod sampling;
mod scene;
#[cfg(feature = "formats")]
mod seams;
mod sets;
#[cfg(feature = "formats")]
mod smoothing;
mod summary;
mod tags;
mod terrain;
#[cfg(test)]
mod tests;
mod tiles;
mod topology;
mod triangles;
#[cfg(feature = "formats")]
mod weld;

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3, Vec4};

pub use attributes::LinearUvs;
pub use displacement::{Displacement, Filter, VectorSpace, Wrap};
pub use images::{HeightMap, Texture};
pub(crate) use images::{MAX_IMAGE_SIDE, UDIM_TILES, to_srgb};
pub use kind::SurfaceKind;
pub use material::{Material, NormalMap};
#[cfg(feature = "formats")]
pub(crate) use repair::Mended;
pub use sampling::{AddressMode, Sampling, TexelFilter, UvSet};
pub use scene::{Part, Scene};
pub(crate) use sets::DisjointSets;
#[cfg(feature = "formats")]
pub(crate) use smoothing::{FACETED, UNGROUPED};
pub use summary::Summary;
pub use tags::{BoundaryRule, CreaseMethod};
pub(crate) use tags::{INFINITELY_SHARP, Tags};
#[cfg(feature = "formats")]
pub(crate) use terrain::TERRAIN_HEIGHT;
pub use terrain::{Elevation, Posts};
pub(crate) use topology::{BEZIER_SIDES, Topology};
pub use triangles::TriangleMesh;

use crate::error::{Error, Result};

pub(crate) const MAX_FACES: usize = 16 << 20;
pub(crate) const MAX_SIDES: usize = 4096;

/// Polygons over shared vertices. A face's corners run counter-clockwise, seen from outside.
///
/// UVs, normals and colours belong to *corners*: one value for each vertex of each face, in the order of the faces.
/// The default mesh has no faces, and makes no surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub(crate) positions: Vec<DVec3>,
    /// Face `f` has the corners `face_starts[f]..face_starts[f + 1]`.
    pub(crate) face_starts: Vec<u32>,
    /// The vertex of each corner. The side that leaves a corner has that corner's index.
    pub(crate) corners: Vec<u32>,
    /// One for each corner, or empty. v = 0 is the bottom row of an image.
    pub(crate) uvs: Vec<Vec2>,
    /// Like `uvs`.
    pub(crate) second_uvs: Vec<Vec2>,
    /// For both sets.
    pub(crate) linear_uvs: LinearUvs,
    /// Linear RGB and alpha, one for each corner, or empty.
    pub(crate) colors: Vec<Vec4>,
    /// One for each corner, or empty. Each has unit length, or is zero where the file gave none.
    pub(crate) normals: Vec<Vec3>,
    /// An index into `materials` for each face, or empty if all faces use the first.
    pub(crate) face_materials: Vec<u32>,
    /// One for each face while a file is being read; they then become `normals`. Otherwise empty.
    pub(crate) smoothing_groups: Vec<u32>,
    /// Never empty.
    pub(crate) materials: Vec<Material>,
    pub(crate) tags: Tags,
    /// The surface that its file asks for, or `Auto`.
    pub(crate) scheme: SurfaceKind,
    /// For Bézier patches, each face's bicubic net as vertices, `net[4 * row + column]` with columns along u.
    /// The face's corners are then `net[0], net[3], net[15], net[12]`. Empty for polygons.
    pub(crate) bezier_nets: Vec<[u32; 16]>,
    /// A flat grid that exists to carry a height map.
    pub(crate) is_terrain: bool,
    pub(crate) elevation: Option<Elevation>,
}

impl Default for Mesh {
    fn default() -> Self {
        Self::empty()
    }
}

impl Mesh {
    /// Makes a mesh from positions and, for each face, the indices of its vertices.
    pub fn new(positions: Vec<DVec3>, faces: impl IntoIterator<Item = impl AsRef<[u32]>>) -> Result<Self> {
        let mut mesh = Self { positions, ..Self::empty() };
        for face in faces {
            mesh.corners.extend_from_slice(face.as_ref());
            mesh.face_starts.push(mesh.corners.len() as u32);
        }
        mesh.validate()?;
        Ok(mesh)
    }

    /// Makes a mesh of bicubic Bézier patches from control points and, for each patch, the indices of its net, row by
    /// row with the columns along u. Patches that share the four indices of a side are sealed along it. Each has UVs
    /// from 0 to 1.
    pub fn from_bezier_nets(positions: Vec<DVec3>, nets: impl IntoIterator<Item = [u32; 16]>) -> Result<Self> {
        let mut mesh = Self { positions, ..Self::empty() };
        for (index, net) in nets.into_iter().enumerate() {
            let count = mesh.positions.len();
            if let Some(vertex) = net.iter().find(|&&vertex| vertex as usize >= count) {
                return Err(Error::Invalid(format!("patch {index}: no vertex {vertex} among the {count}")));
            }
            mesh.push_patch(net, Vec2::ZERO, Vec2::ONE);
        }
        mesh.validate()?;
        Ok(mesh)
    }

    /// The control points, in the order that animation expects them.
    pub fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    /// The vertices of each face.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.face_count()).map(|face| self.face(face))
    }

    /// For Bézier patches, the vertices of each face's control net, row by row. For polygons, none at all.
    pub fn bezier_nets(&self) -> &[[u32; 16]] {
        &self.bezier_nets
    }

    /// The least and the greatest corner of the box round the control points that faces use.
    pub fn bounds(&self) -> [DVec3; 2] {
        let used = self.corners.iter().chain(self.bezier_nets.as_flattened());
        used.map(|&vertex| self.positions[vertex as usize])
            .fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], p| [low.min(p), high.max(p)])
    }

    pub(crate) fn face_count(&self) -> usize {
        self.face_starts.len() - 1
    }

    pub(crate) fn face_corners(&self, face: usize) -> Range<usize> {
        self.face_starts[face] as usize..self.face_starts[face + 1] as usize
    }

    pub(crate) fn face(&self, face: usize) -> &[u32] {
        &self.corners[self.face_corners(face)]
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let invalid = |cause: String| Err(Error::Invalid(cause));
        if !(1..=MAX_FACES).contains(&self.face_count()) {
            return invalid(format!("{} faces; a mesh has from 1 to {MAX_FACES}", self.face_count()));
        }
        if let Some(vertex) = self.positions.iter().position(|p| !p.is_finite()) {
            return invalid(format!("vertex {vertex}: the position is not a finite number"));
        }
        for (index, face) in self.faces().enumerate() {
            if !(3..=MAX_SIDES).contains(&face.len()) {
                return invalid(format!("face {index}: {} sides; a face has from 3 to {MAX_SIDES}", face.len()));
            }
            if let Some(vertex) = face.iter().find(|&&vertex| vertex as usize >= self.positions.len()) {
                return invalid(format!("face {index}: no vertex {vertex} among the {}", self.positions.len()));
            }
        }
        Ok(())
    }
}

//! Coarse meshes: polygons, their attributes and subdivision tags. Nothing here knows a device.
#![forbid(unsafe_code)]

mod edit;
mod material;
#[cfg(feature = "formats")]
mod orient;
#[cfg(feature = "formats")]
mod repair;
mod samples;
mod scene;
mod summary;
mod tags;
mod terrain;
mod topology;
mod triangles;
#[cfg(feature = "formats")]
mod weld;

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3};

pub use material::{Displacement, Filter, HeightMap, Material, Texture, Wrap};
pub(crate) use material::{MAX_IMAGE_SIDE, to_srgb};
#[cfg(feature = "formats")]
pub(crate) use repair::Mended;
pub use scene::{Part, Scene};
pub use summary::Summary;
pub(crate) use tags::{BoundaryRule, INFINITELY_SHARP, Tags};
pub(crate) use topology::{BEZIER_SIDES, Topology};
pub use triangles::TriangleMesh;

use crate::{Error, Result};

pub(crate) const MAX_FACES: usize = 16 << 20;
pub(crate) const MAX_SIDES: usize = 4096;

/// Polygons over shared vertices. A face's corners run counter-clockwise, seen from outside.
///
/// UVs and normals belong to *corners*: one value for each vertex of each face, in the order of the faces.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub(crate) positions: Vec<DVec3>,
    /// Face `f` has the corners `face_starts[f]..face_starts[f + 1]`.
    pub(crate) face_starts: Vec<u32>,
    /// The vertex of each corner. The side that leaves a corner has that corner's index.
    pub(crate) corners: Vec<u32>,
    /// One for each corner, or empty. v = 0 is the bottom row of an image.
    pub(crate) uvs: Vec<Vec2>,
    /// One for each corner, or empty. Each has unit length, or is zero where the file gave none.
    pub(crate) normals: Vec<Vec3>,
    /// An index into `materials` for each face, or empty if all faces use the first.
    pub(crate) face_materials: Vec<u32>,
    /// Never empty.
    pub(crate) materials: Vec<Material>,
    pub(crate) tags: Tags,
    /// For Bézier patches, each face's bicubic net as vertices, `net[4 * row + column]` with columns along u.
    /// The face's corners are then `net[0], net[3], net[15], net[12]`. Empty for polygons.
    pub(crate) bezier_nets: Vec<[u32; 16]>,
    /// A flat grid that exists to carry a height map.
    pub(crate) is_terrain: bool,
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

    /// Gives each corner a texture coordinate; v = 0 is the bottom row of an image.
    pub fn with_uvs(mut self, uvs: Vec<Vec2>) -> Result<Self> {
        self.check_corner_values("UV", uvs.iter().map(|uv| uv.is_finite()))?;
        self.uvs = uvs;
        Ok(self)
    }

    /// Gives each corner a normal, for the surfaces `phong` and `pn`.
    pub fn with_normals(mut self, normals: Vec<Vec3>) -> Result<Self> {
        self.check_corner_values("normal", normals.iter().map(|normal| normal.is_finite()))?;
        self.normals = normals.into_iter().map(Vec3::normalize_or_zero).collect();
        Ok(self)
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

    /// A texture coordinate for each corner of each face in turn, or none at all.
    pub fn uvs(&self) -> &[Vec2] {
        &self.uvs
    }

    /// A normal for each corner of each face in turn, or none at all. One that the file did not give is zero.
    pub fn normals(&self) -> &[Vec3] {
        &self.normals
    }

    /// The material of a face.
    ///
    /// # Panics
    /// May panic if there is no such face.
    pub fn material(&self, face: usize) -> &Material {
        &self.materials[if self.face_materials.is_empty() { 0 } else { self.face_materials[face] as usize }]
    }

    /// The materials that the faces use; there is at least one.
    pub fn materials_mut(&mut self) -> &mut [Material] {
        &mut self.materials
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

    fn validate(&self) -> Result<()> {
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

    fn check_corner_values(&self, what: &str, mut finite: impl ExactSizeIterator<Item = bool>) -> Result<()> {
        if finite.len() != self.corners.len() {
            return Err(Error::Invalid(format!("{} {what}s for {} corners", finite.len(), self.corners.len())));
        }
        match finite.position(|finite| !finite) {
            Some(corner) => Err(Error::Invalid(format!("corner {corner}: the {what} is not a finite number"))),
            None => Ok(()),
        }
    }
}

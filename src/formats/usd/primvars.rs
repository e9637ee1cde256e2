//! Primvars: values for a whole mesh, or for each of its faces, vertices or corners, with or without indices.

use super::prim::Prim;
use super::track;
use crate::formats::text::{Parsed, quoted};
use crate::mesh::Mesh;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interpolation {
    Constant,
    /// One for each face.
    Uniform,
    /// One for each vertex, and linear between them.
    Varying,
    /// One for each vertex, and smoothed as the points are.
    Vertex,
    /// One for each corner.
    FaceVarying,
}

pub(super) struct Primvar {
    name: String,
    pub interpolation: Interpolation,
    /// How many values make an element.
    pub element_size: usize,
    /// With its indices followed.
    pub numbers: Vec<f64>,
}

impl Primvar {
    /// `width` is the numbers in a value. `None` if it has no value.
    pub fn read(prim: &Prim, name: &str, width: usize) -> Parsed<Option<Self>> {
        let mut numbers = prim.numbers(name)?;
        if numbers.is_empty() {
            return Ok(None);
        }
        let indices = prim.indices(&format!("{name}:indices"), numbers.len() / width)?;
        if !indices.is_empty() {
            numbers = indices.iter().flat_map(|&index| &numbers[index as usize * width..][..width]).copied().collect();
        }
        let interpolation = match prim.metadata(name, "interpolation")?.as_ref().and_then(track::text) {
            Some("uniform") => Interpolation::Uniform,
            Some("varying") => Interpolation::Varying,
            Some("vertex") => Interpolation::Vertex,
            Some("faceVarying") => Interpolation::FaceVarying,
            None if name == "normals" => Interpolation::Vertex,
            _ => Interpolation::Constant,
        };
        let element_size = prim.metadata(name, "elementSize")?.and_then(|size| track::numbers(&size).first().copied());
        Ok(Some(Self {
            name: name.into(),
            interpolation,
            element_size: element_size.unwrap_or(1.0).max(1.0) as usize,
            numbers,
        }))
    }

    /// A value for each corner of a mesh whose faces are as the file has them.
    pub fn at_corners<const N: usize, T: From<[f32; N]>>(&self, mesh: &Mesh) -> Parsed<Vec<T>> {
        let values = self.numbers.as_chunks::<N>().0;
        let needed = match self.interpolation {
            Interpolation::Constant => 1,
            Interpolation::Uniform => mesh.face_count(),
            Interpolation::Varying | Interpolation::Vertex => mesh.positions.len(),
            Interpolation::FaceVarying => mesh.corners.len(),
        };
        if values.len() < needed {
            return Err(format!("{} has {} values, not {needed}", quoted(&self.name), values.len()));
        }
        if !self.numbers.iter().all(|&number| (number as f32).is_finite()) {
            return Err(format!("{} has numbers that are not finite", quoted(&self.name)));
        }
        let corners = (0..mesh.face_count()).flat_map(|face| mesh.face_corners(face).map(move |corner| (face, corner)));
        let place = |(face, corner): (usize, usize)| match self.interpolation {
            Interpolation::Constant => 0,
            Interpolation::Uniform => face,
            Interpolation::Varying | Interpolation::Vertex => mesh.corners[corner] as usize,
            Interpolation::FaceVarying => corner,
        };
        Ok(corners.map(|corner| values[place(corner)].map(|number| number as f32).into()).collect())
    }
}

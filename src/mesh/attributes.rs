//! What a mesh holds besides its shape: UVs, normals and colours at its corners, and materials on its faces.

use glam::{Vec2, Vec3, Vec4};

use super::{Material, Mesh, UvSet};
use crate::error::{Error, Result};
use crate::named::named_enum;

named_enum! {
    /// Where UVs stay linear on `catmull-clark` and `loop`; everywhere else they are smoothed as the points are. These
    /// are OpenSubdiv's six rules for face-varying data.
    pub enum LinearUvs {
        /// Everywhere.
        All = "all",
        /// Along the borders of UV islands.
        Boundaries = "boundaries",
        /// As `CornersPlus1`, and at darts and the concave corners of islands.
        CornersPlus2 = "corners-plus2",
        /// As `CornersOnly`, and where three or more islands meet.
        CornersPlus1 = "corners-plus1",
        /// At the corners of islands that have only one face.
        CornersOnly = "corners-only",
        /// Nowhere.
        None = "none",
    }
}

impl Mesh {
    /// Gives each corner a texture coordinate; v = 0 is the bottom row of an image.
    pub fn with_uvs(mut self, uvs: Vec<Vec2>) -> Result<Self> {
        self.check_corner_values("UV", uvs.iter().map(|uv| uv.is_finite()))?;
        self.uvs = uvs;
        Ok(self)
    }

    /// Gives each corner a second texture coordinate, for light maps and for maps that choose [`UvSet::Second`].
    pub fn with_second_uvs(mut self, uvs: Vec<Vec2>) -> Result<Self> {
        self.check_corner_values("second UV", uvs.iter().map(|uv| uv.is_finite()))?;
        self.second_uvs = uvs;
        Ok(self)
    }

    /// Gives each corner a normal, for the surfaces `phong` and `pn`.
    pub fn with_normals(mut self, normals: Vec<Vec3>) -> Result<Self> {
        self.check_corner_values("normal", normals.iter().map(|normal| normal.is_finite()))?;
        self.normals = normals.into_iter().map(Vec3::normalize_or_zero).collect();
        Ok(self)
    }

    /// Gives each corner a colour, as linear RGB and alpha, which multiplies that of its material.
    pub fn with_colors(mut self, colors: Vec<Vec4>) -> Result<Self> {
        self.check_corner_values("colour", colors.iter().map(|color| color.is_finite()))?;
        self.colors = colors;
        Ok(self)
    }

    /// Replaces the materials, and gives each face the one whose index `face_materials` has for it. If that list is
    /// empty, all faces take the first. Set the UVs before this: a map without its UVs is an error.
    pub fn with_materials(mut self, materials: Vec<Material>, face_materials: Vec<u32>) -> Result<Self> {
        let count = materials.len();
        if count == 0 {
            return Err(Error::Invalid("a mesh needs at least one material".into()));
        }
        if !face_materials.is_empty() && face_materials.len() != self.face_count() {
            let given = face_materials.len();
            return Err(Error::Invalid(format!("{given} material indices for {} faces", self.face_count())));
        }
        if let Some(face) = face_materials.iter().position(|&material| material as usize >= count) {
            return Err(Error::Invalid(format!("face {face}: no material {} among the {count}", face_materials[face])));
        }
        for (index, material) in materials.iter().enumerate() {
            self.check_material(material).map_err(|cause| Error::Invalid(format!("material {index}: {cause}")))?;
        }
        self.materials = materials;
        self.face_materials = face_materials;
        Ok(self)
    }

    /// Chooses where both sets of UVs stay linear. This does not make the mesh a cage, as a subdivision tag does.
    pub fn set_linear_uvs(&mut self, rule: LinearUvs) {
        self.linear_uvs = rule;
    }

    /// Where UVs stay linear.
    pub fn linear_uvs(&self) -> LinearUvs {
        self.linear_uvs
    }

    /// A texture coordinate for each corner of each face in turn, or none at all.
    pub fn uvs(&self) -> &[Vec2] {
        &self.uvs
    }

    /// A second texture coordinate for each corner of each face in turn, or none at all.
    pub fn second_uvs(&self) -> &[Vec2] {
        &self.second_uvs
    }

    /// A normal for each corner of each face in turn, or none at all. One that the file did not give is zero.
    pub fn normals(&self) -> &[Vec3] {
        &self.normals
    }

    /// Linear RGB and alpha for each corner of each face in turn, or none at all. One that the file did not give is
    /// white.
    pub fn colors(&self) -> &[Vec4] {
        &self.colors
    }

    /// The material of a face.
    ///
    /// # Panics
    /// May panic if there is no such face.
    pub fn material(&self, face: usize) -> &Material {
        &self.materials[if self.face_materials.is_empty() { 0 } else { self.face_materials[face] as usize }]
    }

    /// The materials that the faces use; there is at least one.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The materials that the faces use; there is at least one.
    pub fn materials_mut(&mut self) -> &mut [Material] {
        &mut self.materials
    }

    /// From a colour for each vertex or, failing that, for each face. Either list may be empty.
    #[cfg(feature = "formats")]
    pub(crate) fn set_colors(&mut self, of_vertices: &[Vec4], of_faces: &[Vec4]) {
        let repeated = |(face, &color): (&[u32], &Vec4)| std::iter::repeat_n(color, face.len());
        self.colors = match of_vertices {
            [] => self.faces().zip(of_faces).flat_map(repeated).collect(),
            _ => self.at_corners(of_vertices),
        };
    }

    pub(crate) fn uv_set(&self, set: UvSet) -> &[Vec2] {
        match set {
            UvSet::First => &self.uvs,
            UvSet::Second => &self.second_uvs,
        }
    }

    /// Refuses a material whose numbers are not finite, or whose maps lack their UVs on this mesh.
    pub(crate) fn check_material(&self, material: &Material) -> Result<()> {
        for (role, sampling) in material.maps() {
            if self.uv_set(sampling.uv_set).is_empty() {
                let uvs = if sampling.uv_set == UvSet::First { "UVs" } else { "second UVs" };
                return Err(Error::Invalid(format!("a {role} needs {uvs}, and this model has none")));
            }
            if !sampling.transform.is_finite() {
                return Err(Error::Invalid(format!("the UV transform of the {role} is not finite")));
            }
        }
        let is_finite = material.base_color.is_none_or(Vec3::is_finite)
            && material.alpha_cutoff.is_none_or(f32::is_finite)
            && material.normal_map.as_ref().is_none_or(|map| map.scale.is_finite());
        if !is_finite {
            return Err(Error::Invalid("the colour, alpha cut-off or normal map's scale is not finite".into()));
        }
        material.displacement.as_ref().map_or(Ok(()), |displacement| displacement.check())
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

    /// Gives the mesh new corners, each with the vertex and the attributes of the old corner that `sources` names. The
    /// caller sets `face_starts` to suit.
    pub(crate) fn pick_corners(&mut self, sources: &[u32]) {
        pick(&mut self.corners, sources);
        pick(&mut self.uvs, sources);
        pick(&mut self.second_uvs, sources);
        pick(&mut self.normals, sources);
        pick(&mut self.colors, sources);
    }
}

/// An attribute that is absent stays absent.
fn pick<T: Copy>(values: &mut Vec<T>, sources: &[u32]) {
    if !values.is_empty() {
        *values = sources.iter().map(|&source| values[source as usize]).collect();
    }
}

//! What is the shape? Each kind of surface is a Rust file that builds its tables and a shader of the same name that
//! reads them. Under test, each also has an f64 twin of that shader.
#![forbid(unsafe_code)]

mod bezier;
mod calculus;
mod catmull_clark;
mod coordinates;
#[cfg(test)]
mod device_tests;
mod fans;
mod flat;
mod gregory;
mod loop_subdivision;
mod normals;
mod outline;
mod pn;
#[cfg(test)]
pub(crate) mod point;
mod subdivision;
mod tables;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod twin;

pub(crate) use tables::{Channel, Input, Tables};
#[cfg(test)]
pub(crate) use twin::Twin;

pub use crate::mesh::SurfaceKind;

use crate::error::{Error, Result};
use crate::mesh::{Mesh, Topology};
use crate::named::named_enum;

named_enum! {
    /// The generalised barycentric coordinates on faces of five or more sides. On a face's sides all agree exactly.
    pub enum Coordinates {
        /// Wachspress coordinates, computed for each vertex.
        Computed = "computed",
        /// Wachspress coordinates, from a table of one sector that is turned by symmetry.
        Texture = "texture",
        /// Harmonic coordinates, solved once into such a table.
        Harmonic = "harmonic",
    }
}

/// How to make a [`Surface`]. A [`SurfaceKind`] converts into this.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceOptions {
    /// The rule.
    pub kind: SurfaceKind,
    /// Edges whose faces meet at more than this many degrees are hard. `None` is 60 for `Phong` and `Pn` on a mesh
    /// without normals; otherwise only the mesh decides. `Flat` shades smoothly across the other edges.
    pub crease_angle: Option<f32>,
    /// For `Flat`, `Phong`, `Pn` and `Gregory`.
    pub coordinates: Coordinates,
}

impl From<SurfaceKind> for SurfaceOptions {
    fn from(kind: SurfaceKind) -> Self {
        Self { kind, ..Self::default() }
    }
}

/// A mesh with the tables that make it a curved surface, ready to upload. Making one needs no device.
#[derive(Clone, Debug)]
pub struct Surface {
    pub(crate) kind: SurfaceKind,
    /// The input, with the faces that this kind cannot take whole cut into pieces. The vertices are the input's.
    pub(crate) mesh: Mesh,
    /// For each face of `mesh`, the face of the input that it is part of. Empty if no face was cut.
    pub(crate) source_faces: Vec<u32>,
    pub(crate) topology: Topology,
    pub(crate) tables: Tables,
    /// One for each UV set of the mesh. Empty if UVs are linear: by the mesh's rule, or since this is no subdivision
    /// surface. If the mesh has only a second set, the first is there but has no values.
    pub(crate) smooth_uvs: Vec<Channel>,
}

impl Surface {
    /// Builds the tables, in time linear in the number of faces.
    pub fn new(mesh: &Mesh, options: impl Into<SurfaceOptions>) -> Result<Self> {
        let options = options.into();
        let kind = options.kind.resolve(mesh);
        check_request(mesh, kind, &options)?;
        let (mesh, source_faces) = match kind {
            SurfaceKind::Flat => outline::cut_to_convex(mesh, flat::MAX_SIDES),
            SurfaceKind::Phong | SurfaceKind::Pn => outline::cut_to_convex(mesh, pn::MAX_SIDES),
            _ => (mesh.clone(), Vec::new()),
        };
        let topology = Topology::new(&mesh);
        let input = Input { mesh: &mesh, topology: &topology, options: &options };
        let with_linear_uvs = |tables| (tables, Vec::new());
        let (mut tables, smooth_uvs) = match kind {
            SurfaceKind::Flat => flat::build(input).map(with_linear_uvs),
            SurfaceKind::Phong | SurfaceKind::Pn => pn::build(input).map(with_linear_uvs),
            SurfaceKind::Bezier => bezier::build(input).map(with_linear_uvs),
            SurfaceKind::Gregory => gregory::build(input).map(with_linear_uvs),
            SurfaceKind::CatmullClark | SurfaceKind::Auto => catmull_clark::build(input),
            SurfaceKind::Loop => loop_subdivision::build(input),
        }?;
        tables.hidden_faces.extend(&mesh.tags.holes);
        tables.hidden_faces.sort_unstable();
        tables.hidden_faces.dedup();
        Ok(Self { kind, mesh, source_faces, topology, tables, smooth_uvs })
    }

    /// The rule in use; never `Auto`.
    pub fn kind(&self) -> SurfaceKind {
        self.kind
    }
}

/// Refuses what no kind of surface could build, and kinds that do not suit the mesh.
fn check_request(mesh: &Mesh, kind: SurfaceKind, options: &SurfaceOptions) -> Result<()> {
    if let Some(angle) = options.crease_angle.filter(|angle| !(0.0..=180.0).contains(angle)) {
        return Err(Error::Invalid(format!("the crease angle is {angle}; give from 0 to 180 degrees")));
    }
    match (kind == SurfaceKind::Bezier, mesh.bezier_nets.is_empty()) {
        (true, true) => Err(Error::Unsupported(format!(
            "the surface `bezier` needs Bézier patches, and this model is made of polygons; use `{}`",
            SurfaceKind::Auto.resolve(mesh)
        ))),
        (false, false) => Err(Error::Unsupported(format!(
            "the surface `{kind}` needs polygons, and this model is made of Bézier patches; use `bezier`"
        ))),
        _ => Ok(()),
    }
}

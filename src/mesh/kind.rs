//! The kinds of surface, and which of them a mesh is meant for.

use super::Mesh;
use crate::named::named_enum;

named_enum! {
    /// The rule that turns a coarse mesh into a curved surface.
    pub enum SurfaceKind {
        /// What the mesh's file names. Failing that, `Bezier` for patches,
        /// `Flat` for a terrain, `Pn` for untagged triangles, otherwise `CatmullClark`.
        Auto = "auto",
        /// The polygons themselves, shaded with the mesh's normals if it has any.
        Flat = "flat",
        /// Phong tessellation (Boubekeur and Alexa 2008): quadratic, through the vertices.
        Phong = "phong",
        /// PN patches (Vlachos et al. 2001): cubic, through the vertices, with quadratic normals.
        Pn = "pn",
        /// Tensor-product Bézier patches.
        Bezier = "bezier",
        /// ACC-2 (Loop et al. 2009) with multisided Gregory patches (Hettinga and Kosinka 2018). It ignores crease tags.
        Gregory = "gregory",
        /// The Catmull-Clark limit surface.
        CatmullClark = "catmull-clark",
        /// The Loop limit surface, for triangles.
        Loop = "loop",
    }
}

impl SurfaceKind {
    /// The kind that `Auto` stands for on `mesh`; any other kind stands for itself.
    pub fn resolve(self, mesh: &Mesh) -> Self {
        match self {
            Self::Auto if mesh.scheme != Self::Auto => mesh.scheme,
            Self::Auto if !mesh.bezier_nets.is_empty() => Self::Bezier,
            Self::Auto if mesh.is_terrain => Self::Flat,
            Self::Auto if !mesh.tags.present && mesh.faces().all(|face| face.len() == 3) => Self::Pn,
            Self::Auto => Self::CatmullClark,
            chosen => chosen,
        }
    }
}

impl Mesh {
    /// Whether the two are made into surfaces by the same rules, so that one mesh could hold both.
    #[cfg(feature = "formats")]
    pub(crate) fn has_rules_of(&self, other: &Self) -> bool {
        let rules = |Self { scheme, linear_uvs, tags, .. }: &Self| {
            (*scheme, *linear_uvs, tags.boundary, tags.chaikin, tags.smooth_triangles, tags.present)
        };
        rules(self) == rules(other)
    }
}

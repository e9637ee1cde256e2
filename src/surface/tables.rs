//! What a kind of surface hands to the renderer. The other half of the contract is `shaders/surface/interface.glsl`.

use glam::Vec3;

use super::SurfaceOptions;
use crate::error::{Error, Result};
use crate::mesh::{Mesh, Topology};

/// What a surface's `build` function works from.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub mesh: &'a Mesh,
    pub topology: &'a Topology,
    pub options: &'a SurfaceOptions,
}

/// Everything that a surface's shader needs besides the control points. It stays valid however those move.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    /// Read by `table_word` and `table_vector`; the layout is the surface's own.
    pub words: Vec<u32>,
    /// The size of the point buffer. It starts with the mesh's vertices, and the steps write the rest.
    pub point_count: u32,
    /// After the control points change, `surface_deform(step, item)` runs for each `item` below `steps[step]`, one step
    /// after the other.
    pub steps: Vec<u32>,
    /// Faces that shape their neighbours but are not drawn.
    pub hidden_faces: Vec<u32>,
    /// Edges across which the normal may jump. Elsewhere a shared vertex borrows its owner's normal, which saves an
    /// evaluation. Boundary and non-manifold edges need not be listed.
    pub hard_edges: Vec<u32>,
    /// Vertices where faces may disagree on the normal although no hard edge ends there.
    pub hard_vertices: Vec<u32>,
    /// For each edge, or empty: the surface may turn within a strip as narrow as `2^-depth` of a face beside this edge,
    /// as it does beside a semi-sharp crease. Bounds are sampled more closely there.
    pub edge_feature_depths: Vec<u8>,
    /// The same for each vertex, or empty, as at a semi-sharp corner.
    pub vertex_feature_depths: Vec<u8>,
    /// Vertices towards which a face is cut into ever smaller pieces. Only the speed of sampling depends on them.
    pub irregular_vertices: Vec<u32>,
}

/// One set of smooth UVs, as a surface of the same kind over the same faces. Evaluating it at a face's domain point,
/// with these in place of the mesh's vertices, corners and tables, gives the UV as the position's x and y.
#[derive(Clone, Debug, Default)]
pub(crate) struct Channel {
    /// The control points, as (u, v, 0).
    pub values: Vec<Vec3>,
    /// For each corner of the mesh, an index into `values`.
    pub corners: Vec<u32>,
    /// Only the words, the point count and the steps are filled in.
    pub tables: Tables,
}

impl Tables {
    /// Appends whole vectors to `words`, and returns the index of the first for `table_vector`.
    pub fn push_vectors(&mut self, vectors: impl IntoIterator<Item = [u32; 4]>) -> u32 {
        self.words.resize(self.words.len().next_multiple_of(4), 0);
        let first = self.words.len() / 4;
        self.words.extend(vectors.into_iter().flatten());
        first as u32
    }

    /// Appends to `words`, and returns the index of the first for `table_word`.
    pub fn push_words(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let first = self.words.len();
        self.words.extend(words);
        first as u32
    }

    /// Makes room for `count` more points, and returns the index of the first.
    pub fn reserve_points(&mut self, count: usize) -> Result<u32> {
        let first = self.point_count;
        self.point_count = u32::try_from(first as usize + count).map_err(|_| {
            Error::Unsupported("the surface needs more than 2^32 patch points; split the mesh into parts".into())
        })?;
        Ok(first)
    }
}

/// A number as a word of the tables, for `uintBitsToFloat`.
pub(super) fn float_word(value: f64) -> u32 {
    (value as f32).to_bits()
}

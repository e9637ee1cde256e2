//! The flat grid that carries a height map.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{Displacement, HeightMap, Mesh, Wrap};
use crate::named::named_enum;

const TEXELS_PER_FACE: u32 = 32;
const MAX_FACES_PER_SIDE: u32 = 128;
/// How high a value of 1 is, where nothing says.
pub(crate) const TERRAIN_HEIGHT: f32 = 0.4;

named_enum! {
    /// Where the outermost heights of a terrain lie.
    pub enum Posts {
        /// Half a texel inside its border, as the texels of an image do. Beyond them is a level ledge.
        Inset = "inset",
        /// On its border, so that tiles which share their outermost heights meet without a ledge.
        Border = "border",
    }
}

impl Posts {
    /// The width and the depth of a terrain, in texels.
    pub(crate) fn extent(self, size: [u32; 2]) -> DVec2 {
        let ledges = u32::from(self == Self::Border);
        size.map(|texels| f64::from((texels - ledges).max(1))).into()
    }
}

/// What the file of a terrain said.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Elevation {
    /// Columns and rows.
    pub size: [u32; 2],
    /// Such as `int16` or `float32`.
    pub sample_type: &'static str,
    /// The least and the greatest height as they are stored, or in metres if colours encode them. Voids are left out.
    pub range: [f64; 2],
    /// The metres from one column to the next and from one row to the next, if the file gives a pixel size.
    pub spacing: Option<[f64; 2]>,
    /// How many heights had no data, and were filled in.
    pub voids: usize,
    /// The displacement scale that was chosen for this file; with a `spacing`, the one that gives true proportions.
    pub scale: Option<f32>,
}

impl Mesh {
    /// A terrain, centred on the origin and from -1 to 1 along its longer side, with the map's first column at -X and
    /// its first row at -Z. A value of 1 is 0.4 up along Y.
    pub fn terrain(map: impl Into<Arc<HeightMap>>) -> Self {
        Self::terrain_with_posts(map, Posts::Inset)
    }

    /// [`Mesh::terrain`], with a choice of where the outermost heights lie.
    pub fn terrain_with_posts(map: impl Into<Arc<HeightMap>>, posts: Posts) -> Self {
        let map = map.into();
        let extent = posts.extent(map.size);
        Self::terrain_of_extent(map, posts, extent)
    }

    /// `extent` is the width and the depth in any unit; only their ratio matters.
    pub(crate) fn terrain_of_extent(map: Arc<HeightMap>, posts: Posts, extent: DVec2) -> Self {
        let texels = posts.extent(map.size);
        let texels_per_face = TEXELS_PER_FACE.max((texels.max_element() as u32).div_ceil(MAX_FACES_PER_SIDE));
        let [columns, rows] = texels.to_array().map(|texels| (texels as u32).div_ceil(texels_per_face));
        let half = extent / extent.max_element();
        // The share of the map that lies between the borders.
        let covered = texels / DVec2::from(map.size.map(f64::from));

        let mut mesh = Self { is_terrain: true, ..Self::empty() };
        let mut uvs = Vec::new();
        for row in 0..=rows {
            for column in 0..=columns {
                if column < columns && row < rows {
                    let here = mesh.positions.len() as u32;
                    let below = here + columns + 1;
                    mesh.corners.extend([below, below + 1, here + 1, here]);
                    mesh.face_starts.push(mesh.corners.len() as u32);
                }
                let across = f64::from(column) / f64::from(columns);
                let down = f64::from(row) / f64::from(rows);
                mesh.positions.push(DVec3::new((2.0 * across - 1.0) * half.x, 0.0, (2.0 * down - 1.0) * half.y));
                uvs.push((DVec2::new(across, 1.0 - down) * covered + (1.0 - covered) / 2.0).as_vec2());
            }
        }
        mesh.uvs = mesh.at_corners(&uvs);
        mesh.materials[0].displacement =
            Some(Displacement { scale: Some(TERRAIN_HEIGHT), wrap: Wrap::Clamp, ..Displacement::new(map) });
        mesh
    }

    /// For a terrain that was read from a file, what that file said.
    pub fn elevation(&self) -> Option<&Elevation> {
        self.elevation.as_ref()
    }
}

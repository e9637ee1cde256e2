//! The flat grid that carries a height map.

use std::sync::Arc;

use glam::{DVec3, Vec2};

use super::{Displacement, HeightMap, Mesh, Wrap};

const TEXELS_PER_FACE: u32 = 32;
const MAX_FACES_PER_SIDE: u32 = 128;
const HEIGHT_SCALE: f32 = 0.4;

impl Mesh {
    /// A terrain, centred on the origin and from -1 to 1 along its longer side, with the map's first column at -X and
    /// its first row at -Z. A value of 1 is 0.4 up along Y.
    pub fn terrain(map: impl Into<Arc<HeightMap>>) -> Self {
        let map = map.into();
        let longer = map.size[0].max(map.size[1]);
        let [columns, rows] =
            map.size.map(|texels| texels.div_ceil(TEXELS_PER_FACE.max(longer.div_ceil(MAX_FACES_PER_SIDE))));
        let [half_x, half_z] = map.size.map(|texels| f64::from(texels) / f64::from(longer));

        let (mut mesh, mut uvs) = (Self { is_terrain: true, ..Self::empty() }, Vec::new());
        for row in 0..=rows {
            for column in 0..=columns {
                let (across, down) = (f64::from(column) / f64::from(columns), f64::from(row) / f64::from(rows));
                if column < columns && row < rows {
                    let (here, below) = (mesh.positions.len() as u32, mesh.positions.len() as u32 + columns + 1);
                    mesh.corners.extend([below, below + 1, here + 1, here]);
                    mesh.face_starts.push(mesh.corners.len() as u32);
                }
                mesh.positions.push(DVec3::new((2.0 * across - 1.0) * half_x, 0.0, (2.0 * down - 1.0) * half_z));
                uvs.push(Vec2::new(across as f32, (1.0 - down) as f32));
            }
        }
        mesh.uvs = mesh.at_corners(&uvs);
        mesh.materials[0].displacement =
            Some(Displacement { scale: Some(HEIGHT_SCALE), wrap: Wrap::Clamp, ..Displacement::new(map) });
        mesh
    }
}

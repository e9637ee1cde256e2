//! Which tiles of its UDIM sets a mesh needs and lacks.

use std::collections::BTreeSet;

use glam::Vec2;

use super::{Material, Mesh, Sampling, UDIM_TILES};

/// In UV units. Islands are packed right up to a tile's border, and rounding puts them a little across it.
const OVERHANG: f32 = 1e-3;
const COLUMNS: i32 = 10;
const ROWS: i32 = 100;
const MOST_NAMED: usize = 20;

/// What the faces of one kind of map reach.
#[derive(Default)]
struct Lack {
    tiles: BTreeSet<u32>,
    is_out_of_range: bool,
}

impl Mesh {
    /// One line for each kind of map that is a UDIM set and lacks tiles that the UVs reach. It names those tiles.
    pub fn missing_tiles(&self) -> Vec<String> {
        let sets: Vec<_> = self.materials.iter().map(udim_sets).collect();
        let mut lines = Vec::new();
        for (kind, role) in ["texture", "normal map", "displacement"].into_iter().enumerate() {
            if sets.iter().all(|sets| sets[kind].is_none()) {
                continue;
            }
            let mut lack = Lack::default();
            for face in 0..self.face_count() {
                let material = self.face_materials.get(face).map_or(0, |&material| material as usize);
                if let Some((sampling, present)) = &sets[material][kind] {
                    let uvs = self.uv_set(sampling.uv_set).get(self.face_corners(face)).unwrap_or_default();
                    lack.add_face(uvs.iter().map(|&uv| sampling.transform.transform_point2(uv)), present);
                }
            }
            lines.extend(lack.describe(role));
        }
        lines
    }
}

/// For the texture, the normal map and the displacement: the sampling and the tiles' numbers, if it is a set.
fn udim_sets(material: &Material) -> [Option<(Sampling, Vec<u32>)>; 3] {
    fn set<T>(sampling: Sampling, tiles: &[(u32, T)]) -> Option<(Sampling, Vec<u32>)> {
        (!tiles.is_empty()).then(|| (sampling, tiles.iter().map(|(number, _)| *number).collect()))
    }
    [
        material.texture.as_ref().and_then(|texture| set(material.texture_sampling, texture.tiles())),
        material.normal_map.as_ref().and_then(|map| set(map.sampling, map.texture.tiles())),
        material.displacement.as_ref().and_then(|map| set(map.sampling(), map.map.tiles())),
    ]
}

impl Lack {
    /// A face is taken to reach every tile under the box round its UVs.
    fn add_face(&mut self, uvs: impl Iterator<Item = Vec2>, present: &[u32]) {
        let widen = |[low, high]: [Vec2; 2], uv: Vec2| [low.min(uv), high.max(uv)];
        let [low, high] = uvs.fold([Vec2::INFINITY, Vec2::NEG_INFINITY], widen);
        let first = (low + OVERHANG).floor().as_ivec2();
        let last = (high - OVERHANG).floor().as_ivec2();
        self.is_out_of_range |= first.min_element() < 0 || last.x >= COLUMNS || last.y >= ROWS;
        for row in first.y.max(0)..=last.y.min(ROWS - 1) {
            for column in first.x.max(0)..=last.x.min(COLUMNS - 1) {
                let number = UDIM_TILES.start() + (COLUMNS * row + column) as u32;
                if present.binary_search(&number).is_err() {
                    self.tiles.insert(number);
                }
            }
        }
    }

    fn describe(&self, role: &str) -> Option<String> {
        let mut names: Vec<String> = self.tiles.iter().take(MOST_NAMED).map(u32::to_string).collect();
        if self.tiles.len() > MOST_NAMED {
            names.push(format!("and {} more", self.tiles.len() - MOST_NAMED));
        }
        if self.is_out_of_range {
            names.push("any for UVs below 0 or u above 10".into());
        }
        (!names.is_empty()).then(|| format!("the {role} lacks UDIM tiles that the UVs reach: {}", names.join(", ")))
    }
}

//! Bends a mesh by its morphs and its skin.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::{DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::{Skin, Stance};
use crate::mesh::Mesh;

/// A morph target, or blend shape: the vertices that it moves, and by how much at a weight of one.
#[derive(Clone, Default)]
pub struct Morph {
    pub offsets: Vec<(u32, Vec3)>,
    pub normal_offsets: Vec<(u32, Vec3)>,
}

/// The reader has checked that all of it names only vertices that the mesh has.
#[derive(Clone, Default)]
pub struct Deformer {
    pub morphs: Vec<Morph>,
    /// With an entry for every vertex.
    pub skin: Option<Skin>,
    /// Where a file stores the points of each frame, a hash of the path of each vertex; otherwise empty.
    pub paths: Vec<u64>,
}

impl Deformer {
    /// Where the vertices go that lie at `rest`.
    pub(super) fn points(&self, rest: &[DVec3], stance: &Stance) -> Vec<DVec3> {
        let mut points = stance.points.as_deref().unwrap_or(rest).to_vec();
        self.add_morphs(&mut points, stance, |morph| &morph.offsets);
        if let Some(skin) = &self.skin {
            for (point, transform) in points.iter_mut().zip(skin.transforms(stance)) {
                *point = transform.transform_point3(*point);
            }
        }
        points
    }

    fn add_morphs(&self, values: &mut [DVec3], stance: &Stance, offsets: impl Fn(&Morph) -> &[(u32, Vec3)]) {
        for (morph, &weight) in self.morphs.iter().zip(&stance.weights).filter(|&(_, &weight)| weight != 0.0) {
            for &(vertex, offset) in offsets(morph) {
                values[vertex as usize] += offset.as_dvec3() * weight;
            }
        }
    }

    /// Turns the normals of a mesh at rest as [`Deformer::points`] turns its surface.
    pub(super) fn turn_normals(&self, mesh: &mut Mesh, stance: &Stance) {
        if mesh.normals.is_empty() || self.morphs.is_empty() && self.skin.is_none() {
            return;
        }
        let mut offsets = vec![DVec3::ZERO; mesh.positions.len()];
        self.add_morphs(&mut offsets, stance, |morph| &morph.normal_offsets);
        let transforms = self.skin.iter().flat_map(|skin| skin.transforms(stance));
        let turns: Vec<DMat3> = transforms.map(|transform| transform.matrix3.inverse().transpose()).collect();
        // A normal of zero is one that the file did not give.
        for (normal, &vertex) in mesh.normals.iter_mut().zip(&mesh.corners).filter(|(it, _)| **it != Vec3::ZERO) {
            let turn = turns.get(vertex as usize).unwrap_or(&DMat3::IDENTITY);
            *normal = (*turn * (normal.as_dvec3() + offsets[vertex as usize])).normalize_or_zero().as_vec3();
        }
    }

    /// Whether the skin mirrors most vertices, which would leave the mesh inside out.
    pub(super) fn mirrors(&self, stance: &Stance) -> bool {
        let transforms = self.skin.iter().flat_map(|skin| skin.transforms(stance));
        transforms.map(|transform| transform.matrix3.determinant().signum()).sum::<f64>() < 0.0
    }

    /// A number for each vertex, which two share only if they move alike. Closed lips must not be welded.
    pub(super) fn motion_groups(&self, vertices: usize) -> Vec<u32> {
        let mut hashes = self.paths.clone();
        hashes.resize(vertices, 0);
        for (index, morph) in self.morphs.iter().enumerate() {
            for &(vertex, offset) in morph.offsets.iter().filter(|(_, offset)| *offset != Vec3::ZERO) {
                // Adding zero turns -0 into 0.
                mix(&mut hashes[vertex as usize], (index, (offset + 0.0).to_array().map(f32::to_bits)));
            }
        }
        if let Some(skin) = &self.skin {
            for (vertex, hash) in hashes.iter_mut().enumerate() {
                for influence in skin.influences(vertex) {
                    mix(hash, (influence.joint, (influence.weight as f32).to_bits()));
                }
            }
        }
        let mut groups = FxHashMap::default();
        let mut group = |hash: u64| {
            let next = groups.len() as u32;
            *groups.entry(hash).or_insert(next)
        };
        hashes.into_iter().map(&mut group).collect()
    }
}

/// The order in which values are mixed in makes no difference.
pub fn mix(hash: &mut u64, value: impl Hash) {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    *hash = hash.wrapping_add(hasher.finish());
}

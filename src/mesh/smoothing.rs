//! Smoothing groups, by which a file without normals says which of its edges are hard.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::Mesh;

/// The group of a face that is smooth with no other.
pub(crate) const FACETED: u32 = 0;
/// The group of a face of which the file says nothing.
pub(crate) const UNGROUPED: u32 = u32::MAX;

impl Mesh {
    /// Turns the groups into normals: at each vertex, the faces of one group share theirs. Ungrouped faces get none,
    /// which leaves them to the crease angle. The mesh must be welded and wound as it will stay.
    pub(crate) fn apply_smoothing_groups(&mut self) {
        let groups = std::mem::take(&mut self.smoothing_groups);
        let mut sums: FxHashMap<(u32, u32), DVec3> = FxHashMap::default();
        for (face, &group) in groups.iter().enumerate().filter(|(_, group)| ![FACETED, UNGROUPED].contains(group)) {
            let area = self.area_vector(face);
            for &vertex in self.face(face) {
                *sums.entry((vertex, group)).or_default() += area;
            }
        }
        let mut normals: Vec<Vec3> = Vec::new();
        for (face, &group) in groups.iter().enumerate() {
            let own = if group == FACETED { self.area_vector(face) } else { DVec3::ZERO };
            let normal = |&vertex: &u32| sums.get(&(vertex, group)).unwrap_or(&own).normalize_or_zero().as_vec3();
            normals.extend(self.face(face).iter().map(normal));
        }
        if !groups.is_empty() {
            self.normals = normals;
        }
    }
}

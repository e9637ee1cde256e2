//! Counts that describe a scene.

use std::collections::BTreeMap;

use glam::{BVec3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Part, Scene, Topology};

/// What a [`Scene`] holds. Counts are of what is stored: a mesh with many instances counts once.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Control points, used by a face or not.
    pub vertices: usize,
    /// Polygons or patches.
    pub faces: usize,
    /// How many faces have each number of sides.
    pub faces_by_sides: BTreeMap<usize, usize>,
    /// Edges with one face.
    pub boundary_edges: usize,
    /// Edges with more than two faces.
    pub non_manifold_edges: usize,
    /// Edges tagged with a sharpness above zero.
    pub creases: usize,
    /// Vertices tagged with a sharpness above zero.
    pub corners: usize,
    /// Faces tagged as holes.
    pub holes: usize,
    /// Placed copies of all parts together.
    pub instances: usize,
    /// Materials of all parts together.
    pub materials: usize,
    /// Materials that have a texture.
    pub textured_materials: usize,
    /// Materials that have a displacement.
    pub displaced_materials: usize,
    /// Whether any part has UVs.
    pub has_uvs: bool,
    /// Whether any part has a second set of UVs.
    pub has_second_uvs: bool,
    /// Whether any part has colours at its corners.
    pub has_colors: bool,
    /// Whether any part has normals.
    pub has_normals: bool,
    /// The least and the greatest corner of a box round every instance's control points, before displacement.
    pub bounds: [DVec3; 2],
}

impl Scene {
    /// Counts what the scene holds, in time linear in its size.
    pub fn summary(&self) -> Summary {
        let mut summary = Summary { bounds: [DVec3::INFINITY, DVec3::NEG_INFINITY], ..Summary::default() };
        self.parts.iter().for_each(|part| summary.add(part));
        summary
    }
}

impl Summary {
    fn add(&mut self, Part { mesh, transforms }: &Part) {
        self.vertices += mesh.positions.len();
        self.faces += mesh.face_count();
        mesh.faces().for_each(|face| *self.faces_by_sides.entry(face.len()).or_default() += 1);
        let topology = Topology::new(mesh);
        for sides in (0..topology.edge_count()).map(|edge| topology.edge_sides(edge)) {
            if sides.len() != 2 && !mesh.is_collapsed(&topology, sides[0]) {
                *if sides.len() == 1 { &mut self.boundary_edges } else { &mut self.non_manifold_edges } += 1;
            }
        }

        // A later tag overrides an earlier one.
        let tags = &mesh.tags;
        let creases: FxHashMap<_, _> =
            tags.creases.iter().map(|&([a, b], value)| ([a.min(b), a.max(b)], value)).collect();
        let corners: FxHashMap<_, _> = tags.corners.iter().copied().collect();
        self.creases += creases.values().filter(|&&sharpness| sharpness > 0.0).count();
        self.corners += corners.values().filter(|&&sharpness| sharpness > 0.0).count();
        self.holes += tags.holes.iter().collect::<FxHashSet<_>>().len();

        self.instances += transforms.len();
        self.materials += mesh.materials.len();
        self.textured_materials += mesh.materials.iter().filter(|material| material.texture.is_some()).count();
        self.displaced_materials += mesh.materials.iter().filter(|material| material.displacement.is_some()).count();
        self.has_uvs |= !mesh.uvs.is_empty();
        self.has_second_uvs |= !mesh.second_uvs.is_empty();
        self.has_colors |= !mesh.colors.is_empty();
        self.has_normals |= !mesh.normals.is_empty();

        let [low, high] = mesh.bounds();
        for corner in (0..8).map(|i| DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), high, low)) {
            for point in transforms.iter().map(|transform| transform.transform_point3(corner)) {
                self.bounds = [self.bounds[0].min(point), self.bounds[1].max(point)];
            }
        }
    }
}

//! Cuts faces into patches, and gives every side and corner one owner. `shaders/patch/patch.glsl` reads the records.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::features::Features;
use super::jumps::Jumps;
use super::poles::{Pole, Poles};
use super::walls::add_walls;
use crate::constants::*;
use crate::mesh::BEZIER_SIDES;
use crate::named::named_enum;
use crate::surface::Surface;

named_enum! {
    /// How a face of five or more sides is cut into triangles or quads (Hettinga et al. 2018). Quads need an even number
    /// of sides; other faces get the triangles of the same kind.
    pub enum Sectors {
        /// Symmetric triangles.
        Auto = "auto",
        /// Triangles that all meet at the first corner.
        FanTriangles = "fan-triangles",
        /// Quads that all meet at the first corner.
        FanQuads = "fan-quads",
        /// One triangle between each side and the centre.
        SymmetricTriangles = "symmetric-triangles",
        /// One quad between each two sides and the centre.
        SymmetricQuads = "symmetric-quads",
    }
}

/// In place of a slot, or of the mesh's corner at the centre of a face.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PatchRecord {
    pub face: u32,
    pub first_corner: u32,
    pub shape: u32,
    pub flags: u32,
    pub side_owners: [u32; 4],
    pub corner_owners: [u32; 4],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Links {
    pub next_sides: [u32; 4],
    pub next_corners: [u32; 4],
    pub feature_depths: u32,
    pub material: u32,
    pub source_face: u32,
    /// Not of this patch: the patch that has its place in the order of sampling.
    pub sampled_patch: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PatchTable {
    pub records: Vec<PatchRecord>,
    pub links: Vec<Links>,
    pub uvs: Vec<[Vec2; 4]>,
}

impl PatchTable {
    /// `is_custom` says that a user's surface will move the points. Walls come after the patches of all faces.
    pub fn new(surface: &Surface, sectors: Sectors, is_custom: bool) -> Self {
        let mut builder = Builder::new(surface);
        let hidden = flags(surface.mesh.face_count(), &surface.tables.hidden_faces);
        for face in (0..surface.mesh.face_count()).filter(|&face| !hidden[face]) {
            builder.add_face(face, sectors);
        }
        let mut table = builder.finish(is_custom);
        table.order_for_sampling(surface);
        table
    }

    /// Patches with the same irregular corners are cut into pieces at the same places. A software driver samples eight
    /// patches side by side, and loads the pieces of all whenever one of them reaches another.
    fn order_for_sampling(&mut self, Surface { mesh, tables, .. }: &Surface) {
        let is_irregular = flags(mesh.positions.len(), &tables.irregular_vertices);
        let cuts = |record: &PatchRecord| {
            let sides = record.shape >> 16;
            let corners = mesh.corners[record.first_corner as usize..].iter().take(sides.min(4) as usize);
            corners.fold(sides.min(5), |cuts, &vertex| cuts << 1 | u32::from(is_irregular[vertex as usize]))
        };
        let mut order = Vec::from_iter(0..self.records.len() as u32);
        order.sort_by_cached_key(|&patch| cuts(&self.records[patch as usize]));
        self.links.iter_mut().zip(order).for_each(|(links, patch)| links.sampled_patch = patch);
    }

    pub fn triangle_count(&self) -> usize {
        self.records.iter().filter(|record| record.flags & PATCH_TRIANGLE != 0).count()
    }

    /// Whether any edge ends at a feature, and so may be warped.
    pub fn has_features(&self) -> bool {
        self.links.iter().any(|links| links.feature_depths != 0)
    }
}

fn flags(count: usize, set: &[u32]) -> Vec<bool> {
    let mut flags = vec![false; count];
    set.iter().for_each(|&index| flags[index as usize] = true);
    flags
}

/// The patches of a face, each as the face's corners that it joins, or `NONE` for the centre. The first of them is the
/// patch's sector.
fn cut(sides: u32, sectors: Sectors) -> impl Iterator<Item = Vec<u32>> {
    let fan = sides > 4 && matches!(sectors, Sectors::FanTriangles | Sectors::FanQuads);
    let quads = sides.is_multiple_of(2) && matches!(sectors, Sectors::FanQuads | Sectors::SymmetricQuads);
    let step = 1 + u32::from(quads);
    let (starts, hub) = match (sides, fan) {
        (..=4, _) => (0..1, None),
        (_, true) => (1..sides - 1, Some(0)),
        (_, false) => (0..sides, Some(NONE)),
    };
    starts.step_by(step as usize).map(move |start| match hub {
        Some(hub) => (start..=start + step).map(|corner| corner % sides).chain([hub]).collect(),
        None => (0..sides).collect(),
    })
}

/// Two faces that meet at under 15 degrees are the front and the back of a thin sheet. Their edge is an outline even if it is
/// smooth: the surface turns round between the samples, which see two planes.
const FOLD_COSINE: f32 = -0.966;

struct Builder<'a> {
    surface: &'a Surface,
    table: PatchTable,
    hard_edges: Vec<bool>,
    /// The first slot at each of the mesh's edges and vertices, which is the owner.
    edge_owners: Vec<u32>,
    vertex_owners: Vec<u32>,
    /// The same within the current face: for its spokes, by their ends, and for its centre.
    spoke_owners: FxHashMap<[u32; 2], u32>,
    centre_owner: u32,
    /// The mesh's corner at each corner slot.
    slot_corners: Vec<u32>,
    features: Vec<Features>,
    /// At rest.
    face_normals: Vec<Vec3>,
    poles: Poles<'a>,
}

impl<'a> Builder<'a> {
    fn new(surface: &'a Surface) -> Self {
        let Surface { mesh, topology, tables, .. } = surface;
        let mut hard_edges = flags(topology.edge_count() as usize, &tables.hard_edges);
        for corner in 0..mesh.corners.len() as u32 {
            let edge = topology.edge(corner);
            hard_edges[edge as usize] |= topology.twin(corner).is_none() && topology.edge_sides(edge).len() > 1;
        }
        Self {
            surface,
            table: PatchTable::default(),
            poles: Poles::new(surface, &hard_edges),
            hard_edges,
            edge_owners: vec![NONE; topology.edge_count() as usize],
            vertex_owners: vec![NONE; mesh.positions.len()],
            spoke_owners: FxHashMap::default(),
            centre_owner: NONE,
            slot_corners: Vec::new(),
            features: Features::of(surface),
            face_normals: (0..mesh.face_count())
                .map(|face| mesh.area_vector(face).normalize_or_zero().as_vec3())
                .collect(),
        }
    }

    fn add_face(&mut self, face: usize, sectors: Sectors) {
        let mesh = &self.surface.mesh;
        let corners = mesh.face_corners(face);
        let (first_corner, sides) = (corners.start as u32, corners.len() as u32);
        let uvs = mesh.uvs.get(corners).unwrap_or_default();
        let centre_uv = uvs.iter().sum::<Vec2>() / sides as f32;
        self.spoke_owners.clear();
        self.centre_owner = NONE;

        for joined in cut(sides, sectors) {
            let flags = if joined.len() == 3 { PATCH_TRIANGLE } else { 0 };
            let (shape, material) = (sides << 16 | joined[0], mesh.face_materials.get(face).copied().unwrap_or(0));
            self.table.records.push(PatchRecord {
                face: face as u32,
                first_corner,
                shape,
                flags,
                ..Zeroable::zeroed()
            });
            let source_face = self.surface.source_faces.get(face).copied().unwrap_or(face as u32);
            self.table.links.push(Links { material, source_face, ..Zeroable::zeroed() });
            let uv = |i| joined.get(i).map_or(Vec2::ZERO, |&corner| *uvs.get(corner as usize).unwrap_or(&centre_uv));
            self.table.uvs.push([0, 1, 2, 3].map(uv));

            let corner = |i: usize| joined[i % joined.len()].saturating_add(first_corner);
            let first_slot = self.slot_corners.len() as u32;
            self.slot_corners.extend((0..4).map(|i| if i < joined.len() { corner(i) } else { NONE }));
            for i in 0..joined.len() {
                self.add_corner(first_slot + i as u32, corner(i));
                self.add_side(first_slot + i as u32, [corner(i), corner(i + 1)]);
            }
        }
    }

    fn add_corner(&mut self, slot: u32, corner: u32) {
        let record = &mut self.table.records[slot as usize / 4];
        if let Some(pole) = self.poles.at(corner, record.shape as usize >> 16) {
            let earlier_are_mild = record.flags & (15 * PATCH_POLE) == 0 || record.flags & PATCH_MILD_POLES != 0;
            record.flags = record.flags & !PATCH_MILD_POLES | PATCH_POLE << (slot % 4);
            if earlier_are_mild && pole == Pole::Mild {
                record.flags |= PATCH_MILD_POLES;
            }
        }

        let owner = match self.surface.mesh.corners.get(corner as usize) {
            Some(&vertex) => &mut self.vertex_owners[vertex as usize],
            None => &mut self.centre_owner,
        };
        *owner = slot.min(*owner);
        self.table.records[slot as usize / 4].corner_owners[slot as usize % 4] = *owner;
        join_ring(&mut self.table.links, |links| &mut links.next_corners, *owner, slot);
    }

    fn add_side(&mut self, slot: u32, ends: [u32; 2]) {
        let Surface { mesh, topology, tables, .. } = self.surface;
        let (patch, side) = (slot as usize / 4, slot % 4);
        let on_edge = ends[0] != NONE && topology.next(ends[0]) == ends[1];
        let mut flags = 0;
        let (owner, reversed) = if on_edge {
            let edge = topology.edge(ends[0]);
            let (hard, sharers) = (self.hard_edges[edge as usize], topology.edge_sides(edge));
            let hidden = |&side: &u32| tables.hidden_faces.binary_search(&topology.face(side)).is_ok();
            let collapsed = mesh.bezier_nets.get(ends[0] as usize / 4).is_some_and(|net| {
                BEZIER_SIDES[ends[0] as usize % 4].iter().all(|&i| net[i] == mesh.corners[ends[0] as usize])
            });
            flags |= if hard { PATCH_HARD_SIDE } else { 0 } | if collapsed { PATCH_COLLAPSED } else { 0 };
            let normal = |side: u32| self.face_normals[topology.face(side) as usize];
            let is_fold = matches!(*sharers, [a, b] if normal(a).dot(normal(b)) < FOLD_COSINE);
            let is_outline = hard || is_fold || sharers.len() == 1 || sharers.iter().any(hidden);
            flags |= if is_outline { PATCH_OUTLINE } else { 0 };
            (&mut self.edge_owners[edge as usize], !topology.is_forward(ends[0]))
        } else {
            flags |= PATCH_SPOKE;
            (self.spoke_owners.entry([ends[0].min(ends[1]), ends[0].max(ends[1])]).or_insert(NONE), ends[0] > ends[1])
        };
        *owner = slot.min(*owner);
        self.table.records[patch].side_owners[side as usize] = *owner;
        self.table.records[patch].flags |= (flags | if reversed { PATCH_REVERSED } else { 0 }) << side;
        join_ring(&mut self.table.links, |links| &mut links.next_sides, *owner, slot);

        let crease_depth = on_edge.then(|| tables.edge_feature_depths.get(topology.edge(ends[0]) as usize)).flatten();
        let features = ends.map(|corner| self.features_at(corner));
        let depths = features.map(|at_end| u32::from(at_end.depth_for_edge(crease_depth.copied().unwrap_or(0))));
        self.table.records[patch].flags |= if features[0].are_mixed() { PATCH_MIXED_FEATURES } else { 0 };
        let [first, second] = if reversed { [depths[1], depths[0]] } else { depths };
        self.table.links[patch].feature_depths |= (first | second << 4) << (8 * side);
    }

    /// The centre of a face has none.
    fn features_at(&self, corner: u32) -> Features {
        let vertex = self.surface.mesh.corners.get(corner as usize);
        vertex.map_or_else(Features::default, |&vertex| self.features[vertex as usize])
    }

    /// Whether each of the mesh's corners has its owner's normal: it is in the owner's fan, and nothing there is hard.
    fn soft_corners(&self) -> Vec<bool> {
        let Surface { mesh, topology, tables, .. } = self.surface;
        let mut hard_vertices = flags(mesh.positions.len(), &tables.hard_vertices);
        for corner in (0..mesh.corners.len() as u32).filter(|&corner| self.hard_edges[topology.edge(corner) as usize]) {
            for end in [corner, topology.next(corner)] {
                hard_vertices[mesh.corners[end as usize] as usize] = true;
            }
        }
        let mut soft = vec![false; mesh.corners.len()];
        for (vertex, &slot) in self.vertex_owners.iter().enumerate().filter(|(_, slot)| **slot != NONE) {
            let owner = self.slot_corners[slot as usize];
            soft[owner as usize] = true;
            let clockwise = |corner: u32| Some(topology.next(topology.twin(corner)?));
            let counter_clockwise = |corner: u32| topology.twin(topology.previous(corner));
            for turn in [&clockwise as &dyn Fn(u32) -> Option<u32>, &counter_clockwise] {
                let mut next = turn(owner).filter(|_| !hard_vertices[vertex]);
                while let Some(corner) = next.filter(|&corner| !soft[corner as usize]) {
                    soft[corner as usize] = true;
                    next = turn(corner);
                }
            }
        }
        soft
    }

    fn finish(mut self, is_custom: bool) -> PatchTable {
        let soft = self.soft_corners();
        for (slot, &corner) in self.slot_corners.iter().enumerate() {
            if soft.get(corner as usize) == Some(&false) {
                self.table.records[slot / 4].flags |= PATCH_HARD_CORNER << (slot % 4);
            }
        }
        if let Some(jumps) = Jumps::new(self.surface, is_custom) {
            add_walls(&mut self.table, &self.slot_corners, &jumps);
        }
        self.table
    }
}

/// Puts `slot` into the ring of `owner`, just after the owner.
pub(super) fn join_ring(links: &mut [Links], ring: impl Fn(&mut Links) -> &mut [u32; 4], owner: u32, slot: u32) {
    let following = std::mem::replace(&mut ring(&mut links[owner as usize / 4])[owner as usize % 4], slot);
    ring(&mut links[slot as usize / 4])[slot as usize % 4] = if slot == owner { owner } else { following };
}

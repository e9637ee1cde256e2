//! Building meshes piece by piece, and moving and joining them.

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::{BEZIER_SIDES, LinearUvs, MAX_FACES, Material, Mesh, Scene, SurfaceKind, Tags, Topology};
use crate::error::{Error, Result};

impl Mesh {
    /// A start for building; not valid until it has a face.
    pub(crate) fn empty() -> Self {
        Self {
            positions: Vec::new(),
            face_starts: vec![0],
            corners: Vec::new(),
            uvs: Vec::new(),
            second_uvs: Vec::new(),
            linear_uvs: LinearUvs::All,
            colors: Vec::new(),
            normals: Vec::new(),
            face_materials: Vec::new(),
            smoothing_groups: Vec::new(),
            materials: vec![Material::default()],
            tags: Tags::default(),
            scheme: SurfaceKind::Auto,
            bezier_nets: Vec::new(),
            is_terrain: false,
            elevation: None,
        }
    }

    /// Adds a bicubic patch, whose UVs run from `low` to `high`.
    pub(crate) fn push_patch(&mut self, net: [u32; 16], low: Vec2, high: Vec2) {
        self.corners.extend([net[0], net[3], net[15], net[12]]);
        self.uvs.extend([low, Vec2::new(high.x, low.y), high, Vec2::new(low.x, high.y)]);
        self.face_starts.push(self.corners.len() as u32);
        self.bezier_nets.push(net);
    }

    /// From a value for each vertex to one for each corner; from none to none.
    pub(crate) fn at_corners<T: Copy>(&self, values: &[T]) -> Vec<T> {
        if values.is_empty() {
            Vec::new()
        } else {
            self.corners.iter().map(|&vertex| values[vertex as usize]).collect()
        }
    }

    /// The two vertices of the side that leaves each corner.
    pub(crate) fn sides(&self) -> impl Iterator<Item = [u32; 2]> {
        self.faces().flat_map(|face| (0..face.len()).map(|i| [face[i], *face.get(i + 1).unwrap_or(&face[0])]))
    }

    /// Along the face's normal, and as long as its area.
    pub(crate) fn area_vector(&self, face: usize) -> DVec3 {
        let vertices = self.face(face);
        let from_first = |vertex: u32| self.positions[vertex as usize] - self.positions[vertices[0] as usize];
        vertices.windows(2).map(|side| from_first(side[0]).cross(from_first(side[1]))).sum::<DVec3>() / 2.0
    }

    /// Whether a side reads the same in both directions, as one of no length does.
    pub(super) fn is_collapsed(&self, topology: &Topology, side: u32) -> bool {
        let inner = self.bezier_nets.get(side as usize / 4).map(|net| BEZIER_SIDES[side as usize % 4].map(|i| net[i]));
        self.corners[side as usize] == self.corners[topology.next(side) as usize]
            && inner.is_none_or(|points| points[1] == points[2])
    }

    /// Reverses a face's winding. Its first corner stays first, which for a patch swaps u and v.
    pub(crate) fn reverse_face(&mut self, face: usize) {
        let corners = self.face_corners(face);
        let rest = corners.start + 1..corners.end;
        self.corners[rest.clone()].reverse();
        self.uvs.get_mut(rest.clone()).map(<[_]>::reverse);
        self.second_uvs.get_mut(rest.clone()).map(<[_]>::reverse);
        self.colors.get_mut(rest.clone()).map(<[_]>::reverse);
        self.normals.get_mut(rest).map(<[_]>::reverse);
        if let Some(net) = self.bezier_nets.get_mut(face) {
            *net = std::array::from_fn(|i| net[i % 4 * 4 + i / 4]);
        }
    }

    /// A moved copy that is still right side out if `transform` mirrors it.
    pub(crate) fn transformed(&self, transform: &DAffine3) -> Self {
        let mut mesh = self.clone();
        if *transform == DAffine3::IDENTITY {
            return mesh;
        }
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = transform.matrix3;
        let is_mirror = transform.matrix3.determinant() < 0.0;
        // The cofactors are the inverse transpose times the determinant, and exist even where the inverse does not.
        let for_normals = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * if is_mirror { -1.0 } else { 1.0 };
        mesh.positions.iter_mut().for_each(|position| *position = transform.transform_point3(*position));
        for normal in &mut mesh.normals {
            *normal = (for_normals * normal.as_dvec3()).normalize_or_zero().as_vec3();
        }
        if is_mirror {
            (0..mesh.face_count()).for_each(|face| mesh.reverse_face(face));
        }
        mesh
    }

    /// Adds the faces of `other`, with vertices and materials of their own. Both are polygons, or both are patches.
    pub(crate) fn append(&mut self, other: Self) {
        /// Where only one of the meshes has an attribute, the other gets `neutral` values.
        fn join<T: Copy>(list: &mut Vec<T>, more: Vec<T>, [length, more_length]: [usize; 2], neutral: T) {
            if !list.is_empty() || !more.is_empty() {
                list.resize(length, neutral);
                list.extend(more);
                list.resize(length + more_length, neutral);
            }
        }
        let (vertices, corners, faces) = (self.positions.len() as u32, self.corners.len(), self.face_count());
        let material = |face: usize| self.materials.len() as u32 + other.face_materials.get(face).unwrap_or(&0);
        self.face_materials.resize(faces, 0);
        self.face_materials.extend((0..other.face_count()).map(material));
        self.materials.extend(other.materials);
        // The rule of a mesh without UVs says nothing.
        if self.uvs.is_empty() && self.second_uvs.is_empty() {
            self.linear_uvs = other.linear_uvs;
        }
        let lengths = [corners, other.corners.len()];
        join(&mut self.uvs, other.uvs, lengths, Vec2::ZERO);
        join(&mut self.second_uvs, other.second_uvs, lengths, Vec2::ZERO);
        join(&mut self.normals, other.normals, lengths, Vec3::ZERO);
        join(&mut self.colors, other.colors, lengths, Vec4::ONE);
        self.positions.extend(other.positions);
        self.corners.extend(other.corners.iter().map(|vertex| vertices + vertex));
        self.face_starts.extend(other.face_starts[1..].iter().map(|start| corners as u32 + start));
        self.bezier_nets.extend(other.bezier_nets.iter().map(|net| net.map(|vertex| vertices + vertex)));

        let tags = &mut self.tags;
        tags.creases
            .extend(other.tags.creases.iter().map(|&(edge, sharpness)| (edge.map(|end| vertices + end), sharpness)));
        tags.corners.extend(other.tags.corners.iter().map(|&(vertex, sharpness)| (vertices + vertex, sharpness)));
        tags.holes.extend(other.tags.holes.iter().map(|face| faces as u32 + face));
        tags.present |= other.tags.present;
    }

    /// Keeps one of each set of materials that have the same values and share their images.
    pub(crate) fn merge_equal_materials(&mut self) {
        let (mut numbers, mut kept) = (FxHashMap::default(), Vec::new());
        let mut number = |material: Material| {
            *numbers.entry(material.key()).or_insert_with(|| {
                kept.push(material);
                kept.len() as u32 - 1
            })
        };
        let renumbered: Vec<u32> = self.materials.drain(..).map(&mut number).collect();
        self.face_materials.iter_mut().for_each(|material| *material = renumbered[*material as usize]);
        if kept.len() == 1 {
            self.face_materials = Vec::new();
        }
        self.materials = kept;
    }
}

impl Scene {
    /// Copies every instance of every part into one mesh, in the scene's coordinates. Subdivision rules are those of
    /// the first part.
    pub fn into_mesh(mut self) -> Result<Mesh> {
        if let [part] = &mut self.parts[..]
            && part.transforms == [DAffine3::IDENTITY]
        {
            return Ok(std::mem::take(&mut part.mesh));
        }
        let faces: usize = self.parts.iter().map(|part| part.mesh.face_count() * part.transforms.len()).sum();
        if faces > MAX_FACES {
            return Err(Error::Invalid(format!(
                "the instances have {faces} faces; one mesh holds at most {MAX_FACES}"
            )));
        }
        if self.parts.windows(2).any(|pair| pair[0].mesh.bezier_nets.is_empty() != pair[1].mesh.bezier_nets.is_empty())
        {
            return Err(Error::Invalid("one mesh cannot hold both Bézier patches and polygons".into()));
        }
        let mut copies = self.parts.iter().flat_map(|part| part.transforms.iter().map(|to| part.mesh.transformed(to)));
        let mut mesh = copies.next().ok_or_else(|| Error::Invalid("the scene is empty".into()))?;
        copies.for_each(|copy| mesh.append(copy));
        mesh.merge_equal_materials();
        Ok(mesh)
    }
}

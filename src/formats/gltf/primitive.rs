//! The triangles of a primitive and the attributes of its vertices, whether they are compressed or not.

use std::collections::hash_map::Entry;

use glam::{DVec3, Vec4};
use rustc_hash::FxHashMap;

use super::data::{Accessor, Data};
use super::schema::{FLOAT, Primitive, Root, TRIANGLE_FAN, TRIANGLE_STRIP, TRIANGLES, item};
use crate::formats::text::{Parsed, finite};
use crate::mesh::Mesh;

/// How many triangles the accessors declare. `None` for points, lines and a primitive without positions.
pub(super) fn triangle_count(primitive: &Primitive, root: &Root, data: &Data) -> Parsed<Option<usize>> {
    let mode = primitive.mode.unwrap_or(TRIANGLES);
    let (TRIANGLES..=TRIANGLE_FAN, Some(&positions)) = (mode, primitive.attributes.get("POSITION")) else {
        return Ok(None);
    };
    let is_compressed = cfg!(feature = "draco") && primitive.extensions.draco.is_some();
    let vertices = if is_compressed { 0 } else { data.accessor::<3>(positions)?.count };
    let corners = match primitive.indices {
        indices if is_compressed => item(&root.accessors, indices.unwrap_or(positions), "accessor")?.count,
        Some(indices) => data.accessor::<1>(indices)?.count,
        None => vertices,
    };
    Ok(Some(if mode == TRIANGLES { corners / 3 } else { corners.saturating_sub(2) }))
}

pub(super) struct Geometry<'a> {
    pub primitive: &'a Primitive,
    root: &'a Root,
    data: &'a Data<'a>,
    triangles: usize,
    #[cfg(feature = "draco")]
    decoded: Option<super::draco::Decoded>,
}

impl<'a> Geometry<'a> {
    /// `None` if the primitive is no surface.
    pub fn new(primitive: &'a Primitive, root: &'a Root, data: &'a Data) -> Parsed<Option<Self>> {
        let Some(triangles) = triangle_count(primitive, root, data)? else { return Ok(None) };
        #[cfg(feature = "draco")]
        let decode = |draco| super::draco::Decoded::new(draco, primitive, triangles, root, data);
        Ok(Some(Self {
            primitive,
            root,
            data,
            triangles,
            #[cfg(feature = "draco")]
            decoded: primitive.extensions.draco.as_ref().map(decode).transpose()?,
        }))
    }

    pub fn has(&self, name: &str) -> bool {
        self.primitive.attributes.contains_key(name)
    }

    /// Whether the attribute is stored as integers.
    pub fn is_quantised(&self, name: &str) -> bool {
        let accessor = self.primitive.attributes.get(name).and_then(|&index| self.root.accessors.get(index));
        accessor.is_some_and(|accessor| accessor.component_type != FLOAT)
    }

    pub fn attribute<const N: usize>(&self, name: &str) -> Parsed<Option<Accessor<'_, N>>> {
        #[cfg(feature = "draco")]
        if let Some(attribute) = self.decoded.as_ref().and_then(|decoded| decoded.attribute(name)) {
            return attribute.map(Some);
        }
        self.primitive.attributes.get(name).map(|&index| self.data.accessor(index)).transpose()
    }

    /// The attribute's value for each of `vertices`, or none at all.
    pub fn values<const N: usize, T>(
        &self,
        name: &str,
        vertices: &[usize],
        convert: impl Fn([f64; N]) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let Some(accessor) = self.attribute(name)? else { return Ok(Vec::new()) };
        let values: Parsed<_> = vertices.iter().map(|&vertex| convert(accessor.get(vertex)?)).collect();
        values.map_err(|cause| format!("`{name}`: {cause}"))
    }

    pub fn colors(&self, vertices: &[usize]) -> Parsed<Vec<Vec4>> {
        let color = |rgba: [f64; 4]| Ok(Vec4::from(rgba.map(|it| it as f32)).max(Vec4::ZERO).min(Vec4::ONE));
        match self.attribute::<3>("COLOR_0") {
            Ok(_) => self.values("COLOR_0", vertices, |[red, green, blue]| color([red, green, blue, 1.0])),
            Err(_) => self.values("COLOR_0", vertices, color),
        }
    }

    /// The indices, how they make triangles, and how many.
    fn indices(&self) -> Parsed<(Option<Accessor<'_, 1>>, u32, usize)> {
        #[cfg(feature = "draco")]
        if let Some(indices) = self.decoded.as_ref().map(|decoded| decoded.indices()) {
            let triangles = indices.count / 3;
            return Ok((Some(indices), TRIANGLES, triangles));
        }
        let indices = self.primitive.indices.map(|indices| self.data.accessor(indices)).transpose()?;
        Ok((indices, self.primitive.mode.unwrap_or(TRIANGLES), self.triangles))
    }

    /// The triangles with their positions, and for each of their vertices its index in the accessors. Only vertices
    /// that are used are read, since primitives may share one long list.
    pub fn mesh(&self, step: &mut dyn FnMut()) -> Parsed<(Mesh, Vec<usize>)> {
        let positions = self.attribute::<3>("POSITION")?.ok_or("it has no positions")?;
        let (indices, mode, triangles) = self.indices()?;
        let index_at = |place: usize| match &indices {
            Some(indices) => indices.get(place).map(|[index]| index as usize),
            None => Ok(place),
        };
        let mut mesh = Mesh::empty();
        let mut vertices = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut vertex = |index: usize| -> Parsed<u32> {
            let vacant = match numbers.entry(index) {
                Entry::Occupied(known) => return Ok(*known.get()),
                Entry::Vacant(vacant) => vacant,
            };
            let [x, y, z] = positions.get(index)?.map(finite);
            mesh.positions.push(DVec3::new(x?, y?, z?));
            vertices.push(index);
            Ok(*vacant.insert(mesh.positions.len() as u32 - 1))
        };
        for face in 0..triangles {
            step();
            let places = match mode {
                TRIANGLE_STRIP => [face, face + 1 + face % 2, face + 2 - face % 2],
                TRIANGLE_FAN => [face + 1, face + 2, 0],
                _ => [3 * face, 3 * face + 1, 3 * face + 2],
            };
            let [a, b, c] = [index_at(places[0])?, index_at(places[1])?, index_at(places[2])?];
            // A strip turns by repeating a vertex.
            if mode == TRIANGLE_STRIP && (a == b || b == c || c == a) {
                continue;
            }
            for index in [a, b, c] {
                mesh.corners.push(vertex(index).map_err(|cause| format!("face {face}: {cause}"))?);
            }
            mesh.face_starts.push(mesh.corners.len() as u32);
        }
        Ok((mesh, vertices))
    }
}

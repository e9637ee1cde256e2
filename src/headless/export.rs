//! Reads a frame's triangles back, and shares the vertices that are the same in every bit.

use glam::{DVec3, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::queue::Queue;
use crate::constants::*;
use crate::error::{Error, Result};
use crate::mesh::TriangleMesh;
use crate::renderer::RecordedBatch;
use crate::tessellator::State;
use crate::vk::Buffer;

/// What stands in for an attribute in the parts of a scene that lack it.
const NO_COLOR: Vec4 = Vec4::ONE;
const NO_TANGENT: Vec4 = Vec4::W;

/// The bits of what tells two vertices apart. Of a tangent only the sign does: patches that share a vertex each have their
/// own tangent there, and it gets their mean, as in the tools that bake normal maps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    position: [u32; 3],
    normal: [i16; 3],
    uv: [u32; 2],
    second_uv: Option<[u32; 2]>,
    color: Option<[u32; 2]>,
    is_mirrored: bool,
}

impl Key {
    fn append_to(&self, mesh: &mut TriangleMesh) -> u32 {
        let index = mesh.positions.len();
        let [x, y, z] = self.normal;
        mesh.positions.push(bytemuck::cast(self.position));
        mesh.normals.push(Vec3::new(x.into(), y.into(), z.into()).normalize_or(Vec3::Z));
        mesh.uvs.push(bytemuck::cast(self.uv));
        if let Some(uv) = self.second_uv {
            mesh.second_uvs.resize(index, Vec2::ZERO);
            mesh.second_uvs.push(bytemuck::cast(uv));
        }
        if let Some(color) = self.color {
            mesh.colors.resize(index, NO_COLOR);
            mesh.colors.push(Vec4::from(bytemuck::cast::<_, [u16; 4]>(color).map(from_half)));
        }
        index as u32
    }
}

/// A finite 16-bit float. Its exponent and fraction, moved into place, make an f32 that is 2^112 times too small.
fn from_half(bits: u16) -> f32 {
    let bits = u32::from(bits);
    f32::from_bits((bits & 0x8000) << 16 | (bits & 0x7fff) << 13) * 2f32.powi(112)
}

/// Appends the triangles of one batch of a frame that is done. Their positions are relative to `origin`.
pub(super) fn append(queue: &Queue, batch: &RecordedBatch, origin: DVec3, mesh: &mut TriangleMesh) -> Result<()> {
    let workspace = &batch.workspace;
    let (outcome, _) = batch.outcomes();
    let captured = batch.job.recipe.is_captured();
    if captured {
        let stored = download::<State>(queue, workspace.buffer(BINDING_STATE), 1)?[0].captured;
        if stored != outcome.triangles {
            return Err(Error::Unsupported(format!(
                "this device stored {stored} triangles of `hardware` where it was to make {}; export with `auto`",
                outcome.triangles
            )));
        }
    }
    let vertex_count = outcome.vertices as usize;
    let positions: Vec<Vec4> = download(queue, workspace.buffer(BINDING_POSITIONS), vertex_count)?;
    let normals: Vec<[i16; 4]> = download(queue, workspace.final_normals(), vertex_count)?;
    let uvs: Vec<Vec2> = download(queue, workspace.buffer(BINDING_UVS), vertex_count)?;
    let mut triangles: Vec<[u32; 3]> = download(queue, workspace.buffer(BINDING_INDICES), outcome.triangles as usize)?;

    let recipe = &batch.job.recipe;
    let stride = recipe.attribute_stride() as usize / 8;
    let attributes = workspace.find(BINDING_ATTRIBUTES).map(|buffer| download(queue, buffer, stride * vertex_count));
    let attributes: Vec<[u32; 2]> = attributes.transpose()?.unwrap_or_default();
    let attribute =
        |vertex: u32, bit| Some(attributes[stride * vertex as usize + recipe.attribute_offset(bit)? as usize / 8]);
    let tangent = |vertex| {
        let components: [i16; 4] = bytemuck::cast(attribute(vertex, ATTRIBUTE_TANGENT)?);
        Some(Vec4::from(components.map(f32::from)))
    };

    let key = |vertex: u32| {
        let position = (positions[vertex as usize].truncate().as_dvec3() + origin).as_vec3() + 0.0;
        Key {
            position: bytemuck::cast(position),
            normal: std::array::from_fn(|axis| normals[vertex as usize][axis]),
            uv: bytemuck::cast(uvs[vertex as usize]),
            second_uv: attribute(vertex, ATTRIBUTE_SECOND_UV),
            color: attribute(vertex, ATTRIBUTE_COLOR),
            is_mirrored: tangent(vertex).is_some_and(|tangent| tangent.w < 0.0),
        }
    };
    // The snap function and collapsed sides leave triangles without area, which draw nothing.
    triangles.retain(|triangle| {
        let [a, b, c] = triangle.map(|vertex| positions[vertex as usize].truncate());
        a != b && b != c && c != a
    });
    if captured {
        // They arrive in the device's own order, and a file should be the same every run.
        triangles.sort_by_cached_key(|triangle| triangle.map(|vertex| key(vertex).position));
    }

    let mut shared =
        FxHashMap::with_capacity_and_hasher(vertex_count / if captured { 4 } else { 1 }, Default::default());
    let mut renamed = vec![None; vertex_count];
    for triangle in triangles {
        let triangle = triangle.map(|vertex| {
            *renamed[vertex as usize].get_or_insert_with(|| {
                let index = *shared.entry(key(vertex)).or_insert_with_key(|key| key.append_to(mesh));
                if let Some(tangent) = tangent(vertex) {
                    mesh.tangents.resize(mesh.positions.len(), NO_TANGENT);
                    mesh.tangents[index as usize] += tangent;
                }
                index
            })
        });
        mesh.triangles.push(triangle);
    }
    Ok(())
}

/// After the last batch: pads the lists that only some had, and turns the sums of tangents into unit tangents at right
/// angles to the normals.
pub(super) fn finish(mesh: &mut TriangleMesh) {
    fn pad<T: Clone>(list: &mut Vec<T>, length: usize, value: T) {
        if !list.is_empty() {
            list.resize(length, value);
        }
    }
    let count = mesh.positions.len();
    pad(&mut mesh.second_uvs, count, Vec2::ZERO);
    pad(&mut mesh.colors, count, NO_COLOR);
    pad(&mut mesh.tangents, count, NO_TANGENT);
    for (tangent, &normal) in mesh.tangents.iter_mut().zip(&mesh.normals) {
        // The second round takes out what rounding left, where the first cancelled most of the sum.
        let flatten = |direction: Vec3| direction.reject_from_normalized(normal).try_normalize();
        let direction =
            flatten(tangent.truncate()).and_then(flatten).unwrap_or_else(|| normal.any_orthonormal_vector());
        *tangent = direction.extend(tangent.w.signum());
    }
}

fn download<T: bytemuck::Pod>(queue: &Queue, source: &Buffer, count: usize) -> Result<Vec<T>> {
    let bytes = (count * size_of::<T>()) as u64;
    let buffer = Buffer::readback(&queue.gpu, "vktess export", bytes)?;
    queue.run(|commands| {
        commands.full_barrier();
        commands.copy(source, 0, &buffer, 0, bytes);
        commands.host_barrier();
        Ok(())
    })?;
    Ok(buffer.read(count))
}

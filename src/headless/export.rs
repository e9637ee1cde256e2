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

/// The bits of a position, a normal and a UV.
type Key = ([u32; 3], [i16; 4], [u32; 2]);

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

    let key = |vertex: u32| -> Key {
        let position = (positions[vertex as usize].truncate().as_dvec3() + origin).as_vec3() + 0.0;
        (bytemuck::cast(position), normals[vertex as usize], bytemuck::cast(uvs[vertex as usize]))
    };
    // The snap function and collapsed sides leave triangles without area, which draw nothing.
    triangles.retain(|triangle| {
        let [a, b, c] = triangle.map(|vertex| positions[vertex as usize].truncate());
        a != b && b != c && c != a
    });
    if captured {
        // They arrive in the device's own order, and a file should be the same every run.
        triangles.sort_by_cached_key(|triangle| triangle.map(|vertex| key(vertex).0));
    }

    let mut shared =
        FxHashMap::with_capacity_and_hasher(vertex_count / if captured { 4 } else { 1 }, Default::default());
    let mut renamed = vec![None; vertex_count];
    for triangle in triangles {
        let triangle = triangle.map(|vertex| {
            *renamed[vertex as usize].get_or_insert_with(|| {
                *shared.entry(key(vertex)).or_insert_with_key(|&(position, [x, y, z, _], uv)| {
                    mesh.positions.push(bytemuck::cast(position));
                    mesh.normals.push(Vec3::new(x.into(), y.into(), z.into()).normalize_or(Vec3::Z));
                    mesh.uvs.push(bytemuck::cast(uv));
                    mesh.positions.len() as u32 - 1
                })
            })
        });
        mesh.triangles.push(triangle);
    }
    Ok(())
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

//! Writes binary little-endian PLY with 32-bit floats.

use std::io::{self, Write};

use crate::formats::save::write_floats;
use crate::formats::{Progress, colors};
use crate::mesh::TriangleMesh;

pub(in crate::formats) fn write(mesh: &TriangleMesh, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment vktess\nelement vertex {}", mesh.positions.len())?;
    let properties = [
        (true, "float", "x y z"),
        (!mesh.normals.is_empty(), "float", "nx ny nz"),
        (!mesh.uvs.is_empty(), "float", "s t"),
        (!mesh.tangents.is_empty(), "float", "tx ty tz tw"),
        (!mesh.second_uvs.is_empty(), "float", "s1 t1"),
        (!mesh.colors.is_empty(), "uchar", "red green blue alpha"),
    ];
    for (_, scalar, names) in properties.into_iter().filter(|(is_present, ..)| *is_present) {
        names.split(' ').try_for_each(|name| writeln!(out, "property {scalar} {name}"))?;
    }
    // Every reader knows `int`; not all know `uint`.
    let index_type = if i32::try_from(mesh.positions.len()).is_ok() { "int" } else { "uint" };
    writeln!(
        out,
        "element face {}\nproperty list uchar {index_type} vertex_indices\nend_header",
        mesh.triangles.len()
    )?;

    let mut meter = progress.meter(mesh.positions.len() + mesh.triangles.len(), 1.0);
    for vertex in 0..mesh.positions.len() {
        write_floats(out, mesh.rounded_position(vertex).to_array())?;
        if let Some(normal) = mesh.normals.get(vertex) {
            write_floats(out, normal.to_array())?;
        }
        if let Some(uv) = mesh.uvs.get(vertex) {
            write_floats(out, uv.to_array())?;
        }
        if let Some(tangent) = mesh.tangents.get(vertex) {
            write_floats(out, tangent.to_array())?;
        }
        if let Some(uv) = mesh.second_uvs.get(vertex) {
            write_floats(out, uv.to_array())?;
        }
        if let Some(&color) = mesh.colors.get(vertex) {
            out.write_all(&colors::encoded(color).to_array().map(|share| (255.0 * share).round() as u8))?;
        }
        meter.step();
    }
    for triangle in &mesh.triangles {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        meter.step();
    }
    Ok(())
}

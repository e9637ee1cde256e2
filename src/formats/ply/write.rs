//! Writes binary little-endian PLY with 32-bit floats.

use std::io::{self, Write};

use crate::TriangleMesh;
use crate::formats::Progress;
use crate::formats::save::write_floats;

pub(in crate::formats) fn write(mesh: &TriangleMesh, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment vktess\nelement vertex {}", mesh.positions.len())?;
    let normal_names: &[&str] = if mesh.normals.is_empty() { &[] } else { &["nx", "ny", "nz"] };
    let uv_names: &[&str] = if mesh.uvs.is_empty() { &[] } else { &["s", "t"] };
    for name in [&["x", "y", "z"], normal_names, uv_names].concat() {
        writeln!(out, "property float {name}")?;
    }
    // Every reader knows `int`; not all know `uint`.
    let index_type = if i32::try_from(mesh.positions.len()).is_ok() { "int" } else { "uint" };
    writeln!(
        out,
        "element face {}\nproperty list uchar {index_type} vertex_indices\nend_header",
        mesh.triangles.len()
    )?;

    let mut meter = progress.meter(mesh.positions.len() + mesh.triangles.len(), 1.0);
    for (vertex, position) in mesh.positions.iter().enumerate() {
        write_floats(out, position.to_array())?;
        if let Some(normal) = mesh.normals.get(vertex) {
            write_floats(out, normal.to_array())?;
        }
        if let Some(uv) = mesh.uvs.get(vertex) {
            write_floats(out, uv.to_array())?;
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

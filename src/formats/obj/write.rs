//! Writes OBJ, with the fewest digits that read back as the same 32-bit floats.

use std::io::{self, Write};

use glam::{Vec2, Vec3};

use crate::TriangleMesh;
use crate::formats::Progress;

pub(in crate::formats) fn write(mesh: &TriangleMesh, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    let mut meter = progress.meter(mesh.positions.len() + mesh.triangles.len(), 1.0);
    writeln!(out, "# vktess")?;
    for (vertex, Vec3 { x, y, z }) in mesh.positions.iter().enumerate() {
        writeln!(out, "v {x} {y} {z}")?;
        if let Some(Vec2 { x, y }) = mesh.uvs.get(vertex) {
            writeln!(out, "vt {x} {y}")?;
        }
        if let Some(Vec3 { x, y, z }) = mesh.normals.get(vertex) {
            writeln!(out, "vn {x} {y} {z}")?;
        }
        meter.step();
    }
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| u64::from(vertex) + 1);
        match (mesh.uvs.is_empty(), mesh.normals.is_empty()) {
            (true, true) => writeln!(out, "f {a} {b} {c}"),
            (false, true) => writeln!(out, "f {a}/{a} {b}/{b} {c}/{c}"),
            (true, false) => writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}"),
            (false, false) => writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}"),
        }?;
        meter.step();
    }
    Ok(())
}

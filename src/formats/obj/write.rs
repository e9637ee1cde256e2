//! Writes OBJ, with the fewest digits that read back as the same numbers.

use std::collections::hash_map::Entry;
use std::io::{self, Write};

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::FxHashMap;

use crate::formats::{Progress, colors};
use crate::mesh::TriangleMesh;

/// Each position gets one `v` line, so that a closed surface is closed by its indices across seams and creases.
pub(in crate::formats) fn write(mesh: &TriangleMesh, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    let mut meter = progress.meter(mesh.positions.len() + mesh.triangles.len(), 1.0);
    writeln!(out, "# vktess")?;
    let mut numbers: FxHashMap<[u32; 3], u64> = FxHashMap::default();
    // For each vertex, the number of its `v` line.
    let mut lines = Vec::with_capacity(mesh.positions.len());
    for (vertex, &position) in mesh.positions.iter().enumerate() {
        let next = numbers.len() as u64 + 1;
        // Adding zero turns -0 into 0.
        lines.push(match numbers.entry((position + 0.0).to_array().map(f32::to_bits)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(vacant) => {
                write_position(mesh, vertex, out)?;
                *vacant.insert(next)
            }
        });
        if let Some(Vec2 { x, y }) = mesh.uvs.get(vertex) {
            writeln!(out, "vt {x} {y}")?;
        }
        if let Some(Vec3 { x, y, z }) = mesh.normals.get(vertex) {
            writeln!(out, "vn {x} {y} {z}")?;
        }
        meter.step();
    }
    for triangle in &mesh.triangles {
        write!(out, "f")?;
        for &vertex in triangle {
            let position = lines[vertex as usize];
            let own = u64::from(vertex) + 1;
            match (mesh.uvs.is_empty(), mesh.normals.is_empty()) {
                (true, true) => write!(out, " {position}"),
                (false, true) => write!(out, " {position}/{own}"),
                (true, false) => write!(out, " {position}//{own}"),
                (false, false) => write!(out, " {position}/{own}/{own}"),
            }?;
        }
        writeln!(out)?;
        meter.step();
    }
    Ok(())
}

fn write_position(mesh: &TriangleMesh, vertex: usize, out: &mut dyn Write) -> io::Result<()> {
    if mesh.origin == DVec3::ZERO {
        let Vec3 { x, y, z } = mesh.positions[vertex];
        write!(out, "v {x} {y} {z}")?;
    } else {
        let DVec3 { x, y, z } = mesh.origin + mesh.positions[vertex].as_dvec3();
        write!(out, "v {x} {y} {z}")?;
    }
    if let Some(&color) = mesh.colors.get(vertex) {
        let [red, green, blue, _] = colors::encoded(color).to_array();
        write!(out, " {red:.4} {green:.4} {blue:.4}")?;
    }
    writeln!(out)
}

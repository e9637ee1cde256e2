//! Writes GLB: one node with one indexed primitive.

use std::io::{self, Write};

use glam::{DVec3, Vec3, Vec4};
use serde_json::{Value, json};

use super::schema::{FLOAT, UNSIGNED_INT};
use crate::formats::Progress;
use crate::formats::save::write_floats;
use crate::mesh::TriangleMesh;

const ARRAY_BUFFER: u32 = 34_962;
const ELEMENT_ARRAY_BUFFER: u32 = 34_963;

pub(in crate::formats) fn write(mesh: &TriangleMesh, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    let (document, binary_bytes) = describe(mesh);
    let mut text = serde_json::to_vec(&document)?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = 20 + text.len() + if binary_bytes == 0 { 0 } else { 8 + binary_bytes };
    let total = u32::try_from(total).map_err(|_| io::Error::other("a GLB file cannot exceed 4 GiB; use .ply"))?;

    out.write_all([*b"glTF", 2u32.to_le_bytes(), total.to_le_bytes()].as_flattened())?;
    out.write_all([(text.len() as u32).to_le_bytes(), *b"JSON"].as_flattened())?;
    out.write_all(&text)?;
    if binary_bytes == 0 {
        return Ok(());
    }
    out.write_all([(binary_bytes as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
    let values: usize = attributes(mesh).iter().map(|(_, count, _)| count).sum();
    let mut meter = progress.meter(values + mesh.triangles.len(), 1.0);
    for vector in mesh.positions.iter().chain(&mesh.normals) {
        write_floats(out, vector.to_array())?;
        meter.step();
    }
    for uv in mesh.uvs.iter().chain(&mesh.second_uvs) {
        write_floats(out, [uv.x, 1.0 - uv.y])?;
        meter.step();
    }
    // glTF's bitangent points up the image, as ours does, though its v runs down. Its colours must not pass 1.
    let colors = mesh.colors.iter().map(|color| color.clamp(Vec4::ZERO, Vec4::ONE));
    for vector in mesh.tangents.iter().copied().chain(colors) {
        write_floats(out, vector.to_array())?;
        meter.step();
    }
    for triangle in &mesh.triangles {
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        meter.step();
    }
    Ok(())
}

/// The name, the count and the components of each list, in the order in which they are written.
fn attributes(mesh: &TriangleMesh) -> [(&'static str, usize, usize); 6] {
    [
        ("POSITION", mesh.positions.len(), 3),
        ("NORMAL", mesh.normals.len(), 3),
        ("TEXCOORD_0", mesh.uvs.len(), 2),
        // The sets must be numbered from 0 without a gap.
        (if mesh.uvs.is_empty() { "TEXCOORD_0" } else { "TEXCOORD_1" }, mesh.second_uvs.len(), 2),
        ("TANGENT", mesh.tangents.len(), 4),
        ("COLOR_0", mesh.colors.len(), 4),
    ]
}

/// The JSON, and the size of the binary chunk that it describes.
fn describe(mesh: &TriangleMesh) -> (Value, usize) {
    let asset = json!({"version": "2.0", "generator": "vktess"});
    if mesh.triangles.is_empty() {
        // glTF allows no empty accessor.
        return (json!({"asset": asset}), 0);
    }
    let (mut views, mut accessors, mut bytes) = (Vec::new(), Vec::new(), 0);
    let mut add = |count: usize, components: usize| {
        let (kind, component, target) = match components {
            1 => ("SCALAR".into(), UNSIGNED_INT, ELEMENT_ARRAY_BUFFER),
            _ => (format!("VEC{components}"), FLOAT, ARRAY_BUFFER),
        };
        accessors.push(json!({"bufferView": views.len(), "componentType": component, "count": count, "type": kind}));
        views.push(json!({"buffer": 0, "byteOffset": bytes, "byteLength": 4 * components * count, "target": target}));
        bytes += 4 * components * count;
        json!(accessors.len() - 1)
    };
    let present = attributes(mesh).into_iter().filter(|&(_, count, _)| count > 0);
    let attributes: Value = present.map(|(name, count, components)| (name, add(count, components))).collect();
    let indices = add(3 * mesh.triangles.len(), 1);
    accessors[0]["min"] = json!(mesh.positions.iter().copied().fold(Vec3::MAX, Vec3::min).to_array());
    accessors[0]["max"] = json!(mesh.positions.iter().copied().fold(Vec3::MIN, Vec3::max).to_array());

    let mut node = json!({"mesh": 0});
    if mesh.origin != DVec3::ZERO {
        node["translation"] = json!(mesh.origin.to_array());
    }
    // The base colour multiplies the vertices' own.
    let grey = if mesh.colors.is_empty() { 0.8 } else { 1.0 };
    let document = json!({
        "asset": asset,
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [node],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": indices, "material": 0}]}],
        // Without a material, viewers draw a dull metal.
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [grey, grey, grey, 1], "metallicFactor": 0}}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": bytes}],
    });
    (document, bytes)
}

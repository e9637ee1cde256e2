//! `vktess inspect`: what a model holds, and what was mended while reading it. It needs no device.

use std::io::{self, Write};

use serde_json::json;
use vktess::glam::DVec3;
use vktess::{Clip, Elevation, Scene, Summary, SurfaceKind};

pub fn run(scene: &Scene, json: bool) -> anyhow::Result<()> {
    let summary = scene.summary();
    let largest = scene.parts.iter().map(|part| &part.mesh).max_by_key(|mesh| mesh.faces().len());
    let surface = largest.map_or(SurfaceKind::Auto, |mesh| SurfaceKind::Auto.resolve(mesh));
    let report = if json { as_json(&summary, surface, scene) } else { as_text(&summary, surface, scene) };
    match writeln!(io::stdout(), "{report}") {
        // The reader, such as `head`, has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

fn clips(scene: &Scene) -> &[Clip] {
    scene.animation.as_ref().map_or(&[], |animation| animation.clips())
}

fn elevation(scene: &Scene) -> Option<&Elevation> {
    scene.parts.iter().find_map(|part| part.mesh.elevation())
}

fn as_json(summary: &Summary, surface: SurfaceKind, scene: &Scene) -> String {
    let mut report = json!({
        "vertices": summary.vertices,
        "faces": summary.faces,
        "faces_by_sides": summary.faces_by_sides,
        "boundary_edges": summary.boundary_edges,
        "non_manifold_edges": summary.non_manifold_edges,
        "creases": summary.creases,
        "corners": summary.corners,
        "holes": summary.holes,
        "uvs": summary.has_uvs,
        "normals": summary.has_normals,
        "second_uvs": summary.has_second_uvs,
        "colors": summary.has_colors,
        "materials": summary.materials,
        "parts": scene.parts.len(),
        "instances": summary.instances,
        "bounds": summary.bounds.map(|corner| corner.to_array()),
        "surface": surface.name(),
        "clips": Vec::from_iter(clips(scene).iter().map(|clip| json!({"name": clip.name, "seconds": clip.seconds}))),
        "warnings": scene.warnings,
    });
    if let Some(elevation) = elevation(scene) {
        report["height_map"] = json!({
            "size": elevation.size,
            "sample_type": elevation.sample_type,
            "range": elevation.range,
            "spacing": elevation.spacing,
            "voids": elevation.voids,
        });
    }
    format!("{report:#}")
}

fn as_text(summary: &Summary, surface: SurfaceKind, scene: &Scene) -> String {
    let sides: Vec<_> =
        summary.faces_by_sides.iter().map(|(sides, count)| format!("{count} of {sides} sides")).collect();
    let yes_or_no = |flag: bool| if flag { "yes" } else { "no" }.to_owned();
    let point = |point: DVec3| point.to_array().map(|x| ((x * 1e6).round() / 1e6 + 0.0).to_string()).join(",");
    let (textured, displaced) = (summary.textured_materials, summary.displaced_materials);
    let mut rows = vec![
        ("vertices", summary.vertices.to_string()),
        ("faces", format!("{} ({})", summary.faces, sides.join(", "))),
        ("boundary edges", summary.boundary_edges.to_string()),
        ("non-manifold edges", summary.non_manifold_edges.to_string()),
        ("creases", summary.creases.to_string()),
        ("sharp corners", summary.corners.to_string()),
        ("holes", summary.holes.to_string()),
        ("UVs", yes_or_no(summary.has_uvs)),
        ("normals", yes_or_no(summary.has_normals)),
        ("second UVs", yes_or_no(summary.has_second_uvs)),
        ("colours", yes_or_no(summary.has_colors)),
        ("materials", format!("{} ({textured} textured, {displaced} displaced)", summary.materials)),
        ("parts", scene.parts.len().to_string()),
        ("instances", summary.instances.to_string()),
        ("bounds", format!("{} to {}", point(summary.bounds[0]), point(summary.bounds[1]))),
        ("surface", surface.to_string()),
    ];
    if let Some(Elevation { size: [columns, lines], sample_type, range: [low, high], spacing, .. }) = elevation(scene) {
        rows.push(("height map", format!("{columns} x {lines}, {sample_type}")));
        rows.push(("heights", format!("{} to {}", *low as f32, *high as f32)));
        rows.extend(spacing.map(|[x, z]| ("pixel size", format!("{} x {} m", x as f32, z as f32))));
    }
    rows.extend(clips(scene).iter().map(|clip| ("clip", format!("{} ({:.3} s)", clip.name, clip.seconds))));
    rows.extend(scene.warnings.iter().map(|warning| ("warning", warning.clone())));
    rows.iter().map(|(name, value)| format!("{name:20}{value}")).collect::<Vec<_>>().join("\n")
}

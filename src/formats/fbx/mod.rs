//! FBX, binary and text. The `ufbx` crate parses the file and evaluates its takes.

mod materials;
mod mesh;
mod rig;

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::DVec3;
use ufbx::{AllocatorOpts, ErrorType, LoadOpts, WarningType};

use super::LoadOptions;
use super::draft::check_face_count;
use super::source::Source;
use super::stage::{Shape, Stage, choose_clip};
use super::text::{self, Parsed, quoted};
use materials::Materials;
use rig::{Changes, Take};

const BINARY_MAGIC: &[u8] = b"Kaydara FBX Binary";
/// Arrays are compressed, so their counts cannot be held against the file's size. Instead each of the parser's two
/// allocators may take so many bytes, and so many times the file's size more.
const FREE_BYTES: usize = 256 << 20;
const GREATEST_RATIO: usize = 64;
/// Real skeletons nest a few dozen deep.
const DEEPEST: u32 = 1000;

pub(super) fn read(bytes: &[u8], source: &mut Source, options: &LoadOptions) -> Parsed<Stage> {
    let scene = parse(bytes)?;
    warn_of_gaps(&scene, source);
    let (stacks, clips): (Vec<usize>, Vec<_>) = rig::clips(&scene).unzip();
    let chosen = choose_clip(&clips, options.clip.as_deref())?;
    let stack = stacks.get(chosen).copied();
    let changes = Changes::new(&scene, stack);

    // Instances share a shape if they have the same materials too.
    let mut instances = BTreeMap::<(u32, Vec<u32>), Vec<usize>>::new();
    for (index, node) in scene.nodes.iter().enumerate().filter(|(_, node)| !rig::is_lower_detail(node)) {
        if let Some(mesh) = &node.mesh {
            let materials = node.materials.iter().map(|material| material.element.typed_id).collect();
            instances.entry((mesh.element.typed_id, materials)).or_default().push(index);
        }
    }
    let meshes = instances.keys().map(|&(mesh, _)| &scene.meshes[mesh as usize]);
    check_face_count(meshes.clone().map(|mesh| mesh.num_faces).sum())?;

    let mut meter = source.meter(instances.len());
    let mut materials = Materials::default();
    let mut shapes = Vec::new();
    for (given, nodes) in meshes.zip(instances.values()) {
        meter.step();
        let node = &scene.nodes[nodes[0]];
        let name = format!("mesh {}", quoted(&*node.element.name));
        let mut mesh = mesh::read(given).map_err(|cause| format!("{name}: {cause}"))?;
        materials.dress(&mut mesh, given, node, source).map_err(|cause| format!("{name}: {cause}"))?;
        shapes.push(Shape {
            name,
            mesh,
            deformer: mesh::deformer(given),
            may_be_cage: true,
            moves: nodes.iter().any(|&node| changes.moves(&scene.nodes[node])),
            bends: changes.bends(given, node),
        });
    }
    materials.ignored.warn(source);
    let rig = Take { scene, stack, instances: instances.into_values().collect() };
    Ok(Stage { shapes, rig: Box::new(rig), clips, chosen, up: DVec3::Y })
}

/// The scene is brought to metres, with Y up. No other file is opened.
fn parse(bytes: &[u8]) -> Parsed<ufbx::SceneRoot> {
    let mut bytes = if bytes.starts_with(BINARY_MAGIC) { Cow::Borrowed(bytes) } else { text::decode(bytes) };
    if !bytes.starts_with(BINARY_MAGIC) && !bytes.contains(&b'\n') {
        bytes.to_mut().iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    let memory_limit = FREE_BYTES.saturating_add(bytes.len().saturating_mul(GREATEST_RATIO));
    let options = LoadOpts {
        temp_allocator: AllocatorOpts { memory_limit, ..AllocatorOpts::default() },
        result_allocator: AllocatorOpts { memory_limit, ..AllocatorOpts::default() },
        file_format: ufbx::FileFormat::Fbx,
        node_depth_limit: DEEPEST,
        generate_missing_normals: true,
        use_blender_pbr_material: true,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        ..LoadOpts::default()
    };
    ufbx::load_memory(&bytes, options).map_err(|error| describe(&error))
}

fn describe(error: &ufbx::Error) -> String {
    match error.type_ {
        ErrorType::TruncatedFile | ErrorType::EmptyFile => {
            "the file is cut short, or promises more than it holds".into()
        }
        ErrorType::MemoryLimit => format!("its arrays expand to more than {GREATEST_RATIO} times its size"),
        ErrorType::UnrecognizedFileFormat => "this is not an FBX file".into(),
        ErrorType::Unknown => "the file is damaged or cut short, or is not FBX".into(),
        _ => format!("the FBX cannot be read: {}", quoted(&*error.description)),
    }
}

fn warn_of_gaps(scene: &ufbx::Scene, source: &mut Source) {
    for warning in &scene.metadata.warnings {
        source.warn(match warning.type_ {
            WarningType::IndexClamped => "some indices are out of range, and the nearest in range is taken",
            WarningType::TruncatedArray => "some arrays are too short, and are filled up",
            WarningType::MissingGeometryData | WarningType::MissingPolygonMapping => "some data of a mesh is missing",
            WarningType::UnsupportedVersion => "this version of FBX is not known, and may be misread",
            _ => continue,
        });
    }
    let left_out = [
        ("NURBS surfaces", scene.nurbs_surfaces.len()),
        ("point caches", scene.cache_deformers.len()),
        ("constraints", scene.constraints.len()),
    ];
    for (what, _) in left_out.iter().filter(|(_, count)| *count > 0) {
        source.warn(format!("{what} are left out"));
    }
}

fn vector(ufbx::Vec3 { x, y, z }: ufbx::Vec3) -> DVec3 {
    DVec3::new(x, y, z)
}

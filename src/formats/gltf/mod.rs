//! glTF 2.0 and GLB. `serde_json` parses; the rest is our own because the `gltf` crate panics on indices and accessors
//! that are out of range, and reads neither quantised meshes nor instance lists.

mod clips;
mod data;
#[cfg(feature = "draco")]
mod draco;
mod materials;
#[cfg(feature = "meshopt")]
mod meshopt;
mod nodes;
mod primitive;
mod schema;
mod shapes;
mod write;

use glam::DVec3;
use serde::de::DeserializeOwned;

pub(super) use write::write;

use super::LoadOptions;
use super::draft::check_face_count;
use super::source::Source;
use super::stage::{Stage, choose_clip};
use super::text::{self, Parsed, at_line, quoted};
use data::Data;
use materials::Materials;
use nodes::Nodes;
use schema::{Preamble, Root};
use shapes::Shapes;

/// What a file may require of every build. The last three cannot change a surface or its base colour.
const EXTENSIONS: [&str; 10] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
    "KHR_lights_punctual",
    "KHR_materials_unlit",
    "KHR_xmp_json_ld",
];

/// Extensions are named by their subject, as in `KHR_materials_sheen`. These subjects leave the shape alone.
const SUBJECTS_OF_LOOKS: [&str; 6] = ["materials", "material", "texture", "techniques", "lights", "packing"];

pub(super) fn read(bytes: &[u8], source: &mut Source, options: &LoadOptions) -> Parsed<Stage> {
    let (json, binary_chunk) = data::split(bytes)?;
    let root = read_root(json, source)?;
    let data = Data::new(&root, binary_chunk, source);
    let clips = clips::list(&root, &data);
    let chosen = choose_clip(&clips, options.clip.as_deref())?;
    let channels = root.animations.get(chosen).map(|animation| clips::channels(animation, &root, &data));
    let channels = channels.transpose().map_err(|cause| format!("animation {chosen}: {cause}"))?;
    let nodes = Nodes::new(&root, &data, channels.unwrap_or_default())?;

    // Primitives may share accessors, so a small file can describe more faces than memory holds.
    let mut faces = 0usize;
    for of in &nodes.uses {
        for primitive in &root.meshes[of.mesh].primitives {
            let count = primitive::triangle_count(primitive, &root, &data);
            faces = faces.saturating_add(count.map_err(|cause| format!("mesh {}: {cause}", of.mesh))?.unwrap_or(0));
        }
    }
    check_face_count(faces)?;

    let mut meter = source.meter(faces);
    let mut reader = Shapes { root: &root, data: &data, source, materials: Materials::new(&root, &data), offsets: 0 };
    let shapes = nodes.uses.iter().map(|of| reader.read(of, &mut || meter.step())).collect::<Parsed<_>>()?;
    reader.materials.ignored.warn(reader.source);
    Ok(Stage { shapes, rig: Box::new(nodes), clips, chosen, up: DVec3::Y })
}

fn read_root(json: &[u8], source: &mut Source) -> Parsed<Root> {
    let text = text::decode(json);
    let text = text::name(&text);
    let text = text.trim_end_matches(['\0', '\x1a']);
    // Read apart, because the rest of an old file does not fit the schema.
    let preamble: Preamble = parse(text)?;
    let version = preamble.asset.version.to_string();
    match version.trim_matches('"') {
        "null" => return Err("this is not glTF 2: it has no `asset.version`".into()),
        version if !version.starts_with('2') => {
            return Err(format!("this is glTF {}; only version 2 is supported", quoted(version)));
        }
        _ => {}
    }
    for name in &preamble.extensions_required {
        check_extension(name, source)?;
    }
    parse(text)
}

fn check_extension(name: &str, source: &mut Source) -> Parsed<()> {
    let needs = |feature: &str, is_built: bool| match is_built {
        true => Ok(()),
        false => Err(format!("the required extension `{name}` needs a build of vktess with the feature `{feature}`")),
    };
    match name {
        "KHR_draco_mesh_compression" => needs("draco", cfg!(feature = "draco")),
        "EXT_meshopt_compression" | "KHR_meshopt_compression" => needs("meshopt", cfg!(feature = "meshopt")),
        _ if EXTENSIONS.contains(&name) => Ok(()),
        _ if name.split('_').nth(1).is_some_and(|subject| SUBJECTS_OF_LOOKS.contains(&subject)) => {
            source.warn(format!("the required extension {} is ignored; it does not change the shape", quoted(name)));
            Ok(())
        }
        _ => Err(format!("the required extension {} is not supported; export the model without it", quoted(name))),
    }
}

fn parse<T: DeserializeOwned>(json: &str) -> Parsed<T> {
    serde_json::from_str(json).map_err(|error| {
        let message = error.to_string();
        let cause: String =
            message.rsplit_once(" at line ").map_or(&*message, |split| split.0).chars().take(200).collect();
        at_line(error.line().max(1), format!("the JSON is not glTF at column {}: {cause}", error.column()))
    })
}

//! glTF 2.0 and GLB. `serde_json` parses; the rest is our own because the `gltf` crate panics on indices and accessors
//! that are out of range, and reads neither quantised meshes nor instance lists.

mod data;
mod nodes;
mod schema;
mod write;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine2, DAffine3, DVec2, DVec3, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;

pub(super) use write::write;

use super::draft::{Draft, check_face_count};
use super::images;
use super::source::Source;
use super::text::{self, Parsed, at_line, finite, quoted};
use crate::{Material, Mesh, Texture};
use data::{Accessor, Data};
use schema::{Color, Preamble, Primitive, Root, TRIANGLE_FAN, TRIANGLE_STRIP, TRIANGLES, item};

/// What a file may require of us. The last two cannot change a surface or its base colour.
const EXTENSIONS: [&str; 6] = [
    "EXT_mesh_gpu_instancing",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_lights_punctual",
    "KHR_materials_unlit",
];

const MIRROR: DAffine3 = DAffine3::from_cols(DVec3::NEG_X, DVec3::Y, DVec3::Z, DVec3::ZERO);

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Vec<Draft>> {
    let (json, binary_chunk) = data::split(bytes)?;
    let root = read_root(json)?;
    let data = Data::new(&root, binary_chunk, source);
    let placements = nodes::placements(&root, &data)?;
    let used = || placements.iter().enumerate().filter(|(_, transforms)| !transforms.is_empty());

    // Primitives may share accessors, so a small file can describe more faces than memory holds.
    let mut faces = 0usize;
    for (index, _) in used() {
        for primitive in &root.meshes[index].primitives {
            let count = Corners::new(primitive, &data).map_err(|cause| format!("mesh {index}: {cause}"))?;
            faces = faces.saturating_add(count.map_or(0, |corners| corners.triangles));
        }
    }
    check_face_count(faces)?;

    let mut meter = source.meter(faces);
    let mut reader = Reader { root: &root, data: &data, source, images: FxHashMap::default() };
    let (mut singles, mut drafts) = (Draft::new(Mesh::empty()), Vec::new());
    singles.mesh.materials.clear();
    for (index, transforms) in used() {
        let mesh = reader.mesh(index, &mut || meter.step())?;
        if mesh.face_count() == 0 {
            continue;
        }
        // A flattened instance has no inverse to carry its normals, and a mirrored one would be drawn inside out.
        let with_sign = |sign: i8| {
            let has_sign = |transform: &&DAffine3| {
                transform.matrix3.determinant().partial_cmp(&0.0).map(|order| order as i8) == Some(sign)
            };
            transforms.iter().filter(has_sign).copied().collect::<Vec<_>>()
        };
        for (sign, frame) in [(1, DAffine3::IDENTITY), (-1, MIRROR), (0, DAffine3::IDENTITY)] {
            let group = with_sign(sign);
            if group.len() > 1 && sign != 0 {
                let mut draft = Draft::new(mesh.transformed(&frame));
                draft.transforms = group.iter().map(|&transform| transform * frame).collect();
                drafts.push(draft);
                continue;
            }
            check_face_count(singles.mesh.face_count() + group.len() * mesh.face_count())?;
            for transform in &group {
                singles.begin_object();
                singles.mesh.append(mesh.transformed(transform));
            }
        }
    }
    if let Some(&position) = singles.mesh.positions.iter().find(|position| !position.as_vec3().is_finite()) {
        return Err(format!("a node's transform takes a vertex to {position}, which is too far for a 32-bit float"));
    }
    singles.mesh.merge_equal_materials();
    drafts.insert(0, singles);
    Ok(drafts)
}

fn read_root(json: &[u8]) -> Parsed<Root> {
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
    if let Some(name) = preamble.extensions_required.iter().find(|name| !EXTENSIONS.contains(&name.as_str())) {
        return Err(format!("the required extension {} is not supported; export the model without it", quoted(name)));
    }
    parse(text)
}

fn parse<T: DeserializeOwned>(json: &str) -> Parsed<T> {
    serde_json::from_str(json).map_err(|error| {
        let message = error.to_string();
        let cause: String =
            message.rsplit_once(" at line ").map_or(&*message, |split| split.0).chars().take(200).collect();
        at_line(error.line().max(1), format!("the JSON is not glTF at column {}: {cause}", error.column()))
    })
}

/// The vertices of a primitive's triangles.
struct Corners<'a> {
    positions: Accessor<'a, 3>,
    indices: Option<Accessor<'a, 1>>,
    mode: u32,
    triangles: usize,
}

impl<'a> Corners<'a> {
    /// `None` for points, lines and a primitive without positions.
    fn new(primitive: &Primitive, data: &'a Data) -> Parsed<Option<Self>> {
        let mode = primitive.mode.unwrap_or(TRIANGLES);
        let (TRIANGLES..=TRIANGLE_FAN, Some(&positions)) = (mode, primitive.attributes.get("POSITION")) else {
            return Ok(None);
        };
        let positions = data.accessor(positions)?;
        let indices = primitive.indices.map(|indices| data.accessor(indices)).transpose()?;
        let count = indices.as_ref().map_or(positions.count, |indices| indices.count);
        let triangles = if mode == TRIANGLES { count / 3 } else { count.saturating_sub(2) };
        Ok(Some(Self { positions, indices, mode, triangles }))
    }

    fn triangle(&self, i: usize) -> Parsed<[usize; 3]> {
        let places = match self.mode {
            TRIANGLE_STRIP => [i, i + 1 + i % 2, i + 2 - i % 2],
            TRIANGLE_FAN => [i + 1, i + 2, 0],
            _ => [3 * i, 3 * i + 1, 3 * i + 2],
        };
        let Some(indices) = &self.indices else { return Ok(places) };
        let [a, b, c] = places.map(|place| indices.get(place).map(|[index]| index as usize));
        Ok([a?, b?, c?])
    }
}

struct Reader<'a, 'b> {
    root: &'a Root,
    data: &'a Data<'a>,
    source: &'a mut Source<'b>,
    images: FxHashMap<usize, Option<Arc<Texture>>>,
}

impl Reader<'_, '_> {
    /// All the primitives of a mesh, in its own coordinates.
    fn mesh(&mut self, index: usize, step: &mut dyn FnMut()) -> Parsed<Mesh> {
        let mut mesh = Mesh::empty();
        mesh.materials.clear();
        for (number, primitive) in self.root.meshes[index].primitives.iter().enumerate() {
            match self
                .primitive(primitive, step)
                .map_err(|cause| format!("mesh {index}, primitive {number}: {cause}"))?
            {
                Some(piece) => mesh.append(piece),
                None => self.source.warn("points and lines are left out"),
            }
        }
        mesh.merge_equal_materials();
        Ok(mesh)
    }

    fn primitive(&mut self, primitive: &Primitive, step: &mut dyn FnMut()) -> Parsed<Option<Mesh>> {
        let Some(corners) = Corners::new(primitive, self.data)? else { return Ok(None) };
        let material = primitive.material.map(|index| item(&self.root.materials, index, "material")).transpose()?;
        let color =
            material.and_then(|it| it.extensions.specular_glossiness.as_ref().or(it.pbr_metallic_roughness.as_ref()));
        let (uv_set, uv_transform) = uv_mapping(color);
        let attribute = |name: &str| primitive.attributes.get(name).copied();
        let normals = attribute("NORMAL").map(|index| self.data.accessor::<3>(index)).transpose()?;
        let uvs = attribute(&format!("TEXCOORD_{uv_set}")).map(|index| self.data.accessor::<2>(index)).transpose()?;

        let (mut mesh, mut numbers) = (Mesh::empty(), FxHashMap::default());
        let (mut vertex_normals, mut vertex_uvs) = (Vec::new(), Vec::new());
        let mut vertex = |index: usize| -> Parsed<u32> {
            let vacant = match numbers.entry(index) {
                Entry::Occupied(known) => return Ok(*known.get()),
                Entry::Vacant(vacant) => vacant,
            };
            let [x, y, z] = corners.positions.get(index)?.map(finite);
            mesh.positions.push(DVec3::new(x?, y?, z?));
            if let Some(normals) = &normals {
                vertex_normals.push(DVec3::from(normals.get(index)?).normalize_or_zero().as_vec3());
            }
            if let Some(uvs) = &uvs {
                // In glTF v = 0 is the top row.
                let uv = uv_transform.transform_point2(uvs.get(index)?.into());
                vertex_uvs.push(Vec2::new(finite(uv.x)? as f32, finite(1.0 - uv.y)? as f32));
            }
            Ok(*vacant.insert(mesh.positions.len() as u32 - 1))
        };
        for face in 0..corners.triangles {
            step();
            let [a, b, c] = corners.triangle(face)?;
            // A strip turns by repeating a vertex.
            if corners.mode == TRIANGLE_STRIP && (a == b || b == c || c == a) {
                continue;
            }
            for index in [a, b, c] {
                mesh.corners.push(vertex(index).map_err(|cause| format!("face {face}: {cause}"))?);
            }
            mesh.face_starts.push(mesh.corners.len() as u32);
        }
        (mesh.normals, mesh.uvs) = (mesh.at_corners(&vertex_normals), mesh.at_corners(&vertex_uvs));

        if let Some(color) = color {
            let texture = color.base_color_texture.as_ref().filter(|_| uvs.is_some());
            let texture = texture.map(|texture| item(&self.root.textures, texture.index, "texture")).transpose()?;
            let factor = color.base_color_factor.map_or(Vec3::ONE, |factor| Vec4::from(factor).truncate());
            mesh.materials[0] = Material {
                base_color: Some(factor.clamp(Vec3::ZERO, Vec3::ONE)),
                texture: texture.and_then(|texture| self.image(texture.source)),
                ..Material::default()
            };
        }
        Ok(Some(mesh))
    }

    /// An image that cannot be read is a warning.
    fn image(&mut self, index: Option<usize>) -> Option<Arc<Texture>> {
        let Some(index) = index else {
            self.source.warn("a texture is left out: it has no PNG or JPEG image");
            return None;
        };
        let decode = |source: &Source| {
            let image = item(&self.root.images, index, "image")?;
            match (&image.uri, image.buffer_view) {
                (Some(uri), _) => images::texture(&data::read_uri(uri, source)?, &super::extension(uri.as_ref())),
                (None, Some(view)) => images::texture(self.data.view(view)?, ""),
                (None, None) => Err("it has no data".into()),
            }
        };
        let load = || {
            let texture = decode(self.source).map(Arc::new);
            texture.map_err(|cause| self.source.warn(format!("image {index} is left out: {cause}"))).ok()
        };
        self.images.entry(index).or_insert_with(load).clone()
    }
}

/// Which set of UVs the base colour uses, and how it places them.
fn uv_mapping(color: Option<&Color>) -> (usize, DAffine2) {
    let Some(texture) = color.and_then(|color| color.base_color_texture.as_ref()) else {
        return (0, DAffine2::IDENTITY);
    };
    let Some(transform) = &texture.extensions.transform else { return (texture.tex_coord, DAffine2::IDENTITY) };
    let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
    // The rotation is counter-clockwise with v pointing down.
    let placement = DAffine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into());
    (transform.tex_coord.unwrap_or(texture.tex_coord), placement)
}

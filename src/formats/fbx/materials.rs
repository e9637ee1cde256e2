//! The materials of an FBX mesh, with their maps, and the UVs and colours of its corners.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;
use ufbx::{MaterialMap, WrapMode};

use super::mesh::at_corners;
use crate::formats::source::Source;
use crate::formats::stage::{Ignored, UvSets, keep_usable_maps};
use crate::formats::text::{Parsed, quoted};
use crate::formats::{extension, images};
use crate::mesh::{AddressMode, Displacement, HeightMap, Material, Mesh, NormalMap, Sampling, Texture};

#[derive(Default)]
pub(super) struct Materials {
    /// The images that are inside the FBX, by the index of their file.
    textures: FxHashMap<u32, Option<Arc<Texture>>>,
    normal_maps: FxHashMap<u32, Option<Arc<Texture>>>,
    height_maps: FxHashMap<u32, Option<Arc<HeightMap>>>,
    pub ignored: Ignored,
}

/// The image behind a property. Layered and procedural textures give their first.
fn image_of(map: &MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_ref().filter(|_| map.texture_enabled)?.file_textures.first().map(|texture| &**texture)
}

fn file_name(texture: &ufbx::Texture) -> &str {
    let names = [&texture.relative_filename, &texture.absolute_filename, &texture.filename];
    names.into_iter().map(|name| &**name).find(|name| !name.is_empty()).unwrap_or_default()
}

fn value(map: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    Some(Vec3::new(x as f32, y as f32, z as f32)).filter(|value| map.has_value && value.is_finite())
}

fn sampling(texture: &ufbx::Texture) -> Sampling {
    let ufbx::Matrix { m00, m10, m01, m11, m03, m13, .. } = texture.texture_to_uv;
    let transform = Affine2::from_cols_array(&[m00, m10, m01, m11, m03, m13].map(|entry| entry as f32));
    let address_mode = |wrap| if wrap == WrapMode::Clamp { AddressMode::Clamp } else { AddressMode::Repeat };
    Sampling {
        transform: if texture.has_uv_transform && transform.is_finite() { transform } else { Affine2::IDENTITY },
        address_modes: [texture.wrap_u, texture.wrap_v].map(address_mode),
        ..Sampling::default()
    }
}

/// An image that is inside the FBX. One that cannot be read is a warning.
fn embedded<T>(
    known: &mut FxHashMap<u32, Option<Arc<T>>>,
    texture: &ufbx::Texture,
    decode: impl Fn(&[u8], &str) -> Parsed<T>,
    source: &mut Source,
) -> Option<Arc<T>> {
    let name = file_name(texture);
    let load = || {
        let image = decode(&texture.content, &extension(name.as_ref())).map(Arc::new);
        image.map_err(|cause| source.warn(format!("the image {} is left out: {cause}", quoted(name)))).ok()
    };
    known.entry(texture.file_index).or_insert_with(load).clone()
}

/// Blender and engines take FBX's colours as sRGB.
fn linear(ufbx::Vec4 { x, y, z, w }: ufbx::Vec4) -> Vec4 {
    let decode = |it: f64| if it <= 0.040_45 { it / 12.92 } else { ((it + 0.055) / 1.055).powf(2.4) };
    Vec4::from([decode(x), decode(y), decode(z), w].map(|it| it as f32)).max(Vec4::ZERO).min(Vec4::ONE)
}

impl Materials {
    /// Materials belong to the node, so the instances of a mesh may differ in them.
    pub fn dress(&mut self, mesh: &mut Mesh, given: &ufbx::Mesh, node: &ufbx::Node, source: &mut Source) -> Parsed<()> {
        let mut sets = UvSets::new();
        if !node.materials.is_empty() {
            mesh.materials.clear();
        }
        for material in &node.materials {
            let (mut material, maps) = self.read(material, source);
            let set_of =
                |map: &ufbx::Texture| given.uv_sets.iter().position(|set| *set.name == *map.uv_set).unwrap_or(0);
            sets.assign(&mut material, maps.map(|map| map.map(set_of)), &mut self.ignored);
            mesh.materials.push(material);
        }
        if mesh.materials.len() > 1 {
            let last = mesh.materials.len() as u32 - 1;
            let material = |face: usize| given.face_material.get(face).map_or(0, |&material| material.min(last));
            mesh.face_materials = (0..mesh.face_count()).map(material).collect();
        }

        for set in 0..given.uv_sets.len() {
            sets.keep(set);
        }
        for (set, uvs) in [(sets.first(), &mut mesh.uvs), (sets.second(), &mut mesh.second_uvs)] {
            let Some(set) = set.and_then(|&set| given.uv_sets.get(set)).map(|set| &set.vertex_uv) else { continue };
            *uvs = at_corners(given, &set.values, &set.indices, |uv| Vec2::new(uv.x as f32, uv.y as f32))?;
            if let Some(corner) = uvs.iter().position(|uv| !uv.is_finite()) {
                return Err(format!("corner {corner}: the UV is not a finite number"));
            }
        }
        keep_usable_maps(mesh, &mut self.ignored);

        // Beside a texture they are mostly masks for an engine's shader, which no modeller shows.
        let colors = &given.vertex_color;
        if colors.exists && mesh.materials.iter().all(|material| material.texture.is_none()) {
            mesh.colors = at_corners(given, &colors.values, &colors.indices, linear)?;
        }
        self.ignored.note("vertex colours under a texture", colors.exists && mesh.colors.is_empty());
        Ok(())
    }

    /// Also gives the images of the texture, the displacement and the normal map.
    fn read<'a>(
        &mut self,
        given: &'a ufbx::Material,
        source: &mut Source,
    ) -> (Material, [Option<&'a ufbx::Texture>; 3]) {
        let ufbx::Material { fbx, pbr, .. } = given;
        let color = image_of(&pbr.base_color).or(image_of(&fbx.diffuse_color));
        let height = image_of(&pbr.displacement_map).or(image_of(&fbx.displacement));
        let bump = image_of(&fbx.bump);
        let is_no_bump =
            |map: &&ufbx::Texture| bump.is_none_or(|bump| bump.element.element_id != map.element.element_id);
        let normal = image_of(&fbx.normal_map).or(image_of(&pbr.normal_map).filter(is_no_bump));

        let mut material = Material::default();
        if let Some(map) = color {
            material.texture = self.texture(map, source);
            material.texture_sampling = sampling(map);
        }
        // A texture takes the place of the colour, and does not multiply it.
        let base = if material.texture.is_some() { Some(Vec3::ONE) } else { value(&pbr.base_color) };
        let factor = value(&pbr.base_factor).map_or(1.0, |factor| factor.x);
        material.base_color = base.map(|base| (base * factor).clamp(Vec3::ZERO, Vec3::ONE));
        material.normal_map = normal.and_then(|map| {
            Some(NormalMap { sampling: sampling(map), ..NormalMap::new(self.normal_map(map, source)?) })
        });
        material.displacement = height.and_then(|map| {
            let mut displacement = Displacement::new(self.height_map(map, source)?);
            displacement.scale = value(&fbx.displacement_factor).map(|factor| factor.x);
            displacement.set_sampling(sampling(map));
            Some(displacement)
        });

        let has_map = |maps: &[&MaterialMap]| maps.iter().any(|map| map.texture.is_some());
        self.ignored.note("bump maps", bump.is_some() && normal.is_none());
        self.ignored.note("vector displacement", has_map(&[&fbx.vector_displacement]));
        self.ignored.note("transparency", has_map(&[&pbr.opacity, &fbx.transparency_color, &fbx.transparency_factor]));
        self.ignored.note("emission", has_map(&[&pbr.emission_color]));
        self.ignored.note("roughness maps", has_map(&[&pbr.roughness, &pbr.metalness, &pbr.specular_color]));
        self.ignored.note(
            "further layers of maps",
            pbr.base_color.texture.as_ref().is_some_and(|it| it.file_textures.len() > 1),
        );
        (material, [color, height, normal])
    }

    fn texture(&mut self, map: &ufbx::Texture, source: &mut Source) -> Option<Arc<Texture>> {
        match map.content.is_empty() {
            true => source.texture(source.folder(), file_name(map)),
            false => embedded(&mut self.textures, map, images::texture, source),
        }
    }

    fn normal_map(&mut self, map: &ufbx::Texture, source: &mut Source) -> Option<Arc<Texture>> {
        match map.content.is_empty() {
            true => source.normal_map(source.folder(), file_name(map)),
            false => embedded(&mut self.normal_maps, map, images::normal_texture, source),
        }
    }

    fn height_map(&mut self, map: &ufbx::Texture, source: &mut Source) -> Option<Arc<HeightMap>> {
        match map.content.is_empty() {
            true => source.height_map(source.folder(), file_name(map)),
            false => embedded(&mut self.height_maps, map, images::height_map, source),
        }
    }
}

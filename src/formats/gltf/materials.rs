//! A primitive's material, and the UVs that its maps follow.

use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::data::{self, Data};
use super::primitive::Geometry;
use super::schema::{self, CLAMP_TO_EDGE, MIRRORED_REPEAT, NEAREST, Root, TextureUse, item};
use crate::formats::source::Source;
use crate::formats::stage::{Ignored, LACK_OF_UVS, UvSets};
use crate::formats::text::{Parsed, finite};
use crate::formats::{extension, images};
use crate::mesh::{AddressMode, Material, Mesh, NormalMap, Sampling, TexelFilter, Texture};

/// In glTF v = 0 is the top row of an image, and here it is the bottom one. This is its own inverse.
const FLIP: DAffine2 = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);

pub(super) struct Materials<'a> {
    root: &'a Root,
    data: &'a Data<'a>,
    images: FxHashMap<usize, Option<Arc<Texture>>>,
    pub ignored: Ignored,
}

/// Which set of UVs a map follows, and how it places them.
fn placement(map: &TextureUse) -> (usize, DAffine2) {
    let Some(transform) = &map.extensions.transform else { return (map.tex_coord, DAffine2::IDENTITY) };
    let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
    // The rotation is counter-clockwise with v pointing down.
    let placement = DAffine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into());
    (transform.tex_coord.unwrap_or(map.tex_coord), placement)
}

fn attribute_name(set: usize) -> String {
    format!("TEXCOORD_{set}")
}

impl<'a> Materials<'a> {
    pub fn new(root: &'a Root, data: &'a Data<'a>) -> Self {
        Self { root, data, images: FxHashMap::default(), ignored: Ignored::default() }
    }

    /// Gives the mesh of a primitive its material and its UVs. `vertices` are its vertices in the accessors.
    pub fn dress(
        &mut self,
        mesh: &mut Mesh,
        geometry: &Geometry,
        vertices: &[usize],
        source: &mut Source,
    ) -> Parsed<()> {
        let plain = schema::Material::default();
        let material = geometry.primitive.material.map(|index| item(&self.root.materials, index, "material"));
        let material = material.transpose()?.unwrap_or(&plain);
        let color = material.extensions.specular_glossiness.as_ref().or(material.pbr_metallic_roughness.as_ref());
        let maps = [color.and_then(|color| color.base_color_texture.as_ref()), material.normal_texture.as_ref()];
        let has_set = |set: usize| geometry.has(&attribute_name(set));
        let lacks_uvs = maps.iter().flatten().any(|map| !has_set(placement(map).0));
        self.ignored.note(LACK_OF_UVS, lacks_uvs);
        let maps = maps.map(|map| map.filter(|map| has_set(placement(map).0)));

        // UVs get the base colour's transform for good, so that an export fits that image. Quantised ones mean
        // nothing without their map's, whichever it is. The other map gets what is left of its own.
        let applied = |set: usize| {
            let first_use = maps.iter().flatten().map(|map| placement(map)).find(|placement| placement.0 == set);
            let transform = first_use.map(|placement| placement.1).filter(|transform| transform.inverse().is_finite());
            let is_for_color = maps[0].is_some_and(|map| placement(map).0 == set);
            transform
                .filter(|_| is_for_color || geometry.is_quantised(&attribute_name(set)))
                .unwrap_or(DAffine2::IDENTITY)
        };
        let mut sets = UvSets::new();
        let mut sampled = |map: Option<&TextureUse>| -> Parsed<_> {
            let Some(map) = map else { return Ok(None) };
            let (set, placement) = placement(map);
            let rest = if placement == applied(set) { DAffine2::IDENTITY } else { placement * applied(set).inverse() };
            let texture = item(&self.root.textures, map.index, "texture")?;
            let mut sampling = self.sampling(texture)?;
            sampling.uv_set = sets.keep(set).unwrap_or_default();
            sampling.transform = (FLIP * rest * FLIP).as_affine2();
            if !sampling.transform.is_finite() {
                return Err("a texture's transform is not finite".into());
            }
            Ok(self.image(texture, source).map(|image| (image, sampling)))
        };
        let (texture, texture_sampling) = sampled(maps[0])?.unzip();
        let scale = maps[1].and_then(|map| map.scale).filter(|scale| scale.is_finite()).unwrap_or(1.0);
        let normal_map = sampled(maps[1])?.map(|(texture, sampling)| NormalMap { texture, sampling, scale });

        for set in (0..2).filter(|&set| has_set(set)) {
            sets.keep(set);
        }
        let uvs = |set: Option<&usize>| -> Parsed<Vec<Vec2>> {
            let Some(&set) = set else { return Ok(Vec::new()) };
            let transform = FLIP * applied(set);
            let uvs = geometry.values(&attribute_name(set), vertices, |uv| {
                let uv = transform.transform_point2(uv.into());
                Ok(Vec2::new(finite(uv.x)? as f32, finite(uv.y)? as f32))
            });
            Ok(mesh.at_corners(&uvs?))
        };
        let [first, second] = [uvs(sets.first())?, uvs(sets.second())?];
        mesh.uvs = first;
        mesh.second_uvs = second;

        let factor = color.and_then(|color| color.base_color_factor).map_or(Vec4::ONE, Vec4::from);
        // The factor's alpha scales that of every texel, which is the same as dividing the cut-off by it.
        let cutoff = material.alpha_cutoff.unwrap_or(0.5) / factor.w.clamp(f32::EPSILON, 1.0);
        mesh.materials[0] = Material {
            base_color: color.map(|_| factor.truncate().clamp(Vec3::ZERO, Vec3::ONE)),
            texture,
            texture_sampling: texture_sampling.unwrap_or_default(),
            normal_map,
            alpha_cutoff: (material.alpha_mode == "MASK").then_some(cutoff.clamp(0.0, 2.0)),
            double_sided: material.double_sided,
            ..Material::default()
        };
        self.ignored.note("transparency", material.alpha_mode == "BLEND" || material.extensions.transmission.is_some());
        self.ignored.note("emission", material.emissive_factor != [0.0; 3]);
        self.ignored.note("occlusion maps", material.occlusion_texture.is_some());
        self.ignored.note("roughness maps", color.is_some_and(|color| color.metallic_roughness_texture.is_some()));
        Ok(())
    }

    fn sampling(&self, texture: &schema::Texture) -> Parsed<Sampling> {
        let Some(index) = texture.sampler else { return Ok(Sampling::default()) };
        let sampler = item(&self.root.samplers, index, "sampler")?;
        let address_modes = [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap {
            CLAMP_TO_EDGE => AddressMode::Clamp,
            MIRRORED_REPEAT => AddressMode::Mirror,
            _ => AddressMode::Repeat,
        });
        let filter = if sampler.mag_filter == NEAREST { TexelFilter::Nearest } else { TexelFilter::Linear };
        Ok(Sampling { address_modes, filter, ..Sampling::default() })
    }

    /// An image that cannot be read is a warning.
    fn image(&mut self, texture: &schema::Texture, source: &mut Source) -> Option<Arc<Texture>> {
        let Some(index) = texture.extensions.webp.source.or(texture.source) else {
            source.warn("a texture is left out: it has no PNG, JPEG or WebP image");
            return None;
        };
        let decode = |source: &Source| {
            let image = item(&self.root.images, index, "image")?;
            match (&image.uri, image.buffer_view) {
                (Some(uri), _) => images::texture(&data::read_uri(uri, source)?, &extension(uri.as_ref())),
                (None, Some(view)) => images::texture(self.data.view(view)?, ""),
                (None, None) => Err("it has no data".into()),
            }
        };
        let load = || {
            let texture = decode(source).map(Arc::new);
            texture.map_err(|cause| source.warn(format!("image {index} is left out: {cause}"))).ok()
        };
        self.images.entry(index).or_insert_with(load).clone()
    }
}

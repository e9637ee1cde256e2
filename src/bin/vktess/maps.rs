//! The options that give a model images, or adjust the ones that it has.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::ensure;
use vktess::{AddressMode, Displacement, Filter, HeightMap, NormalMap, Sampling, Scene, TexelFilter, Texture, Wrap};

use crate::options::Options;
use crate::terminal;

impl Options {
    /// Each option that names an image, and that image.
    pub fn images(&self) -> impl Iterator<Item = (&'static str, &PathBuf)> {
        let options = [
            ("--displacement", &self.displacement),
            ("--vector-displacement", &self.vector_displacement),
            ("--texture", &self.texture),
            ("--normal-map", &self.normal_map),
        ];
        options.into_iter().filter_map(|(option, path)| Some((option, path.as_ref()?)))
    }

    #[cfg(feature = "viewer")]
    pub fn images_mut(&mut self) -> [&mut Option<PathBuf>; 4] {
        [&mut self.displacement, &mut self.vector_displacement, &mut self.texture, &mut self.normal_map]
    }

    /// Reads the images, and gives them to each part that has UVs.
    pub fn attach_images(&self, scene: &mut Scene) -> anyhow::Result<()> {
        let model = self.input.model.display();
        let Some((option, _)) = self.images().next() else { return Ok(()) };
        let has_uvs = scene.parts.iter().any(|part| !part.mesh.uvs().is_empty());
        ensure!(has_uvs, "{model}: {option} needs UVs, and this model has none");

        let texture = self.texture.as_ref().map(Texture::load).transpose()?.map(Arc::new);
        let normal_map = self.normal_map.as_ref().map(NormalMap::load).transpose()?;
        let displacement = self.load_displacement()?;
        let mut lacks: Vec<String> = Vec::new();
        for mesh in scene.parts.iter_mut().map(|part| &mut part.mesh).filter(|mesh| !mesh.uvs().is_empty()) {
            for material in mesh.materials_mut() {
                if texture.is_some() {
                    material.texture.clone_from(&texture);
                    material.texture_sampling = Sampling::default();
                    material.base_color = None;
                }
                material.normal_map = normal_map.clone().or(material.normal_map.take());
                material.displacement = displacement.clone().or(material.displacement.take());
            }
            for lack in mesh.missing_tiles() {
                if !lacks.contains(&lack) && !scene.warnings.contains(&lack) {
                    terminal::complain("warning", format_args!("{model}: {lack}"));
                    lacks.push(lack);
                }
            }
        }
        Ok(())
    }

    fn load_displacement(&self) -> anyhow::Result<Option<Displacement>> {
        let (path, displacement) = match (&self.displacement, &self.vector_displacement) {
            (Some(path), _) => (path, Displacement::new(HeightMap::load_encoded(path, self.input.height_encoding)?)),
            (_, Some(path)) => (path, Displacement::load_vectors(path, self.vector_space.unwrap_or_default())?),
            (None, None) => return Ok(None),
        };
        if let Some(warning) = displacement.channels().find_map(|channel| channel.warning()) {
            terminal::complain("warning", format_args!("{}: {warning}", path.display()));
        }
        if self.displacement_mid.is_none() && self.vector_displacement.is_some() && is_centred_on_grey(&displacement) {
            let advice = "the vectors are all near grey, as those of an integer image are; give --displacement-mid 0.5";
            terminal::complain("warning", format_args!("{}: {advice}", path.display()));
        }
        Ok(Some(displacement))
    }

    /// Applies the options that need no file to be read again.
    pub fn adjust_maps(&self, scene: &mut Scene) {
        let mut is_displaced = false;
        let mut has_vectors = false;
        for mesh in scene.parts.iter_mut().map(|part| &mut part.mesh) {
            if let Some(rule) = self.linear_uvs {
                mesh.set_linear_uvs(rule);
            }
            for displacement in mesh.materials_mut().iter_mut().filter_map(|it| it.displacement.as_mut()) {
                self.adjust(displacement);
                is_displaced = true;
                has_vectors |= displacement.vector_space().is_some();
            }
        }
        let is_tuned = self.displacement_scale.or(self.displacement_mid).is_some()
            || self.displacement_filter.is_some()
            || self.displacement_wrap.is_some();
        let warn = |cause: &str| terminal::complain("warning", format_args!("{}: {cause}", self.input.model.display()));
        if is_tuned && !is_displaced {
            warn("there is no displacement to adjust; give --displacement");
        }
        if self.vector_space.is_some() && !has_vectors {
            warn("there are no vectors for --vector-space; give --vector-displacement");
        }
    }

    fn adjust(&self, displacement: &mut Displacement) {
        displacement.scale = self.displacement_scale.map(|scale| scale as f32).or(displacement.scale);
        displacement.mid = self.displacement_mid.map_or(displacement.mid, |mid| mid as f32);
        if let Some(space) = self.vector_space {
            displacement.set_vector_space(space);
        }
        let mut sampling = displacement.sampling();
        if let Some(filter) = self.displacement_filter {
            sampling.filter = if filter == Filter::Cubic { TexelFilter::Cubic } else { TexelFilter::Linear };
        }
        if let Some(wrap) = self.displacement_wrap {
            sampling.address_modes = [if wrap == Wrap::Clamp { AddressMode::Clamp } else { AddressMode::Repeat }; 2];
        }
        displacement.set_sampling(sampling);
    }
}

/// Whether each channel has a mean of about a half, in the first tile if it has tiles.
fn is_centred_on_grey(displacement: &Displacement) -> bool {
    displacement.channels().all(|channel| {
        let values = channel.tiles().first().map_or(channel.values(), |(_, tile)| tile.values());
        let mean = values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64;
        (0.35..0.65).contains(&mean)
    })
}

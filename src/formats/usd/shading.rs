//! A `Material` prim: follows its network to the `UsdPreviewSurface` and the maps that feed it.

use std::path::Path;

use glam::{Affine2, Vec2, Vec3, Vec4};
use openusd::sdf::Value;

use super::files::path_of;
use super::prim::{Prim, about};
use super::track;
use crate::formats::images::Channel;
use crate::formats::source::Source;
use crate::formats::stage::Ignored;
use crate::formats::text::Parsed;
use crate::mesh::{AddressMode, Displacement, HeightMap, Material, NormalMap, Sampling};

/// Connections may form a cycle. Real ones pass through two or three node graphs.
const LONGEST_CHAIN: usize = 32;

/// A material whose maps have yet to be given the UV sets of a mesh.
#[derive(Default)]
pub(super) struct Look {
    pub material: Material,
    /// The primvars that the texture, the displacement and the normal map follow. Empty for a mesh's usual UVs.
    pub uv_names: [String; 3],
    /// The primvar that gives the colour, if one does.
    pub color_name: Option<String>,
}

/// What feeds an input.
enum Feed {
    Nothing,
    Value(Value),
    /// A shader, and the name of its output.
    Shader(Prim, String),
}

impl Feed {
    /// Follows connections through the inputs and outputs of materials and node graphs.
    fn of(prim: &Prim, property: &str) -> Parsed<Self> {
        let mut prim = prim.clone();
        let mut property = property.to_owned();
        let mut value = None;
        for _ in 0..LONGEST_CHAIN {
            value = prim.value(&property)?.or(value);
            let connections = about(&property, prim.handle.attribute(property.as_str()).connections())?;
            let Some((path, name)) = connections.first().and_then(|path| path.split_property()) else {
                return Ok(value.map_or(Self::Nothing, Self::Value));
            };
            prim = prim.other(path);
            property = name.into();
            if let (Some(output), "Shader") = (name.strip_prefix("outputs:"), prim.kind()?.as_str()) {
                return Ok(Self::Shader(prim, output.into()));
            }
        }
        Err("its connections form a cycle".into())
    }

    /// The shader, if its identifier has `name` in it. MaterialX's twins of USD's shaders add a prefix and a suffix.
    fn shader(&self, name: &str) -> Parsed<Option<&Prim>> {
        let Self::Shader(shader, _) = self else { return Ok(None) };
        Ok(shader.text("info:id")?.contains(name).then_some(shader))
    }

    fn numbers<const N: usize>(&self) -> Option<[f32; N]> {
        let Self::Value(value) = self else { return None };
        let numbers = track::numbers(value).first_chunk()?.map(|number| number as f32);
        numbers.iter().all(|number| number.is_finite()).then_some(numbers)
    }

    fn text(&self) -> String {
        let Self::Value(value) = self else { return String::new() };
        track::text(value).unwrap_or_default().into()
    }

    fn is_shader(&self) -> bool {
        matches!(self, Self::Shader(..))
    }
}

fn input(shader: &Prim, name: &str) -> Parsed<Feed> {
    Feed::of(shader, &format!("inputs:{name}"))
}

/// A `UsdUVTexture`.
struct Map {
    /// From the working directory.
    file: String,
    /// Red, green, blue or alpha, if only one is used.
    channel: usize,
    scale: Vec4,
    bias: Vec4,
    uv_name: String,
    sampling: Sampling,
}

impl Map {
    fn read(feed: &Feed, ignored: &mut Ignored) -> Parsed<Option<Self>> {
        let (Some(shader), Feed::Shader(_, output)) = (feed.shader("UsdUVTexture")?, feed) else { return Ok(None) };
        let Feed::Value(Value::AssetPath(file)) = input(shader, "file")? else { return Ok(None) };
        let mut sampling = Sampling::default();
        for (mode, name) in sampling.address_modes.iter_mut().zip(["wrapS", "wrapT"]) {
            let wrap = input(shader, name)?.text();
            ignored.note("black borders of maps", wrap == "black");
            *mode = match wrap.as_str() {
                "clamp" | "black" => AddressMode::Clamp,
                "mirror" => AddressMode::Mirror,
                _ => AddressMode::Repeat,
            };
        }
        let mut coordinates = input(shader, "st")?;
        for _ in 0..LONGEST_CHAIN {
            let Some(node) = coordinates.shader("UsdTransform2d")? else { break };
            let scale = input(node, "scale")?.numbers().map_or(Vec2::ONE, Vec2::from);
            let [degrees] = input(node, "rotation")?.numbers().unwrap_or([0.0]);
            let translation = input(node, "translation")?.numbers().map_or(Vec2::ZERO, Vec2::from);
            sampling.transform *= Affine2::from_scale_angle_translation(scale, degrees.to_radians(), translation);
            coordinates = input(node, "in")?;
        }
        if !sampling.transform.is_finite() {
            return Err("a map's transform is not finite".into());
        }
        Ok(Some(Self {
            file: path_of(file.resolved_path().unwrap_or(file.asset_path())).to_string_lossy().into(),
            channel: ["r", "g", "b", "a"].iter().position(|name| name == output).unwrap_or(0),
            scale: input(shader, "scale")?.numbers().map_or(Vec4::ONE, Vec4::from),
            bias: input(shader, "bias")?.numbers().map_or(Vec4::ZERO, Vec4::from),
            uv_name: primvar_name(&coordinates)?.unwrap_or_default(),
            sampling,
        }))
    }

    /// The folder and the name to ask a [`Source`] for, which then also looks beside the model.
    fn place<'a>(&'a self, model_folder: &'a Path) -> (&'a Path, &'a str) {
        match Path::new(&self.file).strip_prefix(model_folder).ok().and_then(Path::to_str) {
            Some(name) => (model_folder, name),
            None if Path::new(&self.file).is_absolute() => (model_folder, &self.file),
            None => (Path::new(""), &self.file),
        }
    }
}

fn primvar_name(feed: &Feed) -> Parsed<Option<String>> {
    feed.shader("UsdPrimvarReader")?.map(|reader| Ok(input(reader, "varname")?.text())).transpose()
}

/// The preview shader at one of a material's terminals.
fn terminal(material: &Prim, name: &str) -> Parsed<Option<Prim>> {
    for context in ["", "mtlx:"] {
        if let Some(shader) = Feed::of(material, &format!("outputs:{context}{name}"))?.shader("UsdPreviewSurface")? {
            return Ok(Some(shader.clone()));
        }
    }
    Ok(None)
}

impl Look {
    /// `None` for a material that has no preview.
    pub fn read(prim: &Prim, source: &mut Source, ignored: &mut Ignored) -> Parsed<Option<Self>> {
        let Some(surface) = terminal(prim, "surface")? else {
            ignored.note("shaders other than UsdPreviewSurface", prim.kind()? == "Material");
            return Ok(None);
        };
        let mut look = Self::default();
        look.read_color(&surface, source, ignored)?;
        look.read_displacement(&terminal(prim, "displacement")?.unwrap_or_else(|| surface.clone()), source, ignored)?;
        if let Some(map) = Map::read(&input(&surface, "normal")?, ignored)? {
            let (folder, name) = map.place(source.folder());
            // An image of 8 bits comes with a scale of 2 and a bias of -1, at full strength.
            let scale = if map.bias.x < 0.0 { map.scale.x / 2.0 } else { 1.0 };
            ignored.note("normal maps' flipped green", map.scale.y < 0.0);
            let texture = source.normal_map(folder, name);
            look.material.normal_map = texture.map(|texture| NormalMap { texture, sampling: map.sampling, scale });
            look.uv_names[2] = map.uv_name;
        }
        let emission = input(&surface, "emissiveColor")?;
        ignored.note("emission", emission.is_shader() || emission.numbers().is_some_and(|color| color != [0.0; 3]));
        ignored.note("occlusion maps", input(&surface, "occlusion")?.is_shader());
        ignored.note(
            "roughness maps",
            input(&surface, "roughness")?.is_shader() || input(&surface, "metallic")?.is_shader(),
        );
        Ok(Some(look))
    }

    fn read_color(&mut self, surface: &Prim, source: &mut Source, ignored: &mut Ignored) -> Parsed<()> {
        /// That of `UsdPreviewSurface`.
        const DEFAULT_COLOR: Vec3 = Vec3::splat(0.18);
        let diffuse = input(surface, "diffuseColor")?;
        let map = Map::read(&diffuse, ignored)?;
        self.color_name = primvar_name(&diffuse)?;
        let material = &mut self.material;
        if let Some(map) = &map {
            let (folder, name) = map.place(source.folder());
            material.texture = source.texture(folder, name);
            material.texture_sampling = map.sampling;
            material.base_color = material.texture.as_ref().map(|_| map.scale.truncate());
            self.uv_names[0].clone_from(&map.uv_name);
            ignored.note("biases of colour maps", map.bias.truncate() != Vec3::ZERO);
        } else if diffuse.is_shader() {
            ignored.note("shaders other than UsdPreviewSurface", self.color_name.is_none());
        } else {
            material.base_color = Some(diffuse.numbers().map_or(DEFAULT_COLOR, Vec3::from));
        }
        material.base_color = material.base_color.map(|color| color.clamp(Vec3::ZERO, Vec3::ONE));

        let opacity = input(surface, "opacity")?;
        let [threshold] = input(surface, "opacityThreshold")?.numbers().unwrap_or([0.0]);
        let masks = Map::read(&opacity, ignored)?.zip(map);
        if threshold > 0.0 && masks.is_some_and(|(mask, color)| mask.channel == 3 && mask.file == color.file) {
            material.alpha_cutoff = Some(threshold);
        } else {
            ignored.note("transparency", opacity.is_shader() || opacity.numbers().is_some_and(|[it]| it < 1.0));
        }
        Ok(())
    }

    fn read_displacement(&mut self, shader: &Prim, source: &mut Source, ignored: &mut Ignored) -> Parsed<()> {
        let height = input(shader, "displacement")?;
        let level = |height: f32| {
            let map = HeightMap::new(1, 1, vec![1.0]).ok().filter(|_| height != 0.0)?;
            Some(Displacement { scale: Some(height), ..Displacement::new(map) })
        };
        let Some(map) = Map::read(&height, ignored)? else {
            ignored.note("shaders other than UsdPreviewSurface", height.is_shader());
            self.material.displacement = height.numbers().and_then(|[height]| level(height));
            return Ok(());
        };
        // The height is scale * value + bias.
        let scale = map.scale[map.channel];
        let mid = -map.bias[map.channel] / scale;
        self.material.displacement = if mid.is_finite() {
            let (folder, name) = map.place(source.folder());
            let channel = [Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha][map.channel];
            source.channel_map(folder, name, channel).map(|heights| {
                let mut displacement = Displacement { scale: Some(scale), mid, ..Displacement::new(heights) };
                displacement.set_sampling(map.sampling);
                displacement
            })
        } else {
            level(map.bias[map.channel])
        };
        self.uv_names[1] = map.uv_name;
        Ok(())
    }
}

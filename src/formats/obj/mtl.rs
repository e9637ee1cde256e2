//! Material libraries: base colour, its texture, cut-outs, normal maps and displacement. A model is worth drawing
//! without them, so every fault here is a warning.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use glam::{Affine2, Vec2, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::map::Map;
use crate::formats::images::Channel;
use crate::formats::source::Source;
use crate::formats::text::{self, Line, Lines, Parsed, quoted};
use crate::mesh::{Displacement, LinearUvs, Material, Mesh, NormalMap};

#[derive(Default)]
struct Entry {
    /// The folder of the library, where its images are looked for.
    folder: PathBuf,
    color: Option<Vec3>,
    texture: Option<Map>,
    opacity: Option<Map>,
    normal_map: Option<Map>,
    displacement: Option<Map>,
    /// The keywords of maps that are not drawn.
    other_maps: Vec<String>,
}

/// Gives `mesh` a material for each of `names`, from the files that its `mtllib` lines name.
pub(super) fn apply(mesh: &mut Mesh, names: &[&str], libraries: &[String], source: &mut Source) {
    let (mut entries, mut seen, mut all_found) = (FxHashMap::default(), FxHashSet::default(), true);
    for line in libraries.iter().filter(|&line| seen.insert(line)) {
        let files = find_libraries(line, source);
        all_found &= !files.is_empty();
        for (path, bytes) in files {
            read_library(&path, &bytes, &mut entries, source);
        }
    }

    let unknown = Entry::default();
    let mut entry = |name: &str| {
        let found = entries.get(name).or_else(|| entries.get(without_comment(name)));
        if found.is_none() && all_found && !libraries.is_empty() && !name.is_empty() {
            source.warn(format!("the material {} is in no material file", quoted(name)));
        }
        found.unwrap_or(&unknown)
    };
    let used: Vec<&Entry> = names.iter().map(|name| entry(name)).collect();
    mesh.materials = used.iter().map(|entry| entry.material(!mesh.uvs.is_empty(), source)).collect();
    fold_placements_into_uvs(mesh);

    let ignored: BTreeSet<String> = used.iter().flat_map(|entry| entry.ignored()).collect();
    if !ignored.is_empty() {
        source.warn(format!("these parts of the materials are ignored: {}", Vec::from_iter(ignored).join(", ")));
    }
}

/// Where all maps of a material have one scale and offset, those move into its faces' UVs. An export then keeps its
/// place on the images without the MTL file.
fn fold_placements_into_uvs(mesh: &mut Mesh) {
    let common = |material: &Material| {
        let mut transforms = material.maps().map(|(_, sampling)| sampling.transform);
        let first = transforms.next()?;
        transforms.all(|other| other == first).then_some(first)
    };
    let placements: Vec<Option<Affine2>> = mesh.materials.iter().map(common).collect();
    // Unlike placements would make a seam between materials, which would change how UVs are smoothed.
    let makes_seams = placements.windows(2).any(|pair| pair[0] != pair[1]);
    if mesh.uvs.is_empty() || makes_seams && mesh.linear_uvs != LinearUvs::All {
        return;
    }
    for face in 0..mesh.face_count() {
        let placement = placements[mesh.face_materials.get(face).map_or(0, |&material| material as usize)];
        if let Some(placement) = placement.filter(|&placement| placement != Affine2::IDENTITY) {
            for corner in mesh.face_corners(face) {
                mesh.uvs[corner] = placement.transform_point2(mesh.uvs[corner]).clamp(Vec2::MIN, Vec2::MAX);
            }
        }
    }
    for (material, _) in mesh.materials.iter_mut().zip(placements).filter(|(_, placement)| placement.is_some()) {
        material.texture_sampling.transform = Affine2::IDENTITY;
        if let Some(map) = &mut material.normal_map {
            map.sampling.transform = Affine2::IDENTITY;
        }
        if let Some(displacement) = &mut material.displacement {
            displacement.uv_transform = Affine2::IDENTITY;
        }
    }
}

pub(super) fn without_comment(name: &str) -> &str {
    name.split(" #").next().unwrap_or(name).trim_end()
}

/// An `mtllib` line is one name with spaces in it, or several names whose own spaces have a backslash before them.
fn find_libraries(line: &str, source: &mut Source) -> Vec<(PathBuf, Vec<u8>)> {
    let folder = source.folder();
    let cause = match source.linked(folder, line) {
        Ok(file) => return vec![file],
        Err(cause) => cause,
    };
    let protected = without_comment(line).replace("\\ ", "\0");
    let names: Vec<String> = protected.split_ascii_whitespace().map(|name| name.replace('\0', " ")).collect();
    let mut files: Vec<_> = names.iter().filter_map(|name| source.linked(folder, name).ok()).collect();
    if files.is_empty() {
        // The pair was renamed, or its name was mangled by a code page.
        let namesake = source.path.with_extension("mtl");
        files.extend(source.linked(folder, &namesake.file_name().unwrap_or_default().to_string_lossy()));
        let outcome = if files.is_empty() { "left out" } else { "replaced by the one of the model's name" };
        source.warn(format!("the material file {} is {outcome}: {cause}", quoted(line)));
    }
    files
}

fn read_library(path: &Path, bytes: &[u8], entries: &mut FxHashMap<String, Entry>, source: &mut Source) {
    let text = text::decode(bytes);
    let mut found: Vec<(String, Entry)> = Vec::new();
    for line in Lines::new(&text) {
        let outcome = line.parse(|line| {
            match (line.word("a keyword")?.to_ascii_lowercase().as_slice(), found.last_mut()) {
                (b"newmtl", _) => {
                    let folder = path.parent().unwrap_or(Path::new("")).to_owned();
                    found.push((line.remainder().into(), Entry { folder, ..Entry::default() }));
                }
                (b"kd", Some((_, entry))) => entry.color = Some(read_color(line)?),
                (b"map_kd", Some((_, entry))) => entry.texture = Some(Map::read(line)?),
                (b"disp" | b"map_disp", Some((_, entry))) => entry.displacement = Some(Map::read(line)?),
                (b"map_d", Some((_, entry))) => entry.opacity = Some(Map::read(line)?),
                (b"norm" | b"map_kn", Some((_, entry))) => entry.normal_map = Some(Map::read(line)?),
                // Exporters put both heights and normals under these, with nothing to tell which.
                (keyword @ (b"bump" | b"map_bump" | b"decal"), Some((_, entry))) => {
                    entry.other_maps.push(text::name(keyword).into());
                }
                _ => {}
            }
            Ok(())
        });
        if let Err(cause) = outcome {
            source.warn(format!("{}, {cause}", quoted(path.file_name().unwrap_or_default().as_encoded_bytes())));
        }
    }
    for (name, entry) in found {
        entries.entry(name).or_insert(entry);
    }
}

/// One number is a grey.
fn read_color(line: &mut Line) -> Parsed<Vec3> {
    let red = line.finite()? as f32;
    let color =
        if line.has_more() { Vec3::new(red, line.finite()? as f32, line.finite()? as f32) } else { Vec3::splat(red) };
    Ok(color.clamp(Vec3::ZERO, Vec3::ONE))
}

impl Entry {
    fn material(&self, has_uvs: bool, source: &mut Source) -> Material {
        // Maya writes a black `Kd` where a texture gives the colour.
        let base_color = self.color.filter(|&color| self.texture.is_none() || color != Vec3::ZERO);
        let mut material = Material { base_color, ..Material::default() };
        if !has_uvs {
            let maps = [
                (&self.texture, "texture"),
                (&self.normal_map, "normal map"),
                (&self.displacement, "displacement map"),
            ];
            for (map, role) in maps {
                if let Some(map) = map {
                    source.warn(format!("the {role} {} is left out: the model has no UVs", quoted(&map.name)));
                }
            }
            return material;
        }
        if let Some(map) = &self.texture
            && let Some(texture) = source.texture(&self.folder, &map.name)
        {
            material.texture = Some(texture);
            material.texture_sampling = map.sampling;
            material.alpha_cutoff = self.is_cut_out().then_some(0.5);
        }
        material.normal_map = self.normal_map.as_ref().and_then(|map| {
            let texture = source.normal_map(&self.folder, &map.name)?;
            Some(NormalMap { texture, sampling: map.sampling, scale: map.strength })
        });
        material.displacement = self.displacement.as_ref().and_then(|map| {
            let heights = match map.channel {
                Channel::First => source.height_map(&self.folder, &map.name),
                channel => source.channel_map(&self.folder, &map.name, channel),
            }?;
            let mut displacement = match map.base_and_gain {
                Some([base, gain]) => Displacement::with_gain(heights, base, gain),
                None => Displacement::new(heights),
            };
            displacement.set_sampling(map.sampling);
            Some(displacement)
        });
        material
    }

    /// Whether the opacity is the alpha of the colour's own image, which is how exporters write leaves and fences.
    fn is_cut_out(&self) -> bool {
        self.texture.as_ref().zip(self.opacity.as_ref()).is_some_and(|(color, opacity)| {
            color.name == opacity.name
                && color.sampling == opacity.sampling
                && matches!(opacity.channel, Channel::First | Channel::Alpha)
        })
    }

    /// What would change the shape, the colour or the normals, and is not honoured.
    fn ignored(&self) -> Vec<String> {
        let mut ignored: Vec<String> = self.other_maps.iter().map(|keyword| format!("`{keyword}`")).collect();
        if self.opacity.is_some() && !self.is_cut_out() {
            ignored.push("`map_d`".into());
        }
        for (keyword, map) in [("map_Kd", &self.texture), ("norm", &self.normal_map), ("disp", &self.displacement)] {
            let Some(map) = map else { continue };
            let is_heights = keyword == "disp";
            let unsuited = [
                ("-imfchan", !is_heights && map.channel != Channel::First),
                ("-mm", !is_heights && map.base_and_gain.is_some_and(|range| range != [0.0, 1.0])),
                ("-bm", is_heights && map.strength != 1.0),
            ];
            let unsuited = unsuited.into_iter().filter(|(_, is_given)| *is_given).map(|(option, _)| option);
            ignored.extend(map.ignored.iter().copied().chain(unsuited).map(|option| format!("`{keyword} {option}`")));
        }
        ignored
    }
}

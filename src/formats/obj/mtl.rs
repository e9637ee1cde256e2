//! Material libraries: base colour, its texture and displacement. A model is worth drawing without them, so every fault
//! here is a warning.

use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::source::Source;
use crate::formats::text::{self, Line, Lines, Parsed, quoted};
use crate::{Displacement, Material, Mesh, Wrap};

#[derive(Default)]
struct Entry {
    /// The folder of the library, where its images are looked for.
    folder: PathBuf,
    color: Option<Vec3>,
    texture: Option<Map>,
    displacement: Option<Map>,
}

/// An image and the options before its name.
struct Map {
    name: String,
    scale: Vec2,
    offset: Vec2,
    clamp: bool,
    /// `-mm`: a value stands for `base + gain * value`.
    base_and_gain: Option<Vec2>,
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

    // A corner has one UV, so a map's placement is applied to that.
    for face in 0..if mesh.uvs.is_empty() { 0 } else { mesh.face_count() } {
        let entry = used[mesh.face_materials.get(face).map_or(0, |&material| material as usize)];
        if let Some(map) = entry.texture.as_ref().or(entry.displacement.as_ref()) {
            for corner in mesh.face_corners(face) {
                mesh.uvs[corner] = (mesh.uvs[corner] * map.scale + map.offset).clamp(Vec2::MIN, Vec2::MAX);
            }
        }
    }
}

fn without_comment(name: &str) -> &str {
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

impl Map {
    fn read(line: &mut Line) -> Parsed<Self> {
        let mut map =
            Self { name: String::new(), scale: Vec2::ONE, offset: Vec2::ZERO, clamp: false, base_and_gain: None };
        loop {
            let from_here = line.clone();
            match line.word("the image's name")? {
                b"-s" => map.scale = read_pair(line, Vec2::ONE),
                b"-o" => map.offset = read_pair(line, Vec2::ZERO),
                b"-t" => _ = read_pair(line, Vec2::ZERO),
                b"-mm" => map.base_and_gain = Some(read_pair(line, Vec2::Y)),
                b"-clamp" => map.clamp = line.next() == Some(b"on"),
                b"-blendu" | b"-blendv" | b"-bm" | b"-boost" | b"-cc" | b"-colorspace" | b"-imfchan" | b"-texres"
                | b"-type" => _ = line.next(),
                _ => return Ok(Self { name: without_comment(&from_here.remainder()).into(), ..map }),
            }
        }
    }
}

/// Takes up to three numbers, and returns the first two.
fn read_pair(line: &mut Line, default: Vec2) -> Vec2 {
    let mut values = default.extend(0.0);
    for axis in 0..3 {
        let mut ahead = line.clone();
        let Ok(value) = ahead.finite() else { break };
        (values[axis], *line) = (value as f32, ahead);
    }
    values.truncate()
}

impl Entry {
    fn material(&self, has_uvs: bool, source: &mut Source) -> Material {
        // Maya writes a black `Kd` where a texture gives the colour.
        let base_color = self.color.filter(|&color| self.texture.is_none() || color != Vec3::ZERO);
        if !has_uvs {
            for (map, role) in [(&self.texture, "texture"), (&self.displacement, "displacement map")] {
                if let Some(map) = map {
                    source.warn(format!("the {role} {} is left out: the model has no UVs", quoted(&map.name)));
                }
            }
            return Material { base_color, ..Material::default() };
        }
        let texture = self.texture.as_ref().and_then(|map| source.texture(&self.folder, &map.name));
        let displacement = self.displacement.as_ref().and_then(|map| {
            let heights = source.height_map(&self.folder, &map.name)?;
            let mut displacement = match map.base_and_gain {
                Some(range) => Displacement::with_gain(heights, range.x, range.y),
                None => Displacement::new(heights),
            };
            displacement.wrap = if map.clamp { Wrap::Clamp } else { Wrap::Repeat };
            Some(displacement)
        });
        Material { base_color, texture, displacement, ..Material::default() }
    }
}

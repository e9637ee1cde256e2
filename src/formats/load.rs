//! From a path to a scene: picks the reader, then has what it read welded and mended.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::draft::Draft;
use super::source::{self, Source};
use super::stage::{Stage, choose_clip};
use super::text::Parsed;
use super::{HeightEncoding, Progress, bpt, extension, gltf, images, obj, off, ply, stl};
use crate::error::{Error, Result};
use crate::mesh::{Mended, Mesh, Posts, Scene, SurfaceKind};
use crate::named::named_enum;

named_enum! {
    /// Whether vertices at identical positions are joined, and open borders that agree within rounding. UV seams and hard normals survive either way.
    pub enum Weld {
        /// An OBJ cage keeps its own indices for subdivision. Anything else is joined within each object, and solids
        /// that only touch stay apart.
        Auto = "auto",
        /// Everywhere, across objects too.
        On = "on",
        /// Never.
        Off = "off",
    }
}

/// How to read a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Whether vertices at identical positions are joined.
    pub weld: Weld,
    /// The surface that the model is for. It decides whether an OBJ file is a cage, whose topology is not to be touched.
    pub surface: SurfaceKind,
    /// An animated file is posed so many seconds from the start of its clip.
    pub time: f64,
    /// The name or the number of that clip. `None` is the first.
    pub clip: Option<String>,
    /// Leaves the hard edges of an OBJ file without normals to the crease angle, whatever its smoothing groups say.
    pub ignore_smoothing_groups: bool,
    /// How a height map that is the model holds its heights.
    pub height_encoding: HeightEncoding,
    /// Where the outermost heights of such a terrain lie.
    pub posts: Posts,
    /// Hears how far loading has come.
    pub progress: Progress,
}

#[derive(Clone, Copy)]
enum Reader {
    /// For a format in which nothing moves.
    Still(fn(&[u8], &mut Source) -> Parsed<Vec<Draft>>),
    Staged(fn(&[u8], &mut Source, &LoadOptions) -> Parsed<Stage>),
}

fn reader(path: &Path) -> Result<Reader> {
    let needs = |feature: &str| Error::file(path, format!("this needs a build of vktess with the feature `{feature}`"));
    match extension(path).as_str() {
        "gltf" | "glb" => Ok(Reader::Staged(gltf::read)),
        #[cfg(feature = "usd")]
        "usd" | "usda" | "usdc" | "usdz" => Ok(Reader::Staged(super::usd::read)),
        #[cfg(feature = "fbx")]
        "fbx" => Ok(Reader::Staged(super::fbx::read)),
        kind if ["usd", "usda", "usdc", "usdz", "fbx"].contains(&kind) => Err(needs(&kind[..3])),
        _ => still_reader(path),
    }
}

fn still_reader(path: &Path) -> Result<Reader> {
    Ok(Reader::Still(match extension(path).as_str() {
        "obj" => |bytes, source| Ok(vec![obj::read(bytes, source)?]),
        "ply" => |bytes, source| Ok(vec![ply::read(bytes, source)?]),
        "stl" => |bytes, source| Ok(vec![stl::read(bytes, source)?]),
        "off" => |bytes, source| Ok(vec![off::read(bytes, source)?]),
        "bpt" => |bytes, source| Ok(vec![bpt::read(bytes, source)?]),
        "png" | "tif" | "tiff" | "exr" | "jpg" | "jpeg" | "bmp" | "tga" | "asc" | "hgt" | "r16" | "raw" => {
            images::read_terrain
        }
        _ => {
            let known = ".obj, .usd, .usda, .usdc, .usdz, .fbx, .gltf, .glb, .ply, .stl, .off, .bpt, a height map (.png, .tif, .exr, .asc, .hgt, .r16) or sample:NAME";
            return Err(Error::file(path, format!("unknown kind of model; use {known}")));
        }
    }))
}

impl Scene {
    /// Reads an OBJ, USD, FBX, glTF, GLB, PLY, STL, OFF or BPT file, by its extension. An image becomes a terrain, and
    /// `sample:NAME` is [`Mesh::sample`]. Materials and textures are looked for beside the file; no URL is fetched.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        if let Some(name) = path.to_str().and_then(|path| path.strip_prefix("sample:")) {
            choose_clip(&[], options.clip.as_deref()).map_err(|cause| Error::file(path, cause))?;
            return Mesh::sample(name).map(Self::from);
        }
        let file = source::open(path).map_err(|error| Error::file(path, source::describe(&error)))?;
        reader(path)?;
        check_header(path, file).map_err(|cause| Error::file(path, cause))?;
        Self::load_with(path, options, |path| source::read_any_case(path, &options.progress))
    }

    /// Like [`Scene::load`] for files that are not on a disk: `read` is asked for the model and for each file that it
    /// names, and nothing else is opened.
    pub fn load_with(
        path: impl AsRef<Path>,
        options: &LoadOptions,
        read: impl Fn(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let reader = reader(path)?;
        let bytes = read(path).map_err(|error| Error::file(path, source::describe(&error)))?;
        let mut source = Source::new(path, &options.progress, &read);
        source.height_encoding = options.height_encoding;
        source.posts = options.posts;
        let scene = assemble(reader, bytes, source, options).map_err(|cause| Error::file(path, cause))?;
        options.progress.report(1.0);
        Ok(scene)
    }
}

impl Mesh {
    /// [`Scene::load`] with the default options, and with every instance copied into one mesh. Warnings go to the log.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let scene = Scene::load(path, &LoadOptions::default())?;
        for warning in &scene.warnings {
            log::warn!("{}: {warning}", path.display());
        }
        if scene.parts.windows(2).any(|pair| !pair[0].mesh.has_rules_of(&pair[1].mesh)) {
            log::warn!("{}: its meshes have different subdivision rules, and all get the first's", path.display());
        }
        scene.into_mesh().map_err(|error| Error::file(path, error))
    }
}

/// Refuses a model that is past the limits by its header, before gigabytes of it are read.
fn check_header(path: &Path, file: File) -> Parsed<()> {
    let (mut head, size) = (Vec::new(), file.metadata().map_or(0, |metadata| metadata.len()));
    file.take(1 << 16).read_to_end(&mut head).map_err(|error| source::describe(&error))?;
    match extension(path).as_str() {
        "ply" => ply::check_header(&head),
        "stl" => stl::check_header(&head, size),
        _ => Ok(()),
    }
}

fn assemble(reader: Reader, bytes: Vec<u8>, mut source: Source, options: &LoadOptions) -> Parsed<Scene> {
    if !options.time.is_finite() {
        return Err(format!("the time is {}; give a finite number of seconds", options.time));
    }
    // A USDZ is an archive by right.
    if extension(source.path) != "usdz" || !bytes.starts_with(b"PK") {
        source::check_content(&bytes)?;
    }
    let mut mended = Mended::default();
    let mut scene = match reader {
        Reader::Still(read) => {
            choose_clip(&[], options.clip.as_deref())?;
            let drafts = read(&bytes, &mut source)?;
            drop(bytes);
            Scene::new(drafts.into_iter().filter_map(|draft| draft.finish(options, &mut mended, &mut source)).collect())
        }
        Reader::Staged(read) => {
            let stage = read(&bytes, &mut source, options)?;
            drop(bytes);
            stage.into_scene(options, &mut mended, &mut source)?
        }
    };
    if options.time != 0.0 && scene.animation.is_none() {
        source.warn("nothing in the file moves, so the time makes no difference");
    }
    if scene.parts.is_empty() {
        return Err(match mended.degenerate {
            0 => "there are no faces; points and lines alone make no surface".into(),
            _ => "every face is degenerate, with fewer than three different vertices".into(),
        });
    }
    scene.warnings = source.into_warnings();
    scene.warnings.extend(mended.warning());
    Ok(scene)
}

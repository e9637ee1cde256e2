//! A reader's surroundings: the files that a model names, and the warnings so far.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::images::{Channel, HeightEncoding, Tile, udim};
use super::progress::{Meter, Progress};
use super::text::{Parsed, quoted};
use super::{extension, images};
use crate::mesh::{HeightMap, Posts, Texture};

const MAX_WARNINGS: usize = 20;
/// The rest of a load is welding and mending.
const READING_SHARE: f32 = 0.7;

pub(super) struct Source<'a> {
    pub path: &'a Path,
    /// For a model that is a height map, as is `posts`.
    pub height_encoding: HeightEncoding,
    pub posts: Posts,
    progress: &'a Progress,
    read: &'a dyn Fn(&Path) -> io::Result<Vec<u8>>,
    warnings: Vec<String>,
    unlisted_warnings: usize,
    textures: FxHashMap<PathBuf, Option<Arc<Texture>>>,
    normal_maps: FxHashMap<PathBuf, Option<Arc<Texture>>>,
    height_maps: FxHashMap<(PathBuf, Channel), Option<Arc<HeightMap>>>,
}

impl<'a> Source<'a> {
    pub fn new(path: &'a Path, progress: &'a Progress, read: &'a dyn Fn(&Path) -> io::Result<Vec<u8>>) -> Self {
        Self {
            path,
            height_encoding: HeightEncoding::default(),
            posts: Posts::default(),
            progress,
            read,
            warnings: Vec::new(),
            unlisted_warnings: 0,
            textures: FxHashMap::default(),
            normal_maps: FxHashMap::default(),
            height_maps: FxHashMap::default(),
        }
    }

    pub fn meter(&self, total: usize) -> Meter<'a> {
        self.progress.meter(total, READING_SHARE)
    }

    pub fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The same warning is given only once.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        match self.warnings.len() {
            _ if self.warnings.contains(&warning) => {}
            MAX_WARNINGS => self.unlisted_warnings += 1,
            _ => self.warnings.push(warning),
        }
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        if self.unlisted_warnings > 0 {
            self.warnings.push(format!("and {} more warnings", self.unlisted_warnings));
        }
        self.warnings
    }

    /// Reads exactly this file.
    pub fn read_file(&self, path: &Path) -> io::Result<Vec<u8>> {
        (self.read)(path)
    }

    /// Reads a file that another in `folder` names. Such names were often written on another machine, so the bare file
    /// name is tried too, beside the file and in a `textures` folder.
    pub fn linked(&self, folder: &Path, name: &str) -> Parsed<(PathBuf, Vec<u8>)> {
        let name = name.trim_matches('"').replace('\\', "/");
        if name.contains("://") && !name.starts_with("file://") {
            return Err("URLs are never fetched; put the file beside the model".into());
        }
        let bare = name.rsplit('/').next().unwrap_or_default();
        // Windows would take `//host/share` to the network.
        let local = (!name.starts_with("//")).then(|| folder.join(name.strip_prefix("file://").unwrap_or(&name)));
        let mut cause = None;
        for path in local.into_iter().chain([folder.join(bare), folder.join("textures").join(bare)]) {
            match (self.read)(&path) {
                Ok(bytes) => return Ok((path, bytes)),
                Err(error) => cause = cause.or(Some(describe(&error))),
            }
        }
        Err(cause.unwrap_or_default())
    }

    /// A texture that cannot be read is a warning.
    pub fn texture(&mut self, folder: &Path, name: &str) -> Option<Arc<Texture>> {
        let key = folder.join(name);
        if !self.textures.contains_key(&key) {
            let texture = self.image("texture", folder, name, images::texture);
            self.textures.insert(key.clone(), texture);
        }
        self.textures[&key].clone()
    }

    /// A normal map that cannot be read is a warning.
    pub fn normal_map(&mut self, folder: &Path, name: &str) -> Option<Arc<Texture>> {
        let key = folder.join(name);
        if !self.normal_maps.contains_key(&key) {
            let texture = self.image("normal map", folder, name, images::normal_texture);
            self.normal_maps.insert(key.clone(), texture);
        }
        self.normal_maps[&key].clone()
    }

    /// A displacement map that cannot be read is a warning.
    pub fn height_map(&mut self, folder: &Path, name: &str) -> Option<Arc<HeightMap>> {
        self.channel_map(folder, name, Channel::First)
    }

    /// [`Source::height_map`] for a chosen channel of the image.
    pub fn channel_map(&mut self, folder: &Path, name: &str, channel: Channel) -> Option<Arc<HeightMap>> {
        let key = (folder.join(name), channel);
        if !self.height_maps.contains_key(&key) {
            let decode = |bytes: &[u8], extension: &str| images::channel_map(bytes, extension, channel);
            let map = self.image("displacement map", folder, name, decode);
            if let Some(warning) = map.as_deref().and_then(HeightMap::warning) {
                self.warn(warning);
            }
            self.height_maps.insert(key.clone(), map);
        }
        self.height_maps[&key].clone()
    }

    /// One image, or the UDIM set that its name stands for.
    fn image<T: Tile>(
        &mut self,
        role: &str,
        folder: &Path,
        name: &str,
        decode: impl Fn(&[u8], &str) -> Parsed<T>,
    ) -> Option<Arc<T>> {
        let decode = |(path, bytes): (PathBuf, Vec<u8>)| {
            check_content(&bytes)?;
            decode(&bytes, &extension(&path))
        };
        let image = match udim::split(name) {
            None => self.linked(folder, name).and_then(decode),
            Some(pattern) => udim::read_tiles(pattern, |name| self.linked(folder, name).ok().map(decode))
                .and_then(|tiles| T::join(tiles).map_err(|error| error.to_string())),
        };
        image.map(Arc::new).map_err(|cause| self.warn(format!("the {role} {} is left out: {cause}", quoted(name)))).ok()
    }
}

/// Opens ordinary files only: a pipe or a device may never end.
pub(super) fn open(path: &Path) -> io::Result<File> {
    match fs::metadata(path)? {
        metadata if metadata.is_file() => File::open(path),
        metadata if metadata.is_dir() => Err(io::Error::other("this is a folder, not a file")),
        _ => Err(io::Error::other("this is not an ordinary file")),
    }
}

pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads a file of a model, if need be as a file system that ignores case would, and tells `progress` which it was.
pub(super) fn read_any_case(path: &Path, progress: &Progress) -> io::Result<Vec<u8>> {
    let respell = |folder: PathBuf, name: &std::ffi::OsStr| {
        if folder.join(name).exists() {
            return Some(folder.join(name));
        }
        let entries = fs::read_dir(&folder).ok()?.flatten();
        entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name)).map(|entry| entry.path()).min()
    };
    let read = |path: &Path| read(path).inspect(|_| progress.report_file(path));
    match read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            read(&path.iter().try_fold(PathBuf::from("."), respell).ok_or(error)?)
        }
        outcome => outcome,
    }
}

/// The cause without the operating system's error number.
pub(super) fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file".into(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}

/// Names the usual reasons why a file is not what its name says.
pub(super) fn check_content(bytes: &[u8]) -> Parsed<()> {
    match bytes.trim_ascii_start() {
        [] => Err("the file is empty".into()),
        [0x1f, 0x8b, 8, ..] | [b'P', b'K', 3, 4, ..] => Err("the file is compressed; unpack it first".into()),
        text if text.starts_with(b"version https://git-lfs") => {
            Err("this is a Git LFS pointer; run `git lfs pull`".into())
        }
        _ => Ok(()),
    }
}

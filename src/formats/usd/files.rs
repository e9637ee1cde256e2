//! Finds the layers and images of a stage, on the caller's disk or inside USDZ packages.
//!
//! A package counts as a folder, so its members have paths such as `chair.usdz/textures/oak.png`. The crate thus never
//! sees an archive, and never opens a file by itself.

use std::cell::{Cell, RefCell};
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use openusd::ar::{self, ResolvedPath};
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::{binary_layer, one_line, text_layer};
use crate::formats::text::{Parsed, quoted};
use crate::formats::{extension, source};

const LAYER_EXTENSIONS: [&str; 4] = ["usd", "usda", "usdc", "usdz"];
/// The crate anchors some names twice, which must change nothing. So an identifier is a path with this before it.
pub(super) const MARK: &str = "file:";
/// USDZ forbids compression, but some tools zip their packages all the same. Text layers shrink to about a tenth. So
/// packages may give this many times their size, and a little more.
const GREATEST_RATIO: u64 = 32;
const FREE_BYTES: u64 = 16 << 20;
/// A package that holds itself would never end.
const DEEPEST_PACKAGE: usize = 8;

type Bytes = Arc<[u8]>;
type Package = Rc<RefCell<ZipArchive<Cursor<Bytes>>>>;
pub(super) type Fetch = Box<dyn Fn(&Path) -> Parsed<Vec<u8>>>;

pub(super) struct Files {
    root: PathBuf,
    root_bytes: Bytes,
    fetch: Fetch,
    packages: RefCell<FxHashMap<PathBuf, Parsed<Package>>>,
    /// An outer error means that the layer was not found, and an inner one that it is damaged.
    layers: RefCell<FxHashMap<PathBuf, Parsed<Parsed<Bytes>>>>,
    /// How much more may be unpacked.
    allowance: Cell<u64>,
}

/// Without `.`, and without `..` where a name comes before it, so that a layer has one path however it is reached.
fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            component => normal.push(component),
        }
    }
    normal
}

fn identifier_of(path: &Path) -> String {
    format!("{MARK}{}", path.display())
}

pub(super) fn path_of(identifier: &str) -> &Path {
    Path::new(identifier.strip_prefix(MARK).unwrap_or(identifier))
}

/// Windows would take `//host/share` to the network.
fn is_remote(name: &str) -> bool {
    name.contains("://") || name.starts_with("//")
}

pub(super) fn is_layer(path: &Path) -> bool {
    LAYER_EXTENSIONS.contains(&extension(path).as_str())
}

fn is_package(path: &Path) -> bool {
    extension(path) == "usdz"
}

impl Files {
    pub fn new(root: &Path, bytes: &[u8], fetch: Fetch) -> Self {
        Self {
            // As an identifier gives it back, which matters if the name is not Unicode.
            root: path_of(&identifier_of(&normalized(root))).into(),
            root_bytes: bytes.into(),
            fetch,
            packages: RefCell::default(),
            layers: RefCell::default(),
            allowance: Cell::new(FREE_BYTES),
        }
    }

    /// The identifier of the root layer.
    pub fn root(&self) -> String {
        identifier_of(&self.root)
    }

    /// The identifier of what the layer `anchor` calls `name`.
    pub fn identifier(&self, name: &str, anchor: &str) -> String {
        let name = name.strip_prefix("file://").unwrap_or(name);
        if name.is_empty() || name.starts_with(MARK) {
            return name.into();
        }
        let name = name.replace('\\', "/");
        if is_remote(&name) {
            return name;
        }
        // USD spells a member of a package `chair.usdz[oak.png]`.
        let name =
            if name.contains(".usdz[") { name.replace(".usdz[", ".usdz/").trim_end_matches(']').into() } else { name };
        let folder = path_of(anchor).parent().unwrap_or(Path::new(""));
        identifier_of(&normalized(&folder.join(name)))
    }

    fn read(&self, path: &Path) -> Parsed<Bytes> {
        if is_remote(&path.to_string_lossy()) {
            return Err("URLs are never fetched; put the file beside the model".into());
        }
        if path == self.root {
            return Ok(Arc::clone(&self.root_bytes));
        }
        match path.ancestors().skip(1).find(|folder| is_package(folder)) {
            Some(package) => self.unpack(package, path),
            None => (self.fetch)(path).map(Bytes::from),
        }
    }

    pub fn read_image(&self, path: &Path) -> io::Result<Vec<u8>> {
        let not_found = io::Error::from(io::ErrorKind::NotFound);
        match self.read(&normalized(path)) {
            Ok(bytes) => Ok(bytes.to_vec()),
            Err(cause) if cause == source::describe(&not_found) => Err(not_found),
            Err(cause) => Err(io::Error::other(cause)),
        }
    }

    fn package(&self, path: &Path) -> Parsed<Package> {
        if let Some(package) = self.packages.borrow().get(path) {
            return package.clone();
        }
        let depth = path.ancestors().filter(|folder| is_package(folder)).count();
        if depth > DEEPEST_PACKAGE {
            return Err(format!("packages are nested more than {DEEPEST_PACKAGE} deep"));
        }
        let package = self.read(path).and_then(|bytes| {
            if depth == 1 {
                self.allowance.set(self.allowance.get() + GREATEST_RATIO * bytes.len() as u64);
            }
            let archive = ZipArchive::new(Cursor::new(bytes));
            archive.map_err(|error| format!("this is not a USDZ package, or is cut short: {}", one_line(error)))
        });
        let package = package.map(|archive| Rc::new(RefCell::new(archive)));
        self.packages.borrow_mut().insert(path.into(), package.clone());
        package
    }

    fn unpack(&self, package: &Path, path: &Path) -> Parsed<Bytes> {
        let name = path.strip_prefix(package).unwrap_or(path).to_string_lossy().replace('\\', "/");
        let package = self.package(package)?;
        let mut archive = package.borrow_mut();
        let index = archive.index_for_name(&name).or_else(|| archive.index_for_name(&format!("./{name}")));
        let member = archive.by_index(index.ok_or("no such file")?).map_err(one_line)?;
        let size = member.size();
        let left = self.allowance.get().checked_sub(size);
        self.allowance.set(left.ok_or_else(|| {
            format!("{} unpacks to {size} bytes, more than {GREATEST_RATIO} times the package's size", quoted(&name))
        })?);
        let mut bytes = Vec::new();
        let outcome = member.take(size).read_to_end(&mut bytes);
        outcome.map_err(|error| format!("{} cannot be unpacked: {}", quoted(&name), one_line(error)))?;
        Ok(bytes.into())
    }

    /// The path of the layer that stands for `path`: for a package, its first.
    fn first_layer(&self, path: &Path) -> Parsed<PathBuf> {
        if !is_package(path) {
            return Ok(path.into());
        }
        let package = self.package(path)?;
        let member =
            package.borrow().file_names().find(|name| is_layer(name.as_ref())).map(|name| normalized(&path.join(name)));
        self.first_layer(
            &member.filter(|member| member.starts_with(path) && member != path).ok_or("the package holds no layer")?,
        )
    }

    /// The bytes of a layer, checked and fit for the crate.
    fn layer(&self, path: &Path) -> Parsed<Parsed<Bytes>> {
        if let Some(layer) = self.layers.borrow().get(path) {
            return layer.clone();
        }
        let layer = self.read(path).map(|bytes| {
            source::check_content(&bytes)?;
            match bytes.starts_with(openusd::usdc::MAGIC) {
                true => binary_layer::check(&bytes).map(|()| bytes),
                false => text_layer::clean(&bytes).map(Bytes::from),
            }
        });
        self.layers.borrow_mut().insert(path.into(), layer.clone());
        layer
    }

    /// Why a layer cannot be used, with the line if it is text. The crate's own messages have no line.
    pub fn fault(&self, identifier: &str) -> Option<String> {
        match self.first_layer(path_of(identifier)).and_then(|path| self.layer(&path)?) {
            Ok(bytes) if bytes.starts_with(openusd::usdc::MAGIC) => None,
            Ok(bytes) => text_layer::syntax_error(&bytes),
            Err(cause) => Some(cause),
        }
    }
}

pub(super) struct Resolver(pub Rc<Files>);

impl ar::Resolver for Resolver {
    fn create_identifier(&self, name: &str, anchor: Option<&ResolvedPath>) -> String {
        self.0.identifier(name, &anchor.map(ResolvedPath::to_string).unwrap_or_default())
    }

    fn resolve(&self, identifier: &str) -> Option<ResolvedPath> {
        let path = path_of(identifier);
        // An image is looked for later, and in more places.
        if !is_layer(path) {
            return Some(ResolvedPath::new(identifier));
        }
        let path = self.0.first_layer(path).ok()?;
        self.0.layer(&path).is_ok().then(|| ResolvedPath::new(identifier_of(&path)))
    }

    fn resolve_for_new_asset(&self, _: &str) -> Option<ResolvedPath> {
        None
    }

    fn open_asset(&self, path: &ResolvedPath) -> io::Result<Box<dyn ar::Asset>> {
        let bytes = self.0.layer(path_of(&path.to_string())).flatten().map_err(io::Error::other)?;
        Ok(Box::new(Cursor::new(bytes.to_vec())))
    }

    fn get_modification_timestamp(&self, _: &str, _: &ResolvedPath) -> Option<SystemTime> {
        None
    }
}

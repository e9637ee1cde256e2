//! Writes files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use glam::{DVec3, Vec3};

use super::{Progress, extension, gltf, obj, ply, source, stl};
use crate::error::{Error, Result};
use crate::mesh::TriangleMesh;

/// Rounding is worth a warning from this share of the model's size: half a pixel when it fills a screen of 5,000.
const VISIBLE_ROUNDING: f64 = 1e-4;

type Writer = fn(&TriangleMesh, &mut dyn Write, &Progress) -> io::Result<()>;

fn writer(path: &Path) -> Result<Writer> {
    match extension(path).as_str() {
        "ply" => Ok(ply::write),
        "obj" => Ok(obj::write),
        "glb" => Ok(gltf::write),
        "stl" => Ok(stl::write),
        _ => Err(Error::file(path, "cannot write a mesh of this kind; use .ply, .obj, .glb or .stl")),
    }
}

/// Fails if [`TriangleMesh::save`] would refuse this name, so that a program can say so before it does the work.
pub fn check_mesh_extension(path: impl AsRef<Path>) -> Result<()> {
    writer(path.as_ref()).map(drop)
}

/// Fails if [`Texture::save`](crate::Texture::save) would refuse this name.
pub fn check_image_extension(path: impl AsRef<Path>) -> Result<()> {
    match extension(path.as_ref()).as_str() {
        "png" => Ok(()),
        _ => Err(Error::file(path.as_ref(), "cannot write an image of this kind; use .png")),
    }
}

impl TriangleMesh {
    /// Writes binary PLY, OBJ, GLB or binary STL, by the extension, whole or not at all. PLY and GLB keep every
    /// list that is not empty, OBJ the normals, first UVs and colours, and STL only the positions.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_progress(path, &Progress::default())
    }

    /// [`TriangleMesh::save`], telling `progress` how far it has come.
    pub fn save_with_progress(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        let path = path.as_ref();
        let write = writer(path)?;
        let vertices = self.positions.len();
        if ![self.normals.len(), self.uvs.len()].iter().all(|&count| count == 0 || count == vertices) {
            return Err(Error::file(path, format!("the normals or UVs are not one for each of {vertices} vertices")));
        }
        for (count, what) in
            [(self.tangents.len(), "tangents"), (self.second_uvs.len(), "second UVs"), (self.colors.len(), "colours")]
        {
            if count != 0 && count != vertices {
                return Err(Error::file(path, format!("the {what} are not one for each of {vertices} vertices")));
            }
        }
        if !self.origin.is_finite() {
            return Err(Error::file(path, "the origin is not a finite point"));
        }
        if let Some(vertex) = self.triangles.as_flattened().iter().find(|&&vertex| vertex as usize >= vertices) {
            return Err(Error::file(path, format!("a triangle names vertex {vertex}, but there are {vertices}")));
        }
        write_whole(path, |out| write(self, out, progress))?;
        progress.report(1.0);
        Ok(())
    }

    /// What to tell the user if a file of this name cannot hold the shape: PLY and STL have only 32-bit floats, and no
    /// place for the origin.
    pub fn rounding_warning(&self, path: impl AsRef<Path>) -> Option<String> {
        if !["ply", "stl"].contains(&extension(path.as_ref()).as_str()) || self.positions.is_empty() {
            return None;
        }
        let low = self.positions.iter().copied().fold(Vec3::INFINITY, Vec3::min).as_dvec3();
        let high = self.positions.iter().copied().fold(Vec3::NEG_INFINITY, Vec3::max).as_dvec3();
        let furthest = (self.origin + low).abs().max((self.origin + high).abs()).max_element() as f32;
        let step = furthest.next_up() - furthest;
        let size = low.distance(high);
        (f64::from(step) > VISIBLE_ROUNDING * size && size > 0.0).then(|| {
            format!("so far from the origin, its 32-bit floats round positions to steps of {step}; use .obj or .glb")
        })
    }

    /// In world coordinates, for a format that has only 32-bit floats.
    pub(super) fn rounded_position(&self, vertex: usize) -> Vec3 {
        let position = self.positions[vertex];
        if self.origin == DVec3::ZERO { position } else { (self.origin + position.as_dvec3()).as_vec3() }
    }
}

/// Has `write` fill a temporary file, which takes the place of `path` only if all went well. A new file gets the usual
/// permissions and a replaced one keeps its own; a symbolic link is followed.
pub fn write_whole(path: impl AsRef<Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let path = path.as_ref();
    replace(path, write).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::file(path, "cannot write: the folder does not exist"),
        _ => Error::file(path, format!("cannot write: {}", source::describe(&error))),
    })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A pipe or a device must be written to, not replaced.
        return fill(&File::options().write(true).open(path)?);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |path: &Path| File::create_new(path);
    let temporary = tempfile::Builder::new().prefix(".vktess-").make_in(path.parent().unwrap_or(&path), create)?;
    fill(temporary.as_file())?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.as_file().sync_data()?;
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Writes `values` as little-endian 32-bit floats.
pub(super) fn write_floats<const N: usize>(out: &mut dyn Write, values: [f32; N]) -> io::Result<()> {
    out.write_all(values.map(f32::to_le_bytes).as_flattened())
}

//! Reading and writing files, through the public API.

mod bad_input;
mod cad;
mod elevation;
#[cfg(feature = "fbx")]
mod fbx;
mod gltf_files;
mod gltf_motion;
mod images;
mod maps;
mod materials;
mod mending;
mod patches;
mod polygons;
mod poses;
#[cfg(feature = "usd")]
mod usd;
mod writing;

use std::io::ErrorKind;
use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use vktess::glam::DVec3;
use vktess::{LoadOptions, Mesh, Result, Scene, SurfaceKind, Weld};

/// A unit tetrahedron, wound outward.
const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

fn options(weld: Weld, surface: SurfaceKind) -> LoadOptions {
    let mut options = LoadOptions::default();
    (options.weld, options.surface) = (weld, surface);
    options
}

/// Loads the first of `files`, which are all that exist.
fn load_files(files: &[(&str, &[u8])], options: &LoadOptions) -> Result<Scene> {
    Scene::load_with(files[0].0, options, |path| {
        let file = files.iter().find(|file| Path::new(file.0) == path);
        file.map(|file| file.1.to_vec()).ok_or(ErrorKind::NotFound.into())
    })
}

#[track_caller]
fn scene(name: &str, bytes: impl AsRef<[u8]>) -> Scene {
    load_files(&[(name, bytes.as_ref())], &LoadOptions::default()).unwrap()
}

/// The mesh of a file that gives no warning.
#[track_caller]
fn mesh(name: &str, bytes: impl AsRef<[u8]>) -> Mesh {
    let scene = scene(name, bytes);
    assert_eq!(scene.warnings, [""; 0]);
    scene.into_mesh().unwrap()
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let error = load_files(&[(name, bytes.as_ref())], &LoadOptions::default()).expect_err(cause).to_string();
    assert!(error.starts_with(&format!("{name}: ")) && error.contains(cause) && !error.contains('\n'), "{error}");
}

fn faces(mesh: &Mesh) -> Vec<Vec<u32>> {
    mesh.faces().map(Vec::from).collect()
}

fn polygons(mesh: &Mesh) -> Vec<Vec<DVec3>> {
    mesh.faces().map(|face| face.iter().map(|&vertex| mesh.positions()[vertex as usize]).collect()).collect()
}

/// Positive if a closed mesh is wound outward.
fn volume(mesh: &Mesh) -> f64 {
    let cone = |face: &Vec<DVec3>| face.windows(2).map(|side| face[0].dot(side[0].cross(side[1])) / 6.0).sum::<f64>();
    polygons(mesh).iter().map(cone).sum()
}

/// The same cases in every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

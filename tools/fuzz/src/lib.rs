//! What every fuzz target asks of the loader: one line of error, or a scene that keeps the promises of `Mesh`.

use std::io::ErrorKind;
use std::path::Path;

use vktess::{LoadOptions, Mesh, Scene, SurfaceKind, Weld};

/// Loads the first of `files`. No other file exists, so no input can reach the disk.
pub fn load(files: &[(&str, &[u8])]) {
    let read = |path: &Path| {
        let file = files.iter().find(|file| Path::new(file.0) == path);
        file.map(|file| file.1.to_vec()).ok_or(ErrorKind::NotFound.into())
    };
    // The input's length chooses the options, which leaves every input a plain file.
    let choice = files[0].1.len();
    let mut options = LoadOptions::default();
    options.weld = Weld::ALL[choice % 3];
    options.surface = [SurfaceKind::Auto, SurfaceKind::Flat, SurfaceKind::CatmullClark][choice / 3 % 3];

    match Scene::load_with(files[0].0, &options, read) {
        Err(error) => assert_one_line(&error.to_string()),
        Ok(scene) => {
            scene.warnings.iter().for_each(|warning| assert_one_line(warning));
            scene.parts.iter().for_each(|part| assert_valid(&part.mesh));
            assert!(scene.summary().bounds.iter().all(|corner| corner.is_finite()));
            assert_plays(&scene);
        }
    }
}

fn assert_plays(scene: &Scene) {
    match scene.animation.as_ref().map(|animation| animation.pose(animation.clip().seconds / 2.0)) {
        None => {}
        Some(Err(error)) => assert_one_line(&error.to_string()),
        Some(Ok(pose)) => {
            for moved in pose.parts {
                let part = &scene.parts[moved.part];
                assert!(moved.points.is_none_or(|points| points.len() == part.mesh.positions().len()));
                assert!(moved.transforms.is_none_or(|transforms| transforms.len() <= part.transforms.len()));
            }
        }
    }
}

fn assert_one_line(message: &str) {
    assert!(!message.is_empty() && !message.contains(char::is_control), "{message:?}");
}

fn assert_valid(mesh: &Mesh) {
    let rebuilt = Mesh::new(mesh.positions().to_vec(), mesh.faces()).expect("valid faces");
    if !mesh.uvs().is_empty() {
        rebuilt.clone().with_uvs(mesh.uvs().to_vec()).expect("valid UVs");
    }
    if !mesh.normals().is_empty() {
        rebuilt.with_normals(mesh.normals().to_vec()).expect("valid normals");
    }
    for face in 0..mesh.faces().len() {
        assert!(mesh.material(face).base_color.is_none_or(|color| color.is_finite()));
    }
}

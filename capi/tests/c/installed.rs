//! Installs the libraries that cargo has built for this test, and builds C and C++ against nothing but the result.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use vktess::glam::{DAffine3, Vec3};
use vktess::{Detail, Geometry, Instance, ModelOptions, PipelineDesc, Surface, SurfaceKind};

use crate::host::*;

const SOURCE: &str = env!("CARGO_MANIFEST_DIR");

/// What it printed, on both streams.
#[track_caller]
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; run tools/setup.sh test"));
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?}: {}\n{printed}", output.status);
    printed
}

/// In `folder`, and without cargo's own folders on the library path, where it would find what was not installed.
fn command(folder: &Path, program: impl AsRef<std::ffi::OsStr>) -> Command {
    let paths = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let paths = env::split_paths(&paths).filter(|path| !path.join("libvktess_c.so").exists());
    let mut command = Command::new(program);
    command.current_dir(folder).env("LD_LIBRARY_PATH", env::join_paths(paths).unwrap());
    command
}

/// The last frame of `example/cage.cpp`, and its triangles.
fn drawn_in_rust() -> (Picture, u64) {
    let rim = [[2, 6], [6, 7], [7, 3], [3, 2]].map(|edge| (edge, 2.5));
    let mut mesh = cube_mesh().with_creases(rim).unwrap().with_corners([(5, 10.0)]).unwrap();
    mesh.materials_mut()[0].base_color = Some(Vec3::new(0.8, 0.25, 0.05));
    let options = ModelOptions::default();
    let geometry = Geometry::new(&Surface::new(&mesh, SurfaceKind::CatmullClark).unwrap(), &options).unwrap();
    let mut result = None;
    with_stage(|stage| unsafe {
        let mut renderer = stage.rust_renderer();
        let lit = renderer.pipeline(&PipelineDesc::new(&[COLOR], DEPTH)).unwrap();
        let instances = [Instance::new(renderer.add(&geometry, &options).unwrap(), DAffine3::IDENTITY)];
        renderer.set_points(instances[0].model, &cube(0.625)).unwrap();
        let picture = stage.picture(
            |commands| renderer.tessellate(commands, &Detail::new(camera()), &instances).unwrap().share(),
            |commands, frame| frame.frame().draw(commands, lit, &camera()).unwrap(),
        );
        result = Some((picture, renderer.finish().unwrap().triangles));
    });
    result.unwrap()
}

#[test]
fn c_and_cpp_build_against_the_installed_files() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folder = folder.path();
    let cmake = || command(folder, "cmake");
    let prebuilt = format!("-DVKTESS_PREBUILT={}", env::current_exe().unwrap().parent().unwrap().display());
    run(cmake().args(["-S", SOURCE, "-B", "library", "-DCMAKE_INSTALL_LIBDIR=lib", &prebuilt]));
    run(cmake().args(["--install", "library", "--prefix", "first place"]));
    let prefix = folder.join("moved");
    fs::rename(folder.join("first place"), &prefix).unwrap();
    assert!(prefix.join("include/vktess/fragment.glsl").exists());

    let mut pkg_config = command(folder, "pkg-config");
    let flags = run(pkg_config.args(["--cflags", "--libs", "vktess"]).env("PKG_CONFIG_PATH", "moved/lib/pkgconfig"));
    let strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];
    run(command(folder, "cc").args(strict).arg(format!("{SOURCE}/tests/c/plain.c")).args(flags.split_whitespace()));
    let printed = run(command(folder, folder.join("a.out")).env("LD_LIBRARY_PATH", prefix.join("lib")));
    assert_eq!(printed, "face 0: no vertex 7 among the 3\n");

    let found_in = format!("-DCMAKE_PREFIX_PATH={}", prefix.display());
    run(cmake().args(["-S", &format!("{SOURCE}/example"), "-B", "example", &found_in]));
    run(cmake().args(["--build", "example"]));
    let (picture, triangles) = drawn_in_rust();
    assert!(covered(&picture) > 10_000);
    let mut expected = b"P6\n256 256\n255\n".to_vec();
    expected.extend(picture.iter().flat_map(|texel| &texel[..3]));
    for program in ["cage", "cage_static"] {
        let mut cage = command(folder, folder.join("example").join(program));
        cage.arg("cage.ppm").env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation").env("VK_LOADER_DEBUG", "layer");
        let output = cage.env("VK_LAYER_VALIDATE_SYNC", "1").output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{program}: {log}");
        let is_validated = |line: &str| line.contains("Insert instance layer") && line.contains("KHRONOS_validation");
        assert!(log.lines().any(is_validated), "{program} ran without the layer: {log}");
        // The layer's messages would be here too.
        assert_eq!(String::from_utf8_lossy(&output.stdout), format!("6 faces became {triangles} triangles\n"));
        assert!(fs::read(folder.join("cage.ppm")).unwrap() == expected, "{program} draws another picture");
        // The static program must need neither file.
        fs::remove_file(folder.join("cage.ppm")).unwrap();
        let _ = fs::remove_dir_all(&prefix);
    }
}

//! MTL files, and finding the files that a model names.

use std::fs;

use vktess::Wrap;
use vktess::glam::{Vec2, Vec3};

use super::images::{png, step_png};
use super::*;

const POINTS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 0 2 0\nvt 1 1\n";

fn load(faces: &str, library: &[u8]) -> Scene {
    let model = format!("mtllib absent.mtl my\\ materials.mtl\n{POINTS}{faces}");
    let (red, step) = (png([255, 0, 0]), step_png());
    let files = [("a.obj", model.as_bytes()), ("my materials.mtl", library), ("red 1.png", &red), ("step.png", &step)];
    load_files(&files, &LoadOptions::default()).unwrap()
}

#[test]
fn each_face_has_its_own_material() {
    let library =
        b"newmtl Material #2\nKd 0,5\n\nnewmtl Gr\xfcn\nKd 0 0 0\nmap_Kd -s 2 3 -o 1 -bm 1 C:\\art\\red 1.png\n";
    let found = load("f 1 2 3\nusemtl Grün\nf 3/1 2/1 4/1\nusemtl Material #2\nf 3 4 5\n", library);
    assert_eq!(found.warnings, [""; 0]);
    let found = &found.parts[0].mesh;
    assert_eq!([0, 1, 2].map(|face| found.material(face).base_color), [None, None, Some(Vec3::splat(0.5))]);
    assert_eq!(found.material(1).texture.as_ref().unwrap().texels(), [[255, 0, 0, 255]]);
    assert_eq!(found.uvs()[3], Vec2::new(3.0, 3.0));
}

#[test]
fn a_displacement_has_its_range_and_warns_of_steps_once() {
    let library = b"newmtl a\ndisp -mm -1 4 -clamp on step.png\nnewmtl b\nmap_disp ./step.png\n";
    let found = load("usemtl a\nf 1/1 2/1 3/1\nusemtl b\nf 3/1 2/1 4/1\n", library);
    assert!(matches!(&found.warnings[..], [warning] if warning.contains("will show steps")));
    let [a, b] = [0, 1].map(|face| found.parts[0].mesh.material(face).displacement.clone().unwrap());
    assert_eq!(
        [(a.scale, a.mid, a.wrap), (b.scale, b.mid, b.wrap)],
        [(Some(4.0), 0.25, Wrap::Clamp), (None, 0.0, Wrap::Repeat)]
    );
}

#[test]
fn faults_of_materials_are_only_warnings() {
    let warnings = |faces, library: &str| load(faces, library.as_bytes()).warnings;
    let (plain, mapped) = ("usemtl a\nf 1 2 3\n", "usemtl a\nf 1/1 2/1 3/1\n");
    assert_eq!(
        warnings(plain, "newmtl a\ndisp step.png"),
        ["the displacement map `step.png` is left out: the model has no UVs"]
    );
    assert_eq!(warnings(mapped, "newmtl a\nmap_Kd lost.png"), ["the texture `lost.png` is left out: no such file"]);
    assert_eq!(warnings(plain, "newmtl a\nKd red"), ["`my materials.mtl`, line 2: `red` is not a number"]);
    assert_eq!(warnings(plain, "newmtl b"), ["the material `a` is in no material file"]);
    let found = scene("a.obj", format!("mtllib lost.mtl\n{POINTS}{plain}"));
    assert_eq!(found.warnings, ["the material file `lost.mtl` is left out: no such file"]);
}

#[test]
fn paths_from_windows_are_found_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir_all(path("my looks/maps")).unwrap();
    fs::write(path("a.obj"), format!("mtllib .\\My Looks\\A.MTL\r\n{POINTS}usemtl a\r\nf 1/1 2/1 3/1")).unwrap();
    fs::write(path("my looks/a.mtl"), "newmtl a\r\nmap_Kd \"Maps\\\\Blue.jpg\"\r\n").unwrap();
    fs::write(path("my looks/maps/blue.JPG"), png([0, 0, 255])).unwrap();
    assert_eq!(Mesh::load(path("a.obj")).unwrap().material(0).texture.as_ref().unwrap().texels(), [[0, 0, 255, 255]]);
}

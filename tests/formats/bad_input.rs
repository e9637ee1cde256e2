//! A bad file gets one line that names the place and the cause.

use std::fs;

use image::{DynamicImage, ImageBuffer, ImageFormat, Rgb};
use proptest::prelude::*;
use proptest::sample::Index;

use super::images::encode;
use super::writing::{EXTENSIONS, strips};
use super::*;

#[test]
fn obj_faults_name_their_line() {
    let cases = [
        ("v 0 nan 0", "NaN is not a finite number"),
        ("v 0 -1.#IND 0", "NaN is not a finite number"),
        ("v 0 1e39 0", "1e39 is too large"),
        ("v 0 1", "the line ends where a number should be"),
        ("vt 0 one", "`one` is not a number"),
        ("f 1 2 5", "vertex index 5 is out of range; there are 4"),
        ("f 1 2 -5", "vertex index -5 is out of range"),
        ("f 1 2 4294967297", "vertex index 4294967297 is out of range"),
        ("f 0 1 2", "`0` names no vertex"),
        ("f 1/1 2/2 3/1\nvt 0 0", "UV index 2 is out of range"),
        ("f 1 2", "the file ends in the middle of a face"),
        (&format!("f{}", " 1 2 3".repeat(1366)), "a face of 4098 sides is past the limit of 4096"),
        ("t crease 2/1/0 0 4 1", "the tag names vertex 4"),
        ("t crease 2/1/0 0 4 1\nv 1 1 1", "no edge joins the crease's vertices 0 and 4"),
        ("t crease 2/0/0 0 1", "the tag gives no sharpness"),
        ("t crease 2/1/0 0 1 nan", "the sharpness is not a number"),
        ("t corner 1/1/0 -1 1", "`-1` is not an index"),
        ("t corner 999999999999/1/0 1", "the line ends"),
        ("t hole 1/0/0 4", "the tag names face 4"),
    ];
    for (line, cause) in cases {
        assert_refused("a.obj", format!("{TETRAHEDRON}{line}"), &format!("line 9: {cause}"));
    }
}

#[test]
fn files_without_a_surface_say_so() {
    assert_refused("a.obj", " \n", "the file is empty");
    assert_refused("a.obj", "<html>", "does not look like an OBJ file");
    assert_refused("a.glb", "version https://git-lfs.github.com/spec/v1", "Git LFS pointer");
    assert_refused("a.obj", "v 0 0 0\nv 1 0 0\nl 1 2\n", "no faces");
    assert_refused("a.obj", "v 0 0 0\nv 0 0 0\nv 1 0 0\nf 1 2 3\n", "every face is degenerate");
    assert_refused("a.obj", "v 0 0 0\ncstype bspline\n", "export the model as polygons");
    assert_refused("a.stl", "solid\nendsolid\n", "no faces");
    assert_refused("a.dae", "anything", "unknown kind of model");
}

fn ply(format: &str, vertices: u64, faces: u64, body: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\nelement vertex {vertices}\nproperty char x\nproperty char y\nproperty char z\n\
         element face {faces}\nproperty list uchar uchar vertex_indices\nend_header\n{body}"
    )
}

#[test]
fn counts_in_headers_are_not_believed() {
    assert_refused("a.ply", ply("ascii", 4_000_000_000, 1, "0 0 0\n"), "line 3: the header promises 4000000000");
    assert_refused("a.ply", ply("ascii", 3, 16_777_217, ""), "line 7: 16777217 faces are more than the limit");
    assert_refused("a.off", "OFF\n999999999999 1 0\n0 0 0\n", "line 2: the header promises 999999999999 vertices");
    assert_refused("a.stl", [0xee; 200], "the header promises 4008636142 triangles");
    assert_refused("a.bpt", "1000000\n3 3\n", "line 1: the header promises 1000000 patches");
    assert_refused("a.glb", b"glTF\x02\0\0\0\xff\xff\xff\xff", "the header promises 4294967295 bytes");
}

#[test]
fn faults_in_the_body_name_their_line_or_face() {
    let points = "0 0 0\n1 0 0\n0 1 0\n";
    assert_refused("a.ply", ply("ascii", 3, 1, &format!("{points}3 0 1 3")), "line 13: vertex index 3 is out of range");
    assert_refused("a.ply", ply("ascii", 3, 1, &format!("{points}3 0 1 -1")), "line 13: -1 is not a vertex index");
    assert_refused("a.ply", ply("ascii", 3, 0, "0 0 0\n0 inf 0\n"), "line 11: inf is not a finite number");
    assert_refused("a.ply", ply("binary_big_endian", 3, 1, "abcdefghi\x03\0\x01"), "face 0: the file ends here");
    assert_refused("a.off", format!("OFF 3 2 0\n{points}3 0 1 2\n"), "the file ends after 1 of its 2 faces");
    assert_refused("a.off", format!("OFF 3 1 0\n{points}3 0 1 7\n"), "line 5: vertex index 7 is out of range");
    assert_refused("a.off", "OFF BINARY\n", "line 1: `OFF BINARY` is not supported");
    assert_refused("a.stl", "solid\nfacet\nvertex 0 0 0\n", "line 3: the file ends in the middle of a facet");
    assert_refused("a.stl", "solid\nfacet\nvertex 0 0 0\nendfacet\n", "line 4: the facet has 1 vertices");
    assert_refused("a.stl", [&[0; 80][..], &[1, 0, 0, 0], &[0xff; 50]].concat(), "face 0: the position");
    assert_refused("a.bpt", format!("1\n4 1\n{points}{points}"), "line 2: a patch of degree 4");
    assert_refused("a.bpt", format!("1\n3 3\n{points}{points}"), "the file ends in patch 1 of 1");
    assert_refused("a.bpt", format!("1\n1 1\n{points}1 1 0 0.5\n"), "line 6: found `0.5` where the line should end");
}

#[test]
fn a_missing_file_a_folder_and_a_model_past_the_limit_are_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    let cause = |name: &str| Mesh::load(folder.path().join(name)).unwrap_err().to_string();
    assert!(cause("a.obj").ends_with("a.obj: no such file"));
    assert!(cause("").ends_with("this is a folder, not a file"));

    let (path, faces) = (folder.path().join("huge.stl"), 20_000_000u32);
    fs::write(&path, [&[0; 80][..], &faces.to_le_bytes()].concat()).unwrap();
    fs::File::options().write(true).open(path).unwrap().set_len(84 + 50 * u64::from(faces)).unwrap();
    assert!(cause("huge.stl").ends_with("20000000 faces are more than the limit of 16777216"));
}

/// Changes a byte, or with `None` removes it, at each place.
fn damage(mut bytes: Vec<u8>, edits: &[(Index, Option<u8>)]) -> Vec<u8> {
    for (place, byte) in edits {
        let place = place.index(bytes.len());
        bytes.splice(place..=place, *byte);
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(Index, Option<u8>)>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(&b"0123456789 \n-/.e"[..])];
    prop::collection::vec((any::<Index>(), prop::option::of(byte)), 1..4)
}

fn assert_valid_or_refused(name: &str, bytes: &[u8]) {
    match load_files(&[(name, bytes)], &LoadOptions::default()).and_then(Scene::into_mesh) {
        Ok(mesh) => drop(Mesh::new(mesh.positions().to_vec(), mesh.faces()).unwrap()),
        Err(error) => assert!(error.to_string().starts_with(name) && !error.to_string().contains('\n'), "{error}"),
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn damaged_exports_never_panic_and_cut_ones_are_refused(
        written in strips(),
        damages in prop::collection::vec(edits(), 40),
        cut: Index,
    ) {
        let folder = tempfile::tempdir().unwrap();
        for name in EXTENSIONS.map(|extension| format!("a.{extension}")) {
            written.save(folder.path().join(&name)).unwrap();
            let bytes = fs::read(folder.path().join(&name)).unwrap();
            damages.iter().for_each(|edits| assert_valid_or_refused(&name, &damage(bytes.clone(), edits)));
            // OBJ has no counts by which a cut could be seen.
            let outcome = load_files(&[(&name, &bytes[..cut.index(bytes.len())])], &LoadOptions::default());
            prop_assert!(outcome.is_err() || name == "a.obj", "{}", name);
        }
    }

    #[test]
    fn damaged_images_never_panic(damages in prop::collection::vec(edits(), 10)) {
        let ramp = ImageBuffer::from_fn(4, 3, |x, y| Rgb([x as f32 / 4.0, y as f32, 0.0]));
        let grey = DynamicImage::from(ramp.clone()).into_luma16();
        let files = [
            ("a.exr", encode(ramp, ImageFormat::OpenExr)),
            ("a.png", encode(grey.clone(), ImageFormat::Png)),
            ("a.tif", encode(grey, ImageFormat::Tiff)),
        ];
        for (name, bytes) in files {
            damages.iter().for_each(|edits| assert_valid_or_refused(name, &damage(bytes.clone(), edits)));
        }
    }

    #[test]
    fn damaged_text_never_panics(damages in prop::collection::vec(edits(), 40)) {
        let points = "0 0 0\n1 0 0\n0 1 0\n1 1 1\n";
        let files = [
            ("a.obj", format!("{TETRAHEDRON}t crease 2/1/0 0 1 2\nt hole 1/0/0 1\nt corner 1/1/0 3 1\n")),
            ("a.off", format!("OFF\n4 2 0\n{points}3 0 1 2\n3 2 1 3\n")),
            ("a.ply", ply("ascii", 4, 2, &format!("{points}3 0 1 2\n3 2 1 3\n"))),
            ("a.stl", super::polygons::text_stl(&polygons(&mesh("a.obj", TETRAHEDRON)))),
            ("a.bpt", format!("2\n1 1\n{points}1 1\n{points}")),
        ];
        for (name, text) in files {
            damages.iter().for_each(|edits| assert_valid_or_refused(name, &damage(text.clone().into(), edits)));
        }
    }
}

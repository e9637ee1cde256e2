//! USD: meshes and composition here, and the rest in files of its own.

mod faults;
mod materials;
mod motion;

use std::io::{Cursor, Write};

use vktess::{BoundaryRule, LinearUvs};
use zip::write::SimpleFileOptions;

use super::poses::{assert_near, at_time, played, world_points};
use super::*;

const TRIANGLE: &str = r#"
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
"#;

/// Two quads side by side.
const STRIP: &str = r#"
    int[] faceVertexCounts = [4, 4]
    int[] faceVertexIndices = [0, 1, 4, 3, 1, 2, 5, 4]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0), (1, 1, 0), (2, 1, 0)]
"#;

/// `text` has `TRIANGLE` and `STRIP` for those meshes' attributes, and `AT(x, y, z)` for a translation.
fn layer(text: &str) -> Vec<u8> {
    let order = "\nuniform token[] xformOpOrder = [\"xformOp:translate\"]\ndouble3 xformOp:translate = (";
    format!("#usda 1.0\n{text}\n").replace("TRIANGLE", TRIANGLE).replace("STRIP", STRIP).replace("AT(", order).into()
}

fn stage(text: &str, seconds: f64) -> Scene {
    load_files(&[("a.usda", &layer(text))], &at_time(seconds)).unwrap()
}

fn binary(text: &str) -> Vec<u8> {
    let data = openusd::usda::parse(str::from_utf8(&layer(text)).unwrap()).unwrap();
    let mut bytes = Cursor::new(Vec::new());
    openusd::usdc::CrateWriter::write(&data, &mut bytes).unwrap();
    bytes.into_inner()
}

fn package(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(*name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The first corner of each triangle, from left to right.
fn origins(scene: &Scene) -> Vec<DVec3> {
    let mut origins: Vec<DVec3> = world_points(scene).into_iter().step_by(3).collect();
    origins.sort_by(|a, b| a.x.total_cmp(&b.x));
    origins
}

#[test]
fn a_cage_has_the_tags_that_code_would_give_it() {
    let text = r#"def Mesh "m" { STRIP
        int[] creaseIndices = [0, 1, 4, 2, 5]
        int[] creaseLengths = [3, 2]
        float[] creaseSharpnesses = [SHARPNESS]
        int[] cornerIndices = [3]
        float[] cornerSharpnesses = [99]
        int[] holeIndices = [1]
        token interpolateBoundary = "edgeOnly"
        token faceVaryingLinearInterpolation = "cornersOnly"
    }"#;
    for (given, each) in [("1, 2", [1.0, 1.0, 2.0]), ("1, 2, 3", [1.0, 2.0, 3.0])] {
        let found = mesh("a.usda", layer(&text.replace("SHARPNESS", given)));
        let cage = Mesh::new(found.positions().to_vec(), [[0, 1, 4, 3], [1, 2, 5, 4]]).unwrap();
        let cage = cage.with_creases([[0, 1], [1, 4], [2, 5]].into_iter().zip(each)).unwrap();
        let cage = cage.with_corners([(3, 10.0)]).unwrap().with_holes([1]).unwrap();
        let mut cage = cage.with_boundary_rule(BoundaryRule::EdgesOnly);
        cage.set_linear_uvs(LinearUvs::CornersOnly);
        // Only a file can name a scheme.
        assert_eq!(format!("{found:?}").replace("scheme: CatmullClark", "scheme: Auto"), format!("{cage:?}"));
    }
}

#[test]
fn each_mesh_keeps_its_scheme_and_those_of_one_scheme_are_joined() {
    let text = r#"(upAxis = "Z")
        def Mesh "a" { TRIANGLE }
        def Mesh "b" { TRIANGLE uniform token subdivisionScheme = "loop" }
        def Mesh "c" { TRIANGLE uniform token subdivisionScheme = "none" }
        def Mesh "d" { STRIP uniform token subdivisionScheme = "bilinear" }"#;
    let scene = stage(text, 0.0);
    let kinds = scene.parts.iter().map(|part| (SurfaceKind::Auto.resolve(&part.mesh), part.mesh.faces().len()));
    assert_eq!(Vec::from_iter(kinds), [(SurfaceKind::CatmullClark, 1), (SurfaceKind::Loop, 1), (SurfaceKind::Flat, 3)]);
    assert_eq!(scene.up, DVec3::Z);
}

#[test]
fn a_left_handed_mesh_is_turned_with_its_indexed_uvs() {
    let text = r#"def Mesh "m" { TRIANGLE
        uniform token orientation = "leftHanded"
        texCoord2f[] primvars:st = [(0, 1), (0, 0), (1, 0)] (interpolation = "faceVarying")
        int[] primvars:st:indices = [1, 2, 0]
    }"#;
    let found = mesh("a.usda", layer(text));
    assert_eq!(faces(&found), [[0, 2, 1]]);
    assert_eq!(found.uvs(), Vec::from_iter(polygons(&found)[0].iter().map(|point| point.truncate().as_vec2())));
    assert_eq!(found.linear_uvs(), LinearUvs::CornersPlus1);
}

#[test]
fn layers_variants_and_instances_compose_and_only_what_renders_is_kept() {
    let asset = binary(
        r#"(defaultPrim = "a")
        def Xform "a" (prepend variantSets = "size") {
            variantSet "size" = {
                "one" { def Mesh "m" { TRIANGLE } }
                "two" { def Mesh "m" { STRIP } }
            }
        }"#,
    );
    let shot = layer(
        r#"(subLayers = [@parts/set.usda@])
        over "first" { AT(1, 0, 0) }
        def "second" (references = </first> instanceable = true) { AT(2, 0, 0) }
        def "third" (references = </first> instanceable = true) { AT(3, 0, 0) }
        def "hidden" (references = </first>) { token visibility = "invisible" }
        def "proxy" (references = </first>) { uniform token purpose = "proxy" }
        def "off" (references = </first> active = false) {}
        class "model" (references = </first>) {}"#,
    );
    let set = layer(r#"def "first" (payload = @../kit.usdz@ variants = { string size = "one" }) {}"#);
    let kit = package(&[("root.usd", &asset)]);
    let files = [("shot/a.usda", &shot[..]), ("shot/parts/set.usda", &set), ("shot/kit.usdz", &kit)];
    let scene = load_files(&files, &LoadOptions::default()).unwrap();
    assert_near(&origins(&scene), &[[1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [3.0, 0.0, 0.0]]);
    assert_eq!(scene.summary().faces, 2);
    assert_eq!(scene.warnings, [""; 0]);
}

#[test]
fn transform_operations_apply_from_the_last_to_the_first() {
    let text = r#"def Xform "x" { AT(100, 0, 0)
        def Mesh "m" { TRIANGLE
            float3 xformOp:translate:pivot = (1, 0, 0)
            float3 xformOp:rotateZYX = (90, 0, 90)
            uniform token[] xformOpOrder = ["!resetXformStack!", "xformOp:translate:pivot", "xformOp:rotateZYX", "!invert!xformOp:translate:pivot"]
        }
    }"#;
    assert_near(&world_points(&stage(text, 0.0)), &[[1.0, 0.0, -1.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]]);
}

#[test]
fn a_point_instancer_places_its_visible_instances_and_not_its_prototypes() {
    let text = r#"def PointInstancer "p" (inactiveIds = [8]) { AT(0, 0, 5)
        rel prototypes = [</p/m>]
        int[] protoIndices = [0, 0, 0, 0]
        int64[] ids = [6, 7, 8, 9]
        int64[] invisibleIds = [9]
        point3f[] positions = [(10, 0, 0), (20, 0, 0), (30, 0, 0), (40, 0, 0)]
        quath[] orientations = [(1, 0, 0, 0), (0, 0, 0, 1), (1, 0, 0, 0), (1, 0, 0, 0)]
        float3[] scales = [(3, 3, 3), (1, 1, 1), (1, 1, 1), (1, 1, 1)]
        def Mesh "m" { TRIANGLE AT(0, 1, 0) }
    }"#;
    let scene = stage(text, 0.0);
    assert_near(&origins(&scene), &[[10.0, 3.0, 5.0], [20.0, -1.0, 5.0]]);
    assert_eq!(scene.summary().faces, 1);
}

#[test]
fn a_text_layer_survives_every_editor() {
    let text = String::from_utf8(layer("# Café\ndef Mesh \"m\" { STRIP }")).unwrap();
    let expected = mesh("a.usda", &text);
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let others = [format!("\u{feff}\n{text}"), text.replace('\n', " \r\n"), text.replace('\n', "\r")];
    for bytes in others.map(Vec::from).into_iter().chain([wide, latin]) {
        assert_eq!(mesh("a.usd", bytes), expected);
    }
}

//! Stages that are damaged, incomplete or without end.

use super::*;

#[test]
fn faults_of_a_mesh_name_its_prim() {
    let cases = [
        (STRIP.replace("[4, 4]", "[4, 3]"), "its faces have 7 corners, but there are 8 vertex indices"),
        (STRIP.replace("[4, 4]", "[4, 2000000000]"), "face 1: a face of 2000000000 sides is past the limit"),
        (STRIP.replace("5, 4]", "6, 4]"), "`faceVertexIndices`: 6 is out of range"),
        (STRIP.replace("(2, 1, 0)", "(2, nan, 0)"), "point 5 is not a finite number"),
        ("STRIP int[] holeIndices = [-1]".into(), "`holeIndices`: -1 is out of range"),
        ("STRIP int[] creaseLengths = [2]".into(), "`creaseLengths` add up to more than `creaseIndices`"),
    ];
    for (attributes, cause) in cases {
        assert_refused("a.usda", layer(&format!("def Mesh \"m\" {{ {attributes} }}")), &format!("prim `/m`: {cause}"));
    }
}

#[test]
fn faults_of_text_name_their_line() {
    assert_refused("a.usda", layer("def \"a\" {\nfloat x = = 1\n}"), "line 3: ");
    assert_refused("a.usda", layer(&"def \"a\" {".repeat(50_000)), "line 2: brackets are nested");
    assert_refused("a.usd", "v 0 0 0", "this is not a USD layer");
}

#[test]
fn a_missing_layer_is_named_and_no_url_is_asked_for() {
    let text =
        layer(r#"def Mesh "m" (references = [@gone.usd@, @https://example.invalid/a.usd@, @look.mtlx@]) { STRIP }"#);
    let read = |path: &Path| match path.to_str().unwrap() {
        "a.usda" => Ok(text.clone()),
        "gone.usd" | "look.mtlx" => Err(ErrorKind::NotFound.into()),
        other => panic!("{other} was asked for"),
    };
    let warnings = Scene::load_with("a.usda", &LoadOptions::default(), read).unwrap().warnings.join("\n");
    for part in ["`gone.usd` is left out: no such file", "URLs are never fetched", "`look.mtlx` is left out"] {
        assert!(warnings.contains(part), "{warnings}");
    }
    assert_refused("a.usda", layer("def \"a\" (payload = @gone.usd@) {}"), "no meshes, and the layer `gone.usd`");
}

#[test]
fn cycles_are_refused() {
    assert_refused("a.usda", layer("(subLayers = [@./b/../a.usda@])"), "form a cycle");
    assert_refused("a.usda", layer("def \"a\" { def \"b\" (references = </a>) {} }"), "form a cycle");
    let instancer = "def PointInstancer \"p\" { rel prototypes = [</p>] }";
    assert_refused("a.usda", layer(instancer), "is an instance of itself");
}

#[test]
fn references_that_multiply_without_end_are_refused() {
    for (instanceable, cause) in [(false, "expand to more than the limit"), (true, "more instances than the limit")] {
        let mut text =
            String::from("def \"top\" (references = </l10>) {}\nclass \"l0\" { def Mesh \"m\" { STRIP } }\n");
        for level in 0..10 {
            let child =
                |number| format!("def \"c{number}\" (references = </l{level}> instanceable = {instanceable}) {{}}\n");
            text += &format!("class \"l{}\" {{ {} }}\n", level + 1, String::from_iter((0..10).map(child)));
        }
        assert_refused("a.usda", layer(&text), cause);
    }
}

#[test]
fn a_member_that_claims_gigabytes_is_not_unpacked() {
    let mut bytes = package(&[("a.usda", &layer(""))]);
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..][..4].copy_from_slice(&3_000_000_000u32.to_le_bytes());
    assert_refused("a.usdz", &bytes, "`a.usda` unpacks to 3000000000 bytes");
    assert_refused("a.usdz", &bytes[..entry], "cut short");
}

/// Without the check, the crate would try to allocate many of these counts, and abort.
#[test]
fn no_count_in_a_binary_layer_is_trusted() {
    let sound =
        binary(r#"def Mesh "m" { STRIP AT(1, 2, 3) float[] cornerSharpnesses.timeSamples = { 0: [], 1: [] } }"#);
    assert_eq!(scene("a.usdc", &sound).summary().faces, 2);
    let mut promises = 0;
    for place in 0..sound.len() {
        let mut damaged = sound.clone();
        damaged[place] ^= 0x70;
        if let Err(error) = load_files(&[("a.usdc", &damaged)], &LoadOptions::default()) {
            promises += usize::from(error.to_string().contains("bytes cannot hold"));
            assert!(!error.to_string().contains(['\n', '\0']), "{error}");
        }
    }
    assert!(promises > 50, "{promises}");
}

//! glTF and GLB.

use serde_json::{Value, json};
use vktess::glam::{Vec2, Vec3};

use super::images::png;
use super::*;

/// An outward tetrahedron with three vertices to each face, as exporters split it, in `data.bin`.
fn document() -> (Value, Vec<u8>) {
    let corners: Vec<Vec3> = polygons(&mesh("a.obj", TETRAHEDRON)).concat().into_iter().map(DVec3::as_vec3).collect();
    let normal = |i: usize| (corners[i + 1] - corners[i]).cross(corners[i + 2] - corners[i]).normalize();
    let floats = (0..12).flat_map(|i| [corners[i], normal(i / 3 * 3)]).flat_map(|vector| vector.to_array());
    let bytes = floats.flat_map(f32::to_le_bytes).chain(0..12).collect();
    let document = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 12, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": 12, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5121, "count": 12, "type": "SCALAR"},
            {"bufferView": 0, "componentType": 5126, "count": 12, "type": "VEC2"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 288, "byteStride": 24}, {"buffer": 0, "byteOffset": 288, "byteLength": 12}],
        "buffers": [{"uri": "my%20data.bin", "byteLength": 300}],
    });
    (document, bytes)
}

fn load(edit: impl FnOnce(&mut Value)) -> Result<Scene> {
    let (mut document, bytes) = document();
    edit(&mut document);
    let files =
        [("a.gltf", &*document.to_string().into_bytes()), ("my data.bin", &bytes), ("red.png", &png([255, 0, 0]))];
    load_files(&files, &LoadOptions::default())
}

fn with_nodes(top: Value, nodes: Value) -> Scene {
    load(|document| (document["scenes"][0]["nodes"], document["nodes"]) = (top, nodes)).unwrap()
}

#[test]
fn pieces_are_joined_and_keep_their_hard_normals() {
    let found = load(|_| {}).unwrap();
    assert_eq!((found.summary().vertices, found.summary().boundary_edges), (4, 0));
    assert_eq!(found.parts[0].mesh.normals()[2..4], [Vec3::NEG_Z, Vec3::NEG_Y]);
}

#[test]
fn transforms_nest_and_a_mirror_stays_right_side_out() {
    let child = json!({"mesh": 0, "scale": [-2, 1, 1], "rotation": [0, 0, 1, 1]});
    let parent = json!({"children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1]});
    let found = with_nodes(json!([0]), json!([parent, child])).into_mesh().unwrap();
    let [low, high] = found.bounds();
    assert!(low.abs_diff_eq(DVec3::new(9.0, -2.0, 0.0), 1e-12) && high.abs_diff_eq(DVec3::new(10.0, 0.0, 1.0), 1e-12));
    assert!((volume(&found) - 2.0 / 6.0).abs() < 1e-12);
    for (face, normals) in polygons(&found).iter().zip(found.normals().chunks(3)) {
        let outward = (face[1] - face[0]).cross(face[2] - face[0]).normalize();
        assert!(normals.iter().all(|normal| normal.abs_diff_eq(outward.as_vec3(), 1e-6)));
    }
}

#[test]
fn a_mesh_of_many_nodes_is_instanced_and_no_instance_is_mirrored() {
    let node = |x: i32, scale: i32| json!({"mesh": 0, "translation": [x, 0, 0], "scale": [1, scale, 1]});
    let found =
        with_nodes(json!([0, 1, 2, 3, 4]), json!([node(0, 1), node(2, 1), node(4, 1), node(6, -1), node(8, -1)]));
    assert_eq!(found.parts.iter().map(|part| part.transforms.len()).collect::<Vec<_>>(), [3, 2]);
    assert!(found.parts.iter().flat_map(|part| &part.transforms).all(|to| to.matrix3.determinant() > 0.0));
    assert_eq!(found.summary().bounds, [DVec3::NEG_Y, DVec3::new(9.0, 1.0, 1.0)]);
    assert!((volume(&found.into_mesh().unwrap()) - 5.0 / 6.0).abs() < 1e-12);
}

#[test]
fn objects_that_appear_once_are_one_part_but_not_fused() {
    let found = load(|document| {
        document["meshes"] = json!([document["meshes"][0], document["meshes"][0]]);
        document["nodes"] = json!([{"mesh": 0, "children": [1]}, {"mesh": 1, "scale": [-1, 1, 1]}]);
    });
    let summary = found.unwrap().summary();
    assert_eq!((summary.instances, summary.vertices, summary.non_manifold_edges, summary.materials), (1, 8, 0, 1));
}

#[test]
fn an_instance_list_places_copies() {
    let node = json!({"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}});
    let summary = with_nodes(json!([0]), json!([node])).summary();
    assert_eq!((summary.instances, summary.bounds[1]), (12, DVec3::splat(2.0)));
}

#[test]
fn strips_fans_and_quantised_sparse_positions_are_read() {
    // Four vertices of normalised bytes, whose last a sparse entry moves from the origin to (1, 1, 0).
    let uri = "data:application/octet-stream;base64,AAAA/wAAAP8AAAAAA///AA==";
    let sparse = json!({
        "count": 1,
        "indices": {"bufferView": 0, "byteOffset": 12, "componentType": 5121},
        "values": {"bufferView": 0, "byteOffset": 13},
    });
    let [o, x, y, xy] = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::X + DVec3::Y];
    for (mode, expected) in [(5, [[o, x, y], [x, xy, y]]), (6, [[x, y, o], [y, xy, o]])] {
        let document = json!({
            "asset": {"version": "2.0"},
            "extensionsRequired": ["KHR_mesh_quantization"],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": mode}]}],
            "accessors": [{"bufferView": 0, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC3", "sparse": sparse}],
            "bufferViews": [{"buffer": 0, "byteLength": 16}],
            "buffers": [{"uri": uri}],
        });
        assert_eq!(polygons(&mesh("a.gltf", document.to_string())), expected);
    }
}

fn add_material(document: &mut Value, image: &str) {
    let placement = json!({"KHR_texture_transform": {"offset": [0.5, 0], "scale": [2, 2], "rotation": std::f64::consts::FRAC_PI_2}});
    let texture = json!({"index": 0, "texCoord": 1, "extensions": placement});
    document["materials"] =
        json!([{"pbrMetallicRoughness": {"baseColorFactor": [0.5, 1, 1, 1], "baseColorTexture": texture}}]);
    document["textures"] = json!([{"source": 0}]);
    document["images"] = json!([{"uri": image}]);
    document["meshes"][0]["primitives"][0]["material"] = json!(0);
    document["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = json!(3);
}

#[test]
fn base_colour_and_its_texture_are_used() {
    let found = load(|document| add_material(document, "red.png")).unwrap().into_mesh().unwrap();
    assert_eq!(found.material(3).base_color, Some(Vec3::new(0.5, 1.0, 1.0)));
    assert_eq!(found.material(3).texture.as_ref().unwrap().texels(), [[255, 0, 0, 255]]);
    // The stored (0, 0), (0, 1) and (1, 0), scaled, turned a quarter to the left, moved, and with v pointing up.
    let expected = [Vec2::new(0.5, 1.0), Vec2::new(2.5, 1.0), Vec2::new(0.5, 3.0)];
    assert!(found.uvs().iter().zip(expected).all(|(uv, expected)| uv.abs_diff_eq(expected, 1e-6)), "{:?}", found.uvs());
}

#[test]
fn a_url_is_never_followed() {
    // The files of these names exist, so only the refusal can fail these loads.
    let found = load(|document| add_material(document, "https://example.invalid/red.png")).unwrap();
    assert!(found.warnings[0].contains("URLs are never fetched"));
    let error =
        load(|document| document["buffers"][0]["uri"] = json!("http://example.invalid/my data.bin")).unwrap_err();
    assert!(error.to_string().contains("URLs are never fetched"));
}

#[test]
fn faults_are_named() {
    let cases = [
        ("/asset/version", json!("1.0"), "only version 2"),
        ("/scenes/0/nodes/0", json!(7), "node 7 is out of range"),
        ("/nodes/0", json!({"mesh": 0, "children": [0]}), "node 0: it has two parents"),
        ("/nodes/0", json!({"mesh": 0, "scale": [1e300, 1, 1]}), "node 0: its transform is not finite"),
        ("/nodes/0/mesh", json!(-1), "line 1: the JSON is not glTF"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(9), "mesh 0: accessor 9 is out of range"),
        ("/meshes/0/primitives/0", json!({"attributes": {"POSITION": 0}, "mode": 1}), "no faces"),
        ("/accessors/0/count", json!(11), "mesh 0, primitive 0: face 3: index 11 is out of range"),
        ("/accessors/2/count", json!(u64::MAX), "which 12 bytes cannot hold"),
        ("/accessors/2", json!({"componentType": 5121, "count": 40_000_000, "type": "SCALAR"}), "has no buffer view"),
        ("/bufferViews/1/byteOffset", json!(u64::MAX), "reaches past the 300 bytes"),
        ("/buffers/0/uri", json!("lost.bin"), "`lost.bin`: no such file"),
    ];
    for (pointer, value, cause) in cases {
        let error = load(|document| *document.pointer_mut(pointer).unwrap() = value).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let error = load(|document| document["extensionsRequired"] = json!(["EXT_mesh_manifold"])).unwrap_err();
    assert!(error.to_string().contains("`EXT_mesh_manifold` is not supported"));
}

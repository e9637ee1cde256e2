//! glTF's skins, morphs, clips, visibility, compression and samplers.

use serde_json::{Value, json};
use vktess::glam::{DAffine3, Vec2, Vec4};
use vktess::{AddressMode, TexelFilter, UvSet};

use super::images::{encode, png};
use super::poses::{assert_near, at_time, played, world_points};
use super::*;

const CORNERS: [f32; 9] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

/// One triangle under node 0, and two empty nodes beside it.
struct File {
    json: Value,
    bytes: Vec<u8>,
}

impl File {
    fn new() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "nodes": [{"mesh": 0}, {}, {}],
            "meshes": [{"primitives": [{"attributes": {}}]}],
            "accessors": [], "bufferViews": [], "animations": [], "buffers": [{"uri": "a.bin"}],
        });
        let mut file = Self { json, bytes: Vec::new() };
        file.attribute("POSITION", "VEC3", &CORNERS);
        file
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len()});
        self.bytes.extend(bytes);
        self.push("bufferViews", view)
    }

    fn floats(&mut self, kind: &str, numbers: &[f32]) -> usize {
        let width = if kind == "MAT4" { 16 } else { kind[3..].parse().unwrap_or(1) };
        let view = self.view(bytemuck::cast_slice(numbers));
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": 5126, "count": numbers.len() / width, "type": kind}),
        )
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn attribute(&mut self, name: &str, kind: &str, numbers: &[f32]) {
        self.primitive()["attributes"][name] = self.floats(kind, numbers).into();
    }

    fn morph(&mut self, offsets: &[f32]) {
        self.primitive()["targets"] = json!([{"POSITION": self.floats("VEC3", offsets)}]);
    }

    /// A clip with keys at 0 and 2 s.
    fn animate(&mut self, node: usize, path: &str, interpolation: &str, kind: &str, values: &[f32]) {
        let sampler = json!({"input": self.floats("SCALAR", &[0.0, 2.0]), "output": self.floats(kind, values), "interpolation": interpolation});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        self.push("animations", json!({"name": path, "samplers": [sampler], "channels": [channel]}));
    }

    /// Node 1 carries the first two corners, and shares the third with node 2.
    fn skin(&mut self) {
        self.attribute("JOINTS_0", "VEC4", &[0.0, 1.0, 0.0, 0.0].repeat(3));
        self.attribute("WEIGHTS_0", "VEC4", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.4, 0.4, 0.0, 0.0]);
        self.json["skins"] = json!([{"joints": [1, 2]}]);
        self.json["nodes"][0]["skin"] = 0.into();
    }

    fn load(&self, options: &LoadOptions) -> Result<Scene> {
        let webp = encode(image::RgbImage::from_pixel(1, 1, image::Rgb([0, 0, 255])), image::ImageFormat::WebP);
        let text = self.json.to_string();
        load_files(
            &[("a.gltf", text.as_bytes()), ("a.bin", &self.bytes), ("a.png", &png([255, 0, 0])), ("a.webp", &webp)],
            options,
        )
    }

    fn points(&self, seconds: f64) -> Vec<DVec3> {
        world_points(&self.load(&at_time(seconds)).unwrap())
    }
}

#[test]
fn a_skin_overrides_its_node_and_undoes_its_bind_pose() {
    let mut file = File::new();
    file.skin();
    let hundredfold = vktess::glam::Mat4::from_scale([100.0; 3].into()).to_cols_array();
    file.json["skins"][0]["inverseBindMatrices"] = file.floats("MAT4", &hundredfold.repeat(2)).into();
    file.json["nodes"][0]["translation"] = json!([50, 0, 0]);
    file.json["nodes"][1]["scale"] = json!([0.01, 0.01, 0.01]);
    file.json["nodes"][2] = json!({"scale": [0.01, 0.01, 0.01], "translation": [0, 0, 4]});
    assert_near(&file.points(0.0), &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 2.0]]);

    file.json["skins"][0]["joints"] = json!([1]);
    assert!(file.load(&at_time(0.0)).unwrap_err().to_string().contains("joint 1 is out of range"));
}

#[test]
fn a_skin_turns_the_normals() {
    let mut file = File::new();
    file.skin();
    file.attribute("NORMAL", "VEC3", &[0.0, 0.0, 1.0].repeat(3));
    file.json["nodes"][1]["rotation"] = json!([1, 0, 0, 1]);
    let normal = file.load(&at_time(0.0)).unwrap().parts[0].mesh.normals()[0];
    assert!(normal.abs_diff_eq([0.0, -1.0, 0.0].into(), 1e-6), "{normal}");
}

#[test]
fn morph_weights_come_from_the_clip_then_the_node_then_the_mesh() {
    let mut file = File::new();
    file.morph(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
    file.json["meshes"][0]["weights"] = json!([0.25]);
    assert_eq!(file.points(0.0)[2].z, 0.25);
    file.json["nodes"][0]["weights"] = json!([0.5]);
    assert_eq!(file.points(0.0)[2].z, 0.5);
    file.animate(0, "weights", "LINEAR", "SCALAR", &[2.0, 4.0]);
    assert_eq!(file.points(1.0)[2].z, 3.0);
}

#[test]
fn keys_are_held_joined_by_lines_or_joined_by_splines() {
    let along_x = |numbers: &[f32]| numbers.iter().flat_map(|&x| [x, 0.0, 0.0]).collect::<Vec<_>>();
    // The spline is x = t³, which leaves 0 level and reaches 8 at a rate of 12.
    let cases = [
        ("STEP", &[0.0, 8.0][..], 0.0),
        ("LINEAR", &[0.0, 8.0], 2.0),
        ("CUBICSPLINE", &[9.0, 0.0, 0.0, 12.0, 8.0, 9.0], 0.125),
    ];
    for (interpolation, keys, expected) in cases {
        let mut file = File::new();
        file.animate(0, "translation", interpolation, "VEC3", &along_x(keys));
        assert_eq!([-1.0, 0.5, 5.0].map(|time| file.points(time)[0].x), [0.0, expected, 8.0], "{interpolation}");
    }
}

#[test]
fn a_rotation_takes_the_short_way_at_an_even_rate() {
    let mut file = File::new();
    file.animate(0, "rotation", "LINEAR", "VEC4", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, -1.0]);
    let (sine, cosine) = 22.5f64.to_radians().sin_cos();
    assert_near(&file.points(0.5)[1..2], &[[cosine, sine, 0.0]]);
}

#[test]
fn clips_are_listed_and_chosen_by_name_or_number() {
    let mut file = File::new();
    file.animate(0, "translation", "LINEAR", "VEC3", &[1.0; 6]);
    file.animate(0, "scale", "LINEAR", "VEC3", &[3.0; 6]);
    let choose = |clip: &str| {
        let mut options = LoadOptions::default();
        options.clip = Some(clip.into());
        file.load(&options)
    };
    let scene = choose("scale").unwrap();
    let clips = scene.animation.as_ref().unwrap().clips();
    assert_eq!(
        Vec::from_iter(clips.iter().map(|clip| (&*clip.name, clip.seconds))),
        [("translation", 2.0), ("scale", 2.0)]
    );
    assert_eq!(world_points(&scene)[1], DVec3::X * 3.0);
    assert_eq!(choose("1").unwrap(), scene);
    assert!(choose("run").unwrap_err().to_string().contains("no clip `run`; the file has `translation`, `scale`"));
}

#[test]
fn playing_gives_what_loading_at_that_time_gives() {
    let mut rigid = File::new();
    rigid.json["nodes"][0]["scale"] = json!([-0.01, 0.01, 0.01]);
    rigid.animate(0, "translation", "LINEAR", "VEC3", &[0.0, 0.0, 0.0, 4.0, 5.0, 6.0]);
    let mut bent = File::new();
    bent.skin();
    bent.animate(2, "translation", "LINEAR", "VEC3", &[0.0, 0.0, 0.0, 4.0, 5.0, 6.0]);
    for (file, bends) in [(rigid, false), (bent, true)] {
        let copies = [DAffine3::IDENTITY, DAffine3::from_translation(DVec3::Z)];
        let [mut early, mut late] = [0.0, 1.5].map(|time| file.load(&at_time(time)).unwrap());
        early.repeat(&copies);
        late.repeat(&copies);
        assert_eq!(played(&early, 1.5), world_points(&late));
        assert_ne!(world_points(&early), world_points(&late));
        let pose = early.animation.unwrap().pose(1.5).unwrap();
        assert_eq!([pose.parts[0].points.is_some(), pose.parts[0].transforms.is_none()], [bends; 2]);
    }
}

#[test]
fn closed_lips_are_not_welded_but_the_rest_of_the_face_is() {
    // Four loose triangles round the origin. The morph lifts the last corner of the last.
    let rim = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]];
    let corners: Vec<[f32; 3]> = (0..4).flat_map(|side| [[0.0; 3], rim[side], rim[(side + 1) % 4]]).collect();
    let mut offsets = [0.0; 36];
    offsets[35] = 1.0;
    let mut file = File::new();
    file.attribute("POSITION", "VEC3", corners.as_flattened());
    file.morph(&offsets);
    file.animate(0, "weights", "LINEAR", "SCALAR", &[0.0, 1.0]);
    let closed = file.load(&at_time(0.0)).unwrap();
    assert_eq!(closed.summary().vertices, 6);
    let open = played(&closed, 2.0);
    assert_near(&[open[1], open[11]], &[[1.0, 0.0, 0.0], [1.0, 0.0, 1.0]]);
}

#[test]
fn what_is_hidden_is_left_out_and_a_pose_says_when_it_appears() {
    let mut file = File::new();
    file.json["nodes"] =
        json!([{"mesh": 0}, {"children": [2], "extensions": {"KHR_node_visibility": {"visible": false}}}, {"mesh": 0}]);
    assert_eq!(file.points(0.0).len(), 3);
    file.animate(1, "extensions/KHR_node_visibility/visible", "STEP", "SCALAR", &[0.0, 1.0]);
    assert_eq!(file.points(2.0).len(), 6);
    let animation = file.load(&at_time(0.0)).unwrap().animation.unwrap();
    assert_eq!([1.0, 2.0].map(|time| animation.pose(time).unwrap().is_partial), [false, true]);
}

#[test]
fn each_map_keeps_its_own_uvs_transform_and_sampler() {
    let mut file = File::new();
    file.attribute("TEXCOORD_0", "VEC2", &[0.25; 6]);
    file.attribute("TEXCOORD_1", "VEC2", &[0.5; 6]);
    file.attribute("COLOR_0", "VEC3", &[1.0, 0.5, 0.0].repeat(3));
    file.primitive()["material"] = 0.into();
    file.json["extensionsRequired"] = json!(["EXT_texture_webp", "KHR_materials_sheen"]);
    file.json["images"] = json!([{"uri": "a.png"}, {"uri": "a.webp"}]);
    file.json["samplers"] = json!([{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}]);
    file.json["textures"] = json!([{"sampler": 0, "extensions": {"EXT_texture_webp": {"source": 1}}}, {"source": 0}]);
    file.json["materials"] = json!([{
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "baseColorFactor": [1, 1, 1, 0.5]},
        "normalTexture": {"index": 1, "texCoord": 1, "scale": 2, "extensions": {"KHR_texture_transform": {"scale": [3, 4]}}},
        "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true,
    }]);
    let scene = file.load(&at_time(0.0)).unwrap();
    assert!(matches!(&scene.warnings[..], [warning] if warning.contains("`KHR_materials_sheen` is ignored")));
    let mesh = &scene.parts[0].mesh;
    assert_eq!([mesh.uvs()[0], mesh.second_uvs()[0]], [Vec2::new(0.25, 0.75), Vec2::splat(0.5)]);
    assert_eq!(mesh.colors()[0], Vec4::new(1.0, 0.5, 0.0, 1.0));
    let material = mesh.material(0);
    assert_eq!(material.texture.as_ref().unwrap().texels(), [[0, 0, 255, 255]]);
    assert_eq!(material.texture_sampling.address_modes, [AddressMode::Clamp, AddressMode::Mirror]);
    assert_eq!(material.texture_sampling.filter, TexelFilter::Nearest);
    assert_eq!((material.alpha_cutoff, material.double_sided), (Some(0.5), true));
    let normals = material.normal_map.as_ref().unwrap();
    assert_eq!((normals.scale, normals.sampling.uv_set), (2.0, UvSet::Second));
    // (0.5, 0.5) goes to (1.5, 2) with v down.
    assert_eq!(normals.sampling.transform.transform_point2(Vec2::splat(0.5)), Vec2::new(1.5, -1.0));
}

/// A build without the decoder names the feature that has it.
fn assert_decoded(file: &mut File, extension: &str, feature: &str, is_built: bool) {
    file.json["extensionsRequired"] = json!([extension]);
    match file.load(&at_time(0.0)) {
        Ok(scene) if is_built => assert_eq!(world_points(&scene), File::new().points(0.0)),
        Err(error) if !is_built => assert!(error.to_string().contains(&format!("feature `{feature}`")), "{error}"),
        outcome => panic!("{outcome:?}"),
    }
}

#[test]
fn draco_is_decoded() {
    // Version 2.2, a mesh, sequential; one face of three points; one attribute of three floats, stored as they are.
    let stream = [
        b"DRACO",
        &[2, 2, 1, 0, 0, 0][..],
        &[1, 3, 1, 0, 1, 2],
        &[1, 1, 0, 9, 3, 0, 7, 0],
        bytemuck::cast_slice(&CORNERS),
    ];
    let mut file = File::new();
    file.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    let draco = json!({"bufferView": file.view(&stream.concat()), "attributes": {"POSITION": 7}});
    file.primitive()["extensions"] = json!({"KHR_draco_mesh_compression": draco});
    assert_decoded(&mut file, "KHR_draco_mesh_compression", "draco", cfg!(feature = "draco"));
}

#[test]
fn meshopt_is_decoded_and_its_counts_are_not_trusted() {
    let mut file = File::new();
    #[cfg(feature = "meshopt")]
    let stream = {
        let filtered = meshopt::encode_filter_exp::<3>(CORNERS.as_chunks().0, 15, meshopt::EncodeExpMode::Separate);
        meshopt::encode_vertex_buffer(&filtered).unwrap()
    };
    #[cfg(not(feature = "meshopt"))]
    let stream = vec![0; 4];
    let view = json!({"buffer": 0, "byteLength": stream.len(), "byteStride": 12, "count": 3, "mode": "ATTRIBUTES", "filter": "EXPONENTIAL"});
    file.bytes = stream;
    file.json["bufferViews"][0]["extensions"] = json!({"EXT_meshopt_compression": view});
    assert_decoded(&mut file, "EXT_meshopt_compression", "meshopt", cfg!(feature = "meshopt"));
    if cfg!(feature = "meshopt") {
        file.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] = json!(1u64 << 40);
        assert!(file.load(&at_time(0.0)).unwrap_err().to_string().contains("bytes cannot hold"));
    }
}

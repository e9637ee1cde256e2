//! FBX, as text.

use vktess::LinearUvs;
use vktess::glam::{Vec2, Vec3};

use super::images::png;
use super::poses::{assert_near, at_time, played, world_points};
use super::*;

/// FBX's ticks to the second.
const SECOND: u64 = 46_186_158_000;

/// A square of side 1, as geometry 10 under model 20. Without `settings` it is in metres, with Y up.
#[derive(Default)]
struct File {
    settings: &'static str,
    layers: &'static str,
    objects: String,
    connections: String,
}

fn array(name: &str, numbers: &str) -> String {
    format!("{name}: *{} {{\n a: {numbers}\n}}\n", numbers.split(',').count())
}

impl File {
    fn object(&mut self, kind: &str, id: u32, class: &str, body: &str, parent: u32) {
        self.objects += &format!("{kind}: {id}, \"{kind}::n{id}\", \"{class}\" {{\n{body}\n}}\n");
        self.connections += &format!("C: \"OO\",{id},{parent}\n");
    }

    fn connect(&mut self, child: u32, parent: u32, property: &str) {
        self.connections += &format!("C: \"OP\",{child},{parent},\"{property}\"\n");
    }

    /// Take `id` runs from 1 to 3 s, and takes one channel of a property evenly from 0 to `end`.
    fn animate(&mut self, id: u32, target: u32, property: &str, channel: &str, end: f64) {
        let times = format!("{SECOND},{}", 3 * SECOND);
        let range = format!(
            "P: \"LocalStart\",\"KTime\",\"Time\",\"\",{SECOND}\nP: \"LocalStop\",\"KTime\",\"Time\",\"\",{}",
            3 * SECOND
        );
        self.object("AnimationStack", id, "", &properties(&range), 0);
        self.object("AnimationLayer", id + 1, "", "", id);
        self.object("AnimationCurveNode", id + 2, "", "", id + 1);
        self.connect(id + 2, target, property);
        let lists = [
            ("KeyTime", &*times),
            ("KeyValueFloat", &format!("0,{end}")),
            ("KeyAttrFlags", "4"),
            ("KeyAttrDataFloat", "0,0,0,0"),
            ("KeyAttrRefCount", "2"),
        ];
        let keys = String::from_iter(lists.map(|(name, numbers)| array(name, numbers)));
        self.objects += &format!("AnimationCurve: {}, \"AnimCurve::\", \"\" {{\n{keys}}}\n", id + 3);
        self.connect(id + 3, id + 2, channel);
    }

    fn text(&self) -> String {
        let Self { layers, objects, connections, .. } = self;
        let settings = if self.settings.is_empty() {
            "P: \"UnitScaleFactor\",\"double\",\"Number\",\"\",100"
        } else {
            self.settings
        };
        let lists = [("Vertices", "0,0,0,1,0,0,1,1,0,0,1,0"), ("PolygonVertexIndex", "0,1,2,-4"), ("Edges", "0,1,2,3")];
        let square = String::from_iter(lists.map(|(name, numbers)| array(name, numbers)));
        let axes = "P: \"UpAxis\",\"int\",\"Integer\",\"\",1\nP: \"FrontAxis\",\"int\",\"Integer\",\"\",2\nP: \"CoordAxis\",\"int\",\"Integer\",\"\",0\n";
        let settings = properties(&format!("{}{settings}", if settings.contains("UpAxis") { "" } else { axes }));
        format!(
            "; FBX 7.4.0 project file\nFBXHeaderExtension: {{\nFBXVersion: 7400\n}}\nGlobalSettings: {{\n{settings}\n}}\n\
             Objects: {{\nGeometry: 10, \"Geometry::\", \"Mesh\" {{\n{square}{layers}\n}}\nModel: 20, \"Model::square\", \"Mesh\" {{\n}}\n{objects}}}\n\
             Connections: {{\nC: \"OO\",20,0\nC: \"OO\",10,20\n{connections}}}\n"
        )
    }

    fn load(&self, options: &LoadOptions) -> Scene {
        load_files(&[("a.fbx", self.text().as_bytes()), ("maps/red.png", &png([255, 0, 0]))], options).unwrap()
    }
}

fn properties(list: &str) -> String {
    format!("Properties70: {{\n{list}\n}}")
}

#[test]
fn creases_are_ten_times_what_is_stored() {
    let layers = r#"
        Smoothness: 3
        BoundaryRule: 2
        LayerElementEdgeCrease: 0 {
            MappingInformationType: "ByEdge"
            ReferenceInformationType: "Direct"
            EdgeCrease: *4 { a: 0,0.25,0,1 }
        }
        LayerElementVertexCrease: 0 {
            MappingInformationType: "ByVertice"
            ReferenceInformationType: "Direct"
            VertexCrease: *4 { a: 0,0,0.5,0 }
        }
        LayerElementHole: 0 {
            MappingInformationType: "ByPolygon"
            ReferenceInformationType: "Direct"
            Hole: *1 { a: 1 }
        }"#;
    let found = mesh("a.fbx", File { layers, ..File::default() }.text());
    let cage = Mesh::new(found.positions().to_vec(), [[0, 1, 2, 3]]).unwrap();
    let cage = cage.with_creases([([1, 2], 2.5), ([3, 0], 10.0)]).unwrap().with_corners([(2, 5.0)]).unwrap();
    let mut cage = cage.with_holes([0]).unwrap().with_boundary_rule(vktess::BoundaryRule::EdgesOnly);
    cage.set_linear_uvs(LinearUvs::Boundaries);
    // Only a file can name a scheme.
    assert_eq!(format!("{found:?}").replace("scheme: CatmullClark", "scheme: Auto"), format!("{cage:?}"));
}

#[test]
fn a_file_in_centimetres_with_z_up_comes_in_metres_with_y_up() {
    let settings = r#"
        P: "UpAxis","int","Integer","",2
        P: "FrontAxis","int","Integer","",1
        P: "FrontAxisSign","int","Integer","",-1
        P: "CoordAxis","int","Integer","",0
        P: "UnitScaleFactor","double","Number","",1"#;
    assert_near(&world_points(&File { settings, ..File::default() }.load(&at_time(0.0)))[2..3], &[[0.01, 0.0, -0.01]]);
}

#[test]
fn visible_nodes_of_one_mesh_are_instances() {
    let mut file = File::default();
    file.object("Model", 21, "Mesh", &properties("P: \"Lcl Translation\",\"Lcl Translation\",\"\",\"A\",5,0,0"), 0);
    file.object("Model", 22, "Mesh", &properties("P: \"Visibility\",\"Visibility\",\"\",\"A\",0"), 0);
    file.connections += "C: \"OO\",10,21\nC: \"OO\",10,22\n";
    let summary = file.load(&at_time(0.0)).summary();
    assert_eq!((summary.faces, summary.instances, summary.bounds[1].x), (1, 2, 6.0));
}

#[test]
fn a_skin_and_a_blend_shape_follow_the_chosen_take() {
    let identity = "1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1";
    let mut file = File::default();
    file.object("AnimationStack", 90, "", "", 0);
    file.object("Model", 30, "LimbNode", "", 0);
    file.object("Deformer", 31, "Skin", "", 10);
    let cluster = [("Indexes", "2"), ("Weights", "1"), ("Transform", identity), ("TransformLink", identity)];
    file.object("Deformer", 32, "Cluster", &String::from_iter(cluster.map(|(name, numbers)| array(name, numbers))), 31);
    file.connections += "C: \"OO\",30,32\n";
    file.object("Deformer", 40, "BlendShape", "", 10);
    file.object("Deformer", 41, "BlendShapeChannel", &array("FullWeights", "100"), 40);
    file.object("Geometry", 42, "Shape", &(array("Indexes", "0") + &array("Vertices", "0,0,8")), 41);
    file.animate(50, 30, "Lcl Translation", "d|Z", 4.0);
    file.animate(60, 41, "DeformPercent", "d|DeformPercent", 100.0);

    let heights = |points: Vec<DVec3>| Vec::from_iter(points.iter().map(|point| point.z));
    let scene = file.load(&at_time(0.5));
    assert_eq!(heights(world_points(&scene)), [0.0, 0.0, 1.0, 0.0]);
    assert_eq!(heights(played(&scene, 9.0)), [0.0, 0.0, 4.0, 0.0]);
    let clips = scene.animation.as_ref().unwrap().clips();
    assert_eq!(Vec::from_iter(clips.iter().map(|clip| clip.seconds)), [2.0, 2.0]);
    let mut options = at_time(0.0);
    options.clip = Some(clips[1].name.clone());
    assert_eq!(heights(played(&file.load(&options), 1.0)), [4.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_texture_takes_the_uv_set_that_it_names() {
    let layers = r#"
        LayerElementUV: 0 {
            Name: "light"
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "Direct"
            UV: *8 { a: 9,9,9,9,9,9,9,9 }
        }
        LayerElementUV: 1 {
            Name: "paint"
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "IndexToDirect"
            UV: *4 { a: 0,0,0.5,1 }
            UVIndex: *4 { a: 1,0,0,0 }
        }"#;
    let mut file = File { layers, ..File::default() };
    let color = properties("P: \"DiffuseColor\",\"Color\",\"\",\"A\",0,0,1");
    file.object("Material", 70, "", &format!("ShadingModel: \"lambert\"\n{color}"), 20);
    assert_eq!(file.load(&at_time(0.0)).parts[0].mesh.material(0).base_color, Some(Vec3::Z));

    let settings =
        properties("P: \"UVSet\",\"KString\",\"\",\"\",\"paint\"\nP: \"Scaling\",\"Vector\",\"\",\"A\",2,3,1");
    file.object("Texture", 71, "", &format!("RelativeFilename: \"maps\\red.png\"\n{settings}"), 0);
    file.connect(71, 70, "DiffuseColor");
    let found = file.load(&at_time(0.0)).into_mesh().unwrap();
    let material = found.material(0);
    assert_eq!(material.texture.as_ref().unwrap().texels(), [[255, 0, 0, 255]]);
    assert_eq!(material.texture_sampling.transform.transform_point2(found.uvs()[0]), Vec2::new(1.0, 3.0));
    assert_eq!((material.base_color, found.second_uvs()[0]), (Some(Vec3::ONE), Vec2::splat(9.0)));
}

#[test]
fn text_survives_every_editor() {
    let text = File::default().text();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others = [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")];
    for bytes in others.map(Vec::from).into_iter().chain([wide]) {
        assert_eq!(mesh("a.fbx", bytes), mesh("a.fbx", &text));
    }
}

#[test]
fn damage_is_refused_in_one_line() {
    let text = File::default().text();
    assert_refused("a.fbx", &text[..text.find("PolygonVertexIndex").unwrap() + 30], "cut short");
    assert_refused(
        "a.fbx",
        text.replace("a: 0,0,0,1", "a: 0,0,1e39,1"),
        "mesh `square`: vertex 0: the position is not",
    );
    assert_refused(
        "a.fbx",
        b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\xff\xff\xff\x7f\xff\xff\xff\x7f\xff\xff\xff\x7f\x01A",
        "cut short",
    );
}

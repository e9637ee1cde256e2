//! Each map's own settings, UDIM sets, vector and normal maps, vertex colours and the rule for UVs.

use std::fs;

use image::{ImageBuffer, ImageFormat, Luma, Rgb};
use vktess::glam::{Affine2, Vec2, Vec3, Vec4};
use vktess::{
    AddressMode, Displacement, HeightMap, LinearUvs, Material, NormalMap, TexelFilter, Texture, TriangleMesh,
    VectorSpace,
};

use super::images::{encode, png};
use super::*;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3\n";

fn grey(side: u32, value: u16) -> Vec<u8> {
    encode(ImageBuffer::from_pixel(side, side, Luma([value])), ImageFormat::Png)
}

fn load(model: &str, statements: &str) -> Scene {
    let model = format!("mtllib a.mtl\n{model}");
    let library = format!("newmtl a\n{statements}");
    let images = [png([0, 255, 51]), grey(1, 0), grey(2, 65_535)];
    let files = [
        ("a.obj", model.as_bytes()),
        ("a.mtl", library.as_bytes()),
        ("green.png", &images[0]),
        ("tile.1001.png", &images[1]),
        ("textures/tile.1012.png", &images[2]),
    ];
    load_files(&files, &LoadOptions::default()).unwrap()
}

/// That of a library that gives no warning.
#[track_caller]
fn material(statements: &str) -> Material {
    let found = load(TRIANGLE, statements);
    assert_eq!(found.warnings, [""; 0]);
    found.parts[0].mesh.material(0).clone()
}

fn height(statement: &str) -> f32 {
    let displacement = material(statement).displacement.unwrap();
    displacement.scale.unwrap() * (displacement.map.values()[0] - displacement.mid)
}

#[test]
fn each_map_of_a_material_keeps_its_own_options() {
    let statements = "map_Kd -s 2 3 -clamp on -blendu off -blendv off green.png\nmap_d -s 2 3 -clamp on -blendu off -blendv off green.png\n\
                      norm -o 0.5 -bm 0.25 green.png\ndisp tile.1001.png";
    assert_eq!(load(TRIANGLE, statements).parts[0].mesh.uvs(), [Vec2::ZERO, Vec2::X, Vec2::Y]);
    let found = material(statements);
    let sampling = found.texture_sampling;
    assert_eq!(sampling.transform, Affine2::from_scale(Vec2::new(2.0, 3.0)));
    assert_eq!((sampling.address_modes, sampling.filter), ([AddressMode::Clamp; 2], TexelFilter::Nearest));
    assert_eq!(found.alpha_cutoff, Some(0.5));
    let normal_map = found.normal_map.unwrap();
    assert_eq!((normal_map.sampling.transform, normal_map.scale), (Affine2::from_translation(Vec2::X / 2.0), 0.25));
    assert_eq!(found.displacement.unwrap().sampling(), Default::default());
    // A placement that all maps share has moved into the UVs, and must not apply twice.
    assert_eq!(material("map_Kd -s 2 3 green.png").texture_sampling, Default::default());
}

#[test]
fn a_displacement_takes_its_channel_and_its_range() {
    assert_eq!(
        ["r", "g", "b"].map(|channel| height(&format!("disp -imfchan {channel} -mm 0 1 green.png"))),
        [0.0, 1.0, 0.2]
    );
    assert_eq!(height("disp -mm 0.5 0 tile.1001.png"), 0.5);
    assert!(load(TRIANGLE, "disp green.png").warnings[0].contains("the channels differ"));
    assert!(load(TRIANGLE, "disp -imfchan m green.png").warnings[0].contains("no alpha channel"));
}

#[test]
fn one_warning_names_all_that_is_not_honoured() {
    let found = load(TRIANGLE, "map_Kd -t 1 1 -mm 0.1 1 green.png\nbump green.png\nmap_d tile.1001.png");
    assert_eq!(
        found.warnings,
        ["these parts of the materials are ignored: `bump`, `map_Kd -mm`, `map_Kd -t`, `map_d`"]
    );
}

#[test]
fn a_udim_set_has_tiles_of_any_size_and_names_those_that_it_lacks() {
    let found = material("disp tile.<UDIM>.png\nmap_Kd tile.<udim>.png");
    let map = found.displacement.unwrap().map;
    assert_eq!(
        Vec::from_iter(map.tiles().iter().map(|(number, tile)| (*number, tile.size()))),
        [(1001, [1; 2]), (1012, [2; 2])]
    );
    assert_eq!(found.texture.unwrap().tiles().len(), 2);
    let wide = TRIANGLE.replace("vt 1 0\nvt 0 1", "vt 2.0001 0\nvt 0 2");
    let found = load(&wide, "disp tile.<UDIM>.png");
    assert_eq!(found.warnings, ["the displacement lacks UDIM tiles that the UVs reach: 1002, 1011"]);
    assert!(load(TRIANGLE, "disp lost.<UDIM>.png").warnings[0].contains("no file has this name"));
}

#[test]
fn vectors_and_normals_are_read_without_gamma_and_bad_ones_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, bytes: Vec<u8>| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let floats = |color: [f32; 3], format| encode(ImageBuffer::from_pixel(2, 1, Rgb(color)), format);
    let vectors = |path: &Path| Displacement::load_vectors(path, VectorSpace::Mudbox);
    let first = |found: Displacement| Vec::from_iter(found.channels().map(|channel| channel.values()[1]));
    for (name, format) in [("a.exr", ImageFormat::OpenExr), ("a.tif", ImageFormat::Tiff)] {
        let path = file(name, floats([-1.0, 0.5, 0.0], format));
        assert_eq!(first(vectors(&path).unwrap()), [-1.0, 0.5, 0.0]);
        assert!(HeightMap::load(&path).unwrap().warning().unwrap().contains("--vector-displacement"));
        assert_eq!(NormalMap::load(&path).unwrap().texture.texels()[0], [0, 191, 128, 255]);
    }
    let wide = file("a.png", encode(ImageBuffer::from_pixel(2, 1, Rgb([0u16, 13_107, 65_535])), ImageFormat::Png));
    assert_eq!(first(vectors(&wide).unwrap()), [0.0, 0.2, 1.0]);
    let unsigned = file("n.exr", floats([0.5, 0.5, 1.0], ImageFormat::OpenExr));
    assert_eq!(NormalMap::load(unsigned).unwrap().texture.texels()[0], [128, 128, 255, 255]);

    file("v.1003.exr", floats([1.0, 2.0, 3.0], ImageFormat::OpenExr));
    let pattern = folder.path().join("v.<UDIM>.exr");
    assert_eq!(
        Vec::from_iter(vectors(&pattern).unwrap().channels().map(|set| set.tiles()[0].1.values()[0])),
        [1.0, 2.0, 3.0]
    );
    assert_eq!(Texture::load(&pattern).unwrap().tiles()[0].0, 1003);

    file("v.1004.exr", floats([0.0, f32::NAN, 0.0], ImageFormat::OpenExr));
    let error = |path: &Path| vectors(path).unwrap_err().to_string();
    assert!(error(&pattern).ends_with("v.<UDIM>.exr: tile 1004: texel 0,0: the vector is not a finite number"));
    assert!(
        error(&file("g.png", grey(1, 0)))
            .ends_with("g.png: a vector displacement needs three channels, and this image has 1")
    );
}

#[test]
fn the_tag_for_uvs_counts_as_opensubdiv_does() {
    let rule =
        |number| mesh("a.obj", format!("{TETRAHEDRON}t facevaryinginterpolateboundary 1/0/0 {number}\n")).linear_uvs();
    assert_eq!(Vec::from_iter((0..6).rev().map(rule)), LinearUvs::ALL);
    assert_eq!(mesh("a.obj", TETRAHEDRON).linear_uvs(), LinearUvs::All);
}

#[test]
fn vertex_colours_are_srgb_in_every_format() {
    let ply = |kind: &str, rows: &str| {
        let properties = format!(
            "property float x\nproperty float y\nproperty float z\nproperty {kind} red\nproperty {kind} green\nproperty {kind} blue"
        );
        format!(
            "ply\nformat ascii 1.0\nelement vertex 3\n{properties}\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n{rows}3 0 1 2\n"
        )
    };
    let bytes = "0 0 0 255 0 0\n1 0 0 0 51 0\n0 1 0 255 255 255\n";
    let shares = "0 0 0 1 0 0\n1 0 0 0 0.2 0\n0 1 0 1 1 1\n";
    let files = [
        ("a.obj", "v 0 0 0 1 0 0\nv 1 0 0 0 0.2 0\nv 0 1 0 0.5\nf 1 2 3\n".into()),
        ("a.obj", "v 0 0 0 255 0 0\nv 1 0 0 0 51 0\nv 0 1 0\nf 1 2 3\n".into()),
        ("a.ply", ply("uchar", bytes)),
        ("a.ply", ply("float", shares)),
        ("a.off", format!("COFF\n3 1 0\n{bytes}3 0 1 2\n")),
        ("a.off", format!("STCOFF\n3 1 0\n{}3 0 1 2\n", shares.replace('\n', " 0.5 0.5\n"))),
    ];
    let expected = [Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::new(0.0, 0.0331, 0.0, 1.0), Vec4::ONE];
    for (name, text) in files {
        let colors = mesh(name, &text).colors().to_vec();
        assert!(colors.len() == 3 && colors.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(b, 1e-4)), "{text}");
    }
    assert_eq!(mesh("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 255 0 0\n").colors(), [expected[0]; 3]);
    assert_eq!(mesh("a.obj", "v 0 0 0 1\nv 1 0 0 1\nv 0 1 0 1\nf 1 2 3\n").colors(), []);
}

/// Two triangles with a seam between them, far from the origin.
fn export() -> TriangleMesh {
    let mut mesh = TriangleMesh::default();
    mesh.origin = DVec3::new(500_000.0, 0.0, 4_500_000.0);
    mesh.positions = [[0.0, 0.0], [1.0, 0.0], [0.0, 0.001], [0.0, 0.001], [1.0, 0.0], [1.0, 1.0]]
        .map(|[x, z]| Vec3::new(x, 0.0, z))
        .to_vec();
    mesh.normals = vec![Vec3::NEG_Y; 6];
    mesh.uvs = (0..6).map(|vertex| Vec2::splat(vertex as f32)).collect();
    mesh.second_uvs = vec![Vec2::new(0.5, 0.25); 6];
    mesh.tangents = vec![Vec4::new(1.0, 0.0, 0.0, -1.0); 6];
    mesh.colors = vec![Vec4::new(1.0, 0.2159, 0.0, 1.0); 6];
    mesh.triangles = vec![[0, 1, 2], [3, 4, 5]];
    mesh
}

#[test]
fn an_export_keeps_its_attributes_its_connections_and_its_place_on_the_map() {
    let folder = tempfile::tempdir().unwrap();
    let written = export();
    for name in ["a.obj", "a.glb", "a.ply"] {
        let path = folder.path().join(name);
        written.save(&path).unwrap();
        let found = Scene::load(&path, &options(Weld::Off, SurfaceKind::Flat)).unwrap().into_mesh().unwrap();
        assert!(found.colors()[0].abs_diff_eq(written.colors[0], 1e-3), "{name}");
        assert_eq!(found.uvs(), written.uvs, "{name}");
        let is_exact = found.positions()[2] == written.origin + written.positions[2].as_dvec3();
        assert_eq!((is_exact, written.rounding_warning(&path).is_none()), (name != "a.ply", name != "a.ply"), "{name}");
        match name {
            "a.obj" => assert_eq!(faces(&found), [[0, 1, 2], [2, 1, 3]]),
            _ => assert_eq!(found.second_uvs(), written.second_uvs, "{name}"),
        }
    }
    let file = gltf::Gltf::open(folder.path().join("a.glb")).unwrap();
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let tangents = primitive.reader(|_| file.blob.as_deref()).read_tangents().unwrap();
    assert_eq!(Vec::from_iter(tangents.map(Vec4::from)), written.tangents);
}

//! OBJ, PLY, STL and OFF, as exporters and editors write them.

use std::sync::{Arc, Mutex};

use vktess::Progress;
use vktess::glam::{Vec2, Vec3};

use super::*;

const TETRAHEDRON_OFF: &str = "OFF\n4 4 6\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n";
const TETRAHEDRON_PLY: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
    property float z\nelement face 4\nproperty list uchar int vertex_indices\nend_header\n\
    0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n";

pub fn text_stl(triangles: &[Vec<DVec3>]) -> String {
    let facet = |triangle: &Vec<DVec3>| {
        let corners: String = triangle.iter().map(|p| format!("vertex {:e} {:e} {:e}\n", p.x, p.y, p.z)).collect();
        format!("facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n")
    };
    format!("solid a facet\n{}endsolid a facet\n", triangles.iter().map(facet).collect::<String>())
}

fn tetrahedron() -> Vec<Vec<DVec3>> {
    let [o, x, y, z] = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
    [[o, y, x], [o, x, z], [x, y, z], [y, o, z]].map(Vec::from).into()
}

#[test]
fn every_text_format_survives_every_editor() {
    let stl = text_stl(&tetrahedron());
    for (name, text) in
        [("a.OBJ", TETRAHEDRON), ("a.Off", TETRAHEDRON_OFF), ("a.ply", TETRAHEDRON_PLY), ("a.STL", &stl)]
    {
        let utf16 =
            |mark: &str, order: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
        let variants: [Vec<u8>; 10] = [
            text.into(),
            format!("\u{feff}{text}").into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \r\n\r\n  ").into(),
            text.replace(' ', "\t \t").into(),
            text.trim_end().into(),
            format!("{}\x1a\0", text.to_uppercase()).into(),
        ];
        for (index, bytes) in variants.iter().enumerate() {
            assert_eq!(polygons(&mesh(name, bytes)), tetrahedron(), "{name}, variant {index}");
        }
    }
}

#[test]
fn obj_takes_relative_and_forward_indices_commas_colours_and_continued_lines() {
    let text = b"o W\xfcrfel\nf 1 3 2\nv 0,0 0 0 1 0 0\nv 1. 0 0 1\nv 0 \\\n .1e1 0 # comment\nv 0, 0, +1\n\
                 f -4 -3 -1\nf 2/0/0 3// 4/\nf 3 1 \\\r\n4\n";
    assert_eq!(polygons(&mesh("a.obj", text)), tetrahedron());
}

#[test]
fn obj_keeps_positions_at_a_planets_radius() {
    let found = mesh("a.obj", "v 6371000.001 0 0\nv 6371000.002 0 0\nv 6371000 1 0\nf 1 2 3");
    assert_eq!(found.positions()[1].x, 6_371_000.002);
}

#[test]
fn obj_corners_without_a_uv_or_normal_get_zeros() {
    let found = mesh("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.5\nvt 1 1 0\nvn 0 0 2\nf 1/0/1 2/-2 3/2/0\n");
    assert_eq!(found.uvs(), [Vec2::ZERO, Vec2::new(0.5, 0.0), Vec2::ONE]);
    assert_eq!(found.normals(), [Vec3::Z, Vec3::ZERO, Vec3::ZERO]);
}

#[test]
fn what_obj_ignores_is_said_once() {
    let found =
        scene("a.obj", format!("zz 1\nzz 2\nt glow 0/0/0\nt glow 0/0/0\nvn nan 0 0\n{TETRAHEDRON}l 1 2\np 1\n"));
    let expected = [
        "line 1: the unknown statement `zz` is ignored",
        "line 3: the unknown tag `glow` is ignored",
        "some normals are not finite numbers, and are computed instead",
        "points and lines are left out",
    ];
    assert_eq!(found.warnings, expected);
}

#[test]
fn off_headers_vary() {
    for header in ["OFF4 4 0", "OFF 4 4 0", "# made by hand\nCOFF\n\n4 4", "4 4 6"] {
        assert_eq!(polygons(&mesh("a.off", TETRAHEDRON_OFF.replace("OFF\n4 4 6", header))), tetrahedron(), "{header}");
    }
    let found = mesh(
        "a.off",
        "STCNOFF 3 1 0\n0 0 0 0 0 1 9 9 9 9 0 0\n1 0 0 0 0 1 9 9 9 1 0\n0 1 0 0 0 1 0 1\n3 0 1 2 255 0 0",
    );
    assert_eq!((found.uvs(), found.normals()), (&[Vec2::ZERO, Vec2::X, Vec2::Y][..], &[Vec3::Z; 3][..]));
}

#[test]
fn binary_ply_is_read_in_both_byte_orders_past_what_we_do_not_use() {
    for order in ["little", "big"] {
        let mut bytes = format!(
            "ply\nformat binary_{order}_endian 1.0\nmade by hand\nelement camera 1\nproperty list uchar short lens\n\
             element face 1\nproperty uchar flags\nproperty list ushort uint vertex_index\n\
             element vertex 3\nproperty short x\nproperty float y\nproperty double z\nend_header\r\n"
        )
        .into_bytes();
        let mut put = |value: &[u8]| match order {
            "big" => bytes.extend(value),
            _ => bytes.extend(value.iter().rev()),
        };
        // The body's first byte is a line feed.
        put(&[10]);
        put(&[0; 20]);
        put(&[7]);
        put(&3u16.to_be_bytes());
        [2u32, 0, 1].iter().for_each(|index| put(&index.to_be_bytes()));
        for (x, y, z) in [(-300i16, 0.5f32, 0.1f64), (1, 0.0, 0.0), (0, 1.0, 0.0)] {
            [&x.to_be_bytes()[..], &y.to_be_bytes(), &z.to_be_bytes()].into_iter().for_each(&mut put);
        }
        assert_eq!(polygons(&mesh("a.ply", bytes)), [[DVec3::Y, DVec3::new(-300.0, 0.5, 0.1), DVec3::X]], "{order}");
    }
}

#[test]
fn ply_has_strips_and_uvs_by_the_corner() {
    let vertices = "ply\nformat ascii 1.0\nelement vertex 4\nproperty int x\nproperty int y\nproperty int z\n";
    let square = "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n";
    let strips =
        format!("{vertices}element tristrips 1\nproperty list int int vertex_indices\n{square}7 0 1 2 3 3 -1 0\n");
    assert_eq!(faces(&mesh("a.ply", strips)), [[0, 1, 2], [2, 1, 3]]);
    let lists = "element face 1\nproperty list uchar int vertex_indices\nproperty list uchar float texcoord\n";
    let found = mesh("a.ply", format!("{vertices}{lists}{square}3 0 1 2 6 1 1 0 1 1 0\n"));
    assert_eq!(found.uvs(), [Vec2::ONE, Vec2::Y, Vec2::X]);
}

#[test]
fn binary_stl_may_begin_with_solid_lack_its_count_or_have_a_tail() {
    let facet = |triangle: Vec<DVec3>| {
        let floats = [DVec3::NAN].into_iter().chain(triangle).flat_map(|vector| vector.as_vec3().to_array());
        floats.flat_map(f32::to_le_bytes).chain([0, 0])
    };
    let facets: Vec<u8> = tetrahedron().into_iter().flat_map(facet).collect();
    for (count, tail) in [(4u32, ""), (0, ""), (4, "\r\n")] {
        let bytes =
            [format!("{:80}", "solid part\nfacet").as_bytes(), &count.to_le_bytes(), &facets, tail.as_bytes()].concat();
        let found = mesh("a.stl", bytes);
        assert_eq!((polygons(&found), found.positions().len()), (tetrahedron(), 4));
    }
}

#[test]
fn progress_rises_to_one_in_few_steps() {
    let shares = Arc::new(Mutex::new(Vec::new()));
    let (mut options, recorder) = (LoadOptions::default(), shares.clone());
    options.progress = Progress::new(move |share| recorder.lock().unwrap().push(share));
    load_files(&[("a.obj", format!("{TETRAHEDRON}{}", "v 0 0 2\n".repeat(5000)).as_bytes())], &options).unwrap();
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && (50..=102).contains(&shares.len()) && shares.ends_with(&[1.0]), "{shares:?}");
}

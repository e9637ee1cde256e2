//! Welding and repair, and the cages that must be spared both.

use proptest::prelude::*;
use vktess::glam::{DQuat, Vec2, Vec3};

use super::polygons::text_stl;
use super::*;

fn obj(mesh: &Mesh) -> String {
    let vertices = mesh.positions().iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z));
    let face =
        |face: &[u32]| format!("f{}\n", face.iter().map(|vertex| format!(" {}", vertex + 1)).collect::<String>());
    vertices.chain(mesh.faces().map(face)).collect()
}

/// Every face with vertices of its own.
fn loose_obj(faces: &[Vec<DVec3>]) -> String {
    let face = |face: &Vec<DVec3>| {
        let vertices: String = face.iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
        format!("{vertices}f{}\n", (1..=face.len()).rev().map(|back| format!(" -{back}")).collect::<String>())
    };
    faces.iter().map(face).collect()
}

fn load(name: &str, text: &str, weld: Weld, surface: SurfaceKind) -> Scene {
    load_files(&[(name, text.as_bytes())], &options(weld, surface)).unwrap()
}

/// Vertices, boundary edges and non-manifold edges.
fn counts(scene: &Scene) -> [usize; 3] {
    let summary = scene.summary();
    [summary.vertices, summary.boundary_edges, summary.non_manifold_edges]
}

#[test]
fn welding_keeps_seams_and_hard_normals_and_takes_minus_zero_for_zero() {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 -0 0\nv -0 0 0\nv 0 0 1\nvt 0 0\nvt 1 1\nvn 0 0 1\nvn 0 -1 0\n\
                f 1/1/1 2/1/1 3/1/1\nf 4/2/2 5/2/2 6/2/2\n";
    let found = mesh("a.obj", text);
    assert_eq!(faces(&found), [[0, 1, 2], [1, 0, 3]]);
    assert_eq!(found.uvs(), [[Vec2::ZERO; 3], [Vec2::ONE; 3]].as_flattened());
    assert_eq!(found.normals(), [[Vec3::Z; 3], [Vec3::NEG_Y; 3]].as_flattened());
}

#[test]
fn only_weld_on_joins_objects() {
    let text = "o a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\no b\nv 0 1 0\nv 1 0 0\nv 1 1 0\nf 4 5 6\n";
    assert_eq!(counts(&load("a.obj", text, Weld::Auto, SurfaceKind::Auto)), [6, 6, 0]);
    assert_eq!(counts(&load("a.obj", text, Weld::On, SurfaceKind::Auto)), [4, 4, 0]);
    assert_eq!(counts(&load("a.obj", &text.replace("o b", ""), Weld::Off, SurfaceKind::Auto)), [6, 6, 0]);
}

#[test]
fn solids_that_touch_at_a_point_an_edge_or_a_face_stay_apart() {
    let cube = polygons(&Mesh::sample("cube").unwrap());
    for offset in [DVec3::splat(2.0), DVec3::new(2.0, 2.0, 0.0), DVec3::new(2.0, 0.0, 0.0)] {
        for (turn, diagonal) in [(0.0, 0), (0.0, 1), (0.7, 0), (0.7, 1)] {
            let rotation = DQuat::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), turn);
            let mut triangles = Vec::new();
            for quad in &cube {
                for (shift, first) in [(DVec3::ZERO, 0), (offset, diagonal)] {
                    let corner = |i: usize| (rotation * (quad[(first + i) % 4] + shift)).as_vec3().as_dvec3();
                    triangles.extend([[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(corner).to_vec()));
                }
            }
            let found = scene("a.stl", text_stl(&triangles));
            assert_eq!((counts(&found), found.warnings.len()), ([16, 0, 0], 0), "{offset} {turn} {diagonal}");
        }
    }
}

#[test]
fn a_fin_stays_joined() {
    let fin = |tip| vec![DVec3::ZERO, DVec3::X, tip];
    assert_eq!(counts(&scene("a.stl", text_stl(&[DVec3::Y, DVec3::Z, DVec3::NEG_Y].map(fin)))), [5, 6, 1]);
}

#[test]
fn a_cage_keeps_its_indices_for_subdivision_alone() {
    let text = loose_obj(&polygons(&Mesh::sample("cube").unwrap()));
    for surface in [SurfaceKind::Auto, SurfaceKind::CatmullClark, SurfaceKind::Gregory] {
        let found = load("a.obj", &text, Weld::Auto, surface);
        assert_eq!(counts(&found), [24, 24, 0]);
        assert!(found.warnings[0].contains("--weld on"));
        assert_eq!(counts(&load("a.obj", &text, Weld::On, surface)), [8, 0, 0]);
    }
    assert_eq!(counts(&load("a.obj", &text, Weld::Auto, SurfaceKind::Pn)), [8, 0, 0]);
}

#[test]
fn a_cage_keeps_its_faults_since_they_shape_the_limit_surface() {
    let text = format!("{TETRAHEDRON}f 1 3 2\nf 1 2 4 4\nf 1 1 1 1\n");
    let written = [&[0, 2, 1][..], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3], &[0, 2, 1], &[0, 1, 3, 3], &[0, 0, 0, 0]];
    let tagged = format!("{text}t interpolateboundary 1/0/0 1\n");
    for (text, surface) in
        [(&text, SurfaceKind::CatmullClark), (&text, SurfaceKind::Loop), (&tagged, SurfaceKind::Auto)]
    {
        assert_eq!(faces(&load("a.obj", text, Weld::Auto, surface).parts[0].mesh), written);
    }
    let pole = TETRAHEDRON.replace("f 1 2 4", "f 1 2 4 4");
    assert_eq!(faces(&mesh("a.obj", pole))[1], [0, 1, 3, 3]);
}

#[test]
fn one_warning_counts_what_was_mended() {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 0\nvt 1 1\n\
                f 1 2\nf 1 1 2\nf 1 2 1 3\nf 1 3 3 2\nf 1 2 4 1 2 4\nf 2/1 4/2 3/1\nf 3 1 4\nf 4 3 1\n";
    let found = load("a.obj", text, Weld::Auto, SurfaceKind::Flat);
    let warning = "dropped 3 degenerate faces, dropped 1 repeated face, mended 2 faces with repeated vertices, \
                   turned 1 face wound against the rest";
    assert_eq!(found.warnings, [warning]);
    assert_eq!(faces(&found.parts[0].mesh), faces(&mesh("a.obj", TETRAHEDRON)));
    assert_eq!(found.parts[0].mesh.uvs()[6..9], [Vec2::ZERO, Vec2::ZERO, Vec2::ONE]);
}

#[test]
fn a_turned_faces_normals_end_up_on_its_outside() {
    for normal in ["0 0 1", "0 0 -1"] {
        let text = format!("vn {normal}\n{}", TETRAHEDRON.replace("f 1 3 2", "f 1//1 2//1 3//1"));
        assert_eq!(scene("a.obj", text).parts[0].mesh.normals()[..3], [Vec3::NEG_Z; 3]);
    }
}

#[test]
fn a_room_a_keyhole_and_a_moebius_strip_are_left_alone() {
    let points = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 1 1 1\nv 2 1 0\n";
    for written in
        ["f 1 2 3\nf 1 4 2\nf 2 4 3\nf 3 4 1", "f 1 2 3 1 4 5 6 4", "f 1 2 3\nf 3 2 4\nf 3 4 5\nf 5 4 1\nf 5 1 2"]
    {
        let found = load("a.obj", &format!("{points}{written}\n"), Weld::Auto, SurfaceKind::Flat);
        assert_eq!(obj(&found.parts[0].mesh), format!("{points}{written}\n"));
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_solid_in_pieces_with_any_faces_reversed_or_repeated_comes_back_whole(
        name in prop::sample::select(&["torus", "ball", "mixed", "icosahedron"][..]),
        faults in prop::collection::vec(0..4, 48),
    ) {
        let original = Mesh::sample(name).unwrap();
        let mut pieces = Vec::new();
        for (index, (mut face, fault)) in polygons(&original).into_iter().zip(faults).enumerate() {
            // The first face is always right, or a solid might be wholly inside out, as a room is.
            match fault {
                0 | 1 if index > 0 => face.reverse(),
                2 => pieces.push([&face[1..], &face[..1]].concat()),
                _ => {}
            }
            pieces.push(face);
        }
        let found = load("a.obj", &loose_obj(&pieces), Weld::Auto, SurfaceKind::Flat);
        prop_assert_eq!(counts(&found), [original.positions().len(), 0, 0]);
        prop_assert_eq!(found.summary().faces, original.faces().len());
        prop_assert!((volume(&found.parts[0].mesh) - volume(&original)).abs() < 1e-9);
    }
}

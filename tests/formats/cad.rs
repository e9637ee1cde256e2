//! Meshes as CAD tools write them: seams that differ by rounding, T-junctions and smoothing groups.

use std::f64::consts::{PI, TAU};

use vktess::glam::{DQuat, Vec2, Vec3};

use super::polygons::text_stl;
use super::*;

/// Quads as the usual formula makes them, with neither the seam nor the south pole quite closed.
fn globe() -> Vec<Vec<DVec3>> {
    let point = |(row, column): (u32, u32)| {
        let tilt = PI * f64::from(row) / 6.0;
        let turn = TAU * f64::from(column) / 8.0;
        DVec3::new(-turn.cos() * tilt.sin(), tilt.cos(), turn.sin() * tilt.sin())
    };
    let cells = (0..6).flat_map(|row| (0..8).map(move |column| (row, column)));
    cells.map(|(j, i)| [(j, i), (j + 1, i), (j + 1, i + 1), (j, i + 1)].map(point).to_vec()).collect()
}

fn triangles(quads: &[Vec<DVec3>]) -> Vec<Vec<DVec3>> {
    quads.iter().flat_map(|quad| [vec![quad[0], quad[1], quad[2]], vec![quad[0], quad[2], quad[3]]]).collect()
}

fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Vec<DVec3> {
    [[left, bottom], [right, bottom], [right, top], [left, top]].map(|[x, y]| DVec3::new(x, y, 0.0)).to_vec()
}

fn moved(faces: &[Vec<DVec3>], place: impl Fn(DVec3) -> DVec3) -> Vec<Vec<DVec3>> {
    faces.iter().map(|face| face.iter().copied().map(&place).collect()).collect()
}

/// Vertices and boundary edges.
fn counts(faces: &[Vec<DVec3>]) -> [usize; 2] {
    let summary = scene("a.stl", text_stl(faces)).summary();
    assert_eq!(summary.non_manifold_edges, 0);
    [summary.vertices, summary.boundary_edges]
}

#[test]
fn a_sphere_closes_at_any_size_and_beside_a_large_floor() {
    for size in [1e-6, 1.0, 1e6] {
        assert_eq!(counts(&moved(&triangles(&globe()), |point| point * size)), [42, 0], "{size}");
    }
    let floor = rectangle([-1e7; 2], [1e7; 2]);
    assert_eq!(counts(&triangles(&[globe(), vec![floor]].concat())), [46, 4]);
    let off = load_files(&[("a.stl", text_stl(&triangles(&globe())).as_bytes())], &options(Weld::Off, SurfaceKind::Pn));
    assert!(off.unwrap().summary().boundary_edges > 0);
}

#[test]
fn seams_close_within_the_rounding_of_floats_and_of_decimals() {
    let halves = |seam: f64, gap: f64| {
        [
            rectangle([0.013_579, 0.024_681], [seam, 0.975_311]),
            rectangle([seam + gap, 0.024_681], [0.864_209, 0.975_311]),
        ]
    };
    assert_eq!(counts(&triangles(&halves(0.512_345, 1e-6))), [6, 6]);
    assert_eq!(counts(&triangles(&halves(0.512_345, 5e-6))), [8, 8]);
    let far = |point: DVec3| (point + 100.0).as_vec3().as_dvec3();
    assert_eq!(counts(&moved(&triangles(&halves(0.5, 8e-6)), far)), [6, 6]);
}

#[test]
fn thin_features_are_kept() {
    let square = rectangle([0.0; 2], [1.0; 2]);
    let back: Vec<DVec3> = square.iter().rev().map(|point| point - 1e-9 * DVec3::Z).collect();
    assert_eq!(counts(&triangles(&[square.clone(), back])), [8, 8], "the two sides of a plate");
    let ribbon = [square, rectangle([1.0, 0.0], [1.0 + 1e-9, 1.0]), rectangle([1.0 + 1e-9, 0.0], [2.0, 1.0])];
    assert_eq!(counts(&triangles(&ribbon)), [8, 8], "a narrow face between two others");
    let cube = triangles(&polygons(&Mesh::sample("cube").unwrap()));
    assert_eq!(counts(&moved(&cube, |point| point * DVec3::new(1.0, 1e-9, 1.0))), [8, 0], "a foil");
    let tube: Vec<_> = cube.into_iter().filter(|face| face.iter().any(|point| point.y != face[0].y)).collect();
    assert_eq!(counts(&moved(&tube, |point| point * DVec3::new(1e-9, 1.0, 1e-9))), [8, 8], "a wire");
}

#[test]
fn bezier_patches_close_within_rounding() {
    let patch =
        |left: f64| (0..16).map(move |i| format!("{} {} 0\n", left + f64::from(i % 4), i / 4)).collect::<String>();
    let found = scene("a.bpt", format!("2\n3 3\n{}3 3\n{}", patch(0.0), patch(3.0 + 1e-15))).summary();
    assert_eq!([found.vertices, found.boundary_edges], [28, 6]);
}

#[test]
fn t_junctions_are_closed_for_curved_surfaces_and_triangles_stay_triangles() {
    let strip = |bottom: f64, cuts: &[f64]| -> Vec<Vec<DVec3>> {
        cuts.windows(2).map(|cut| rectangle([cut[0], bottom], [cut[1], bottom + 1.0])).collect()
    };
    let turn = DQuat::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 0.7);
    // One side against three, staggered bricks, and a small face in the middle of a long side.
    for (cuts, upper_cuts, expected) in [
        (&[0.0, 6.0][..], &[0.0, 1.0, 4.0, 6.0][..], [10, 8]),
        (&[0.0, 2.0, 4.0, 6.0], &[0.0, 3.0, 6.0], [12, 9]),
        (&[0.0, 6.0], &[2.0, 3.0], [8, 8]),
    ] {
        let flat = triangles(&[strip(0.0, cuts), strip(1.0, upper_cuts)].concat());
        let file = text_stl(&moved(&flat, |point| (turn * point).as_vec3().as_dvec3()));
        let found = scene("a.stl", &file);
        let summary = found.summary();
        assert_eq!([summary.vertices, summary.boundary_edges], expected);
        assert_eq!(Vec::from_iter(summary.faces_by_sides.into_keys()), [3]);
        assert!(found.warnings[0].contains("T-junction"));
        let area = |face: &Vec<DVec3>| (face[1] - face[0]).cross(face[2] - face[0]);
        assert!(polygons(&found.parts[0].mesh).iter().all(|face| area(face).dot(turn * DVec3::Z) > 0.1));
        let straight = load_files(&[("a.stl", file.as_bytes())], &options(Weld::Auto, SurfaceKind::Flat)).unwrap();
        assert_eq!(straight.summary().faces, flat.len());
    }
    let touching = [
        triangles(&strip(0.0, &[0.0, 6.0])),
        vec![vec![DVec3::new(3.0, 1.0, 0.0), DVec3::new(4.0, 2.0, 0.0), DVec3::Y * 2.0]],
    ];
    assert_eq!(counts(&touching.concat()), [7, 7], "a tip that only touches a side");
}

#[test]
fn a_polygon_gains_a_corner_with_the_uv_of_its_place() {
    let text = "v 0 0 0\nv 4 0 0\nv 4 1 0\nv 0 1 0\nv 1 1 0\nv 0 2 0\nv 4 2 0\nvt 0 0\nvt 1 1\n\
                f 1/1 2/1 3/2 4/1\nf 4/1 5/1 6/1\nf 5/1 3/1 7/1 6/1\n";
    let found = load_files(&[("a.obj", text.as_bytes())], &options(Weld::Auto, SurfaceKind::Pn)).unwrap();
    assert_eq!(faces(&found.parts[0].mesh)[0], [0, 1, 2, 4, 3]);
    assert_eq!(found.parts[0].mesh.uvs()[3], Vec2::splat(0.25));
    assert_eq!(faces(&mesh("a.obj", text))[0], [0, 1, 2, 3], "a cage keeps its own faces");
}

#[test]
fn smoothing_groups_become_normals() {
    let grouped = TETRAHEDRON
        .replace("f 1 3 2", "s 7\nf 1 3 2")
        .replace("f 2 3 4", "s off\nf 2 3 4")
        .replace("f 3 1 4", "s 2\nf 3 1 4");
    let normals = mesh("a.obj", &grouped).normals().to_vec();
    let shared = Vec3::new(0.0, -1.0, -1.0).normalize();
    let slanted = Vec3::ONE.normalize();
    let expected = [[shared, Vec3::NEG_Z, shared], [shared, shared, Vec3::NEG_Y], [slanted; 3], [Vec3::NEG_X; 3]];
    assert!(normals.len() == 12 && normals.iter().zip(expected.as_flattened()).all(|(a, b)| a.abs_diff_eq(*b, 1e-6)));

    let load = |options: &LoadOptions| load_files(&[("a.obj", grouped.as_bytes())], options).unwrap().summary();
    assert!(!load(&options(Weld::Auto, SurfaceKind::Loop)).has_normals);
    let mut overruled = LoadOptions::default();
    overruled.ignore_smoothing_groups = true;
    assert!(!load(&overruled).has_normals);
    assert!(scene("a.obj", format!("s 0\n{TETRAHEDRON}")).warnings[0].contains("smoothing is off"));
}

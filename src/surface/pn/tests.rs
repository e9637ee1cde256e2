use glam::{DQuat, DVec3, Vec3};

use crate::mesh::Mesh;
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::{Coordinates, Surface, SurfaceKind::Phong, SurfaceKind::Pn};

fn with_random_normals(mesh: Mesh, seed: u64) -> Mesh {
    let mut random = Random(seed);
    let normals = mesh.corners.iter().map(|_| (DVec3::Z + 0.5 * random.vector()).as_vec3()).collect();
    mesh.with_normals(normals).unwrap()
}

fn corner_normals(twin: &Twin) -> Vec<DVec3> {
    (0..twin.surface.mesh.corners.len() as u32)
        .map(|c| twin.evaluate(side_point(twin.surface, c, 0.0)).normal)
        .collect()
}

#[test]
fn phong_is_three_quarters_of_the_way_to_the_mean_projection() {
    for sides in [3, 4, 5, 8, 16] {
        let mesh = with_random_normals(polygon(sides), 1);
        let surface = surface(&mesh, Phong);
        let twin = Twin::new(&surface);
        for at in probes(&surface) {
            let weights = crate::surface::coordinates::twin::face_coordinates(&twin, at);
            let mean =
                |value: &dyn Fn(usize) -> DVec3| (0..weights.len()).map(|i| weights[i].x * value(i)).sum::<DVec3>();
            let (flat, normal) = (mean(&|i| mesh.positions[i]), |i: usize| mesh.normals[i].as_dvec3());
            let projected = mean(&|i| flat - (flat - mesh.positions[i]).project_onto(normal(i)));
            let point = twin.evaluate(at);
            assert!(point.position.distance(flat.lerp(projected, 0.75)) < 1e-6, "{at:?}");
            assert!(point.normal.distance(mean(&normal).normalize()) < 1e-6, "{at:?}");
        }
    }
}

#[test]
fn a_pn_triangle_is_vlachos_s_cubic() {
    let mesh = with_random_normals(jittered(polygon(3), 2, 0.3), 2);
    let (v, n) = (&mesh.positions, |i: usize| mesh.normals[i].as_dvec3());
    let pairs = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (0, 2)];
    let edge = |(i, j): (usize, usize)| (2.0 * v[i] + v[j] - (v[j] - v[i]).project_onto(n(i))) / 3.0;
    let inner = pairs.map(edge).iter().sum::<DVec3>() / 4.0 - v.iter().sum::<DVec3>() / 6.0;
    let surface = surface(&mesh, Pn);
    for at in probes(&surface) {
        let w = [1.0 - at.uv.x - at.uv.y, at.uv.x, at.uv.y];
        let expected = (0..3).map(|i| w[i].powi(3) * v[i]).sum::<DVec3>()
            + pairs.map(|(i, j)| 3.0 * w[i] * w[i] * w[j] * edge((i, j))).iter().sum::<DVec3>()
            + 6.0 * w[0] * w[1] * w[2] * inner;
        assert!(Twin::new(&surface).evaluate(at).position.distance(expected) < 1e-6, "{at:?}");
    }
}

#[test]
fn a_quadratic_normal_follows_an_inflection() {
    let tilted = Vec3::new(0.3, 0.0, 1.0);
    let surface = surface(&grid(1).with_normals(vec![tilted; 4]).unwrap(), Pn);
    let twin = Twin::new(&surface);
    let normal = |u: f64| twin.evaluate(face_point(&surface.mesh, 0, 0, [u, 0.0])).normal;
    assert!(normal(0.0).x > 0.28 && normal(0.5).distance(DVec3::Z) < 1e-6);
}

#[test]
fn both_come_closer_to_a_sphere_than_the_cage() {
    let mut ball = subdivided(&subdivided(&prism(5)));
    ball.positions.iter_mut().for_each(|position| *position = position.normalize());
    let ball = with_radial_normals(ball);
    let error = |kind| {
        let surface = surface(&ball, kind);
        let twin = Twin::new(&surface);
        probes(&surface).into_iter().map(|at| (twin.evaluate(at).position.length() - 1.0).abs()).fold(0.0, f64::max)
    };
    let [flat, phong, pn] = [crate::SurfaceKind::Flat, Phong, Pn].map(error);
    assert!(phong < 0.55 * flat && pn < 0.2 * flat, "{flat}, {phong}, {pn}");
}

#[test]
fn faces_meet_whether_normals_are_computed_given_or_split() {
    for (seed, mesh) in (0..6).map(random_cage).chain(hazards()).chain([prism(40)]).enumerate() {
        for mesh in [with_random_normals(mesh.clone(), 3), with_radial_normals(mesh.clone()), mesh] {
            let surface = surface_with(&mesh, [Phong, Pn][seed % 2], Coordinates::ALL[seed % 3]);
            assert_sound(&Twin::new(&surface), 1e-5);
        }
    }
}

#[test]
fn the_crease_angle_finds_a_can_s_rims_unless_its_normals_say_otherwise() {
    let (can, smooth_can) = (prism(12), with_radial_normals(prism(12)));
    let hard_edges = |surface: Surface| surface.tables.hard_edges.len();
    assert_eq!(hard_edges(surface(&can, Pn)), 24);
    assert_eq!(hard_edges(surface(&prism(6), Pn)), 12);
    assert_eq!(hard_edges(creased_surface(&can, Pn, 20.0)), 36);
    assert_eq!(hard_edges(creased_surface(&can, Pn, 180.0)), 0);
    assert_eq!(hard_edges(surface(&smooth_can, Pn)), 0);
    for surface in [surface(&can, Pn), creased_surface(&smooth_can, Pn, 45.0)] {
        let normals = corner_normals(&Twin::new(&surface));
        assert!(normals[0].distance(DVec3::Z) < 1e-9 && normals[24].distance(DVec3::X) < 1e-9);
    }
}

#[test]
fn given_normals_are_kept_at_rest_and_all_normals_turn_with_the_control_points() {
    let rotation = DQuat::from_scaled_axis(DVec3::new(1.0, 2.0, -0.5));
    let cage = random_cage(1);
    let posed: Vec<_> = cage.positions.iter().map(|&position| rotation * position * 3.0 + DVec3::X).collect();
    for mesh in [with_random_normals(cage.clone(), 4), with_radial_normals(cage.clone()), cage] {
        let surface = surface(&mesh, Pn);
        let rest = corner_normals(&Twin::new(&surface));
        assert!(rest.iter().zip(&surface.mesh.normals).all(|(found, given)| found.distance(given.as_dvec3()) < 1e-6));
        let moved = corner_normals(&Twin::posed(&surface, &posed));
        assert!(rest.iter().zip(moved).all(|(&rest, moved)| moved.distance(rotation * rest) < 1e-6));
    }
}

#[test]
fn given_normals_follow_a_bend() {
    let sheet = grid(8).with_normals(vec![Vec3::Z; 256]).unwrap();
    let rolled = |p: &DVec3| DVec3::new(4.0 * (p.x / 4.0).sin(), p.y, 4.0 * (p.x / 4.0).cos());
    let surface = surface(&sheet, Pn);
    let twin = Twin::posed(&surface, &Vec::from_iter(sheet.positions.iter().map(rolled)));
    let point = twin.evaluate(face_point(&sheet, 8 * 3 + 5, 0, [0.5, 0.5]));
    assert!(point.normal.distance(point.position.with_y(0.0) / 4.0) < 1e-3, "{point:?}");
}

use glam::DVec3;

use crate::mesh::Mesh;
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::{Error, Surface, SurfaceKind, SurfaceKind::Bezier};

#[test]
fn a_paraboloid_is_exact() {
    let (line, square) = ([-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0], [1.0, -1.0 / 3.0, -1.0 / 3.0, 1.0]);
    let surface =
        surface(&patches([|i: usize, j: usize| DVec3::new(line[i], line[j], -square[i] - square[j])]), Bezier);
    for at in probes(&surface) {
        let (point, xy) = (Twin::new(&surface).evaluate(at), at.uv * 2.0 - 1.0);
        assert!(point.position.distance(xy.extend(-xy.length_squared())) < 1e-12);
        assert!(point.normal.distance((2.0 * xy).extend(1.0).normalize()) < 1e-12);
    }
}

#[test]
fn a_collapsed_side_has_the_normal_of_its_pole_whichever_side_it_is() {
    for side in 0..4 {
        // The second profile also has no speed at the pole.
        for profile in [DOME, [[0.0, 1.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]] {
            let surface = surface(&revolved(profile, side), Bezier);
            let twin = Twin::new(&surface);
            for t in [0.0, 0.3, 1.0] {
                let point = twin.evaluate(side_point(&surface, side as u32, t));
                assert!(
                    point.position.distance(DVec3::Z) < 1e-12 && point.normal.distance(DVec3::Z) < 3e-3,
                    "{point:?}"
                );
            }
            assert_sound(&twin, 5e-3);
            assert!(surface.tables.hard_edges.is_empty() && surface.tables.hard_vertices.is_empty());
        }
    }
}

#[test]
fn the_tip_of_a_cone_and_a_fold_are_hard() {
    let cone = surface(&revolved([[0.0, 3.0], [1.0, 2.0], [2.0, 1.0], [3.0, 0.0]], 0), Bezier);
    assert_eq!(cone.tables.hard_edges, [cone.topology.edge(0)]);
    assert_eq!(cone.tables.hard_vertices, [cone.mesh.corners[0]]);

    let slope =
        |start: f64| move |i: usize, j: usize| DVec3::new(start + i as f64, j as f64, -(start + i as f64).abs());
    let roof = surface(&patches([-3.0, 0.0, 3.0].map(slope)), Bezier);
    assert_eq!(roof.tables.hard_edges, [roof.topology.edge(1)]);
    assert_sound(&Twin::new(&roof), 1e-9);
}

#[test]
fn a_patch_without_area_still_has_a_unit_normal() {
    assert_sound(&Twin::new(&surface(&patches([|i: usize, j: usize| DVec3::X * (i + j) as f64]), Bezier)), 1e-9);
}

#[test]
fn patches_and_polygons_each_refuse_the_other_s_surfaces() {
    let refusal = |mesh: &Mesh, kind: SurfaceKind| match Surface::new(mesh, kind) {
        Err(Error::Unsupported(reason)) => reason,
        other => panic!("{kind}: {other:?}"),
    };
    assert!(refusal(&grid(1), Bezier).contains("use `catmull-clark`"));
    for &kind in SurfaceKind::ALL.iter().filter(|&&kind| kind != Bezier && kind != SurfaceKind::Auto) {
        assert!(refusal(&revolved(DOME, 0), kind).contains("use `bezier`"));
    }
}

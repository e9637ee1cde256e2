//! Smooth UVs against closed forms and repeated subdivision.

use glam::{DVec2, Vec2};

use super::tests::{creased, randomly_tagged, suited};
use super::witness::Witness;
use crate::mesh::LinearUvs::{self, Boundaries, CornersOnly, CornersPlus1, CornersPlus2};
use crate::mesh::{BoundaryRule, INFINITELY_SHARP, Mesh};
use crate::surface::SurfaceKind::{CatmullClark, Loop, Pn};
use crate::surface::testing::*;
use crate::surface::twin::Twin;

const SMOOTH_RULES: [LinearUvs; 5] = [LinearUvs::None, CornersOnly, CornersPlus1, CornersPlus2, Boundaries];

/// Gives each corner an uneven UV that depends on its vertex, and on the island that `island(face, vertex)` names.
fn unwrapped(mesh: Mesh, rule: LinearUvs, island: impl Fn(usize, u32) -> u64) -> Mesh {
    let uv = |face: usize, vertex: u32| {
        let jitter = Random(1000 * island(face, vertex) + u64::from(vertex)).vector();
        (mesh.positions[vertex as usize] + 0.3 * jitter).truncate().as_vec2()
    };
    let uvs =
        mesh.faces().enumerate().flat_map(|(face, vertices)| vertices.iter().map(move |&vertex| uv(face, vertex)));
    Mesh { uvs: uvs.collect(), linear_uvs: rule, ..mesh }
}

#[test]
fn only_smooth_rules_on_subdivision_surfaces_give_channels() {
    let mesh = unwrapped(grid(2), CornersOnly, |_, _| 0);
    let sizes = |mesh: &Mesh, kind| Vec::from_iter(surface(mesh, kind).smooth_uvs.iter().map(|set| set.values.len()));
    assert_eq!(sizes(&mesh, CatmullClark), [9]);
    assert!(sizes(&mesh, Pn).is_empty());
    assert!(sizes(&Mesh { linear_uvs: LinearUvs::All, ..mesh.clone() }, CatmullClark).is_empty());
    assert!(sizes(&Mesh { uvs: Vec::new(), ..mesh.clone() }, CatmullClark).is_empty());
    let second_uvs = unwrapped(grid(2), CornersOnly, |face, _| face as u64).uvs;
    let both = Mesh { second_uvs, ..mesh };
    assert_eq!(sizes(&both, CatmullClark), [9, 16]);
    assert_eq!(sizes(&Mesh { uvs: Vec::new(), ..both }, CatmullClark), [0, 16]);
}

#[test]
fn a_projection_without_seams_stays_a_projection() {
    for (kind, seed) in [(CatmullClark, 2), (CatmullClark, 3), (Loop, 4)] {
        let mut mesh = randomly_tagged(suited(random_cage(seed), kind), seed);
        mesh.uvs = mesh.corners.iter().map(|&vertex| mesh.positions[vertex as usize].truncate().as_vec2()).collect();
        mesh.linear_uvs = LinearUvs::None;
        let shape = surface(&mesh, kind);
        let uvs = uv_surface(&shape, 0);
        let [shape_twin, uv_twin] = [&shape, &uvs].map(Twin::new);
        for at in probes(&shape) {
            let off = uv_twin.evaluate(at).position - shape_twin.evaluate(at).position.with_z(0.0);
            assert!(off.length() < 1e-5, "{kind} {at:?}: {off}");
        }
    }
}

#[test]
fn an_island_of_one_quad_is_bilinear() {
    for rule in [CornersOnly, CornersPlus1, CornersPlus2, Boundaries] {
        let mesh = unwrapped(prism(4), rule, |face, _| face as u64);
        let uvs = uv_surface(&surface(&mesh, CatmullClark), 0);
        let twin = Twin::new(&uvs);
        for at in probes(&uvs) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|i| mesh.uvs[4 * at.face as usize + i].as_dvec2());
            let expected = a.lerp(b, at.uv.x).lerp(d.lerp(c, at.uv.x), at.uv.y);
            assert!(twin.evaluate(at).position.truncate().distance(expected) < 1e-9, "{rule} {at:?}");
        }
    }
}

/// The rules under which face 10 of a 4 x 4 sheet keeps the UV of its first corner, at the middle vertex, 12. The
/// other faces there are 9, 5 and 6, counter-clockwise.
fn rules_that_pin_the_middle(sheet: &Mesh, island: impl Fn(usize, u32) -> u64 + Copy) -> Vec<LinearUvs> {
    let pins = |&rule: &LinearUvs| {
        let mesh = unwrapped(sheet.clone(), rule, island);
        let found =
            Twin::new(&uv_surface(&surface(&mesh, CatmullClark), 0)).evaluate(face_point(&mesh, 10, 0, DVec2::ZERO));
        found.position.truncate().distance(mesh.uvs[40].as_dvec2()) < 1e-9
    };
    SMOOTH_RULES.into_iter().filter(pins).collect()
}

#[test]
fn each_rule_pins_what_it_names() {
    let sheet = grid(4);
    let halves = |face: usize, _| u64::from(face < 8);
    assert_eq!(rules_that_pin_the_middle(&sheet, |_, _| 0), []);
    assert_eq!(rules_that_pin_the_middle(&sheet, halves), [Boundaries]);
    let dart = |face: usize, vertex: u32| u64::from(face < 8 && vertex > 12);
    assert_eq!(rules_that_pin_the_middle(&sheet, dart), [CornersPlus2, Boundaries]);
    let concave_corner = |face: usize, _| u64::from(face == 5);
    assert_eq!(rules_that_pin_the_middle(&sheet, concave_corner), [CornersPlus2, Boundaries]);
    let junction = |face: usize, _| if face < 8 { face as u64 + 1 } else { 0 };
    assert_eq!(rules_that_pin_the_middle(&sheet, junction), SMOOTH_RULES[2..]);
    let corner = |face: usize, _| u64::from(face == 10);
    assert_eq!(rules_that_pin_the_middle(&sheet, corner), SMOOTH_RULES[1..]);
    let bow_tie = |face: usize, _| u64::from(face == 10 || face == 5);
    assert_eq!(rules_that_pin_the_middle(&sheet, bow_tie), SMOOTH_RULES);

    let crease_beyond_the_seam = creased(sheet.clone(), [7, 12], INFINITELY_SHARP);
    assert_eq!(rules_that_pin_the_middle(&crease_beyond_the_seam, halves), SMOOTH_RULES[2..]);
    let crease_on_this_side = creased(sheet, [17, 12], INFINITELY_SHARP);
    assert_eq!(rules_that_pin_the_middle(&crease_on_this_side, halves), SMOOTH_RULES);
}

/// The UVs as a cage of their own, with one vertex for each value and the creases of `mesh`.
fn uv_cage(mesh: &Mesh) -> Mesh {
    let first_with = |uv: &Vec2| mesh.uvs.iter().position(|other| other == uv).unwrap() as u32;
    let corners: Vec<_> = mesh.uvs.iter().map(first_with).collect();
    let positions = mesh.uvs.iter().map(|uv| uv.extend(0.0).as_dvec3()).collect();
    let mut cage = Mesh::new(positions, (0..mesh.face_count()).map(|face| &corners[mesh.face_corners(face)])).unwrap();
    for &(ends, sharpness) in &mesh.tags.creases {
        let copies = |vertex: u32| (0..corners.len()).filter(move |&corner| mesh.corners[corner] == vertex);
        let pairs = copies(ends[0]).flat_map(|a| copies(ends[1]).map(move |b| [a, b]));
        cage.tags.creases.extend(pairs.map(|pair| (pair.map(|corner| corners[corner]), sharpness)));
    }
    cage
}

#[test]
fn seams_darts_and_creases_give_the_limit_of_repeated_subdivision() {
    for kind in [CatmullClark, Loop] {
        let sheet = creased(creased(suited(grid(4), kind), [3, 8, 13, 18], 1.6), [15, 16, 17], INFINITELY_SHARP);
        let half = sheet.face_count() / 2;
        for (rule, boundary) in
            [(LinearUvs::None, BoundaryRule::EdgesOnly), (CornersOnly, BoundaryRule::EdgesAndCorners)]
        {
            // A seam comes in from the side and ends in the middle, and one face is an island.
            let island = |face: usize, vertex: u32| if face == 0 { 2 } else { u64::from(face < half && vertex > 12) };
            let mut mesh = unwrapped(sheet.clone(), rule, island);
            mesh.tags.boundary = BoundaryRule::EdgesOnly;
            let mut cage = uv_cage(&mesh);
            cage.tags.boundary = boundary;
            let uvs = uv_surface(&surface(&mesh, kind), 0);
            let twin = Twin::new(&uvs);
            let witness = Witness::new(&cage, kind);
            for at in (0..mesh.face_count()).map(|face| face_point(&mesh, face, 0, [0.4, 0.15])) {
                let off = twin.evaluate(at).position.distance(witness.limit(at).position);
                assert!(off < 1e-5, "{kind}, {rule}, {at:?}: off by {off}");
            }
        }
    }
}

#[test]
fn any_cage_with_any_seams_gives_finite_uvs() {
    for (index, mesh) in hazards().into_iter().take(8).enumerate() {
        let mesh = unwrapped(mesh, SMOOTH_RULES[index % 5], |face, vertex| (face as u64 + u64::from(vertex)) % 3 / 2);
        let uvs = uv_surface(&surface(&mesh, CatmullClark), 0);
        let twin = Twin::new(&uvs);
        assert!(probes(&uvs).into_iter().all(|at| twin.evaluate(at).position.is_finite()), "hazard {index}");
    }
}

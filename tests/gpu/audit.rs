//! Exact questions about an exported mesh. Vertices are the same only if their positions are, bit for bit.

use rustc_hash::FxHashMap;
use vktess::TriangleMesh;
use vktess::glam::{DVec3, Vec3};

use super::cages::{Cage, sides};
use super::rig::Shot;

pub fn bits(position: Vec3) -> [u32; 3] {
    position.to_array().map(f32::to_bits)
}

pub fn points(mesh: &TriangleMesh) -> impl Iterator<Item = DVec3> {
    mesh.positions.iter().map(|position| position.as_dvec3())
}

pub fn triangles(mesh: &TriangleMesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3()))
}

pub fn centre([a, b, c]: [DVec3; 3]) -> DVec3 {
    (a + b + c) / 3.0
}

/// Where a triangle strays furthest from a smooth surface, and between those places for a rough one.
pub fn samples([a, b, c]: [DVec3; 3]) -> [DVec3; 7] {
    let middle = centre([a, b, c]);
    [middle, a.midpoint(b), b.midpoint(c), c.midpoint(a), a.midpoint(middle), b.midpoint(middle), c.midpoint(middle)]
}

/// No point in view may be further from the surface than `pixels`. `distance` is given a point and the size of a pixel
/// there.
pub fn assert_within(pixels: f64, mesh: &TriangleMesh, shot: &Shot, case: &str, distance: impl Fn(DVec3, f64) -> f64) {
    let seen = triangles(mesh)
        .flat_map(|triangle| samples(triangle).map(|at| (at, triangle)))
        .filter(|(at, _)| shot.sees(*at));
    let errors = seen.map(|(at, triangle)| (distance(at, shot.pixel_at(at)) / shot.pixel_at(at), at, triangle));
    let (error, at, triangle) = errors.max_by(|a, b| a.0.total_cmp(&b.0)).expect("nothing is in view");
    assert!(error <= pixels, "{case}: {error:.3} pixels at {at:.4} of {triangle:.4?} from {shot:?}");
}

/// How often an edge is run along in each direction.
type Uses = [u32; 2];

/// Each edge must be run along once each way, unless it lies on an edge of the cage that is not: then it must be used
/// as that edge is. At the ends of such an edge, walls may be open too. The mesh must have the UVs of [`Cage::mesh`], and no face may be missing.
pub fn assert_sealed(mesh: &TriangleMesh, cage: &Cage, case: &str) {
    assert!(mesh.positions.iter().all(|position| position.is_finite()), "{case}: a position is not finite");
    assert!(mesh.triangles.len() >= cage.faces.len(), "{case}: faces are missing");
    let mut cage_uses = FxHashMap::<[u32; 2], Uses>::default();
    for [a, b] in cage.faces.iter().flat_map(|face| sides(face)) {
        cage_uses.entry([a.min(b), a.max(b)]).or_default()[usize::from(a < b)] += 1;
    }

    let mut first_at = FxHashMap::default();
    let welded: Vec<u32> = (0..).zip(&mesh.positions).map(|(i, &at)| *first_at.entry(bits(at)).or_insert(i)).collect();
    let mut edges = FxHashMap::<[u32; 2], (Uses, [u32; 2])>::default();
    for ends in mesh.triangles.iter().flat_map(|triangle| sides(triangle)) {
        let (a, b) = (welded[ends[0] as usize], welded[ends[1] as usize]);
        edges.entry([a.min(b), a.max(b)]).or_insert(([0; 2], ends)).0[usize::from(a < b)] += 1;
    }

    let surplus = |[back, forth]: Uses| back.abs_diff(forth);
    let is_open_at = |vertex: u32| cage_uses.iter().any(|(ends, &uses)| surplus(uses) > 0 && ends.contains(&vertex));
    let is_crack = |&&(uses, ends): &&(Uses, [u32; 2])| {
        let [start, end] = ends.map(|vertex| mesh.uvs[vertex as usize]);
        if surplus(uses) == 0 || start == end && cage.vertex_at(start).is_some_and(is_open_at) {
            return false;
        }
        let expected = cage.side_at(start.midpoint(end)).map(|[a, b]| cage_uses[&[a.min(b), a.max(b)]]);
        expected.is_none_or(|expected| surplus(expected) != surplus(uses))
    };
    let cracks: Vec<_> = edges.values().filter(is_crack).collect();
    if let Some((uses, ends)) = cracks.first() {
        let [a, b] = ends.map(|vertex| (mesh.positions[vertex as usize], mesh.uvs[vertex as usize]));
        panic!("{case}: {} open edges, such as {a:?} to {b:?}, used {uses:?}", cracks.len());
    }
}

#[test]
fn the_audit_finds_a_vertex_that_is_off_by_one_bit() {
    let cage = Cage::prism(3).triangulated();
    let mut mesh = TriangleMesh::default();
    mesh.positions = cage.faces.iter().flatten().map(|&vertex| cage.points[vertex as usize].as_vec3()).collect();
    mesh.uvs = cage.mesh().uvs().to_vec();
    mesh.triangles = (0..cage.faces.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
    assert_sealed(&mesh, &cage, "intact");
    mesh.positions[4].y = mesh.positions[4].y.next_up();
    assert!(std::panic::catch_unwind(|| assert_sealed(&mesh, &cage, "cracked on purpose")).is_err());
}

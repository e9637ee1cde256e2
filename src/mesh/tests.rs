//! Meshes that are made in code, and attributes that must survive every edit.

use glam::{Affine2, DAffine3, DVec3, Vec2};

use super::*;
use crate::surface::{Surface, SurfaceKind};

fn cube() -> Mesh {
    Mesh::sample("cube").unwrap()
}

fn level(side: u32, value: f32) -> HeightMap {
    HeightMap::new(side, side, vec![value; (side * side) as usize]).unwrap()
}

/// Each corner's second UV and colour repeat its position, so a corner that gets another's shows.
fn painted(mesh: Mesh) -> Mesh {
    let points = mesh.at_corners(&mesh.positions);
    let uvs = points.iter().map(|point| point.truncate().as_vec2()).collect();
    let colors = points.iter().map(|point| point.as_vec3().extend(1.0)).collect();
    mesh.with_second_uvs(uvs).unwrap().with_colors(colors).unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, message: &str) {
    assert_eq!(outcome.unwrap_err().to_string(), message);
}

#[test]
fn the_default_mesh_is_empty() {
    assert_eq!(Mesh::default().faces().len(), 0);
    assert_eq!(Scene::from(Mesh::default()).summary().faces, 0);
    for &kind in SurfaceKind::ALL {
        // It may be refused, but must not panic.
        if let Ok(surface) = Surface::new(&Mesh::default(), kind) {
            assert_eq!(surface.mesh.face_count(), 0);
        }
    }
}

#[test]
fn setters_name_what_is_wrong() {
    assert_refused(cube().with_corners([(8, 1.0)]), "corner: no vertex 8 among the 8");
    assert_refused(cube().with_corners([(1, f32::NAN)]), "corner 1: the sharpness is not a number");
    assert_refused(cube().with_holes([6]), "hole: no face 6 among the 6");
    assert_refused(cube().with_colors(vec![Vec4::ONE; 8]), "8 colours for 24 corners");
    assert_refused(Mesh::from_bezier_nets(vec![DVec3::ZERO], [[1; 16]]), "patch 0: no vertex 1 among the 1");

    let plain = vec![Material::default()];
    assert_refused(cube().with_materials(plain.clone(), vec![0]), "1 material indices for 6 faces");
    assert_refused(cube().with_materials(plain, vec![0, 0, 1, 0, 0, 0]), "face 2: no material 1 among the 1");
    let mut displacement = Displacement::new(level(1, 0.0));
    displacement.set_sampling(Sampling { uv_set: UvSet::Second, ..Sampling::default() });
    let displaced = vec![Material { displacement: Some(displacement), ..Material::default() }];
    let message = "material 0: a displacement needs second UVs, and this model has none";
    assert_refused(cube().with_materials(displaced, Vec::new()), message);
}

#[test]
fn tags_set_in_code_make_a_cage() {
    let mesh = cube().with_corners([(1, 99.0)]).unwrap().with_holes([2]).unwrap();
    let mesh = mesh.with_boundary_rule(BoundaryRule::EdgesOnly).with_crease_method(CreaseMethod::Chaikin);
    let expected = Tags {
        creases: Vec::new(),
        corners: vec![(1, INFINITELY_SHARP)],
        holes: vec![2],
        boundary: BoundaryRule::EdgesOnly,
        chaikin: true,
        smooth_triangles: true,
        present: true,
    };
    assert_eq!(mesh.with_smooth_triangles(true).tags, expected);

    let vase = Mesh::sample("vase").unwrap();
    let rebuilt = Mesh::from_bezier_nets(vase.positions.clone(), vase.bezier_nets.clone()).unwrap();
    assert_eq!(rebuilt.with_uvs(vase.uvs.clone()).unwrap(), vase);
}

#[test]
fn a_displacement_keeps_its_sampling_and_still_obeys_its_fields() {
    let mut displacement = Displacement::new(level(1, 0.0));
    let mut sampling = Sampling {
        uv_set: UvSet::Second,
        transform: Affine2::from_scale(Vec2::splat(2.0)),
        address_modes: [AddressMode::Mirror, AddressMode::Clamp],
        filter: TexelFilter::Nearest,
    };
    displacement.set_sampling(sampling);
    assert_eq!(displacement.sampling(), sampling);

    displacement.set_sampling(Sampling { transform: sampling.transform, uv_set: UvSet::Second, ..Sampling::default() });
    displacement.wrap = Wrap::Clamp;
    displacement.filter = Filter::Cubic;
    sampling.address_modes = [AddressMode::Clamp; 2];
    sampling.filter = TexelFilter::Cubic;
    assert_eq!(displacement.sampling(), sampling);
}

#[test]
fn vectors_and_udim_sets_know_their_reach() {
    let set = HeightMap::udim_set([(1012, level(2, 3.0)), (1001, level(4, -1.0))]).unwrap();
    assert_eq!(set.tiles().iter().map(|tile| tile.0).collect::<Vec<_>>(), [1001, 1012]);
    assert_eq!(Displacement { scale: Some(-2.0), ..Displacement::new(set) }.reach(1.0), [-6.0, 2.0]);
    assert_refused(HeightMap::udim_set([(7, level(1, 0.0))]), "tile 7: UDIM tiles are numbered from 1001 to 2000");
    assert_refused(HeightMap::udim_set(vec![(1001, level(1, 0.0)); 2]), "tile 1001: it is given twice");

    let vectors = Displacement::vector([level(2, 3.0), level(2, 0.0), level(2, -4.0)], VectorSpace::Tangent).unwrap();
    assert_eq!(Displacement { scale: Some(1.0), ..vectors }.reach(1.0), [-5.0, 5.0]);
    let unlike = Displacement::vector([level(2, 0.0), level(2, 0.0), level(1, 0.0)], VectorSpace::Object);
    assert_refused(unlike, "the three channels of a vector displacement differ in size or tiles");
}

#[test]
fn attributes_follow_their_corners_through_turning_and_cutting() {
    let arrow = [[0.0, 0.0], [2.0, 1.0], [0.0, 2.0], [1.0, 1.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
    let mut mesh = painted(Mesh::new(arrow.to_vec(), [[0, 1, 2, 3]]).unwrap());
    mesh.reverse_face(0);
    let cut = Surface::new(&mesh, SurfaceKind::Flat).unwrap().mesh;
    assert_eq!(cut.face_count(), 2);
    assert_eq!(cut, painted(cut.clone()));
}

#[cfg(feature = "formats")]
#[test]
fn attributes_follow_their_corners_through_repair() {
    let faces: [&[u32]; 3] = [&[0, 0, 1], &[0, 1, 1, 2], &[2, 3, 0]];
    let mut mesh = painted(Mesh::new(cube().positions, faces).unwrap());
    mesh.repair(false, &mut Mended::default());
    assert_eq!(mesh.corners.len(), 6);
    assert_eq!(mesh, painted(mesh.clone()));
}

#[test]
fn joined_meshes_keep_unlike_materials_and_are_white_where_unpainted() {
    let mut second = painted(cube());
    second.materials[0].double_sided = true;
    let mut scene = Scene::from(cube());
    scene.parts.extend(Scene::from(second.clone()).parts);
    scene.parts[0].transforms = vec![DAffine3::from_translation(DVec3::X)];
    let joined = scene.into_mesh().unwrap();
    assert_eq!(joined.colors, [vec![Vec4::ONE; 24], second.colors].concat());
    assert_eq!(joined.second_uvs[24..], second.second_uvs);
    assert_eq!([0, 6].map(|face| joined.material(face).double_sided), [false, true]);
}

//! What makes each metric itself.

use vktess::glam::{DVec3, Vec3};
use vktess::{Mesh, Metric, Shading, SurfaceKind, Tessellator, TriangleMesh};

use crate::audit::{centre, points, triangles};
use crate::cages::{Cage, height_map, hills};
use crate::rig::{Device, Shot, look};

/// The triangles of PN patches, for each metric and tolerance in turn.
fn meshes<const N: usize>(mesh: Mesh, shot: Shot, requests: [(Metric, f32); N]) -> [TriangleMesh; N] {
    let device = Device::new();
    let mut offscreen = device.load(mesh, SurfaceKind::Pn, Tessellator::Auto);
    requests.map(|(metric, tolerance)| offscreen.export(&shot.rated_by(metric, tolerance)).unwrap().0)
}

fn count(mesh: &TriangleMesh, within: impl Fn(DVec3) -> bool) -> usize {
    triangles(mesh).filter(|&triangle| within(centre(triangle))).count()
}

/// The triangles where x is negative, and where it is positive.
fn left_and_right(mesh: &TriangleMesh) -> [usize; 2] {
    [count(mesh, |at| at.x < 0.0), count(mesh, |at| at.x > 0.0)]
}

/// Each is a centre and a radius, and has 216 quads.
fn spheres(spheres: &[([f64; 3], f64)]) -> Mesh {
    let (mut all, mut normals) = (Cage::default(), Vec::new());
    let mut known = rustc_hash::FxHashMap::default();
    let side = Cage::sheet(6, |_, _| 1.0);
    for (index, &(centre, radius)) in spheres.iter().enumerate() {
        for (turn, sign) in (0..3).flat_map(|turn| [(turn, 1.0), (turn, -1.0)]) {
            let mut vertex = |&corner: &u32| {
                let mut point = (side.points[corner as usize] * DVec3::new(sign, sign, 1.0)).to_array();
                point.rotate_left(turn);
                let normal = DVec3::from(point).normalize();
                normals.push(normal.as_vec3());
                *known.entry((index, point.map(|at| (3.0 * at).round() as i32))).or_insert_with(|| {
                    all.points.push(DVec3::from(centre) + radius * normal);
                    all.points.len() as u32 - 1
                })
            };
            all.faces.extend(side.faces.iter().map(|face| face.iter().map(&mut vertex).collect()));
        }
    }
    all.mesh().with_normals(normals).unwrap()
}

/// Each is a centre and the two vectors from there to the middles of its sides.
fn squares(squares: &[[[f64; 3]; 3]]) -> Mesh {
    let mut all = Cage::default();
    for [centre, u, v] in squares.iter().map(|square| square.map(DVec3::from)) {
        let points = vec![-u - v, u - v, u + v, v - u];
        all.append(Cage { points, faces: vec![vec![0, 1, 2, 3]], creases: Vec::new() }, centre);
    }
    all.mesh()
}

fn facing_square(centre: [f64; 3]) -> [[f64; 3]; 3] {
    [centre, [0.5, 0.0, 0.0], [0.0, 0.5, 0.0]]
}

/// Down the Z axis. A unit is 100 pixels at the origin.
fn head_on() -> Shot {
    Shot::new([0.0, 0.0, 10.0], DVec3::ZERO, 1000).with_fov(2.0 * 0.5f64.atan().to_degrees())
}

#[test]
fn uniform_cuts_every_edge_alike() {
    let mesh = squares(&[facing_square([-1.0, 0.0, 0.0]), [[3.0, 0.0, -9.0], [2.0, 0.0, 0.0], [0.0, 0.1, 0.0]]]);
    let [eighths, fine] = meshes(mesh, head_on(), [(Metric::Uniform, 0.125), (Metric::Uniform, 1.0 / 128.0)]);
    assert_eq!([left_and_right(&eighths), left_and_right(&fine)], [[2 * 8 * 8; 2], [2 * 128 * 128; 2]]);
}

#[test]
fn distance_halves_the_rate_at_twice_the_distance_and_edge_length_does_not() {
    let mesh = squares(&[facing_square([-0.6, 0.0, 0.0]), facing_square([0.6, 0.0, -10.0])]);
    let [distance, length] = meshes(mesh, head_on(), [(Metric::Distance, 5.1), (Metric::EdgeLength, 0.101)]);
    assert_eq!(left_and_right(&distance), [2 * 20 * 20, 2 * 10 * 10]);
    assert_eq!(left_and_right(&length), [2 * 10 * 10; 2]);
}

#[test]
fn lengths_in_the_picture_are_foreshortened_and_distance_is_not() {
    // The right one is turned by 60 degrees about X.
    let tilted = [[0.6, 0.0, 0.0], [0.5, 0.0, 0.0], [0.0, 0.25, 0.75f64.sqrt() / 2.0]];
    let (mesh, shot) = (squares(&[facing_square([-0.6, 0.0, 0.0]), tilted]), head_on().orthographic(10.0));
    let requests = [Metric::ScreenLength, Metric::ArcLength, Metric::Distance].map(|metric| (metric, 5.1));
    let counts = meshes(mesh, shot, requests).each_ref().map(left_and_right);
    assert_eq!(counts, [[800, 400], [800, 400], [800, 800]]);
}

/// A square in the plane y = 0 whose sides along X are S-shaped, with their middles on their chords.
fn wave() -> Mesh {
    Cage::sheet(1, |_, _| 0.0).mesh().with_normals(vec![Vec3::new(-1.0, 1.0, 0.0); 4]).unwrap()
}

/// How many segments the mesh has along X and along Z.
fn segments(mesh: &TriangleMesh) -> [usize; 2] {
    [2, 0].map(|across| points(mesh).filter(|at| (at[across] - 1.0).abs() < 1e-5).count() - 1)
}

#[test]
fn an_edge_whose_middle_lies_on_its_chord_is_still_refined() {
    let metrics = [Metric::Straightness, Metric::Tangent];
    for (metric, mesh) in metrics.iter().zip(meshes(wave(), head_on(), metrics.map(|metric| (metric, 3.0)))) {
        let [curved, straight] = segments(&mesh);
        assert!(curved >= 10 && straight == 1, "{metric}: {curved} by {straight}");
    }
}

#[test]
fn arc_length_sees_a_curve_whose_ends_meet_in_the_picture() {
    let along = Shot::new([10.0, 0.0, 0.0], DVec3::ZERO, 1000).orthographic(10.0);
    let [arc, screen] = meshes(wave(), along, [(Metric::ArcLength, 8.0), (Metric::ScreenLength, 8.0)]);
    assert!(segments(&arc)[0] >= 4 && segments(&screen)[0] == 1, "{:?}, {:?}", segments(&arc), segments(&screen));
}

#[test]
fn metrics_of_shape_leave_a_plane_alone() {
    let metrics = [Metric::Curvature, Metric::ViewCurvature, Metric::Straightness, Metric::Tangent];
    let plane = Cage::sheet(3, |x, z| 0.3 * x + 0.8 * z).mesh();
    for (metric, mesh) in metrics.iter().zip(meshes(plane, head_on(), metrics.map(|metric| (metric, 1.0)))) {
        assert_eq!(mesh.triangles.len(), 18, "{metric}");
    }
}

#[test]
fn metrics_of_angles_ignore_size_and_distance() {
    let mesh = spheres(&[([-2.0, 0.0, 2.0], 1.5), ([2.0, 0.0, -4.0], 0.5)]);
    // Along an arc, the halves meet at half the turn of the normal, and so do the chord and a tangent.
    let requests = [(Metric::Curvature, 4.0), (Metric::Straightness, 2.0), (Metric::Tangent, 2.0)];
    for ((metric, _), mesh) in requests.iter().zip(meshes(mesh, head_on(), requests)) {
        let [large, small] = left_and_right(&mesh);
        // Squares of four degrees would make 5,157 triangles, and rates are rounded up.
        assert!(large == small && (5157..9000).contains(&large), "{metric}: {large} and {small}");
    }
}

#[test]
fn silhouette_refines_the_outline_and_not_the_middle() {
    let shot = head_on().orthographic(5.0);
    let requests = [(Metric::Silhouette, 6.0), (Metric::Silhouette, 1e6)];
    let [mesh, cage] = meshes(spheres(&[([0.0; 3], 1.0)]), shot, requests);
    assert_eq!(cage.triangles.len(), 2 * 216);
    assert_eq!(count(&mesh, |at| at.z.abs() > 0.8), count(&cage, |at| at.z.abs() > 0.8));
    let on_outline = points(&mesh).filter(|at| at.z.abs() < 1e-5).map(|at| (at.y.atan2(at.x) * 1e4) as i32);
    let segments = on_outline.collect::<std::collections::BTreeSet<_>>().len();
    // The outline is 1,257 pixels long.
    assert!((1257 / 6..1257 / 5).contains(&segments), "{segments}");
}

#[test]
fn view_curvature_ranks_a_small_sphere_above_a_large_one() {
    // Both are the same size in the picture.
    let mesh = spheres(&[([-2.0, 0.0, -10.0], 2.0), ([0.5, 0.0, 5.0], 0.5)]);
    let [mesh] = meshes(mesh, head_on(), [(Metric::ViewCurvature, 3.0)]);
    let [large, small] = left_and_right(&mesh);
    assert!(small > 2 * large, "{large} and {small}");
}

#[test]
fn metrics_of_shape_follow_a_displacement() {
    let (device, shot) = (Device::new(), Shot::new([0.0, 0.7, 3.0], DVec3::ZERO, 256));
    let ramp = Mesh::terrain(height_map(64, |x, _| f64::from(x) / 64.0));
    let mut models = [hills(), ramp].map(|mesh| device.load(mesh, SurfaceKind::Flat, Tessellator::Instanced));
    for metric in [Metric::Curvature, Metric::Tangent] {
        let [hills, ramp] =
            models.each_mut().map(|model| model.settle(&shot.rated_by(metric, None)).unwrap().triangles);
        assert!(hills > 500 && ramp == 8, "{metric}: {hills} triangles on hills, {ramp} on a ramp");
    }
}

#[test]
fn every_default_gives_a_good_picture_and_a_smaller_tolerance_a_finer_one() {
    let (device, mesh) = (Device::new(), Mesh::sample("torus").unwrap());
    let diagonal = mesh.bounds()[0].distance(mesh.bounds()[1]);
    let shot = Shot::new(DVec3::new(0.3, 0.55, 0.8) * diagonal, DVec3::ZERO, 256);
    let mut offscreen = device.load(mesh, SurfaceKind::Pn, Tessellator::Auto);
    let (truth, _) = offscreen.render(&shot.rated_by(Metric::PixelError, 0.05), &look(Shading::Normals)).unwrap();
    for &metric in Metric::ALL {
        let (picture, statistics) = offscreen.render(&shot.rated_by(metric, None), &look(Shading::Normals)).unwrap();
        let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 32);
        let wrong = picture.texels().iter().zip(truth.texels()).filter(differs).count();
        assert!(wrong < 256 * 256 / 100, "{metric}: {wrong} pixels are wrong");
        assert!(statistics.triangles < 60_000 && !statistics.capped, "{metric}: {statistics:?}");

        let finer = shot.rated_by(metric, metric.default_tolerance(diagonal as f32) / 2.0);
        assert!(offscreen.settle(&finer).unwrap().triangles > statistics.triangles, "{metric}");
    }
}

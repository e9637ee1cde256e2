use glam::{DVec2, DVec3};

use super::twin::face_coordinates;
use super::wachspress;
use crate::surface::calculus::{Dual, ONE};
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::{Coordinates, SurfaceKind};

/// The coordinates at points of a regular polygon, each given by its sector and uv.
fn coordinates_at(sides: u32, kind: Coordinates, points: &[(usize, DVec2)]) -> Vec<Vec<Dual>> {
    let surface = surface_with(&polygon(sides), SurfaceKind::Gregory, kind);
    let twin = Twin::new(&surface);
    points.iter().map(|&(sector, uv)| face_coordinates(&twin, face_point(&surface.mesh, 0, sector, uv))).collect()
}

fn random_points(sides: u32) -> Vec<(usize, DVec2)> {
    let (mesh, mut random) = (polygon(sides), Random(sides.into()));
    (0..200).map(|_| random.face_point(&mesh, 0)).map(|at| (at.sector as usize, at.uv)).collect()
}

fn largest_difference(a: &[Vec<Dual>], b: &[Vec<Dual>]) -> DVec3 {
    a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| (a - b).abs()).fold(DVec3::ZERO, DVec3::max)
}

#[test]
fn all_kinds_are_positive_sum_to_one_and_reproduce_the_point() {
    for sides in [5, 6, 9, 32] {
        let (corners, points) = (polygon(sides).positions, random_points(sides));
        for &kind in Coordinates::ALL {
            for (&(sector, uv), values) in points.iter().zip(coordinates_at(sides, kind, &points)) {
                assert!(values.iter().all(|value| value.x >= 0.0));
                assert!(values.iter().sum::<Dual>().distance(ONE) < 1e-12);
                let (start, end) = (corners[sector], corners[(sector + 1) % sides as usize]);
                let expected = [start * (1.0 - uv.x - uv.y) + end * uv.x, end - start, -start];
                for (part, expected) in expected.into_iter().enumerate() {
                    let found: DVec3 = values.iter().zip(&corners).map(|(value, &corner)| value[part] * corner).sum();
                    assert!(found.distance(expected) < 1e-5, "{sides} sides, {kind}, {uv}, part {part}");
                }
            }
        }
    }
}

#[test]
fn the_linear_time_form_is_wachspress_s_product() {
    for sides in 5..=32 {
        let points: Vec<_> = random_points(sides).into_iter().map(|(_, uv)| (0, uv)).collect();
        let products: Vec<_> = points.iter().map(|&(_, uv)| wachspress(sides as usize, uv)).collect();
        let error = largest_difference(&coordinates_at(sides, Coordinates::Computed, &points), &products);
        assert!(error.max_element() < 1e-5, "{sides} sides: {error}");
    }
}

#[test]
fn the_kinds_agree_exactly_on_a_side_and_differ_inside() {
    let on_side = [0.0, 0.1, 0.5, 1.0].map(|u| (3, DVec2::new(u, 0.0)));
    let [computed, texture, harmonic] = [0, 1, 2].map(|i| coordinates_at(7, Coordinates::ALL[i], &on_side));
    assert!(computed == texture && computed == harmonic);
    for (values, (_, uv)) in computed.iter().zip(on_side) {
        assert!([0, 1, 2, 5, 6].iter().all(|&corner| values[corner].x == 0.0) && (values[4].x - uv.x).abs() < 1e-15);
    }

    let [computed, texture, harmonic] = [0, 1, 2].map(|i| coordinates_at(7, Coordinates::ALL[i], &random_points(7)));
    assert!((1e-5..1e-3).contains(&largest_difference(&computed, &texture).x));
    assert!((1e-2..1e-1).contains(&largest_difference(&computed, &harmonic).x));
}

#[test]
fn a_harmonic_coordinate_is_the_mean_of_itself_round_a_circle() {
    // The circle lies in sector 0 of the hexagon, which is equilateral.
    let centre = DVec2::splat(1.0 / 3.0);
    let on_circle = |i: u32| {
        let offset = DVec2::from_angle(f64::from(i) * std::f64::consts::TAU / 64.0) * 0.25;
        (0, centre + DVec2::new(offset.x - offset.y / 3f64.sqrt(), offset.y * 2.0 / 3f64.sqrt()))
    };
    let defect = |kind| {
        let mean =
            coordinates_at(6, kind, &Vec::from_iter((0..64).map(on_circle))).iter().map(|v| v[0].x).sum::<f64>() / 64.0;
        (mean - coordinates_at(6, kind, &[(0, centre)])[0][0].x).abs()
    };
    assert!(defect(Coordinates::Harmonic) < 1e-4 && defect(Coordinates::Computed) > 1e-3);
}

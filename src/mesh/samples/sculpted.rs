//! Shapes that are turned, extruded or pierced.

use glam::{DQuat, DVec3, Vec2, Vec3};

use super::{Cage, around_y, polyhedra, sides};
use crate::error::Result;
use crate::mesh::{INFINITELY_SHARP, Mesh};

pub(super) fn torus() -> Result<Mesh> {
    const AROUND: u32 = 8;
    const ACROSS: u32 = 6;
    let cells = || (0..AROUND).flat_map(|i| (0..ACROSS).map(move |j| (i, j)));
    let point = |(i, j): (u32, u32)| {
        let (sin, cos) = (f64::from(j) / f64::from(ACROSS) * std::f64::consts::TAU).sin_cos();
        around_y(f64::from(i) / f64::from(AROUND), 1.0 + 0.45 * cos, 0.45 * sin)
    };
    let quads = || cells().map(|(i, j)| [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]);
    let uvs = quads().flatten().map(|(i, j)| Vec2::new(i as f32 / AROUND as f32, j as f32 / ACROSS as f32));
    let faces = quads().map(|quad| quad.map(|(i, j)| i % AROUND * ACROSS + j % ACROSS));
    Mesh::new(cells().map(point).collect(), faces)?.with_uvs(uvs.collect())
}

/// Teeth with worn edges, a filleted hub and a sharp bore.
pub(super) fn gear() -> Result<Mesh> {
    const TEETH: usize = 10;
    // The radius, the height and the sharpness of each ring, from the rim over the top and back underneath.
    let top = [
        (0.8, 0.16, 1.6),
        (0.66, 0.16, 2.0),
        (0.6, 0.06, 1.0),
        (0.4, 0.06, 1.0),
        (0.36, 0.26, 2.5),
        (0.2, 0.26, INFINITELY_SHARP),
    ];
    let profile =
        top.into_iter().chain(top.into_iter().rev().map(|(radius, height, sharpness)| (radius, -height, sharpness)));

    let (mut cage, mut rings, mut creases) = (Cage::default(), Vec::<Vec<u32>>::new(), Vec::new());
    for (radius, height, sharpness) in profile {
        let ring: Vec<u32> =
            (0..2 * TEETH).map(|i| cage.add(around_y(i as f64 / (2 * TEETH) as f64, radius, height))).collect();
        // Where a tooth stands, the rim's crease runs round its tip instead.
        let is_rim = radius == top[0].0;
        creases
            .extend(sides(&ring).enumerate().filter(|(i, _)| !is_rim || i % 2 == 1).map(|(_, edge)| (edge, sharpness)));
        rings.push(ring);
    }
    rings.windows(2).for_each(|pair| cage.bridge(&pair[0], &pair[1]));
    for (i, ([a, b], [d, c])) in sides(&rings[rings.len() - 1]).zip(sides(&rings[0])).enumerate() {
        let root = vec![a, b, c, d];
        if i % 2 == 1 {
            cage.faces.push(root);
            continue;
        }
        let centre = cage.centre(&root);
        let tip = root.iter().map(|&vertex| centre * 1.33 + (cage.point(vertex) - centre) * DVec3::new(0.6, 0.85, 0.6));
        let tip: Vec<u32> = tip.collect::<Vec<_>>().into_iter().map(|point| cage.add(point)).collect();
        cage.bridge(&root, &tip);
        creases
            .extend(sides(&tip).chain(root.into_iter().zip(tip.clone()).map(Into::into)).map(|edge| (edge, top[0].2)));
        cage.faces.push(tip);
    }
    cage.into_mesh()?.with_creases(creases)
}

/// A hollow ball, pierced through each hexagon and with a flared funnel on each pentagon.
pub(super) fn lattice() -> Result<Mesh> {
    const INNER_RADIUS: f64 = 0.87;
    let ball = polyhedra::ball();
    let inner_points = ball.points.iter().map(|&point| point * INNER_RADIUS);
    let mut cage = Cage { points: ball.points.iter().copied().chain(inner_points).collect(), faces: Vec::new() };
    let mut creases = Vec::new();
    for face in &ball.faces {
        let axis = ball.centre(face).normalize();
        // The width, the distance from the centre and the twist in radians of each ring. Pentagons flare outward.
        let rings: &[(f64, f64, f64)] = match face.len() {
            5 => &[
                (0.7, 1.02, 0.1),
                (0.7, 1.1, 0.25),
                (1.3, 1.17, 0.45),
                (1.0, 1.19, 0.45),
                (0.45, 1.1, 0.25),
                (0.5, 0.82, 0.0),
            ],
            _ => &[(0.84, 0.92, 0.0), (0.78, 0.82, 0.0)],
        };
        let mut last = face.clone();
        for (index, &(width, distance, twist)) in rings.iter().enumerate() {
            let place = |vertex: u32| {
                axis * distance + DQuat::from_axis_angle(axis, twist) * ball.point(vertex).reject_from(axis) * width
            };
            let ring: Vec<u32> = face.iter().map(|&vertex| cage.add(place(vertex))).collect();
            cage.bridge(&last, &ring);
            if index == 2 {
                creases.extend(sides(&ring).map(|edge| (edge, 1.2)));
            }
            last = ring;
        }
        cage.bridge(&last, &face.iter().map(|vertex| vertex + ball.points.len() as u32).collect::<Vec<_>>());
    }
    let mut mesh = cage.into_mesh()?.with_creases(creases)?;
    mesh.materials[0].base_color = Some(Vec3::new(0.16, 0.45, 0.42));
    Ok(mesh)
}

/// Four patches round, from the middle of the foot, over the lip and down to the middle of the inside.
pub(super) fn vase() -> Mesh {
    /// Radius and height of the control points of cubic curves that join smoothly.
    #[rustfmt::skip]
    const PROFILE: [[f64; 2]; 22] = [
        [0.0, -1.0], [0.2, -1.0], [0.42, -1.0],
        [0.42, -0.94], [0.42, -0.88], [0.3, -0.9],
        [0.36, -0.78], [0.45, -0.6], [0.72, -0.45],
        [0.72, -0.1], [0.72, 0.3], [0.24, 0.3],
        [0.24, 0.62], [0.24, 0.86], [0.52, 0.94],
        [0.44, 0.99], [0.36, 1.04], [0.18, 0.86],
        [0.18, 0.62], [0.18, 0.2], [0.3, -0.3],
        [0.0, -0.3],
    ];
    /// How far along the tangent the inner control points of a quarter circle lie.
    const HANDLE: f64 = 4.0 * (std::f64::consts::SQRT_2 - 1.0) / 3.0;
    const AXES: [DVec3; 4] = [DVec3::X, DVec3::NEG_Z, DVec3::NEG_X, DVec3::Z];
    let circle = (0..4).flat_map(|i| {
        let (from, to) = (AXES[i], AXES[(i + 1) % 4]);
        [from, from + HANDLE * to, to + HANDLE * from]
    });

    let mut mesh = Mesh::empty();
    let mut ring = |[radius, height]: [f64; 2]| {
        let (first, count) = (mesh.positions.len() as u32, if radius == 0.0 { 1 } else { 12 });
        mesh.positions.extend(circle.clone().take(count as usize).map(|point| point * radius + DVec3::Y * height));
        move |column: usize| first + column as u32 % count
    };
    let rings = PROFILE.map(&mut ring);
    let bands = PROFILE.len() / 3;
    for (band, quarter) in (0..bands).flat_map(|band| (0..4).map(move |quarter| (band, quarter))) {
        let uv = |step: usize| Vec2::new((quarter + step) as f32 / 4.0, (band + step) as f32 / bands as f32);
        mesh.push_patch(std::array::from_fn(|i| rings[3 * band + i / 4](3 * quarter + i % 4)), uv(0), uv(1));
    }
    mesh
}

//! The twins of `pn.glsl`, `phong.glsl` and `common/bulge.glsl` in `shaders/surface`.

use glam::DVec3;

use crate::surface::coordinates::twin::face_coordinates;
use crate::surface::normals::twin::{self as normals, HEADER, LINKS};
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::twin::Twin;

struct Corner {
    point: DVec3,
    normal: DVec3,
    lift_next: DVec3,
    lift_previous: DVec3,
    weight: f64,
}

fn lift(offset: DVec3, normal: DVec3) -> DVec3 {
    -offset.dot(normal) * normal
}

pub(in crate::surface) fn deform(twin: &mut Twin, step: usize, item: u32) {
    if step < 2 {
        return normals::deform(twin, step, item);
    }
    let [records, points, ..] = twin.vector(HEADER + 1);
    let ([normal, _, next, previous], [a, b, c, d]) = (twin.vector(LINKS + item), twin.vector(records + item));
    let point = twin.cage_point(item);
    let [next, previous] = [(next, [a, b]), (previous, [c, d])].map(|(other, normals)| {
        normals.map(|n| lift(twin.point(other) - point, twin.point(n)) / 2.0).iter().sum::<DVec3>()
    });
    for (i, value) in [point, twin.point(normal), previous].into_iter().enumerate() {
        twin.store(points + 3 * item + i as u32, value, next[i]);
    }
}

pub(in crate::surface) fn evaluate_phong(twin: &Twin, at: FacePoint) -> SurfacePoint {
    evaluate(twin, at, |a, b, [lift_a, lift_b]| (0.75 * (lift_a + lift_b), a.normal + b.normal))
}

pub(in crate::surface) fn evaluate_pn(twin: &Twin, at: FacePoint) -> SurfacePoint {
    evaluate(twin, at, |a, b, [lift_a, lift_b]| {
        let lead = a.weight - b.weight;
        let (sum, along) = (a.normal + b.normal, (b.point - a.point).normalize_or_zero());
        let middle = (sum - 2.0 * sum.dot(along) * along).normalize_or_zero();
        (((1.0 + lead) * lift_a + (1.0 - lead) * lift_b) / 2.0, 2.0 * middle)
    })
}

fn evaluate(twin: &Twin, at: FacePoint, pair_term: fn(&Corner, &Corner, [DVec3; 2]) -> (DVec3, DVec3)) -> SurfacePoint {
    let load = |(weight, corner): (DVec3, u32)| {
        let [a, b, c] = [0, 1, 2].map(|i| twin.load(twin.vector(HEADER + 1)[1] + 3 * corner + i));
        let [point, normal, lift_previous] = [a, b, c].map(|value| value.truncate());
        Corner { point, normal, lift_next: DVec3::new(a.w, b.w, c.w), lift_previous, weight: weight.x }
    };
    let corners: Vec<_> = face_coordinates(twin, at).into_iter().zip(twin.first_corner(at)..).map(load).collect();
    let (mut position, mut normal) = (DVec3::ZERO, DVec3::ZERO);
    for (i, a) in corners.iter().enumerate() {
        position += a.weight * a.point;
        normal += a.weight * a.weight * a.normal;
        for (j, b) in corners.iter().enumerate().skip(i + 1) {
            let lifts = match j - i {
                1 => [a.lift_next, b.lift_previous],
                apart if apart + 1 == corners.len() => [a.lift_previous, b.lift_next],
                _ => [lift(b.point - a.point, a.normal), lift(a.point - b.point, b.normal)],
            };
            let term = pair_term(a, b, lifts);
            position += a.weight * b.weight * term.0;
            normal += a.weight * b.weight * term.1;
        }
    }
    SurfacePoint { position, normal: normal.normalize_or(corners[at.sector as usize].normal) }
}

//! The twin of `shaders/surface/common/normals.glsl`.

use glam::{DMat3, DVec3};

use super::Source;
use crate::surface::calculus::ANY_NORMAL;
use crate::surface::twin::Twin;

pub(in crate::surface) const HEADER: u32 = super::HEADER as u32;
pub(in crate::surface) const LINKS: u32 = super::LINKS as u32;

pub(in crate::surface) fn corner_normal(twin: &Twin, corner: u32) -> DVec3 {
    twin.point(twin.vector(LINKS + corner)[0])
}

pub(in crate::surface) fn deform(twin: &mut Twin, step: usize, item: u32) {
    [find_face_area, find_group_normal][step](twin, item);
}

fn find_face_area(twin: &mut Twin, face: u32) {
    let [face_starts, _, face_areas, _] = twin.vector(HEADER);
    let [first, end] = [face, face + 1].map(|face| twin.word(face_starts + face));
    let origin = twin.cage_point(first);
    let offsets: Vec<_> = (first..end).map(|corner| twin.cage_point(corner) - origin).collect();
    let area: DVec3 = offsets.windows(2).map(|pair| pair[0].cross(pair[1])).sum();
    let size = offsets.iter().map(|offset| offset.abs().max_element()).fold(0.0, f64::max);
    let has_area = area.abs().max_element() > 2e-7 * size * (size + origin.abs().max_element());
    twin.store(face_areas + face, if has_area { area } else { DVec3::ZERO }, 0.0);
}

fn find_group_normal(twin: &mut Twin, group: u32) {
    let [_, groups, face_areas, normals] = twin.vector(HEADER);
    let [ring, count, vertex, toward] = twin.vector(groups + 2 * group);
    let (given, source) = (twin.floats(groups + 2 * group + 1).truncate(), twin.vector(groups + 2 * group + 1)[3]);
    let direction = |other: u32| (twin.point(other) - twin.point(vertex)).normalize_or_zero();
    let term = |word: u32| {
        let [_, face, next, previous] = twin.vector(LINKS + twin.word(word));
        let (area, a, b) = (twin.point(face_areas + face), direction(next), direction(previous));
        if source == Source::Computed as u32 {
            a.distance(b).atan2(a.distance(-b)) * area.normalize_or_zero()
        } else {
            area
        }
    };
    let mut normal = (ring..ring + count).map(term).sum::<DVec3>().normalize_or(ANY_NORMAL);
    if source == Source::Carried as u32 {
        let across = normal.cross(direction(toward)).normalize_or_zero();
        normal = (DMat3::from_cols(across.cross(normal), across, normal) * given).normalize_or(normal);
    } else if source == Source::Fixed as u32 {
        normal = given;
    }
    twin.store(normals + group, normal, 0.0);
}

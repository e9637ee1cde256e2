//! The twin of `shaders/surface/gregory.glsl`.

use glam::{DMat3, DVec2, DVec3, Vec4Swizzles};

use super::{FanKind, MAX_POLYGON_SIDES, NONE};
use crate::surface::calculus::{ANY_NORMAL, Dual, ONE, normal_of, times};
use crate::surface::coordinates::twin::face_coordinates;
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::twin::{Twin, domain_duals, share, weighted};

const HEADER: u32 = super::HEADER as u32;
const FACES: u32 = HEADER + 2;
const MAX_RING_SAMPLES: u32 = 4096;

#[derive(Clone, Copy)]
struct Layout {
    corners: u32,
    fans: u32,
    polygons: u32,
    spokes: u32,
    face_means: u32,
    fan_points: u32,
    corner_points: u32,
}

impl Layout {
    fn load(twin: &Twin) -> Self {
        let [corners, fans, polygons, spokes] = twin.vector(HEADER);
        let [face_means, fan_points, corner_points, _] = twin.vector(HEADER + 1);
        Self { corners, fans, polygons, spokes, face_means, fan_points, corner_points }
    }

    fn links(self, twin: &Twin, corner: u32) -> Links {
        let index = self.corners + 2 * corner;
        let ([fan, face, ..], [before, after, next, previous]) = (twin.vector(index), twin.vector(index + 1));
        Links { fan, face, direction: twin.floats(index).zw(), in_fan: [before, after], in_face: [next, previous] }
    }
}

/// Here and in [`PatchCorner`], index 0 is for the side that leaves the corner and 1 for the side that arrives.
struct Links {
    fan: u32,
    face: u32,
    direction: DVec2,
    in_fan: [u32; 2],
    in_face: [u32; 2],
}

struct PatchCorner {
    point: DVec3,
    edges: [DVec3; 2],
    faces: [DVec3; 2],
}

impl PatchCorner {
    fn load(twin: &Twin, index: u32) -> Self {
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| twin.load(index + i));
        Self { point: DVec3::new(a.w, b.w, c.w), edges: [a.xyz(), b.xyz()], faces: [c.xyz(), d.xyz()] }
    }

    fn term(&self, origin: DVec3, own: Dual, edges: [Dual; 2], faces: [Dual; 2]) -> DMat3 {
        let points = [DVec3::ZERO].into_iter().chain(self.edges).chain(self.faces);
        let weights = [own].into_iter().chain(edges).chain(faces).map(|weight| times(weight, times(own, own)));
        points.zip(weights).map(|(offset, weight)| weighted(self.point - origin + offset, weight)).sum()
    }
}

/// Stores the half of a patch corner that belongs to one of its two sides.
fn store_half(twin: &mut Twin, index: u32, side: usize, end: SideEnd, face: DVec3) {
    twin.store(index + side as u32, end.edge, end.point[side]);
    twin.store(index + side as u32 + 2, face, end.point.z);
}

#[derive(Clone, Copy)]
struct SideEnd {
    point: DVec3,
    edge: DVec3,
    kappa: f64,
}

impl SideEnd {
    fn at(twin: &Twin, lists: Layout, corner: u32, side: usize) -> Self {
        let links = lists.links(twin, corner);
        let index = lists.fan_points + 3 * links.fan;
        let point = twin.point(index);
        let half_turn = twin.floats(lists.fans + links.fan).zw();
        let direction = if side == 1 { half_turn.rotate(half_turn).rotate(links.direction) } else { links.direction };
        let edge = if twin.vector(lists.fans + links.fan)[1] & 3 == FanKind::Pinned as u32 {
            (twin.cage_point(links.in_face[side]) - point) / 3.0
        } else {
            direction.x * twin.point(index + 1) + direction.y * twin.point(index + 2)
        };
        Self { point, edge, kappa: twin.load(index).w }
    }

    fn slide(self, far: Self) -> DVec3 {
        2.0 * self.kappa * (far.point - self.point + far.edge - self.edge) - far.kappa * self.edge
    }
}

pub(in crate::surface) fn deform(twin: &mut Twin, step: usize, item: u32) {
    let lists = Layout::load(twin);
    let corners = (lists.fans - lists.corners) / 2;
    let polygons = lists.spokes - lists.polygons;
    match step {
        0 => find_face_mean(twin, lists, item),
        1 => find_fan_frame(twin, lists, item),
        2 if item < corners => find_patch_corner(twin, lists, item),
        2 => find_hub(twin, lists, item - corners),
        _ if item < polygons => find_centre(twin, lists, item),
        _ => find_spoke(twin, lists, item - polygons),
    }
}

fn find_face_mean(twin: &mut Twin, lists: Layout, face: u32) {
    let [first, sides, ..] = twin.vector(FACES + face);
    let sum: DVec3 = (first..first + sides).map(|corner| twin.cage_point(corner)).sum();
    twin.store(lists.face_means + face, sum / f64::from(sides), 0.0);
}

fn find_fan_frame(twin: &mut Twin, lists: Layout, fan: u32) {
    let [ring, count_and_kind, ..] = twin.vector(lists.fans + fan);
    let (count, kind, half_turn) = (count_and_kind >> 2, count_and_kind & 3, twin.floats(lists.fans + fan).zw());
    let (k, cosine) = (f64::from(count), half_turn.rotate(half_turn).x);
    let mu = (5.0 + cosine + half_turn.x * (18.0 + 2.0 * cosine).sqrt()) / 16.0;
    let sigma = 1.0 / (4.0 + half_turn.x * half_turn.x).sqrt();

    let vertex = twin.cage_point(twin.word(ring));
    let links = |i: u32| lists.links(twin, twin.word(ring + i));
    let (mut sum, mut x, mut y, mut y_weight) = (DVec3::ZERO, DVec3::ZERO, DVec3::ZERO, 0.0);
    let stride = count.div_ceil(MAX_RING_SAMPLES);
    for i in (0..count).step_by(stride as usize) {
        let (links, run) = (links(i), f64::from(stride.min(count - i)));
        let middle = (twin.cage_point(links.in_face[0]) - vertex) / 2.0;
        let mean = twin.point(lists.face_means + links.face) - vertex;
        let a = run * (1.0 - sigma * half_turn.x) * links.direction;
        let b = run * 2.0 * sigma * half_turn.rotate(links.direction);
        sum += run * (middle + mean);
        x += a.x * middle + b.x * mean;
        y += a.y * middle + b.y * mean;
        y_weight += a.y + b.y;
    }

    let scale = 4.0 * mu / (3.0 * k);
    let mut shift = 4.0 * sum / (k * (k + 5.0));
    x *= scale;
    if kind != FanKind::Inner as u32 {
        let [first, last] = [links(0).in_face[0], links(count - 1).in_face[1]].map(|c| twin.cage_point(c) - vertex);
        shift = if kind == FanKind::Pinned as u32 { DVec3::ZERO } else { (first + last) / 6.0 };
        x = (first - last) / 6.0;
        if count > 1 {
            y_weight += (2.0 * (1.0 - mu) * y_weight - 6.0 * sigma * half_turn.y) / (8.0 * mu - 2.0);
        }
    }
    let index = lists.fan_points + 3 * fan;
    twin.store(index, vertex + shift, if count == 1 { 0.0 } else { cosine });
    twin.store(index + 1, x, 0.0);
    twin.store(index + 2, scale * (y - y_weight * shift), 0.0);
}

fn find_patch_corner(twin: &mut Twin, lists: Layout, corner: u32) {
    let links = lists.links(twin, corner);
    let degree = if twin.vector(FACES + links.face)[1] == 3 { 4.0 } else { 3.0 };
    let (vertex, mean) = (twin.cage_point(corner), twin.point(lists.face_means + links.face));
    for side in 0..2 {
        let (along, across) = (links.in_face[side], twin.cage_point(links.in_face[1 - side]));
        let twist = if links.in_fan[side] == NONE {
            (across - vertex + 2.0 * (2.0 * mean - vertex - twin.cage_point(along))) / 3.0
        } else {
            let other = lists.links(twin, links.in_fan[side]);
            (across - twin.cage_point(other.in_face[side]) + 4.0 * (mean - twin.point(lists.face_means + other.face)))
                / 6.0
        };
        let (near, far) = (SideEnd::at(twin, lists, corner, side), SideEnd::at(twin, lists, along, 1 - side));
        store_half(twin, lists.corner_points + 4 * corner, side, near, near.edge + (near.slide(far) + twist) / degree);
    }
}

fn find_centre(twin: &mut Twin, lists: Layout, polygon: u32) {
    let [first, sides, _, centre] = twin.vector(FACES + twin.vector(lists.polygons + polygon)[0]);
    if sides as usize <= MAX_POLYGON_SIDES {
        let corners = (first..first + sides).map(|corner| PatchCorner::load(twin, lists.corner_points + 4 * corner));
        let sum: DVec3 = corners.map(|corner| corner.point + (corner.faces[0] + corner.faces[1]) / 2.0).sum();
        twin.store(centre, sum / f64::from(sides), 0.0);
    }
}

fn find_hub(twin: &mut Twin, lists: Layout, polygon: u32) {
    let [face, first_spoke, ..] = twin.vector(lists.polygons + polygon);
    let [first, sides, _, centre] = twin.vector(FACES + face);
    if sides as usize <= MAX_POLYGON_SIDES {
        return;
    }
    let n = f64::from(sides);
    let mean = twin.point(lists.face_means + face);
    let moment = |i: u32| {
        let point = twin.point(lists.fan_points + 3 * lists.links(twin, first + i).fan);
        let direction = twin.floats(lists.spokes + first_spoke + i).zw();
        weighted(point - mean, DVec3::new(1.0, direction.x, direction.y) / n)
    };
    let moments: DMat3 = (0..sides).map(moment).sum();
    twin.store(centre, mean + moments.x_axis * 5.0 / (n + 5.0), 0.0);
    twin.store(centre + 1, moments.y_axis * 2.0 / 3.0, 0.0);
    twin.store(centre + 2, moments.z_axis * 2.0 / 3.0, 0.0);
}

fn find_spoke(twin: &mut Twin, lists: Layout, spoke: u32) {
    let [face, i, ..] = twin.vector(lists.spokes + spoke);
    let [first, sides, patch, centre] = twin.vector(FACES + face);
    let corner = |i: u32| PatchCorner::load(twin, lists.corner_points + 4 * (first + i % sides));
    let (own, neighbours) = (corner(i), [corner(i + 1), corner(i + sides - 1)]);

    let [direction, turn] = [spoke, spoke - i + 1].map(|spoke| twin.floats(lists.spokes + spoke).zw());
    let tangent = |direction: DVec2| direction.x * twin.point(centre + 1) + direction.y * twin.point(centre + 2);
    let rim = SideEnd { point: own.point, edge: own.edges[0] + own.edges[1], kappa: 0.5 };
    let hub = SideEnd { point: twin.point(centre), edge: tangent(direction), kappa: turn.x };
    let (rim_across, hub_across) = ((own.edges[0] - own.edges[1]) / 2.0, tangent(direction.perp()) * turn.y);

    for (side, (sector, sign)) in [(i, 1.0), ((i + sides - 1) % sides, -1.0)].into_iter().enumerate() {
        let near = SideEnd { point: own.point, edge: own.edges[side], kappa: 1.0 };
        let far = SideEnd { point: neighbours[side].point, edge: neighbours[side].edges[1 - side], kappa: 1.0 };
        let (at_rim, at_hub) = (patch + 12 * sector + 4 * side as u32, patch + 12 * sector + 8);
        store_half(twin, at_rim, side, near, (near.edge + 3.0 * own.faces[side] + near.slide(far)) / 4.0);
        store_half(
            twin,
            at_rim,
            1 - side,
            rim,
            rim.edge + (rim.slide(hub) + sign * (2.0 * rim_across + hub_across)) / 4.0,
        );
        store_half(twin, at_hub, side, hub, hub.edge + (hub.slide(rim) + sign * (2.0 * hub_across + rim_across)) / 4.0);
    }
}

fn triangle_or_quad(twin: &Twin, first: u32, is_quad: bool, uv: DVec2) -> DMat3 {
    let ((mut x, mut y), mut sum) = (domain_duals(uv), DMat3::ZERO);
    for i in 0..if is_quad { 4 } else { 3 } {
        let xy = times(x, y);
        let (own, inner) = if is_quad { (times(ONE - x, ONE - y), 9.0 * xy) } else { (ONE - x - y, 12.0 * xy) };
        let faces = [share(x, y), share(y, x)].map(|share| times(inner, share));
        sum += PatchCorner::load(twin, first + 4 * i).term(DVec3::ZERO, own, [3.0 * (x - xy), 3.0 * (y - xy)], faces);
        (x, y) = (y, if is_quad { ONE - x } else { own });
    }
    sum
}

fn multisided(twin: &Twin, at: FacePoint, first: u32, centre: DVec3) -> DMat3 {
    let (coordinates, sides) = (face_coordinates(twin, at), at.sides as usize);
    let term = |i: usize| {
        let [own, next, previous] = [i, i + 1, i + sides - 1].map(|i| coordinates[i % sides]);
        let (depth, depth_before) = (ONE - own - next, ONE - own - previous);
        let (a, b) = (share(depth_before, depth), share(depth, depth_before));
        let (ribbon, ribbon_before) = (times(a, depth), times(b, depth_before));
        let (ahead, behind) = (times(ribbon, share(next, own)), times(ribbon_before, share(own, previous)));
        let edges = [3.0 * (times(a, next) + behind), 3.0 * (times(b, previous) + ribbon - ahead)];
        let faces = [9.0 * ahead, 9.0 * (ribbon_before - behind)];
        PatchCorner::load(twin, first + 4 * i as u32).term(centre, own, edges, faces)
    };
    weighted(centre, ONE) + (0..sides).map(term).sum::<DMat3>()
}

fn vertex_normal(twin: &Twin, at: FacePoint) -> DVec3 {
    let corner = match (at.sides <= 4 && at.uv.y > 0.5, at.uv.x > 0.5) {
        (true, true) => 2,
        (true, false) => at.sides - 1,
        (false, is_far) => (at.sector + u32::from(is_far)) % at.sides,
    };
    let lists = Layout::load(twin);
    let index = lists.fan_points + 3 * lists.links(twin, twin.first_corner(at) + corner).fan;
    normal_of(twin.point(index + 1), twin.point(index + 2)).unwrap_or(ANY_NORMAL)
}

pub(in crate::surface) fn evaluate(twin: &Twin, at: FacePoint) -> SurfacePoint {
    let [.., patch, centre] = twin.vector(FACES + at.face);
    let point = if (5..=MAX_POLYGON_SIDES).contains(&(at.sides as usize)) {
        multisided(twin, at, patch, twin.point(centre))
    } else {
        triangle_or_quad(twin, patch + 12 * at.sector, at.sides == 4, at.uv)
    };
    let (du, dv) = (point.y_axis, point.z_axis);
    let is_clear = at.sides <= 4 || du.normalize_or_zero().cross(dv).length() >= 1e-3 * du.abs().max_element();
    let normal = normal_of(du, dv).filter(|_| is_clear).unwrap_or_else(|| vertex_normal(twin, at));
    SurfacePoint { position: point.x_axis, normal }
}

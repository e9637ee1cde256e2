//! Convex cages.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Cage, around_y, sides};

pub(super) fn cube() -> Cage {
    let corner = |i: u32| DVec3::from_array([0, 1, 2].map(|axis| f64::from(i >> axis & 1) * 2.0 - 1.0));
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]];
    Cage { points: (0..8).map(corner).collect(), faces: faces.map(Vec::from).into() }
}

/// On the unit sphere: two poles, and two rings of five between them.
pub(super) fn icosahedron() -> Cage {
    let height = 0.2f64.sqrt();
    let zigzag =
        (0..10).map(|i| around_y(f64::from(i) / 10.0, 2.0 * height, if i % 2 == 0 { height } else { -height }));
    let mut cage = Cage { points: zigzag.chain([DVec3::Y, DVec3::NEG_Y]).collect(), faces: Vec::new() };
    for [a, b, c, d] in (0..5).map(|i| [0, 1, 2, 3].map(|step| (2 * i + step) % 10)) {
        cage.faces.extend([[10, a, c], [a, b, c], [c, b, d], [11, d, b]].map(Vec::from));
    }
    cage
}

pub(super) fn ball() -> Cage {
    let mut cage = truncate(&icosahedron(), |_| true);
    cage.points.iter_mut().for_each(|point| *point = point.normalize());
    cage
}

/// A hexagonal prism with three corners cut off and one side raised to a point.
pub(super) fn mixed() -> Cage {
    let mut prism = Cage::default();
    let mut ring = |height| (0..6).map(|i| prism.add(around_y(f64::from(i) / 6.0, 1.0, height))).collect::<Vec<_>>();
    let (bottom, top) = (ring(-0.8), ring(0.8));
    prism.bridge(&bottom, &top);
    let raised = prism.faces.remove(1);
    let apex = prism.add(prism.centre(&raised) * 1.3);
    prism.faces.extend(sides(&raised).map(|[a, b]| vec![a, b, apex]));
    prism.faces.extend([top.clone(), bottom.iter().rev().copied().collect()]);
    truncate(&prism, |vertex| [top[0], top[3], bottom[0]].contains(&vertex))
}

/// Cuts off the chosen vertices of a closed cage, a third of the way along their edges.
fn truncate(cage: &Cage, is_cut: impl Fn(u32) -> bool) -> Cage {
    let (mut result, mut numbers) = (Cage::default(), FxHashMap::default());
    let mut towards = |result: &mut Cage, from: u32, to: u32| {
        let point = cage.point(from).lerp(cage.point(to), if from == to { 0.0 } else { 1.0 / 3.0 });
        *numbers.entry([from, to]).or_insert_with(|| result.add(point))
    };
    // For each vertex, the sides of the face that takes its place.
    let mut rims = vec![Vec::new(); cage.points.len()];
    for face in &cage.faces {
        let mut cut_face = Vec::new();
        for [before, vertex, after] in (0..face.len()).map(|i| [0, 1, 2].map(|step| face[(i + step) % face.len()])) {
            if is_cut(vertex) {
                let ends = [before, after].map(|neighbour| towards(&mut result, vertex, neighbour));
                cut_face.extend(ends);
                rims[vertex as usize].push([ends[1], ends[0]]);
            } else {
                cut_face.push(towards(&mut result, vertex, vertex));
            }
        }
        result.faces.push(cut_face);
    }
    for rim in rims.iter().filter(|rim| !rim.is_empty()) {
        let next = |vertex: &u32| rim.iter().find(|side| side[0] == *vertex).map(|side| side[1]);
        result.faces.push(std::iter::successors(Some(rim[0][0]), next).take(rim.len()).collect());
    }
    result
}

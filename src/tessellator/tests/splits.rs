//! The split table, in exact arithmetic.

use glam::IVec2;

use crate::tessellator::find::splits::{QUAD, TRIANGLE, children, glsl};

const SQUARE: [IVec2; 4] = [IVec2::ZERO, IVec2::new(64, 0), IVec2::splat(64), IVec2::new(0, 64)];
const HALF_SQUARE: [IVec2; 3] = [SQUARE[0], SQUARE[1], SQUARE[3]];

fn sides(polygon: &[IVec2]) -> impl Iterator<Item = [IVec2; 2]> {
    (0..polygon.len()).map(|i| [polygon[i], polygon[(i + 1) % polygon.len()]])
}

/// Each child's corners, and whether it is marked as mirrored.
fn split(parent: &[IVec2], mask: usize) -> Vec<(bool, Vec<IVec2>)> {
    let triangle = parent.len() == 3;
    let point = |point: u32| match point as usize {
        corner @ ..4 => parent[corner],
        8 => parent.iter().sum::<IVec2>() / 4,
        middle => sides(parent).nth(middle - 4).map(|[a, b]| (a + b) / 2).unwrap(),
    };
    let entry = if triangle { TRIANGLE[mask] } else { QUAD[mask] };
    children(entry, triangle).map(|(mirrored, points)| (mirrored, points.into_iter().map(point).collect())).collect()
}

fn cases() -> impl Iterator<Item = (&'static [IVec2], usize)> {
    [&SQUARE[..], &HALF_SQUARE].into_iter().flat_map(|parent| (0..1 << parent.len()).map(move |mask| (parent, mask)))
}

#[test]
fn children_are_strictly_convex_and_wound_as_marked() {
    for (parent, mask) in cases() {
        for (mirrored, child) in split(parent, mask) {
            let turns = sides(&child).zip(child.iter().cycle().skip(2)).map(|([a, b], &c)| (b - a).perp_dot(c - b));
            assert!(turns.map(i32::signum).all(|turn| turn == if mirrored { -1 } else { 1 }), "{mask}: {child:?}");
        }
    }
}

#[test]
fn children_meet_side_to_side_and_only_marked_sides_split() {
    for (parent, mask) in cases() {
        let mut edges = Vec::new();
        for (mirrored, child) in split(parent, mask) {
            edges.extend(sides(&child).map(|[a, b]| if mirrored { [b, a] } else { [a, b] }));
        }
        let border: Vec<_> = edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a])).collect();
        let halves = |(side, [a, b]): (usize, [IVec2; 2])| match mask >> side & 1 {
            0 => vec![[a, b]],
            _ => vec![[a, (a + b) / 2], [(a + b) / 2, b]],
        };
        let expected: Vec<_> = sides(parent).enumerate().flat_map(halves).collect();
        assert!(border.len() == expected.len() && expected.iter().all(|edge| border.contains(&edge)), "{mask}");
    }
}

#[test]
fn each_child_starts_where_the_one_before_ended() {
    for (parent, mask) in cases() {
        let mut at = parent[0];
        for (_, child) in split(parent, mask) {
            assert_eq!(child[0], at, "{mask} of {} sides", parent.len());
            at = child[child.len() - 1];
        }
    }
}

#[test]
fn splitting_every_side_gives_a_path_that_never_jumps() {
    for parent in [&SQUARE[..], &HALF_SQUARE] {
        let mut leaves = vec![parent.to_vec()];
        for level in 1..=6 {
            let all = (1 << parent.len()) - 1;
            leaves = leaves.iter().flat_map(|leaf| split(leaf, all)).map(|(_, child)| child).collect();
            assert_eq!(leaves.len(), 1 << (2 * level));
            assert!(leaves.windows(2).all(|pair| pair[0].last() == pair[1].first()));
            // With squares, that they also share a whole side makes it Hilbert's curve.
            let shared = |pair: &[Vec<IVec2>]| pair[0].iter().filter(|corner| pair[1].contains(corner)).count();
            assert!(parent.len() == 3 || leaves.windows(2).all(|pair| shared(pair) == 2));
        }
    }
}

#[test]
fn the_shaders_get_a_row_for_each_entry() {
    let rows: Vec<_> = glsl().lines().filter(|line| line.starts_with("uvec3(")).map(String::from).collect();
    assert_eq!(rows.len(), QUAD.len() + TRIANGLE.len());
    // "-034 412 -243": three children, of which the first and the last are mirrored.
    assert_eq!(rows[1], "uvec3(0xf214f430u, 0xf342u, 0x3050000u),");
}

//! The open borders of a mesh, and how far rounding may have moved their vertices.

use std::hash::BuildHasher;

use glam::DVec3;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Mesh;

/// Four units in the last place of a 32-bit float: a rotation and a translation can each round twice.
const SINGLE_ROUNDING: f64 = 4.0 * f32::EPSILON as f64;
/// A gap is rounding only if the edge along it is at least this many times as long.
pub(super) const LEAST_LENGTH_IN_GAPS: f64 = 1000.0;
/// The cosine of 0.8 degrees. Faces that leave a border this nearly the same way are two sides of a thin plate.
const FOLDED: f64 = 0.9999;

/// A side that no other side closes.
#[derive(Clone, Copy)]
pub(super) struct OpenSide {
    pub ends: [u32; 2],
    /// The corner that it leaves.
    pub corner: u32,
    /// Of unit length, square to the side and into its face; or zero.
    pub inward: DVec3,
    /// About how wide its face is.
    pub width: f64,
}

impl OpenSide {
    /// Whether the two faces lie on each other. One that is no wider than `gap` has no direction.
    pub fn is_folded_onto(&self, other: &Self, gap: f64) -> bool {
        self.width.min(other.width) > gap && self.inward.dot(other.inward) > FOLDED
    }
}

impl Mesh {
    /// One side of each edge that has an odd number of them, so that faces without area change nothing. They come in
    /// the order of their corners.
    pub(super) fn open_sides(&self) -> Vec<OpenSide> {
        // Round a vertex that is not on a border, each neighbour appears twice and cancels. This spares closed meshes,
        // and the inside of open ones, the cost of a topology.
        let mut unpaired = vec![0u64; self.positions.len()];
        let mixed = |vertex: u32| FxBuildHasher.hash_one(u64::from(vertex) + 1);
        for [a, b] in self.sides().filter(|[a, b]| a != b) {
            unpaired[a as usize] ^= mixed(b);
            unpaired[b as usize] ^= mixed(a);
        }
        let may_be_open = |[a, b]: [u32; 2]| a != b && unpaired[a as usize] != 0 && unpaired[b as usize] != 0;

        // For each edge whether it is open so far, and the side of its widest face.
        let mut edges: FxHashMap<[u32; 2], (bool, OpenSide)> = FxHashMap::default();
        for (index, face) in self.faces().enumerate() {
            let ends = |offset: usize| [face[offset], face[(offset + 1) % face.len()]];
            let mut shape = None;
            for offset in (0..face.len()).filter(|&offset| may_be_open(ends(offset))) {
                let (area, width) = *shape.get_or_insert_with(|| (self.area_vector(index), self.face_width(index)));
                let [a, b] = ends(offset);
                let inward = area.cross(self.positions[b as usize] - self.positions[a as usize]).normalize_or_zero();
                let side = OpenSide { ends: [a, b], corner: self.face_starts[index] + offset as u32, inward, width };
                let (is_open, widest) = edges.entry([a.min(b), a.max(b)]).or_insert((false, side));
                *is_open = !*is_open;
                if width > widest.width {
                    *widest = side;
                }
            }
        }
        let mut sides: Vec<_> = edges.into_values().filter(|(is_open, _)| *is_open).map(|(_, side)| side).collect();
        sides.sort_unstable_by_key(|side| side.corner);
        sides
    }

    /// Its area over its longest side.
    fn face_width(&self, face: usize) -> f64 {
        let vertices = self.face(face);
        let point = |offset: usize| self.positions[vertices[offset % vertices.len()] as usize];
        let longest = (0..vertices.len()).map(|offset| point(offset).distance(point(offset + 1))).fold(0.0, f64::max);
        self.area_vector(face).length() / longest.max(f64::MIN_POSITIVE)
    }

    /// How far apart, along any axis, the file may have put two copies of one point.
    pub(super) fn rounding(&self) -> f64 {
        let [low, high] = self.bounds();
        let extent = (high - low).max_element();
        let coordinates = || self.positions.iter().flat_map(DVec3::to_array);
        // Text may hold more digits than the program that wrote it had, so nothing is trusted beyond single precision
        // of the model's size. Where the numbers are 32-bit floats, their distance from the origin counts too.
        let is_single = coordinates().all(|x| f64::from(x as f32) == x);
        let magnitude = if is_single { extent.max(low.abs().max(high.abs()).max_element()) } else { extent };

        // Text with a fixed number of decimals shows itself by using all of them. Fewer than four are a modeller's
        // round numbers.
        let has_decimals = |x: f64, decimals: i32| {
            let steps = x * 10f64.powi(decimals);
            (steps - steps.round()).abs() < 1e-4
        };
        let decimals = (3..=7).find(|&decimals| coordinates().all(|x| has_decimals(x, decimals)));
        let is_rounded = |&decimals: &i32| {
            let full = coordinates().filter(|&x| !has_decimals(x, decimals - 2)).count();
            decimals > 3 && full > self.positions.len()
        };
        let last_digit = decimals.filter(is_rounded).map_or(0.0, |decimals| 1.5 * 10f64.powi(-decimals));
        (SINGLE_ROUNDING * magnitude).max(last_digit)
    }
}

//! Mends T-junctions, where faces end in the middle of a neighbour's side. They are tight while every side is straight,
//! but a curved surface bends the long side one way and the short ones another.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::borders::{LEAST_LENGTH_IN_GAPS, OpenSide};
use super::{MAX_FACES, MAX_SIDES, Mesh};

/// For each open side, the vertices that the search may visit on average. A short side takes the depth of the tree, which
/// is at most 26. Only heaps of long sides that cross each other reach this, and their time would not be linear.
const MOST_VISITS_PER_SIDE: usize = 100;
/// A small mesh may take this many, whatever its sides: a few hundredths of a second.
const LEAST_VISITS: usize = 1 << 21;
/// Sides that meet at a T-junction overlap one to one. With more at a vertex, it is not known which belong together.
const MOST_SIDES_AT_VERTEX: usize = 8;

/// A vertex that lies on a side, and at what share of its length.
type Junction = (f64, u32);

impl Mesh {
    /// Makes each vertex that lies on an open side a corner of that side's face, if one of its own open sides runs along
    /// it. A triangle is cut into triangles, so that the mesh suits the same surfaces. Only vertices with the same entry
    /// in `objects` meet. The mesh must have no tags. Returns how many corners were added.
    pub(crate) fn mend_t_junctions(&mut self, objects: &[u32]) -> usize {
        let junctions = self.find_junctions(objects);
        let count = junctions.values().map(Vec::len).sum();
        if count == 0 || self.face_count() + count > MAX_FACES {
            return 0;
        }
        // For each new corner the old one that it copies, and for each new face the one that it is a part of.
        let mut sources: Vec<u32> = Vec::new();
        let mut parents: Vec<usize> = Vec::new();
        let mut face_starts = vec![0];
        for face in 0..self.face_count() {
            let mut add_face = |corners: &[u32]| {
                sources.extend(corners);
                parents.push(face);
                face_starts.push(sources.len() as u32);
            };
            let corners: Vec<u32> = self.face_corners(face).map(|corner| corner as u32).collect();
            let mut added: Vec<Vec<u32>> = Vec::new();
            for (offset, corner) in corners.iter().enumerate() {
                let ends = [*corner, corners[(offset + 1) % corners.len()]];
                let on_side = junctions.get(corner).into_iter().flatten();
                added.push(on_side.map(|&junction| self.push_corner_between(ends, junction)).collect());
            }
            if let (&[a, b, c], [ab, bc, ca]) = (&corners[..], &added[..]) {
                cut_triangle([a, b, c], [ab, bc, ca], &mut add_face);
                continue;
            }
            let ring: Vec<u32> =
                corners.iter().zip(&added).flat_map(|(a, more)| [a].into_iter().chain(more)).copied().collect();
            add_face(if ring.len() <= MAX_SIDES { &ring } else { &corners });
        }
        self.pick_corners(&sources);
        self.face_starts = face_starts;
        for list in [&mut self.face_materials, &mut self.smoothing_groups] {
            *list = parents.iter().filter_map(|&parent| list.get(parent).copied()).collect();
        }
        count
    }

    /// By the corner that a side leaves, in order along it.
    fn find_junctions(&self, objects: &[u32]) -> FxHashMap<u32, Vec<Junction>> {
        let sides = self.open_sides();
        let mut junctions = FxHashMap::default();
        if sides.is_empty() {
            return junctions;
        }
        let mut sides_at: FxHashMap<u32, Vec<&OpenSide>> = FxHashMap::default();
        for side in &sides {
            side.ends.iter().for_each(|&end| sides_at.entry(end).or_default().push(side));
        }
        let position = |vertex: u32| self.positions[vertex as usize];
        let simple = sides_at.iter().filter(|(_, sides)| sides.len() <= MOST_SIDES_AT_VERTEX);
        let mut tree: Vec<(DVec3, u32)> = simple.map(|(&vertex, _)| (position(vertex), vertex)).collect();
        let mut axes = vec![0; tree.len()];
        build_tree(&mut tree, &mut axes);

        // Both the vertex and the ends of the side were rounded.
        let rounding = 2.0 * self.rounding();
        let mut visits_left = LEAST_VISITS.max(MOST_VISITS_PER_SIDE * sides.len());
        for side in &sides {
            let [start, end] = side.ends.map(position);
            let length = start.distance(end);
            let tolerance = rounding.min(length / LEAST_LENGTH_IN_GAPS).min(side.width / 2.0);
            // How far along the side a vertex is, if it is on its line.
            let place = |vertex: u32| {
                let along = (position(vertex) - start).dot(end - start) / length;
                (position(vertex).distance(start.lerp(end, along / length)) <= tolerance).then_some(along)
            };
            let runs_along = |other: &&OpenSide| {
                let [from, to] = other.ends.map(position);
                let span = from.distance(to);
                // A longer side is judged by its own line, whose direction is the better known.
                let is_on_line = |point: DVec3| (point - from).cross(to - from).length() <= tolerance * span;
                let is_collinear = if span > length {
                    is_on_line(start) && is_on_line(end)
                } else {
                    other.ends.iter().all(|&vertex| place(vertex).is_some())
                };
                is_collinear && other.width > tolerance && !side.is_folded_onto(other, tolerance)
            };
            let mut found: Vec<Junction> = Vec::new();
            search(&tree, &axes, [start, end], tolerance, &mut visits_left, &mut |vertex| {
                let is_inside = |along: &f64| *along > tolerance && *along < length - tolerance;
                if let Some(along) = place(vertex).filter(is_inside)
                    && objects.get(vertex as usize) == objects.get(side.ends[0] as usize)
                    && sides_at[&vertex].iter().any(runs_along)
                {
                    found.push((along / length, vertex));
                }
            });
            if !found.is_empty() {
                found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                junctions.insert(side.corner, found);
            }
        }
        junctions
    }

    /// Appends a corner that is in no face yet, with attributes between those of two others.
    fn push_corner_between(&mut self, ends: [u32; 2], (share, vertex): Junction) -> u32 {
        fn push<T: Copy>(list: &mut Vec<T>, [from, to]: [u32; 2], blend: impl Fn(T, T) -> T) {
            if !list.is_empty() {
                list.push(blend(list[from as usize], list[to as usize]));
            }
        }
        let share = share as f32;
        push(&mut self.uvs, ends, |a, b| a.lerp(b, share));
        push(&mut self.second_uvs, ends, |a, b| a.lerp(b, share));
        push(&mut self.colors, ends, |a, b| a.lerp(b, share));
        push(&mut self.normals, ends, |a, b| a.lerp(b, share).normalize_or_zero());
        self.corners.push(vertex);
        self.corners.len() as u32 - 1
    }
}

/// Cuts a triangle at the corners that lie on each of its sides, each time towards the opposite corner.
fn cut_triangle([a, b, c]: [u32; 3], [ab, bc, ca]: [&[u32]; 3], add_face: &mut impl FnMut(&[u32])) {
    if let Some(&middle) = ab.get(ab.len() / 2) {
        cut_triangle([a, middle, c], [&ab[..ab.len() / 2], &[], ca], add_face);
        cut_triangle([middle, b, c], [&ab[ab.len() / 2 + 1..], bc, &[]], add_face);
    } else if bc.is_empty() && ca.is_empty() {
        add_face(&[a, b, c]);
    } else {
        cut_triangle([b, c, a], [bc, ca, ab], add_face);
    }
}

/// Orders points as a k-d tree: the middle one of each range parts the others along the axis that `axes` has for it.
fn build_tree(points: &mut [(DVec3, u32)], axes: &mut [u8]) {
    if points.len() < 2 {
        return;
    }
    let low = points.iter().map(|point| point.0).fold(DVec3::INFINITY, DVec3::min);
    let high = points.iter().map(|point| point.0).fold(DVec3::NEG_INFINITY, DVec3::max);
    let axis = (high - low).max_position();
    let middle = points.len() / 2;
    axes[middle] = axis as u8;
    let (before, _, after) = points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    build_tree(before, &mut axes[..middle]);
    build_tree(after, &mut axes[middle + 1..]);
}

/// Visits at least the vertices that are within `reach` of a segment, while there are `visits_left`.
fn search(
    points: &[(DVec3, u32)],
    axes: &[u8],
    [start, end]: [DVec3; 2],
    reach: f64,
    visits_left: &mut usize,
    visit: &mut impl FnMut(u32),
) {
    let middle = points.len() / 2;
    let Some(&(point, vertex)) = points.get(middle).filter(|_| *visits_left > 0) else { return };
    *visits_left -= 1;
    if point.cmpge(start.min(end) - reach).all() && point.cmple(start.max(end) + reach).all() {
        visit(vertex);
    }
    let axis = usize::from(axes[middle]);
    for (half, sign) in [(0..middle, 1.0), (middle + 1..points.len(), -1.0)] {
        // How far each end is beyond the reach of this half.
        let [from, to] = [start, end].map(|end| sign * (end[axis] - point[axis]) - reach);
        let crossing = || start.lerp(end, from / (from - to));
        let part = match (from > 0.0, to > 0.0) {
            (true, true) => continue,
            (true, false) => [crossing(), end],
            (false, true) => [start, crossing()],
            (false, false) => [start, end],
        };
        search(&points[half.clone()], &axes[half], part, reach, visits_left, visit);
    }
}

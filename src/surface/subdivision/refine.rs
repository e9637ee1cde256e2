//! Splits some faces of a level, and as much of their neighbours as it takes to split the children again.
//!
//! The child at a corner starts at that corner, and its first side runs along the parent's side from there. So a
//! vertex of the parent level is corner 0 of all its faces. A triangle's middle child is its last, and has each
//! corner opposite the parent's corner of the same number.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Scheme;
use super::level::{Corner, Level, NONE, Vertex, is_semi_sharp};
use super::sharpness::{apply_chaikin, decayed, decayed_among, edge_point, vertex_point};
use super::stencils::{Blend, Stencils};

/// Faces with more sides than this have their centre loaded by the rules that use it, instead of summed again.
const SMALL_FACE: usize = 6;

pub(super) struct Refinement {
    pub level: Level,
    corner_children: Vec<u32>,
    middle_children: Vec<u32>,
}

impl Refinement {
    /// The children of a face of `parent` that was split.
    pub fn children(&self, parent: &Level, face: u32) -> impl Iterator<Item = u32> {
        let at_corners = parent.face_corners(face).map(|corner| self.corner_children[corner as usize]);
        at_corners.chain(self.middle_children.get(face as usize).copied())
    }

    /// The corner that the vertex at a `corner` of the parent level has become.
    pub fn corner(&self, corner: u32) -> u32 {
        self.level.face_starts[self.corner_children[corner as usize] as usize]
    }
}

pub(super) fn refine<S: Scheme>(parent: &Level, faces: &[u32], stencils: &mut Stencils) -> Refinement {
    // Every corner at a vertex of one of the faces gets a child.
    let (mut corner_children, mut corners) = (vec![NONE; parent.corners.len()], Vec::new());
    let mut vertices = Vec::new();
    for corner in faces.iter().flat_map(|&face| parent.face_corners(face)) {
        if corner_children[corner as usize] == NONE {
            vertices.push(corner);
            for corner in parent.fan(corner) {
                corner_children[corner as usize] = corners.len() as u32;
                corners.push(corner);
            }
        }
    }
    let (mut middle_children, mut middles) = (Vec::new(), Vec::new());
    if S::SIDES == 3 {
        middle_children.resize(parent.face_count(), NONE);
        for &corner in &corners {
            let face = parent.face(corner);
            if corner_children[parent.next(corner) as usize] != NONE && middle_children[face as usize] == NONE {
                middle_children[face as usize] = (corners.len() + middles.len()) as u32;
                middles.push(face);
            }
        }
    }

    let face_starts = (0..=corners.len() + middles.len()).map(|face| (face * S::SIDES) as u32).collect();
    let level = Level { face_starts, chaikin: parent.chaikin, ..Level::default() };
    let mut refinement = Refinement { level, corner_children, middle_children };
    let made = NewVertices::new::<S>(parent, &vertices, &corners, &mut refinement.level.vertices, stencils);
    refinement.level.corners = connect::<S>(parent, &corners, &middles, &made, &refinement);
    if parent.chaikin {
        for corner in vertices {
            let corner = refinement.corner(corner);
            apply_chaikin(&mut refinement.level, corner);
        }
    }
    refinement
}

/// The new vertex of each vertex, side and face of the parent level that has one.
struct NewVertices {
    of_vertex: Vec<u32>,
    of_side: Vec<u32>,
    of_face: Vec<u32>,
}

impl NewVertices {
    fn new<S: Scheme>(
        parent: &Level,
        vertices: &[u32],
        corners: &[u32],
        new: &mut Vec<Vertex>,
        stencils: &mut Stencils,
    ) -> Self {
        let mut made = Self {
            of_vertex: vec![NONE; parent.vertices.len()],
            of_side: vec![NONE; parent.corners.len()],
            of_face: vec![NONE; parent.face_count()],
        };
        let mut add = |vertex: Vertex| {
            new.push(vertex);
            new.len() as u32 - 1
        };
        let plain = |point: u32| Vertex { point, sharpness: 0.0, has_one_rule: false };
        let mean = |face: u32| -> Blend {
            let corners = parent.face_corners(face);
            let weight = 1.0 / corners.len() as f64;
            corners.map(|corner| (parent.point(corner), weight)).collect()
        };

        let mut large_centres = FxHashMap::default();
        for &corner in corners.iter().filter(|&&corner| parent.sides(corner) > SMALL_FACE) {
            let face = parent.face(corner);
            if let Entry::Vacant(entry) = large_centres.entry(face) {
                stencils.start_group();
                made.of_face[face as usize] = add(plain(*entry.insert(stencils.push(mean(face)))));
            }
        }
        let centre = |corner: u32| match parent.face(corner) {
            face if parent.sides(corner) <= SMALL_FACE => mean(face),
            face => Blend::point(large_centres[&face]),
        };

        // A vertex's new point reads everything that those of its edges and faces do, so they are made together.
        for &corner in vertices {
            stencils.start_group();
            let star = parent.star(corner);
            let point = stencils.push(vertex_point(&star, || S::smooth_vertex(&star, centre)));
            let has_one_rule = parent.vertices[parent.vertex(corner)].has_one_rule && !star.is_semi_sharp();
            made.of_vertex[parent.vertex(corner)] =
                add(Vertex { point, sharpness: decayed(star.sharpness), has_one_rule });
            for &corner in &star.corners {
                for side in [corner, parent.previous(corner)] {
                    if made.of_side[side as usize] == NONE {
                        // A side without a twin is infinitely sharp, so it never asks for the smooth rule.
                        let twin = parent.twin(side).unwrap_or(side);
                        let point = edge_point(parent, side, || S::smooth_edge(parent, [side, twin], centre));
                        let vertex = add(plain(stencils.push(point)));
                        made.of_side[side as usize] = vertex;
                        made.of_side[twin as usize] = vertex;
                    }
                }
                let face = parent.face(corner);
                if S::SIDES == 4 && made.of_face[face as usize] == NONE {
                    made.of_face[face as usize] = add(plain(stencils.push(mean(face))));
                }
            }
        }
        made
    }
}

/// The corners of the children at `corners`, then of the middle children of `middles`.
fn connect<S: Scheme>(
    parent: &Level,
    corners: &[u32],
    middles: &[u32],
    new: &NewVertices,
    refinement: &Refinement,
) -> Vec<Corner> {
    let side_of = |child: u32, side: usize| if child == NONE { NONE } else { child * S::SIDES as u32 + side as u32 };
    let side_at = |corner: Option<u32>, side| {
        corner.map_or(NONE, |corner| side_of(refinement.corner_children[corner as usize], side))
    };
    // One half of a side, and what its own halves will be at the parent's vertex and at the side's middle.
    let half_of = |side: u32, half: usize| {
        let halves = parent.corners[side as usize].halves;
        let count = if parent.chaikin { halves.iter().filter(|&&half| is_semi_sharp(half)).count() } else { 0 };
        let sum = f64::from(halves[0]) + f64::from(halves[1]);
        (halves[half], decayed(halves[half]), decayed_among(halves[half], sum, count))
    };
    let inner = |face, vertex, twin| Corner { vertex, face, twin, sharpness: 0.0, halves: [0.0; 2] };

    let mut made = Vec::with_capacity((corners.len() + middles.len()) * S::SIDES);
    for (face, &corner) in (0..).zip(corners) {
        let (previous, parent_face) = (parent.previous(corner), parent.face(corner));
        let (sharpness, at_vertex, at_middle) = half_of(corner, 0);
        let twin = side_at(parent.twin(corner).map(|twin| parent.next(twin)), S::SIDES - 1);
        let vertex = new.of_vertex[parent.vertex(corner)];
        made.push(Corner { vertex, face, twin, sharpness, halves: [at_vertex, at_middle] });

        if S::SIDES == 4 {
            made.push(inner(face, new.of_side[corner as usize], side_at(Some(parent.next(corner)), 2)));
            made.push(inner(face, new.of_face[parent_face as usize], side_at(Some(previous), 1)));
        } else {
            let twin = side_of(refinement.middle_children[parent_face as usize], (corner as usize + 1) % 3);
            made.push(inner(face, new.of_side[corner as usize], twin));
        }

        let (sharpness, at_vertex, at_middle) = half_of(previous, 1);
        let (vertex, twin) = (new.of_side[previous as usize], side_at(parent.twin(previous), 0));
        made.push(Corner { vertex, face, twin, sharpness, halves: [at_middle, at_vertex] });
    }
    for (face, &parent_face) in (corners.len() as u32..).zip(middles) {
        for corner in parent.face_corners(parent_face) {
            let vertex = new.of_side[parent.next(corner) as usize];
            made.push(inner(face, vertex, side_at(Some(parent.previous(corner)), 1)));
        }
    }
    made
}

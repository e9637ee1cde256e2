//! One level of subdivision: a manifold mesh whose vertices stand for points of the point buffer.
//!
//! Below the cage a level is sparse. It holds the children of the faces that were split and one ring round those, so
//! only the vertices of those children can be walked round.

use std::iter::successors;
use std::ops::Range;

use crate::mesh::INFINITELY_SHARP;

/// No corner, face or point.
pub(super) const NONE: u32 = u32::MAX;

/// A corner of a face, and the side that leaves it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub vertex: u32,
    pub face: u32,
    /// The side that runs the other way, or `NONE`. A boundary is infinitely sharp.
    pub twin: u32,
    pub sharpness: f32,
    /// The sharpness of the side's two halves on the next level; they differ only under Chaikin's rule.
    pub halves: [f32; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub point: u32,
    pub sharpness: f32,
    /// It is a vertex of the cage, and no sharpness has run out at it, so every level has moved it by the same rule.
    pub has_one_rule: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::surface) struct Level {
    pub(super) face_starts: Vec<u32>,
    pub(super) corners: Vec<Corner>,
    pub(super) vertices: Vec<Vertex>,
    pub(super) chaikin: bool,
    pub smooth_triangles: bool,
}

/// An edge, seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub(in crate::surface) struct Spoke {
    /// At the far end.
    pub point: u32,
    pub sharpness: f32,
    /// Of the near half, on the next level.
    pub next_sharpness: f32,
}

/// A vertex and what lies round it, counter-clockwise. Corner `i` is between the spokes `i` and `i + 1`.
#[derive(Clone, Debug, Default)]
pub(in crate::surface) struct Star {
    pub point: u32,
    pub sharpness: f32,
    pub corners: Vec<u32>,
    /// One for each corner, and one more on a boundary.
    pub spokes: Vec<Spoke>,
}

pub(in crate::surface) fn is_infinite(sharpness: f32) -> bool {
    sharpness >= INFINITELY_SHARP
}

pub(in crate::surface) fn is_semi_sharp(sharpness: f32) -> bool {
    sharpness > 0.0 && !is_infinite(sharpness)
}

impl Star {
    pub fn is_closed(&self) -> bool {
        self.corners.len() == self.spokes.len()
    }

    pub fn sharp_spokes(&self) -> impl Iterator<Item = &Spoke> {
        self.spokes.iter().filter(|spoke| spoke.sharpness > 0.0)
    }

    /// Whether any sharpness here has yet to run out.
    pub fn is_semi_sharp(&self) -> bool {
        is_semi_sharp(self.sharpness) || self.spokes.iter().any(|spoke| is_semi_sharp(spoke.sharpness))
    }

    /// Whether the vertex never moves, while the surface is smooth across some edge at it.
    pub fn is_tip(&self) -> bool {
        let creases = self.spokes.iter().filter(|spoke| is_infinite(spoke.sharpness)).count();
        (is_infinite(self.sharpness) || creases > 2) && creases < self.spokes.len()
    }

    /// Whether the vertex never moves and only infinite creases leave it, so that each face has a corner of its own.
    pub fn is_all_corners(&self) -> bool {
        (is_infinite(self.sharpness) || self.spokes.len() > 2)
            && self.spokes.iter().all(|spoke| is_infinite(spoke.sharpness))
    }
}

impl Level {
    pub fn face_count(&self) -> usize {
        self.face_starts.len() - 1
    }

    pub fn face_corners(&self, face: u32) -> Range<u32> {
        self.face_starts[face as usize]..self.face_starts[face as usize + 1]
    }

    pub fn face(&self, corner: u32) -> u32 {
        self.corners[corner as usize].face
    }

    /// The number of sides of the face that `corner` belongs to.
    pub fn sides(&self, corner: u32) -> usize {
        self.face_corners(self.face(corner)).len()
    }

    pub fn next(&self, corner: u32) -> u32 {
        let face = self.face_corners(self.face(corner));
        if corner + 1 == face.end { face.start } else { corner + 1 }
    }

    pub fn previous(&self, corner: u32) -> u32 {
        let face = self.face_corners(self.face(corner));
        if corner == face.start { face.end - 1 } else { corner - 1 }
    }

    pub fn twin(&self, side: u32) -> Option<u32> {
        Some(self.corners[side as usize].twin).filter(|&twin| twin != NONE)
    }

    /// The twin, unless an infinite crease keeps the two faces from shaping each other.
    pub fn across(&self, side: u32) -> Option<u32> {
        self.twin(side).filter(|_| !is_infinite(self.sharpness(side)))
    }

    pub fn sharpness(&self, side: u32) -> f32 {
        self.corners[side as usize].sharpness
    }

    pub(super) fn vertex(&self, corner: u32) -> usize {
        self.corners[corner as usize].vertex as usize
    }

    pub fn point(&self, corner: u32) -> u32 {
        self.vertices[self.vertex(corner)].point
    }

    /// The corners at the vertex of `corner`, counter-clockwise: from the boundary if there is one, else from `corner`.
    pub(super) fn fan(&self, corner: u32) -> impl Iterator<Item = u32> {
        let mut first = corner;
        while let Some(twin) = self.twin(first) {
            first = self.next(twin);
            if first == corner {
                break;
            }
        }
        successors(Some(first), move |&at| self.twin(self.previous(at)).filter(|&next| next != first))
    }

    /// The star of the vertex of `corner`, in the order of [`Level::fan`].
    pub(super) fn star(&self, corner: u32) -> Star {
        let Vertex { point, sharpness, .. } = self.vertices[self.vertex(corner)];
        let spoke = |side: u32, far_corner: u32, near_half: usize| {
            let Corner { sharpness, halves, .. } = self.corners[side as usize];
            Spoke { point: self.point(far_corner), sharpness, next_sharpness: halves[near_half] }
        };
        let corners: Vec<_> = self.fan(corner).collect();
        let arriving = self.previous(corners[corners.len() - 1]);
        let boundary = self.twin(arriving).is_none().then(|| spoke(arriving, arriving, 1));
        let spokes = corners.iter().map(|&corner| spoke(corner, self.next(corner), 0)).chain(boundary).collect();
        Star { point, sharpness, corners, spokes }
    }
}

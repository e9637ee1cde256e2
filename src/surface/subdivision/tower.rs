//! Towers: the rings of ever smaller patches round an irregular vertex whose neighbours are all regular.
//!
//! What a tower looks like depends only on the vertex's [`Shape`], so its [`Plan`] is made once, on a mesh of that shape
//! and nothing else.

use rustc_hash::FxHashMap;

use super::cap::{caps, contraction};
use super::level::{Corner, Level, NONE, Star, Vertex};
use super::refine::refine;
use super::stencils::{Blend, Stencils};
use super::{Patch, Scheme};
use crate::mesh::INFINITELY_SHARP;

/// How far a cap as large as a face would stray from the limit surface, in sizes of the face, on a cage that bends as
/// strongly as an octahedron.
const CAP_ERROR: f64 = 0.005;
/// The same at the tip of a cone.
const TIP_CAP_ERROR: f64 = 0.02;
/// Below this level a cap is too small for `f32` to tell its points apart.
const DEEPEST: u32 = 12;
/// Stars of up to this many faces are turned so that equal shapes compare equal.
const TURNED_VALENCE: usize = 16;

/// Everything that a plan depends on. Sharpness is held as the bits of an `f32`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    depth: u32,
    has_one_rule: bool,
    faces: u32,
    sharpness: u32,
    spokes: Vec<u32>,
}

impl Shape {
    /// The shape of a `star` on `level`, which is `depth` below the cage. The star is turned to start at the shape's
    /// first face.
    pub fn of(level: &Level, star: &mut Star, depth: u32) -> Self {
        let faces = star.corners.len();
        if star.is_closed() && faces <= TURNED_VALENCE {
            let from = |start: usize| (0..faces).map(move |i| (start + i) % faces);
            let sharpness = |start| from(start).map(|i| star.spokes[i].sharpness.to_bits());
            let start = (0..faces).max_by(|&a, &b| sharpness(a).cmp(sharpness(b))).unwrap_or(0);
            star.corners.rotate_left(start);
            star.spokes.rotate_left(start);
        }
        let spokes = star.spokes.iter().map(|spoke| spoke.sharpness.to_bits()).collect();
        let has_one_rule = level.vertices[level.vertex(star.corners[0])].has_one_rule;
        Self { depth, has_one_rule, faces: faces as u32, sharpness: star.sharpness.to_bits(), spokes }
    }

    /// The star with one more ring of faces round it, made by splitting a bare fan.
    fn mesh<S: Scheme>(&self) -> (Level, Star) {
        let (sides, spokes) = (S::SIDES as u32, self.spokes.len() as u32);
        let mut fan = Level { face_starts: (0..=self.faces).map(|face| face * sides).collect(), ..Level::default() };
        for face in 0..self.faces {
            let side = |vertex, twin, sharpness| Corner { vertex, face, twin, sharpness, halves: [sharpness; 2] };
            let sharpness = |spoke: u32| f32::from_bits(self.spokes[spoke as usize]);
            let side_of = |face: u32, side| if face < self.faces { face * sides + side } else { NONE };
            let (before, after) = ((face + spokes - 1) % spokes, (face + 1) % spokes);
            fan.corners.push(side(0, side_of(before, sides - 1), sharpness(face)));
            fan.corners.push(side(1 + face, NONE, INFINITELY_SHARP));
            fan.corners.extend((sides == 4).then(|| side(1 + spokes + face, NONE, INFINITELY_SHARP)));
            fan.corners.push(side(1 + after, side_of(after, 0), sharpness(after)));
        }
        let count = 1 + spokes + self.faces;
        fan.vertices = (0..count).map(|point| Vertex { point, sharpness: 0.0, has_one_rule: true }).collect();

        let split = refine::<S>(&fan, &Vec::from_iter(0..self.faces), &mut Stencils::loose(count));
        let (corner, mut level) = (split.corner(0), split.level);
        // Unlike its sides, the fan's vertices cannot be given the sharpness that their children are to have.
        let vertex = level.vertex(corner);
        level.vertices[vertex].sharpness = f32::from_bits(self.sharpness);
        let star = level.star(corner);
        (level, star)
    }
}

/// How the points of a tower follow from its sources, and which patches they make.
pub(super) struct Plan {
    /// For each source, its place in [`surroundings`]. The first is the vertex itself.
    places: Vec<usize>,
    pub stencils: Stencils,
    /// The points to store, in the order of the tower's block.
    pub stored: Vec<u32>,
    /// The long sums that those read, in ascending order. Each tower has them made beforehand, as further sources.
    long_sums: Vec<u32>,
    pub rings: u32,
    /// For each face of the star, three patches a ring and the one that closes it. They index the block.
    pub patches: Vec<Vec<Patch>>,
}

impl Plan {
    /// Adds rings until the vertex is regular, or a cap is within `tolerance` of the limit, in sizes of a cage's face.
    pub fn new<S: Scheme>(shape: &Shape, tolerance: f64) -> Self {
        let (mut level, mut star) = shape.mesh::<S>();
        level.vertices.iter_mut().for_each(|vertex| vertex.point = NONE);
        let mut places = Vec::new();
        for (place, corner) in surroundings(&level, &star).into_iter().enumerate() {
            let vertex = level.vertex(corner);
            if level.vertices[vertex].point == NONE {
                level.vertices[vertex].point = places.len() as u32;
                places.push(place);
            }
        }
        star = level.star(star.corners[0]);

        let mut stencils = Stencils::one_step(places.len() as u32);
        let mut patches = vec![Vec::new(); star.corners.len()];
        let mut error = if star.is_tip() { TIP_CAP_ERROR } else { CAP_ERROR };
        // Levels above that had another rule may have done no more than halve it.
        let least_left = if shape.has_one_rule { 0.0 } else { 0.5 };
        error *= contraction::<S>(&star).max(least_left).powi(shape.depth as i32);
        let mut rings = 0;
        let closing = loop {
            let faces: Vec<_> = star.corners.iter().map(|&corner| level.face(corner)).collect();
            if S::is_regular(&star) {
                break faces.iter().map(|&face| S::patch(&level, face, &mut stencils)).collect();
            }
            if !star.is_semi_sharp() && (error <= tolerance || shape.depth + rings >= DEEPEST) {
                break caps::<S>(&level, &star, &mut stencils);
            }
            let finer = refine::<S>(&level, &faces, &mut stencils);
            for (sector, &face) in patches.iter_mut().zip(&faces) {
                let ring = finer.children(&level, face).skip(1);
                sector.extend(ring.map(|child| S::patch(&finer.level, child, &mut stencils)));
            }
            error *= contraction::<S>(&star).max(if star.is_semi_sharp() { 0.5 } else { 0.0 });
            rings += 1;
            star = finer.level.star(finer.corner(star.corners[0]));
            level = finer.level;
        };
        patches.iter_mut().zip(closing).for_each(|(sector, patch)| sector.push(patch));
        let stored = index_block(&mut patches, &mut stencils);
        let operands = stored.iter().flat_map(|&point| stencils.terms(point)).map(|term| term.point);
        let mut long_sums: Vec<_> = operands.filter(|point| stencils.derived().contains(point)).collect();
        long_sums.sort_unstable();
        long_sums.dedup();
        Self { places, stencils, stored, long_sums, rings, patches }
    }

    /// The points that a tower on `star` is made from. Its long sums are added to `loose`.
    pub fn sources(&self, level: &Level, star: &Star, loose: &mut Stencils) -> Vec<u32> {
        let corners = surroundings(level, star);
        let mut sources: Vec<_> = self.places.iter().map(|&place| level.point(corners[place])).collect();
        for &sum in &self.long_sums {
            let terms = self.stencils.terms(sum).iter();
            let blend: Blend = terms.map(|term| (sources[term.point as usize], term.weight.into())).collect();
            loose.start_group();
            sources.push(loose.push(blend));
        }
        sources
    }

    /// Where an operand of a stored point is among the sources.
    pub fn source_index(&self, operand: u32) -> u32 {
        match self.long_sums.binary_search(&operand) {
            Ok(index) => (self.places.len() + index) as u32,
            Err(_) => operand,
        }
    }
}

/// Corners at every vertex within two faces of the star's, many times over, in an order that only its shape decides.
fn surroundings(level: &Level, star: &Star) -> Vec<u32> {
    let others = |corner: u32| {
        std::iter::successors(Some(corner), |&at| Some(level.next(at))).skip(1).take_while(move |&at| at != corner)
    };
    let neighbours = star.corners.iter().flat_map(|&corner| others(corner));
    let beyond = neighbours.flat_map(|neighbour| level.fan(neighbour)).flat_map(others);
    std::iter::once(star.corners[0]).chain(beyond).collect()
}

/// Lists the points of the patches, and makes the patches refer to their places in that list.
fn index_block(patches: &mut [Vec<Patch>], stencils: &mut Stencils) -> Vec<u32> {
    let mut points: Vec<_> = patches.iter_mut().flatten().flat_map(|patch| &mut patch.points).collect();
    // Sources and long sums lie outside the block.
    let mut copies = FxHashMap::default();
    for point in &mut points {
        if stencils.depth(**point) == 0 {
            **point = *copies.entry(**point).or_insert_with(|| stencils.copy(**point));
        }
    }
    // Points were made vertex by vertex, so in this order neighbours have most of their operands in common.
    let mut stored: Vec<_> = points.iter().map(|point| **point).collect();
    stored.sort_unstable();
    stored.dedup();
    for point in points {
        *point = stored.partition_point(|other| other < point) as u32;
    }
    stored
}

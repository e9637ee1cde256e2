//! The limit surfaces of Catmull-Clark and Loop subdivision: all that the two schemes share.
//!
//! **One quadtree a face.** A face whose vertices are all regular is one polynomial patch over the cage's own points.
//! Any other is split, and its children likewise, so a domain point walks down to its patch and the face stays one
//! primitive (Brainerd et al. 2016). Boundaries and infinite creases count as regular where they run straight. For
//! Catmull-Clark so do semi-sharp creases, crossing ones included, because the patch's basis has them in closed form.
//!
//! **Towers.** After a level or two, an irregular vertex has only regular neighbours. From there on every level adds a
//! ring of three patches a face round it, until its sharpness has run out and it is regular, or a Bézier cap is close
//! enough to the limit. The shader finds the ring from the exponent of the domain point. A tower's points belong to the
//! vertex, so its faces share them; they are stored relative to it, so that small patches keep their precision. Its
//! stencils and patches, the *plan*, depend only on valence and sharpness, and are shared by all such vertices.
//!
//! **Animation.** Every point beyond the cage's is a short weighted sum of points of the level above, so the tables
//! depend on topology alone and `surface_deform` takes about one step a level.
//!
//! **Accuracy.** The surface is exact outside the caps. On a cage with n irregular corners, those lie deep enough to
//! stray by about `1e-5 √n` of a face's size, and never more than 2e-3, where the cage bends strongly. Faces shrink
//! against the model at about that rate, while the memory for another ring grows with n.

mod cage;
mod cap;
mod layout;
mod level;
mod refine;
mod sharpness;
mod stencils;
#[cfg(test)]
mod tests;
mod tower;
#[cfg(test)]
pub(super) mod twin;
#[cfg(test)]
mod witness;

use glam::DVec2;
use rustc_hash::FxHashMap;

use cage::Cage;
pub(super) use cap::Fit;
use layout::{Layout, ROOTS, StoredPlan, Tower};
pub(super) use level::{Level, NONE, Star, is_infinite, is_semi_sharp};
pub(super) use stencils::{Blend, Stencils};
use tower::{Plan, Shape};

use super::{Input, Tables};
use crate::Result;

/// What differs between the schemes. Where a rule takes `centre`, that gives the centre of a corner's face.
pub(super) trait Scheme {
    /// Of a regular face, and of every face below the cage.
    const SIDES: usize;
    /// The control points of a cap on its first spoke, on its second, and between them.
    const FITS: [Fit; 3];

    fn smooth_edge(level: &Level, sides: [u32; 2], centre: impl Fn(u32) -> Blend) -> Blend;
    fn smooth_vertex(star: &Star, centre: impl Fn(u32) -> Blend) -> Blend;

    /// The largest eigenvalue of the rules for a wave that advances by `angle` from one spoke to the next.
    fn eigenvalue(angle: f64) -> f64;
    fn smooth_limit(level: &Level, star: &Star) -> Blend;
    /// From the limit of a smooth vertex to a cap's next control point, in the direction `angle` from the first spoke.
    fn tangent(level: &Level, star: &Star, angle: f64) -> Blend;

    /// Whether a vertex among faces of `SIDES` sides can be a corner of a [`Scheme::patch`].
    fn is_regular(star: &Star) -> bool;
    fn patch(level: &Level, face: u32, stencils: &mut Stencils) -> Patch;
    /// The same patch in Bézier form, starting at corner 0, for a face without semi-sharp sides. If that corner is
    /// irregular, all points but the corner's own and those in `FITS` still hold.
    fn bezier(level: &Level, face: u32) -> Vec<Blend>;
    /// The weights of those points.
    fn bernstein(uv: DVec2) -> Vec<f64>;
    fn cap(level: &Level, face: u32, bezier: Vec<Blend>, stencils: &mut Stencils) -> Patch;
}

/// A leaf of a quadtree, as the scheme's shader understands it.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub points: [u32; 16],
    /// For quads only.
    pub sharpness: [f32; 4],
}

pub(super) fn build<S: Scheme>(input: Input) -> Result<Tables> {
    let mut cage = Cage::new(input);
    if S::SIDES == 3 || input.mesh.tags.chaikin {
        cage.limit_crease_cost();
    }
    let level = cage.level();
    let mut tables = Builder::tables::<S>(&level, input.mesh.positions.len() as u32)?;
    cage.describe(&level, &mut tables);
    Ok(tables)
}

/// Grows the quadtrees of all faces together, one level at a time.
struct Builder {
    layout: Layout,
    /// The cage's points and those of the levels above the towers.
    stencils: Stencils,
    /// For caps, in sizes of a face of the cage.
    tolerance: f64,
    plan_of_shape: FxHashMap<Shape, usize>,
    plans: Vec<StoredPlan>,
    towers: Vec<Tower>,
}

impl Builder {
    fn tables<S: Scheme>(cage: &Level, vertices: u32) -> Result<Tables> {
        let mut slots: Vec<_> = (ROOTS..).take(cage.face_count()).collect();
        let mut is_regular = regular_vertices::<S>(cage, &slots);
        let irregular_corners = cage.corners.iter().filter(|corner| !is_regular[corner.vertex as usize]).count();
        let mut builder = Self {
            layout: Layout::new(cage.face_count(), vertices),
            stencils: Stencils::new(vertices),
            tolerance: (1e-5 * (irregular_corners as f64).sqrt()).min(2e-3),
            plan_of_shape: FxHashMap::default(),
            plans: Vec::new(),
            towers: Vec::new(),
        };

        let mut finer = None;
        for depth in 0.. {
            let level = finer.as_ref().unwrap_or(cage);
            if depth > 0 {
                is_regular = regular_vertices::<S>(level, &slots);
                builder.add_towers::<S>(level, depth, &is_regular, &mut slots);
            }
            let irregular = builder.add_patches::<S>(level, &is_regular, &slots);
            builder.layout.check_size()?;
            if irregular.is_empty() {
                break;
            }
            let (children, child_slots) = builder.split::<S>(level, &irregular, &slots);
            (finer, slots) = (Some(children), child_slots);
        }
        builder.finish()
    }

    /// Gives each isolated irregular vertex a tower, which takes the slots of its faces.
    fn add_towers<S: Scheme>(&mut self, level: &Level, depth: u32, is_regular: &[bool], slots: &mut [u32]) {
        let mut is_done = is_regular.to_vec();
        for face in 0..level.face_count() {
            let corner = level.face_starts[face];
            if slots[face] == NONE || std::mem::replace(&mut is_done[level.vertex(corner)], true) {
                continue;
            }
            let mut star = level.star(corner);
            // This also tells that the vertex was one on the level above, where alone it would be corner 0 throughout.
            let is_alone = |&corner: &u32| {
                level.face_corners(level.face(corner)).skip(1).all(|other| is_regular[level.vertex(other)])
            };
            if !star.corners.iter().all(is_alone) || !sharpness::decays_evenly(level, &star) {
                continue;
            }
            let plan = *self.plan_of_shape.entry(Shape::of(&mut star, depth)).or_insert_with_key(|shape| {
                self.plans.push(self.layout.plan::<S>(Plan::new::<S>(shape, self.tolerance)));
                self.plans.len() - 1
            });
            let take_slot = |&corner: &u32| std::mem::replace(&mut slots[level.face(corner) as usize], NONE);
            let slots = star.corners.iter().map(take_slot).collect();
            self.towers.push(Tower { plan, sources: self.plans[plan].plan.sources(level, &star), slots });
        }
    }

    /// Makes patches of the regular faces that have a slot, and returns the others.
    fn add_patches<S: Scheme>(&mut self, level: &Level, is_regular: &[bool], slots: &[u32]) -> Vec<u32> {
        let mut irregular = Vec::new();
        for (face, &slot) in (0..).zip(slots).filter(|&(_, &slot)| slot != NONE) {
            if level.face_corners(face).all(|corner| is_regular[level.vertex(corner)]) {
                self.layout.patch::<S>(slot, &S::patch(level, face, &mut self.stencils));
            } else {
                irregular.push(face);
            }
        }
        irregular
    }

    /// The next level, and the slots of its faces. Those that are there only as neighbours have none.
    fn split<S: Scheme>(&mut self, level: &Level, faces: &[u32], slots: &[u32]) -> (Level, Vec<u32>) {
        let finer = refine::refine::<S>(level, faces, &mut self.stencils);
        let mut child_slots = vec![NONE; finer.level.face_count()];
        for &face in faces {
            let first = self.layout.split(slots[face as usize], finer.children(level, face).count());
            finer.children(level, face).zip(first..).for_each(|(child, slot)| child_slots[child as usize] = slot);
        }
        (finer.level, child_slots)
    }

    fn finish(mut self) -> Result<Tables> {
        self.layout.loose_points(&self.stencils)?;
        for tower in &self.towers {
            let step = tower.sources.iter().map(|&source| self.stencils.depth(source)).max().unwrap_or(0);
            self.layout.tower(tower, &self.plans[tower.plan], step)?;
        }
        self.layout.finish()
    }
}

/// For each vertex of the faces that have a slot, whether it is regular.
fn regular_vertices<S: Scheme>(level: &Level, slots: &[u32]) -> Vec<bool> {
    let mut known = vec![None; level.vertices.len()];
    for corner in (0..level.corners.len() as u32).filter(|&corner| slots[level.face(corner) as usize] != NONE) {
        known[level.vertex(corner)].get_or_insert_with(|| {
            let star = level.star(corner);
            star.corners.iter().all(|&corner| level.sides(corner) == S::SIDES)
                && S::is_regular(&star)
                && sharpness::decays_evenly(level, &star)
        });
    }
    known.into_iter().map(|known| known == Some(true)).collect()
}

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
//! **Animation.** Every point beyond the cage's is a short weighted sum of earlier ones, so the tables depend on
//! topology alone. `surface_deform` takes two steps on most cages of quads, three where there are triangles, and never
//! more than four: up to three for the *loose* points outside the towers, and one for all rings of all towers.
//!
//! **Accuracy.** The surface is exact outside the caps, but for very large cages; see [`Accuracy`].

mod accuracy;
mod cage;
mod cap;
mod jobs;
mod layout;
mod level;
mod refine;
mod sharpness;
#[cfg(test)]
mod size_tests;
mod stencils;
#[cfg(test)]
mod tests;
mod tower;
#[cfg(test)]
pub(super) mod twin;
#[cfg(test)]
mod uv_tests;
mod uvs;
#[cfg(test)]
mod witness;

use std::panic::resume_unwind;

use glam::{DVec2, Vec2};
use rustc_hash::FxHashMap;

use accuracy::Accuracy;
use cage::Cage;
pub(super) use cap::Fit;
use layout::{Layout, ROOTS, StoredPlan, Tower};
use level::NONE;
pub(super) use level::{Level, Star, is_infinite, is_semi_sharp};
pub(super) use stencils::{Blend, Stencils};
use tower::{Plan, Shape};
use uvs::UvCage;

use super::tables::{Channel, Input, Tables};
use crate::error::Result;
use crate::mesh::LinearUvs;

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
    /// For quads only: corner 0 or corner 2 is irregular. The first or the last point is then its limit, which the
    /// patch is bent to reach.
    pub holds_limit: [bool; 2],
}

/// The tables of the surface, and those of its smooth UVs.
pub(super) fn build<S: Scheme>(input: Input) -> Result<(Tables, Vec<Channel>)> {
    let mut cage = Cage::new(input);
    if S::SIDES == 3 || input.mesh.tags.chaikin {
        cage.limit_crease_cost();
    }
    let level = cage.level();
    let accuracy = Accuracy::of::<S>(&level);
    if accuracy.skips_smooth_towers {
        log::warn!(
            "the cage has too many irregular vertices to follow; near them the surface may be off by {}% of a face",
            100.0 * accuracy::ERROR_WITHOUT_TOWERS
        );
    }
    // With the same accuracy, UVs get the same caps as positions wherever no seam is near, and slide along with them.
    let channel = |uvs: &[Vec2]| {
        if uvs.is_empty() {
            return Ok(Channel::default());
        }
        let UvCage { level, values } = UvCage::new(&cage, &level, uvs, input.mesh.linear_uvs);
        let tables = Builder::tables::<S>(&level, values.len() as u32, accuracy)?;
        Ok(Channel { values, corners: level.corners.iter().map(|corner| corner.vertex).collect(), tables })
    };
    let mut uv_sets = match input.mesh.linear_uvs {
        LinearUvs::All => Vec::new(),
        _ => vec![&input.mesh.uvs, &input.mesh.second_uvs],
    };
    while uv_sets.pop_if(|uvs| uvs.is_empty()).is_some() {}
    std::thread::scope(|scope| {
        let threads: Vec<_> = uv_sets.into_iter().map(|uvs| scope.spawn(|| channel(uvs))).collect();
        let mut tables = Builder::tables::<S>(&level, input.mesh.positions.len() as u32, accuracy)?;
        cage.describe(&level, &mut tables);
        let channels = threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        Ok((tables, channels.collect::<Result<_>>()?))
    })
}

/// Grows the quadtrees of all faces together, one level at a time.
struct Builder {
    layout: Layout,
    /// The cage's points and those of the levels above the towers.
    stencils: Stencils,
    accuracy: Accuracy,
    plan_of_shape: FxHashMap<Shape, usize>,
    plans: Vec<StoredPlan>,
    towers: Vec<Tower>,
}

impl Builder {
    fn tables<S: Scheme>(cage: &Level, vertices: u32, accuracy: Accuracy) -> Result<Tables> {
        let mut slots: Vec<_> = (ROOTS..).take(cage.face_count()).collect();
        let mut builder = Self {
            layout: Layout::new(cage.face_count(), vertices),
            stencils: Stencils::loose(vertices),
            accuracy,
            plan_of_shape: FxHashMap::default(),
            plans: Vec::new(),
            towers: Vec::new(),
        };

        let mut irregular_vertices = Vec::new();
        let mut finer = None;
        for depth in 0.. {
            let level = finer.as_ref().unwrap_or(cage);
            let kinds = vertex_kinds::<S>(level, &slots, depth > 0 && accuracy.skips_smooth_towers);
            if depth > 0 {
                builder.add_towers::<S>(level, depth, &kinds, &mut slots);
            } else {
                let irregular = cage.vertices.iter().zip(&kinds).filter(|(_, kind)| **kind == VertexKind::Irregular);
                irregular_vertices.extend(irregular.map(|(vertex, _)| vertex.point).filter(|&point| point < vertices));
            }
            let irregular = builder.add_patches::<S>(level, &kinds, &slots);
            builder.layout.check_size()?;
            if irregular.is_empty() {
                break;
            }
            let (children, child_slots) = builder.split::<S>(level, &irregular, &slots);
            (finer, slots) = (Some(children), child_slots);
        }
        let tables = builder.layout.finish(&builder.stencils, &builder.plans, &builder.towers)?;
        Ok(Tables { irregular_vertices, ..tables })
    }

    /// Gives each isolated irregular vertex a tower, which takes the slots of its faces.
    fn add_towers<S: Scheme>(&mut self, level: &Level, depth: u32, kinds: &[VertexKind], slots: &mut [u32]) {
        let mut is_done: Vec<_> = kinds.iter().map(|&kind| kind != VertexKind::Irregular).collect();
        for face in 0..level.face_count() {
            let corner = level.face_starts[face];
            if slots[face] == NONE || std::mem::replace(&mut is_done[level.vertex(corner)], true) {
                continue;
            }
            let mut star = level.star(corner);
            // Only corners 1 and up are looked at. An irregular vertex that was made on this level is one of those in
            // its own faces, so it fails the test and waits a level. All others are corner 0, as a tower needs.
            let is_alone = |&corner: &u32| {
                let mut others = level.face_corners(level.face(corner)).skip(1);
                others.all(|other| kinds[level.vertex(other)] == VertexKind::Regular)
            };
            if !star.corners.iter().all(is_alone) || !sharpness::decays_evenly(level, &star) {
                continue;
            }
            let plan = *self.plan_of_shape.entry(Shape::of(level, &mut star, depth)).or_insert_with_key(|shape| {
                self.plans.push(self.layout.plan(Plan::new::<S>(shape, self.accuracy.cap_tolerance)));
                self.plans.len() - 1
            });
            let take_slot = |&corner: &u32| std::mem::replace(&mut slots[level.face(corner) as usize], NONE);
            let slots = star.corners.iter().map(take_slot).collect();
            let sources = self.plans[plan].plan.sources(level, &star, &mut self.stencils);
            self.towers.push(Tower { plan, sources, slots });
        }
    }

    /// Makes patches of the faces that have a slot and no irregular corner, and returns those that have both.
    fn add_patches<S: Scheme>(&mut self, level: &Level, kinds: &[VertexKind], slots: &[u32]) -> Vec<u32> {
        let mut irregular = Vec::new();
        let mut limits = vec![NONE; kinds.len()];
        for (face, &slot) in (0..).zip(slots).filter(|&(_, &slot)| slot != NONE) {
            let corners = level.face_corners(face);
            if corners.clone().any(|corner| kinds[level.vertex(corner)] == VertexKind::Irregular) {
                irregular.push(face);
                continue;
            }
            self.stencils.start_group();
            let mut patch = S::patch(level, face, &mut self.stencils);
            // Corners 1 and 3 split edges of the level above, so if they are smooth they are regular.
            for (end, corner) in [corners.start, corners.start + 2].into_iter().enumerate() {
                let vertex = level.vertex(corner);
                if kinds[vertex] == VertexKind::Approximated {
                    if limits[vertex] == NONE {
                        self.stencils.start_group();
                        limits[vertex] = self.stencils.push(S::smooth_limit(level, &level.star(corner)));
                    }
                    patch.points[15 * end] = limits[vertex];
                    patch.holds_limit[end] = true;
                }
            }
            self.layout.patch(slot, patch);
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
}

#[derive(Clone, Copy, PartialEq)]
enum VertexKind {
    /// Its faces can be patches.
    Regular,
    /// Smooth but not regular. Its faces become patches all the same, which are bent to reach its limit.
    Approximated,
    /// Its faces must be split, or join a tower.
    Irregular,
}

/// The kind of each vertex of the faces that have a slot. The other vertices count as irregular.
fn vertex_kinds<S: Scheme>(level: &Level, slots: &[u32], may_approximate: bool) -> Vec<VertexKind> {
    let mut known = vec![None; level.vertices.len()];
    for corner in (0..level.corners.len() as u32).filter(|&corner| slots[level.face(corner) as usize] != NONE) {
        known[level.vertex(corner)].get_or_insert_with(|| match level.star(corner) {
            star if is_regular::<S>(level, &star) => VertexKind::Regular,
            star if may_approximate && accuracy::can_skip_tower(&star) => VertexKind::Approximated,
            _ => VertexKind::Irregular,
        });
    }
    known.into_iter().map(|known| known.unwrap_or(VertexKind::Irregular)).collect()
}

fn is_regular<S: Scheme>(level: &Level, star: &Star) -> bool {
    star.corners.iter().all(|&corner| level.sides(corner) == S::SIDES)
        && S::is_regular(star)
        && sharpness::decays_evenly(level, star)
}

//! Writes the words that `shaders/surface/common/quadtree.glsl` reads.
//!
//! | Thing | Words |
//! |---|---|
//! | word 0 | for the [jobs](super::jobs) |
//! | word 1 + face | the face's root node |
//! | node | the address of a vector times 64, plus [`SPLIT`], [`PATCH`] or [`TOWER`], plus a patch's flags |
//! | split | the children's nodes |
//! | patch | 16 indices of points; then, if it is [`SHARP`], the sharpness of its four sides |
//! | tower | the node of the face's first patch, the tower's first point, the origin of its points, the rings |

use super::Patch;
use super::jobs::{Jobs, PlanJob, plan_jobs};
use super::stencils::Stencils;
use super::tower::Plan;
use crate::error::{Error, Result};
use crate::surface::tables::Tables;

pub(super) const ROOTS: u32 = 1;

/// Kinds of node, in the two lowest bits.
pub(super) const SPLIT: u32 = 0;
pub(super) const PATCH: u32 = 1;
pub(super) const TOWER: u32 = 2;

/// The patch's indices take a word each. Otherwise they take half of one: the first two vectors hold the points 0 to 3
/// and 8 to 11 in their low halves, and the others in their high halves.
pub(super) const WIDE: u32 = 4;
pub(super) const SHARP: u32 = 8;
/// A flag for each of [`Patch::holds_limit`].
pub(super) const HOLDS_LIMIT: [u32; 2] = [16, 32];
pub(super) const ADDRESS_SHIFT: u32 = 6;

/// A plan whose patches and terms are in the tables.
pub(super) struct StoredPlan {
    pub plan: Plan,
    /// For each face, the node of its first patch. The others follow it, and have the same flags.
    first_patches: Vec<u32>,
    jobs: Vec<PlanJob>,
}

pub(super) struct Tower {
    pub plan: usize,
    pub sources: Vec<u32>,
    /// Where the node of each face goes.
    pub slots: Vec<u32>,
}

pub(super) struct Layout {
    tables: Tables,
}

impl Layout {
    pub fn new(faces: usize, vertices: u32) -> Self {
        Self { tables: Tables { words: vec![0; ROOTS as usize + faces], point_count: vertices, ..Tables::default() } }
    }

    /// Makes the node at `slot` a split, and returns the slot of its first child.
    pub fn split(&mut self, slot: u32, children: usize) -> u32 {
        let address = self.tables.push_vectors(std::iter::repeat_n([0; 4], children.div_ceil(4)));
        self.tables.words[slot as usize] = address << ADDRESS_SHIFT | SPLIT;
        4 * address
    }

    pub fn patch(&mut self, slot: u32, patch: Patch) {
        self.tables.words[slot as usize] = self.push_patches(&[patch]);
    }

    pub fn plan(&mut self, mut plan: Plan) -> StoredPlan {
        let first_patches = plan.patches.drain(..).map(|sector| self.push_patches(&sector)).collect();
        let jobs = plan_jobs(&plan, &mut self.tables);
        StoredPlan { plan, first_patches, jobs }
    }

    /// Adds the towers, and the jobs that make all points.
    pub fn finish(mut self, loose: &Stencils, plans: &[StoredPlan], towers: &[Tower]) -> Result<Tables> {
        let mut jobs = Jobs::default();
        self.tables.reserve_points(loose.derived().len())?;
        for tower in towers {
            let stored = &plans[tower.plan];
            let block = self.tables.reserve_points(stored.plan.stored.len())?;
            let step = tower.sources.iter().map(|&source| loose.depth(source)).max().unwrap_or(0);
            let sources = self.tables.push_words(tower.sources.iter().copied());
            jobs.add_tower(&stored.jobs, step, sources, block);
            for (&slot, &patches) in tower.slots.iter().zip(&stored.first_patches) {
                let address = self.tables.push_vectors([[patches, block, tower.sources[0], stored.plan.rings]]);
                self.tables.words[slot as usize] = address << ADDRESS_SHIFT | TOWER;
            }
        }
        self.check_size()?;
        jobs.add_loose(loose, &mut self.tables);
        jobs.finish(&mut self.tables);
        self.tables.words.resize(self.tables.words.len().next_multiple_of(4), 0);
        Ok(self.tables)
    }

    /// Fails once a node can no longer hold an address.
    pub fn check_size(&self) -> Result<()> {
        if self.tables.words.len() / 4 >= 1 << (u32::BITS - ADDRESS_SHIFT) {
            return Err(Error::Unsupported(
                "the surface needs over 1 GiB of patches; split the mesh into parts".into(),
            ));
        }
        Ok(())
    }

    /// Writes patches in the smallest form that suits them all, and returns the node of the first.
    fn push_patches(&mut self, patches: &[Patch]) -> u32 {
        let flag_if = |flag: u32, is_needed: &dyn Fn(&Patch) -> bool| flag * u32::from(patches.iter().any(is_needed));
        let flags = flag_if(WIDE, &|patch| patch.points.iter().any(|&point| point > u16::MAX.into()))
            | flag_if(SHARP, &|patch| patch.sharpness != [0.0; 4])
            | flag_if(HOLDS_LIMIT[0], &|patch| patch.holds_limit[0])
            | flag_if(HOLDS_LIMIT[1], &|patch| patch.holds_limit[1]);
        let address = self.tables.push_vectors([]);
        for Patch { points, sharpness, .. } in patches {
            if flags & WIDE != 0 {
                self.tables.words.extend(points);
            } else {
                self.tables.words.extend([0, 1, 2, 3, 8, 9, 10, 11].map(|i| points[i] | points[i + 4] << 16));
            }
            if flags & SHARP != 0 {
                self.tables.words.extend(sharpness.map(f32::to_bits));
            }
        }
        address << ADDRESS_SHIFT | flags | PATCH
    }
}

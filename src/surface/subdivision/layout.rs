//! Writes the words that `shaders/surface/common/{quadtree,stencils}.glsl` read.
//!
//! | Thing | Words |
//! |---|---|
//! | word 0 | the word address of the steps: for each, the vector address of its first job |
//! | word 1 + face | the face's root node |
//! | node | an address times 4, plus [`SPLIT`], [`PATCH`] or [`TOWER`] |
//! | split | the children's nodes |
//! | patch | 16 indices of points and, for quads, the sharpness of the four sides |
//! | tower | the face's first patch, the tower's first point, the point that those are relative to, the rings |
//! | job | its first term, its first result, its sources, and its tower's first point or [`NONE`] |
//! | term | an index times 8, plus [`SOURCE`], [`STORE`] and [`STOP`]; then a weight |

use rustc_hash::FxHashMap;

use super::level::NONE;
use super::stencils::Stencils;
use super::tower::Plan;
use super::{Patch, Scheme};
use crate::surface::Tables;
use crate::{Error, Result};

pub(super) const ROOTS: u32 = 1;

/// Kinds of node. A split has the address of a word, the others that of a vector.
pub(super) const SPLIT: u32 = 0;
pub(super) const PATCH: u32 = 1;
pub(super) const TOWER: u32 = 2;

/// The term's index is into the job's sources, not into its tower's points.
pub(super) const SOURCE: u32 = 1;
/// The term completes a point.
pub(super) const STORE: u32 = 2;
/// The term completes the job.
pub(super) const STOP: u32 = 4;

/// A job takes on points until it has this many terms. Fewer would fill the tables with jobs; more would idle a GPU.
const JOB_TERMS: usize = 96;

/// Some points of a plan that one invocation makes.
struct Batch {
    /// Steps after the tower's sources are ready.
    delay: usize,
    terms: u32,
    first_result: u32,
}

/// A plan whose patches and terms are in the tables.
pub(super) struct StoredPlan {
    pub plan: Plan,
    first_patches: Vec<u32>,
    batches: Vec<Batch>,
}

pub(super) struct Tower {
    pub plan: usize,
    pub sources: Vec<u32>,
    /// Where the node of each face goes.
    pub slots: Vec<u32>,
}

pub(super) struct Layout {
    tables: Tables,
    jobs: Vec<Vec<[u32; 4]>>,
}

impl Layout {
    pub fn new(faces: usize, vertices: u32) -> Self {
        let tables = Tables { words: vec![0; ROOTS as usize + faces], point_count: vertices, ..Tables::default() };
        Self { tables, jobs: Vec::new() }
    }

    /// Makes the node at `slot` a split, and returns the slot of its first child.
    pub fn split(&mut self, slot: u32, children: usize) -> u32 {
        let first = self.push_words(std::iter::repeat_n(0, children));
        self.set_node(slot, SPLIT, first);
        first
    }

    pub fn patch<S: Scheme>(&mut self, slot: u32, patch: &Patch) {
        let address = self.tables.push_vectors(vectors::<S>(patch));
        self.set_node(slot, PATCH, address);
    }

    pub fn plan<S: Scheme>(&mut self, plan: Plan) -> StoredPlan {
        let mut push_sector = |patches: &Vec<Patch>| self.tables.push_vectors(patches.iter().flat_map(vectors::<S>));
        let first_patches = plan.patches.iter().map(&mut push_sector).collect();

        let stencils = &plan.stencils;
        let mut operands: Vec<_> = (0..stencils.derived().end).map(|source| source << 3 | SOURCE).collect();
        (0..).zip(&plan.stored).for_each(|(place, &point)| operands[point as usize] = place << 3);
        let (mut batches, mut terms) = (Vec::new(), Vec::new());
        let mut first_result = 0;
        for (place, &point) in plan.stored.iter().enumerate() {
            let stencil = stencils.terms(point).iter();
            push_stencil(&mut terms, stencil.map(|term| [operands[term.point as usize], term.weight.to_bits()]));
            let depth = stencils.depth(point);
            if terms.len() >= JOB_TERMS || plan.stored.get(place + 1).is_none_or(|&next| stencils.depth(next) > depth) {
                batches.push(Batch { delay: depth - 1, terms: self.push_terms(&mut terms), first_result });
                first_result = place as u32 + 1;
            }
        }
        StoredPlan { plan, first_patches, batches }
    }

    /// Adds a job for each point outside the towers. Points with the same weights share their terms.
    pub fn loose_points(&mut self, stencils: &Stencils) -> Result<()> {
        self.tables.reserve_points(stencils.derived().len())?;
        let (mut known, mut terms) = (FxHashMap::default(), Vec::new());
        for point in stencils.derived() {
            let stencil = stencils.terms(point);
            terms.clear();
            push_stencil(&mut terms, (0..).zip(stencil).map(|(i, term)| [i << 3 | SOURCE, term.weight.to_bits()]));
            let address = match known.get(&terms) {
                Some(&address) => address,
                None => *known.entry(terms.clone()).or_insert(self.push_terms(&mut terms)),
            };
            let sources = self.push_words(stencil.iter().map(|term| term.point));
            self.push_job(stencils.depth(point) - 1, [address, point, sources, NONE]);
        }
        Ok(())
    }

    /// Adds a tower whose sources can be loaded in `step`.
    pub fn tower(&mut self, tower: &Tower, stored: &StoredPlan, step: usize) -> Result<()> {
        let block = self.tables.reserve_points(stored.plan.stored.len())?;
        let sources = self.push_words(tower.sources.iter().copied());
        for batch in &stored.batches {
            self.push_job(step + batch.delay, [batch.terms, block + batch.first_result, sources, block]);
        }
        for (&slot, &patches) in tower.slots.iter().zip(&stored.first_patches) {
            let address = self.tables.push_vectors([[patches, block, tower.sources[0], stored.plan.rings]]);
            self.set_node(slot, TOWER, address);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Tables> {
        self.tables.steps = self.jobs.iter().map(|jobs| jobs.len() as u32).collect();
        let first_jobs: Vec<_> = self.jobs.drain(..).map(|jobs| self.tables.push_vectors(jobs)).collect();
        self.tables.words[0] = self.push_words(first_jobs);
        self.tables.words.resize(self.tables.words.len().next_multiple_of(4), 0);
        self.check_size()?;
        Ok(self.tables)
    }

    /// Fails once a node can no longer hold an address.
    pub fn check_size(&self) -> Result<()> {
        if self.tables.words.len() >= 1 << 30 {
            return Err(Error::Unsupported("the surface needs over 4 GiB of tables; split the mesh into parts".into()));
        }
        Ok(())
    }

    fn set_node(&mut self, slot: u32, kind: u32, address: u32) {
        self.tables.words[slot as usize] = address << 2 | kind;
    }

    fn push_words(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let first = self.tables.words.len();
        self.tables.words.extend(words);
        first as u32
    }

    /// Moves the terms of one job into the tables.
    fn push_terms(&mut self, terms: &mut Vec<[u32; 2]>) -> u32 {
        let last = terms.len() - 1;
        terms[last][0] |= STOP;
        self.push_words(terms.drain(..).flatten())
    }

    fn push_job(&mut self, step: usize, job: [u32; 4]) {
        self.jobs.resize_with(self.jobs.len().max(step + 1), Vec::new);
        self.jobs[step].push(job);
    }
}

/// Appends the terms of one point. Sources count relative to the first, so that one's own term is zero and is left
/// out, unless there is no other to carry the flag.
fn push_stencil(terms: &mut Vec<[u32; 2]>, stencil: impl Iterator<Item = [u32; 2]>) {
    let start = terms.len();
    terms.extend(stencil.filter(|&[operand, _]| operand != SOURCE));
    if terms.len() == start {
        terms.push([SOURCE, 0]);
    }
    let last = terms.len() - 1;
    terms[last][0] |= STORE;
}

fn vectors<S: Scheme>(patch: &Patch) -> impl Iterator<Item = [u32; 4]> {
    let sharpness = (S::SIDES == 4).then(|| patch.sharpness.map(f32::to_bits));
    patch.points.as_chunks().0.iter().copied().chain(sharpness)
}

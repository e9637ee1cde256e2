//! Turns stencils into the jobs that `shaders/surface/common/stencils.glsl` runs.
//!
//! Fetching a point costs far more than weighing it, so a job makes its points three at a time, in *batches* that fetch
//! each operand once. A job's terms name operands by their place in a list of sources, so jobs with the same weights
//! share their terms.
//!
//! | Thing | Words |
//! |---|---|
//! | word 0 | the word address of the steps: for each, the vector address of its first job |
//! | job | its first term, its first result, its sources, and 1 if its results stay relative to the first source |
//! | term | a weight for each point of the batch; then a source's place times 8, plus [`RESULTS`] and [`STOP`] |

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::stencils::Stencils;
use super::tower::Plan;
use crate::surface::tables::Tables;

/// On the last term of a batch, these bits count its points. They are 0 on the others.
pub(super) const RESULTS: u32 = 3;
/// The term completes the job.
pub(super) const STOP: u32 = 4;
pub(super) const SOURCE_SHIFT: u32 = 3;

const BATCH_POINTS: usize = 3;
/// A job takes on batches until it has this many terms. Fewer would fill the tables with jobs; more would idle a GPU.
const JOB_TERMS: usize = 48;

type Term = [u32; 4];

/// A job of a plan, which each of its towers runs on sources of its own.
pub(super) struct PlanJob {
    terms: u32,
    /// Within the tower's block.
    first_result: u32,
}

/// The jobs of each step.
#[derive(Default)]
pub(super) struct Jobs {
    steps: Vec<Vec<[u32; 4]>>,
}

impl Jobs {
    /// Adds the jobs for the points outside the towers.
    pub fn add_loose(&mut self, stencils: &Stencils, tables: &mut Tables) {
        let mut known = FxHashMap::<Vec<Term>, u32>::default();
        let mut terms = Vec::new();
        let mut sources = Vec::new();
        for mut group in stencils.groups() {
            while !group.is_empty() {
                let first = group.start;
                let depth = stencils.depth(first);
                terms.clear();
                sources.clear();
                while terms.len() < JOB_TERMS {
                    // Long sums have few operands in common, so each is a job of its own.
                    let is_short = |point: u32| stencils.terms(point).len() <= JOB_TERMS;
                    let may_join = |point: u32| is_short(first) && is_short(point) && stencils.depth(point) == depth;
                    let batch = take_batch(&mut group, |point| point == first || may_join(point));
                    if batch.is_empty() {
                        break;
                    }
                    push_batch(&mut terms, stencils, batch, |operand| place_in(&mut sources, operand));
                }
                let address = match known.get(&terms) {
                    Some(&address) => address,
                    None => *known.entry(terms.clone()).or_insert(push_terms(tables, &terms)),
                };
                self.push(depth - 1, [address, first, tables.push_words(sources.iter().copied()), 0]);
            }
        }
    }

    /// Adds the jobs of a tower whose `sources` can be loaded in `step`, and whose points start at `block`.
    pub fn add_tower(&mut self, plan: &[PlanJob], step: u8, sources: u32, block: u32) {
        for job in plan {
            self.push(step, [job.terms, block + job.first_result, sources, 1]);
        }
    }

    pub fn finish(mut self, tables: &mut Tables) {
        // Jobs that share their terms stand together, so that the lanes of a subgroup loop alike.
        self.steps.iter_mut().for_each(|jobs| jobs.sort_by_key(|&[terms, ..]| terms));
        tables.steps = self.steps.iter().map(|jobs| jobs.len() as u32).collect();
        let first_jobs: Vec<_> = self.steps.into_iter().map(|jobs| tables.push_vectors(jobs)).collect();
        tables.words[0] = tables.push_words(first_jobs);
    }

    fn push(&mut self, step: u8, job: [u32; 4]) {
        let step = usize::from(step);
        self.steps.resize_with(self.steps.len().max(step + 1), Vec::new);
        self.steps[step].push(job);
    }
}

/// Writes the terms that all towers of a plan share.
pub(super) fn plan_jobs(plan: &Plan, tables: &mut Tables) -> Vec<PlanJob> {
    let mut jobs = Vec::new();
    let mut places = 0..plan.stored.len() as u32;
    while !places.is_empty() {
        let first_result = places.start;
        let mut terms = Vec::new();
        while terms.len() < JOB_TERMS && !places.is_empty() {
            let batch = take_batch(&mut places, |_| true).map(|place| plan.stored[place as usize]);
            push_batch(&mut terms, &plan.stencils, batch, |operand| plan.source_index(operand));
        }
        jobs.push(PlanJob { terms: push_terms(tables, &terms), first_result });
    }
    jobs
}

/// Takes as many of the first `points` as suit one batch.
fn take_batch(points: &mut Range<u32>, suits: impl Fn(u32) -> bool) -> Range<u32> {
    let first = points.start;
    points.start += points.clone().take(BATCH_POINTS).take_while(|&point| suits(point)).count() as u32;
    first..points.start
}

/// Appends the terms of up to three points.
fn push_batch(
    terms: &mut Vec<Term>,
    stencils: &Stencils,
    points: impl ExactSizeIterator<Item = u32>,
    mut source_index: impl FnMut(u32) -> u32,
) {
    let start = terms.len();
    let count = points.len() as u32;
    for (column, point) in points.enumerate() {
        for term in stencils.terms(point) {
            let operand = source_index(term.point) << SOURCE_SHIFT;
            // Sums are relative to the first source, so its own term is zero.
            if operand == 0 {
                continue;
            }
            let row = terms[start..].iter().position(|known| known[3] == operand).unwrap_or_else(|| {
                terms.push([0, 0, 0, operand]);
                terms.len() - 1 - start
            });
            terms[start + row][column] = term.weight.to_bits();
        }
    }
    if terms.len() == start {
        terms.push([0; 4]);
    }
    let last = terms.len() - 1;
    terms[last][3] |= count & RESULTS;
}

/// Writes the terms of one job, and returns their address.
fn push_terms(tables: &mut Tables, terms: &[Term]) -> u32 {
    let address = tables.push_vectors(terms.iter().copied());
    let last = tables.words.len() - 1;
    tables.words[last] |= STOP;
    address
}

/// The index of `point` in `sources`, to which it is added if it is new.
fn place_in(sources: &mut Vec<u32>, point: u32) -> u32 {
    let place = sources.iter().position(|&source| source == point).unwrap_or_else(|| {
        sources.push(point);
        sources.len() - 1
    });
    place as u32
}

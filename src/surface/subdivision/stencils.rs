//! Points as weighted sums of earlier points, which a few steps can compute however many levels they span.
//!
//! A rule of subdivision reads the level above, so following the rules would take a step for each level. Instead, a
//! point that would need too many steps takes over the stencils of its latest operands. Those stay short, because the
//! rules are local. The exceptions are the *long* sums round a vertex of high valence or over a face of many sides:
//! all their neighbours read them, so they are never taken over, but are computed early and from the inputs alone.

use std::iter::Sum;
use std::ops::{Add, Mul, Range, Sub};

use rustc_hash::FxHashMap;

/// A rule with more terms is a long sum. The longest rule that every face has, the fit of a cap, has 34.
const SHORT: usize = 40;
/// A long sum is made in parts of this many terms, so that no invocation of the shader loops for long.
const PART_TERMS: usize = 256;
/// The points outside the towers take at most this many steps: two for a long sum, and one for what reads it.
const LOOSE_STEPS: u8 = 3;
/// Up to this many terms, searching for equal points is quicker than sorting.
const SEARCHED_TERMS: usize = 128;

/// A weighted sum of points, some of which may occur more than once.
#[derive(Clone, Debug, Default)]
pub(in crate::surface) struct Blend(Vec<(u32, f64)>);

impl Blend {
    pub fn point(point: u32) -> Self {
        Self(vec![(point, 1.0)])
    }

    /// Names each point once, and leaves out those that cancel. Short sums keep their order, so that equal rules
    /// give equal lists of weights wherever they are applied.
    fn terms(mut self) -> Vec<Term> {
        struct Total {
            point: u32,
            sum: f64,
            magnitude: f64,
        }
        let is_sorted = self.0.len() > SEARCHED_TERMS;
        if is_sorted {
            self.0.sort_unstable_by_key(|&(point, _)| point);
        }
        let mut totals = Vec::<Total>::with_capacity(self.0.len());
        for (point, weight) in self.0 {
            let first_candidate = if is_sorted { totals.len().saturating_sub(1) } else { 0 };
            match totals[first_candidate..].iter_mut().find(|total| total.point == point) {
                Some(total) => {
                    total.sum += weight;
                    total.magnitude += weight.abs();
                }
                None => totals.push(Total { point, sum: weight, magnitude: weight.abs() }),
            }
        }
        let lasting = totals.iter().filter(|total| total.sum.abs() > 1e-7 * total.magnitude);
        lasting.map(|total| Term { point: total.point, weight: total.sum as f32 }).collect()
    }
}

impl FromIterator<(u32, f64)> for Blend {
    fn from_iter<I: IntoIterator<Item = (u32, f64)>>(terms: I) -> Self {
        Self(terms.into_iter().collect())
    }
}

impl<const N: usize> From<[(u32, f64); N]> for Blend {
    fn from(terms: [(u32, f64); N]) -> Self {
        Self(terms.into())
    }
}

impl Add for Blend {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl Sub for Blend {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Blend {
    type Output = Self;
    fn mul(mut self, factor: f64) -> Self {
        self.0.iter_mut().for_each(|(_, weight)| *weight *= factor);
        self
    }
}

impl Sum for Blend {
    fn sum<I: Iterator<Item = Self>>(blends: I) -> Self {
        blends.fold(Self::default(), Add::add)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub point: u32,
    pub weight: f32,
}

/// A growing list of points. The first few are inputs, and each of the others has a stencil over earlier ones. The
/// weights of a stencil add up to 1, or in a tower to 0 for a vector.
pub(in crate::surface) struct Stencils {
    inputs: u32,
    /// The most steps that a point may take.
    max_depth: u8,
    starts: Vec<usize>,
    terms: Vec<Term>,
    depths: Vec<u8>,
    group_starts: Vec<u32>,
    shared: FxHashMap<Vec<(u32, u32)>, u32>,
}

impl Stencils {
    /// For the points outside the towers, whose inputs are the cage's vertices.
    pub(super) fn loose(inputs: u32) -> Self {
        Self { max_depth: LOOSE_STEPS, ..Self::one_step(inputs) }
    }

    /// For the points of a tower. Long sums have no place in one step, so they get the depth 0 of an input, and it is
    /// up to the caller to supply them.
    pub(super) fn one_step(inputs: u32) -> Self {
        Self {
            inputs,
            max_depth: 1,
            starts: vec![0],
            terms: Vec::new(),
            depths: Vec::new(),
            group_starts: Vec::new(),
            shared: FxHashMap::default(),
        }
    }

    /// The points that have a stencil.
    pub(super) fn derived(&self) -> Range<u32> {
        self.inputs..self.inputs + self.depths.len() as u32
    }

    pub(super) fn terms(&self, point: u32) -> &[Term] {
        let Some(index) = point.checked_sub(self.inputs) else { return &[] };
        &self.terms[self.starts[index as usize]..self.starts[index as usize + 1]]
    }

    /// How many steps must run before `point` can be loaded.
    pub(super) fn depth(&self, point: u32) -> u8 {
        point.checked_sub(self.inputs).map_or(0, |index| self.depths[index as usize])
    }

    /// Says that the next few points have most of their operands in common, so that one invocation should make them.
    pub(super) fn start_group(&mut self) {
        self.group_starts.push(self.derived().end);
    }

    /// The points that have a stencil, in groups. Some may be empty.
    pub(super) fn groups(&self) -> impl Iterator<Item = Range<u32>> {
        let starts = std::iter::once(self.inputs).chain(self.group_starts.iter().copied());
        let ends = self.group_starts.iter().copied().chain([self.derived().end]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    /// The point that equals `blend`.
    pub fn push(&mut self, blend: Blend) -> u32 {
        self.push_terms(blend.terms())
    }

    /// The same, for a point that a neighbour may ask for too.
    pub fn push_shared(&mut self, blend: Blend) -> u32 {
        let terms = blend.terms();
        if let [Term { point, weight: 1.0 }] = terms[..] {
            return point;
        }
        let mut key: Vec<_> = terms.iter().map(|term| (term.point, term.weight.to_bits())).collect();
        key.sort_unstable();
        if let Some(&point) = self.shared.get(&key) {
            return point;
        }
        let point = self.push_terms(terms);
        self.shared.insert(key, point);
        point
    }

    /// A new point in the same place as `point`, which must have the depth 0.
    pub(super) fn copy(&mut self, point: u32) -> u32 {
        self.append(&[Term { point, weight: 1.0 }])
    }

    /// `blend` as a sum of inputs.
    pub(super) fn over_inputs(&self, blend: Blend) -> Blend {
        self.terms_over_inputs(blend.terms()).iter().map(|term| (term.point, term.weight.into())).collect()
    }

    fn terms_over_inputs(&self, mut terms: Vec<Term>) -> Vec<Term> {
        while terms.iter().any(|term| term.point >= self.inputs) {
            terms = self.substitute(&terms, |point| point >= self.inputs);
        }
        terms
    }

    /// Replaces some operands by their stencils.
    fn substitute(&self, terms: &[Term], is_replaced: impl Fn(u32) -> bool) -> Vec<Term> {
        let mut sum = Vec::with_capacity(SEARCHED_TERMS);
        for term in terms {
            let weight = f64::from(term.weight);
            if is_replaced(term.point) {
                sum.extend(self.terms(term.point).iter().map(|inner| (inner.point, weight * f64::from(inner.weight))));
            } else {
                sum.push((term.point, weight));
            }
        }
        Blend(sum).terms()
    }

    fn push_terms(&mut self, terms: Vec<Term>) -> u32 {
        let is_too_late = |point: u32| self.depth(point) == self.max_depth;
        match terms[..] {
            [Term { point, weight: 1.0 }] => point,
            _ if terms.len() > SHORT => self.push_long(&self.terms_over_inputs(terms)),
            _ if terms.iter().any(|term| is_too_late(term.point)) => self.append(&self.substitute(&terms, is_too_late)),
            _ => self.append(&terms),
        }
    }

    /// Adds a long sum of inputs.
    fn push_long(&mut self, terms: &[Term]) -> u32 {
        if self.max_depth == 1 {
            let point = self.append(terms);
            self.depths[(point - self.inputs) as usize] = 0;
            return point;
        }
        if terms.len() <= PART_TERMS {
            return self.append(terms);
        }
        // Each part is made up to a total weight of 1, so that it is a point like any other.
        let anchor = terms[0].point;
        let mut whole = Blend::default();
        for part in terms.chunks(PART_TERMS.max(terms.len().isqrt())) {
            let part: Blend = part.iter().map(|term| (term.point, term.weight.into())).collect();
            let rest = 1.0 - part.0.iter().map(|(_, weight)| weight).sum::<f64>();
            let point = self.append(&(part + [(anchor, rest)].into()).terms());
            whole.0.extend([(point, 1.0), (anchor, -rest)]);
        }
        self.append(&whole.terms())
    }

    fn append(&mut self, terms: &[Term]) -> u32 {
        let depth = terms.iter().map(|term| self.depth(term.point)).max().unwrap_or(0) + 1;
        self.terms.extend(terms);
        self.starts.push(self.terms.len());
        self.depths.push(depth);
        self.derived().end - 1
    }
}

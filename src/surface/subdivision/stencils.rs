//! Points as weighted sums of earlier points.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

use rustc_hash::FxHashMap;

/// Longer sums are split, so that no invocation of the shader comes near a driver's limit on loops.
const MAX_TERMS: usize = 1024;
/// A sum of up to this many terms is cheaper to repeat than to wait a step for.
pub(super) const SHORT: usize = 32;

/// A weighted sum of points, some of which may occur more than once.
#[derive(Clone, Debug, Default)]
pub(in crate::surface) struct Blend(Vec<(u32, f64)>);

impl Blend {
    pub fn point(point: u32) -> Self {
        Self(vec![(point, 1.0)])
    }

    /// Names each point once, the heaviest first, and leaves out those that cancel.
    fn terms(mut self) -> Vec<Term> {
        self.0.sort_unstable_by_key(|&(point, _)| point);
        let merge = |same: &[(u32, f64)]| {
            let (sum, size) = same.iter().fold((0.0, 0.0), |(sum, size), &(_, w)| (sum + w, size + w.abs()));
            (sum.abs() > 1e-7 * size).then_some(Term { point: same[0].0, weight: sum as f32 })
        };
        let mut terms: Vec<_> = self.0.chunk_by(|a, b| a.0 == b.0).filter_map(merge).collect();
        terms.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        terms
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

/// A growing list of points. The first few are inputs, and each of the others has a stencil over earlier ones.
pub(in crate::surface) struct Stencils {
    inputs: u32,
    starts: Vec<usize>,
    terms: Vec<Term>,
    depths: Vec<u16>,
    shared: FxHashMap<Vec<(u32, u32)>, u32>,
}

impl Stencils {
    pub(super) fn new(inputs: u32) -> Self {
        Self { inputs, starts: vec![0], terms: Vec::new(), depths: Vec::new(), shared: FxHashMap::default() }
    }

    /// The points that have a stencil.
    pub(super) fn derived(&self) -> std::ops::Range<u32> {
        self.inputs..self.inputs + self.depths.len() as u32
    }

    pub(super) fn terms(&self, point: u32) -> &[Term] {
        let Some(index) = point.checked_sub(self.inputs) else { return &[] };
        &self.terms[self.starts[index as usize]..self.starts[index as usize + 1]]
    }

    /// How many steps must run before `point` can be loaded.
    pub(super) fn depth(&self, point: u32) -> usize {
        point.checked_sub(self.inputs).map_or(0, |index| self.depths[index as usize].into())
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
        let key: Vec<_> = terms.iter().map(|term| (term.point, term.weight.to_bits())).collect();
        if let Some(&point) = self.shared.get(&key) {
            return point;
        }
        let point = self.push_terms(terms);
        self.shared.insert(key, point);
        point
    }

    /// A new point in the same place as `point`.
    pub(super) fn copy(&mut self, point: u32) -> u32 {
        self.append(&[Term { point, weight: 1.0 }])
    }

    /// Replaces the points from `first` on by their stencils, where those have at most `longest` terms.
    pub(super) fn substitute(&self, blend: Blend, first: u32, longest: usize) -> Blend {
        let (mut open, mut done) = (BTreeMap::new(), Vec::new());
        let mut terms = blend.0;
        loop {
            for (point, weight) in terms.drain(..) {
                if point >= first && self.terms(point).len() <= longest {
                    *open.entry(point).or_insert(0.0) += weight;
                } else {
                    done.push((point, weight));
                }
            }
            let Some((point, weight)) = open.pop_last() else { return Blend(done) };
            terms.extend(self.terms(point).iter().map(|term| (term.point, weight * f64::from(term.weight))));
        }
    }

    fn push_terms(&mut self, terms: Vec<Term>) -> u32 {
        match terms[..] {
            [Term { point, weight: 1.0 }] => point,
            _ if terms.len() <= MAX_TERMS => self.append(&terms),
            _ => {
                // Each part is made up to a total weight of 1, so that it is a point like any other.
                let anchor = terms[0].point;
                let mut whole = Blend::default();
                for part in terms.chunks(MAX_TERMS - 1) {
                    let part: Blend = part.iter().map(|term| (term.point, term.weight.into())).collect();
                    let rest = 1.0 - part.0.iter().map(|(_, weight)| weight).sum::<f64>();
                    whole.0.extend([(self.push(part + [(anchor, rest)].into()), 1.0), (anchor, -rest)]);
                }
                self.push(whole)
            }
        }
    }

    fn append(&mut self, terms: &[Term]) -> u32 {
        let depth = terms.iter().map(|term| self.depth(term.point)).max().unwrap_or(0) + 1;
        self.terms.extend(terms);
        self.starts.push(self.terms.len());
        self.depths.push(depth as u16);
        self.derived().end - 1
    }
}

//! Chooses the order in which elements are integrated out, which is a tree decomposition.

use fixedbitset::FixedBitSet;

use crate::count::estimate::Estimate;
use crate::count::folding::Core;
use crate::{Control, Error, Result};

/// The most neighbours that an element may have when its turn comes.
const MAX_WIDTH: usize = 7;
/// The closure of the order is held in memory.
const MAX_CORE: usize = 8192;

/// Integrates out `element`, and leaves a function of `scope`.
#[derive(Clone, Debug)]
pub struct Step {
    pub element: usize,
    pub scope: Vec<usize>,
    /// The earlier steps whose functions depend on `element`, the smallest first.
    pub inputs: Vec<usize>,
    pub degree: usize,
    /// Estimated monomials for one ordering of the scope, and products of coefficients in all.
    terms: f64,
    pub work: f64,
}

#[derive(Clone, Debug)]
pub struct Order {
    pub steps: Vec<Step>,
    pub below: Vec<FixedBitSet>,
    pub estimate: Estimate,
}

/// The monomials in so many variables, up to a total degree.
fn monomials(variables: usize, degree: usize) -> f64 {
    (1..=variables).map(|k| (degree + k) as f64 / k as f64).product()
}

struct Greedy<'a> {
    core: &'a Core,
    below: &'a [FixedBitSet],
    neighbours: Vec<Vec<usize>>,
    /// For each element, the steps whose functions depend on it and are still unused.
    pending: Vec<Vec<usize>>,
    steps: Vec<Step>,
    last: Option<usize>,
}

impl Greedy<'_> {
    fn degree(&self, v: usize) -> usize {
        let inputs = self.pending[v].iter().map(|&step| self.steps[step].degree);
        1 + self.core.shapes[v].degree() + inputs.sum::<usize>()
    }

    fn fill(&self, v: usize) -> usize {
        let around = &self.neighbours[v];
        around
            .iter()
            .map(|&a| around.iter().filter(|b| !self.neighbours[a].contains(b)).count())
            .sum()
    }

    /// About how many orderings of `set` agree with the poset.
    fn orderings(&self, set: &[usize]) -> f64 {
        let lower = |v: usize| 1 + set.iter().filter(|&&u| self.below[v][u]).count();
        (1..).zip(set).map(|(k, &v)| f64::from(k) / lower(v) as f64).product::<f64>().max(1.0)
    }

    fn eliminate(&mut self, element: usize) {
        let degree = self.degree(element);
        let scope = std::mem::take(&mut self.neighbours[element]);
        let mut inputs = std::mem::take(&mut self.pending[element]);
        inputs.sort_by(|&a, &b| self.steps[a].terms.total_cmp(&self.steps[b].terms));
        let mut bag = vec![element];
        let mut so_far = self.core.shapes[element].degree();
        let (mut terms, mut work) = (1.0 + so_far as f64, 100.0);
        for input in inputs.iter().map(|&input| &self.steps[input]) {
            bag.extend(input.scope.iter().filter(|v| !bag.contains(v)).collect::<Vec<_>>());
            so_far += input.degree;
            work += terms * input.terms;
            terms = (terms * input.terms).min(monomials(bag.len(), so_far));
        }
        let bag: Vec<usize> = scope.iter().copied().chain([element]).collect();
        let work = self.orderings(&bag) * (work + 3.0 * terms);
        let terms = (terms * bag.len() as f64).min(monomials(scope.len(), degree));
        for &u in &scope {
            self.neighbours[u].retain(|w| !bag.contains(w));
            self.neighbours[u].extend(scope.iter().filter(|&&w| w != u));
            self.pending[u].retain(|step| !inputs.contains(step));
            self.pending[u].push(self.steps.len());
        }
        self.steps.push(Step { element, scope, inputs, degree, terms, work });
    }

    /// Takes the element with the fewest neighbours, then the least `key`.
    fn run(
        mut self,
        key: impl Fn(&Self, usize) -> (usize, usize),
        batches: usize,
    ) -> Option<(Vec<Step>, Estimate)> {
        let mut left: Vec<usize> = (0..self.core.len()).filter(|&v| self.last != Some(v)).collect();
        let mut estimate = Estimate::default();
        while let Some(width) = left.iter().map(|&v| self.neighbours[v].len()).min() {
            if width > MAX_WIDTH {
                return None;
            }
            let narrowest = (0..left.len()).filter(|&i| self.neighbours[left[i]].len() == width);
            let element = left.swap_remove(narrowest.min_by_key(|&i| key(&self, left[i]))?);
            if left.is_empty() {
                left.extend(self.last.take());
            }
            self.eliminate(element);
            let step = self.steps.last()?;
            let cells = (step.degree as f64 + 1.0).powi(width as i32);
            if cells >= f64::from(u32::MAX) {
                return None;
            }
            let stored = self.orderings(&step.scope) * step.terms;
            estimate.states += stored;
            estimate.seconds += (1.6 * step.work + 0.4 * cells) * batches as f64 * 1e-9;
            estimate.bytes = estimate.bytes.max(100.0 * stored + 16.0 * cells);
        }
        Some((self.steps, estimate))
    }
}

impl Order {
    /// The least that [`new`](Self::new) takes to search.
    pub fn seconds(core: &Core) -> f64 {
        if core.len() > MAX_CORE { 0.0 } else { 5e-9 * (core.len() * (core.len() + 400)) as f64 }
    }

    /// Why [`new`](Self::new) has found no order.
    pub fn refusal(core: &Core) -> Error {
        let (n, all) = (core.len(), core.total_len());
        if n > MAX_CORE {
            let limit = format!("elimination takes {MAX_CORE} elements at most after folding");
            return Error::TooLarge(format!("{limit}, not {n}"));
        }
        // A monomial in that many variables must fit in 32 bits.
        let width = (f64::from(u32::MAX).log(all as f64 + 1.0) as usize).min(MAX_WIDTH);
        Error::TooLarge(format!(
            "elimination needs a treewidth of about {width} or less on {all} elements, and found \
             no order that narrow"
        ))
    }

    /// The cheapest of several greedy orders that end with `last`, if any is narrow enough. `rival`
    /// is the cost of another route, in seconds: planning takes only a small share of it.
    pub fn new(
        core: &Core,
        last: Option<usize>,
        batches: usize,
        rival: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let n = core.len();
        if n > MAX_CORE {
            return Ok(None);
        }
        let below = core.poset.below();
        let mut best: Option<(Vec<Step>, Estimate)> = None;
        for attempt in 0..64usize {
            control.check()?;
            let neighbours = (0..n).map(|v| core.poset.neighbours(v).collect()).collect();
            let greedy = Greedy {
                core,
                below: &below,
                neighbours,
                pending: vec![Vec::new(); n],
                steps: Vec::new(),
                last: last.filter(|_| n > 1),
            };
            let shuffled =
                |v: usize| (v + 1).wrapping_mul(attempt).wrapping_mul(0x9e37_79b9) % 1009;
            // Joining small functions first suits short cycles; growing one function, long ones.
            let key = |greedy: &Greedy, v: usize| match (attempt % 2, greedy.degree(v)) {
                (0, degree) => (greedy.fill(v), degree * (1000 + shuffled(v))),
                _ if greedy.pending[v].len() > 1 => (greedy.fill(v), usize::MAX - shuffled(v)),
                (_, degree) => (greedy.fill(v), usize::MAX / 2 - 1009 * degree + shuffled(v)),
            };
            best = best
                .into_iter()
                .chain(greedy.run(key, batches))
                .min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
            let cost = best.as_ref().map_or(f64::INFINITY, |(_, estimate)| estimate.seconds);
            let spent = (attempt * n * (n + 50)) as f64 * 2e-8;
            if attempt > 0
                && (spent > (0.02 * cost.min(rival)).min(1.0)
                    || cost > 1e3 * rival
                    || best.is_none())
            {
                break;
            }
        }
        Ok(best.map(|(steps, estimate)| Self { steps, below, estimate }))
    }
}

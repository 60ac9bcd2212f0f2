//! Modular decomposition.
//!
//! A module is a set of elements that every other element sees alike: above all of them, below all
//! or beside all. A linear extension is then an extension of the module together with an extension
//! of the poset in which the module is a chain.

pub mod layout;
mod prime;
mod series_parallel;
mod tree;

pub use self::prime::search_seconds;
use self::tree::Quotient;
pub use self::tree::{Decomposition, Module};
use crate::{Control, Poset, Result};

/// Work on an explicit stack, since modules can be nested as deep as the poset is large.
enum Step {
    Decompose(Quotient),
    /// Join the last so many results.
    Series(usize),
    Parallel(usize),
    /// Put the last results in the place of these elements, then go on decomposing.
    Substitute(Quotient, Vec<usize>),
}

impl Decomposition {
    pub fn new(poset: &Poset, control: &Control) -> Result<Self> {
        let n = poset.len();
        let mut tree = Self { modules: vec![Module::Element; n], sizes: vec![1; n] };
        let whole = Quotient { poset: poset.clone(), parts: (0..n).collect() };
        let (mut steps, mut results) = (vec![Step::Decompose(whole)], Vec::new());
        while let Some(step) = steps.pop() {
            control.check()?;
            let mut last = |count: usize| results.split_off(results.len() - count);
            let result = match step {
                Step::Decompose(quotient) => tree.split(quotient, &mut steps, control)?,
                Step::Series(count) => Some(tree.push(Module::Series(last(count)))),
                Step::Parallel(count) => Some(tree.push(Module::Parallel(last(count)))),
                Step::Substitute(mut quotient, places) => {
                    for (&place, part) in places.iter().zip(last(places.len())) {
                        quotient.parts[place] = part;
                    }
                    steps.push(Step::Decompose(quotient));
                    None
                }
            };
            results.extend(result);
        }
        Ok(tree)
    }

    /// Returns the module that `quotient` is, or schedules the steps that will find it.
    fn split(
        &mut self,
        quotient: Quotient,
        steps: &mut Vec<Step>,
        control: &Control,
    ) -> Result<Option<usize>> {
        let quotient = series_parallel::contract(quotient, self, control)?;
        if let [only] = quotient.parts[..] {
            return Ok(Some(only));
        }
        let mut pieces = quotient.poset.components();
        let mut join = Step::Parallel(pieces.len());
        if pieces.len() == 1 {
            pieces = summands(&quotient.poset);
            join = Step::Series(pieces.len());
        }
        if pieces.len() == 1 {
            pieces = prime::proper_modules(&quotient.poset, control)?;
            if pieces.is_empty() {
                let Quotient { poset, parts } = quotient;
                return Ok(Some(self.push(Module::Prime { quotient: poset, parts })));
            }
            join = contracted(&quotient, &pieces);
        }
        steps.push(join);
        steps.extend(pieces.iter().rev().map(|piece| Step::Decompose(quotient.restrict(piece))));
        Ok(None)
    }

    /// `quotient` with each part as a chain; the chains are numbered in turn, from the bottom up.
    pub fn with_chains(&self, quotient: &Poset, parts: &[usize]) -> Poset {
        let (mut starts, mut covers) = (vec![0], Vec::new());
        for (i, &part) in parts.iter().enumerate() {
            starts.push(starts[i] + self.sizes[part]);
            covers.extend((starts[i] + 1..starts[i + 1]).map(|v| (v - 1, v)));
        }
        covers.extend(quotient.covers().map(|(a, b)| (starts[a + 1] - 1, starts[b])));
        Poset::from_covers(starts[parts.len()], &covers)
    }
}

/// The step that goes on with each of the disjoint `modules` as one element.
fn contracted(quotient: &Quotient, modules: &[Vec<usize>]) -> Step {
    let mut image = vec![None; quotient.parts.len()];
    for (place, module) in modules.iter().enumerate() {
        for &v in module {
            image[v] = Some(place);
        }
    }
    let mut parts = vec![0; modules.len()];
    let mut place_of = |v: usize| {
        image[v].unwrap_or_else(|| {
            parts.push(quotient.parts[v]);
            parts.len() - 1
        })
    };
    let image: Vec<usize> = (0..quotient.parts.len()).map(&mut place_of).collect();
    let pairs = quotient.poset.covers().map(|(a, b)| (image[a], image[b]));
    let mut covers: Vec<_> = pairs.filter(|(a, b)| a != b).collect();
    covers.sort_unstable();
    covers.dedup();
    let poset = Poset::from_covers(parts.len(), &covers);
    Step::Substitute(Quotient { poset, parts }, (0..modules.len()).collect())
}

/// The terms of the longest ordinal sum, from the bottom up.
///
/// The poset parts after an ideal when all its maximal elements are covered by all the minimal
/// elements of the rest.
fn summands(poset: &Poset) -> Vec<Vec<usize>> {
    let n = poset.len();
    let mut waiting: Vec<usize> = (0..n).map(|v| poset.lower_covers(v).len()).collect();
    let mut is_top = vec![false; n];
    let (mut tops, mut bottoms, mut links) = (0, waiting.iter().filter(|&&w| w == 0).count(), 0);
    let mut summands = vec![Vec::new()];
    for &v in poset.topological_order() {
        summands.last_mut().expect("one is open").push(v);
        for &u in poset.lower_covers(v) {
            if std::mem::take(&mut is_top[u]) {
                tops -= 1;
                links -= poset.upper_covers(u).iter().filter(|&&w| waiting[w] == 0).count();
            }
        }
        (is_top[v], tops, bottoms) = (true, tops + 1, bottoms - 1);
        for &w in poset.upper_covers(v) {
            waiting[w] -= 1;
            if waiting[w] == 0 {
                bottoms += 1;
                links += poset.lower_covers(w).iter().filter(|&&u| is_top[u]).count();
            }
        }
        if bottoms > 0 && links == tops * bottoms {
            summands.push(Vec::new());
        }
    }
    summands
}

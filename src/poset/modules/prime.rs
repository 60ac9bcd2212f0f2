//! Finds the modules of a poset that is neither a disjoint union nor an ordinal sum.

use fixedbitset::FixedBitSet;

use crate::{Control, Poset, Result};

/// The search is quadratic. Past this size it is skipped, which can cost time but not exactness.
const MAX_SEARCHED: usize = 8192;

struct Relations {
    below: Vec<FixedBitSet>,
    above: Vec<FixedBitSet>,
}

/// Folding counts a tree whether or not it has modules.
fn is_searched(poset: &Poset) -> bool {
    poset.len() <= MAX_SEARCHED && poset.cover_count() >= poset.len()
}

/// Roughly how long it takes to find that `poset` is prime.
pub fn search_seconds(poset: &Poset) -> f64 {
    if is_searched(poset) { 4e-9 * poset.len().pow(2) as f64 } else { 0.0 }
}

/// Disjoint modules of two or more elements, short of the whole; none if the poset is prime.
pub(super) fn proper_modules(poset: &Poset, control: &Control) -> Result<Vec<Vec<usize>>> {
    let n = poset.len();
    if !is_searched(poset) {
        return Ok(Vec::new());
    }
    let _memory = control.reserve(n * n / 4)?;
    let relations = Relations { below: poset.below(), above: poset.dual().below() };
    let modules = relations.modules_without(0, control)?;
    if modules.is_empty() {
        return relations.modules_without(relations.stranger(0), control);
    }
    Ok(modules)
}

impl Relations {
    /// The maximal modules that leave out `pivot`, by partition refinement.
    fn modules_without(&self, pivot: usize, control: &Control) -> Result<Vec<Vec<usize>>> {
        let rest: Vec<usize> = (0..self.below.len()).filter(|&v| v != pivot).collect();
        // Each part comes with the outside elements that have yet to be tried on it.
        let mut parts = vec![(rest, vec![pivot])];
        let mut modules = Vec::new();
        while let Some((part, mut untried)) = parts.pop() {
            control.check()?;
            let side = |x: usize, v: usize| {
                usize::from(self.below[x][v]) + 2 * usize::from(self.above[x][v])
            };
            let splits = |&x: &usize| part.iter().any(|&v| side(x, v) != side(x, part[0]));
            let Some(x) = std::iter::from_fn(|| untried.pop()).find(splits) else {
                modules.push(part);
                continue;
            };
            for wanted in 0..3 {
                let (piece, mut others): (Vec<_>, Vec<_>) =
                    part.iter().partition(|&&v| side(x, v) == wanted);
                if piece.len() > 1 {
                    others.extend(&untried);
                    parts.push((piece, others));
                }
            }
        }
        Ok(modules)
    }

    /// An element that shares no proper module with `v`: the last one that a module growing from
    /// `v` has to be given, rather than take in because it tells two members apart.
    fn stranger(&self, v: usize) -> usize {
        let mut module = FixedBitSet::with_capacity(self.below.len());
        module.insert(v);
        let mut stranger = v;
        while let Some(given) = module.zeroes().next() {
            stranger = given;
            module.insert(given);
            let mut joined = vec![given];
            while let Some(u) = joined.pop() {
                let mut splitters = &self.below[u] ^ &self.below[v];
                splitters |= &self.above[u] ^ &self.above[v];
                splitters.difference_with(&module);
                joined.extend(splitters.ones());
                module |= splitters;
            }
        }
        stranger
    }
}

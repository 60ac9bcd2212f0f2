//! A proven upper bound on the number of linear extensions, which decides how many primes to use.
//!
//! Dropping relations can only add extensions. Disjoint chains and rooted forests have formulas.

use crate::Poset;
use crate::poset::chains;
use crate::residues::{self, Lanes};

/// Enough batches of primes for the count of `poset`, or of any part of its extensions.
pub fn primes_for(poset: &Poset, dual: &Poset) -> Vec<Lanes> {
    residues::batches(bits(poset, dual))
}

fn log2_factorial(n: usize) -> f64 {
    (2..=n).map(|k| (k as f64).log2()).sum()
}

/// The logarithm to base 2 of a bound for `poset`, given with its `dual`.
pub fn bits(poset: &Poset, dual: &Poset) -> f64 {
    let by_chains = |poset| chains(poset).iter().map(|chain| log2_factorial(chain.len())).sum();
    let savings = [by_chains(poset), by_chains(dual), by_hooks(poset), by_hooks(dual)];
    log2_factorial(poset.len()) - savings.into_iter().fold(0.0, f64::max)
}

/// The logarithm of the product of the hooks, in a forest that keeps one upper cover of each element.
///
/// A subtree goes where it enlarges the hooks most: under a small one, with a long way up.
fn by_hooks(poset: &Poset) -> f64 {
    let n = poset.len();
    let mut heights = vec![1.0f64; n];
    for &v in poset.topological_order().iter().rev() {
        heights[v] += poset.upper_covers(v).iter().map(|&w| heights[w]).fold(0.0, f64::max);
    }
    let mut sizes = vec![1.0f64; n];
    for &v in poset.topological_order() {
        let gain = |w: usize| heights[w] / (sizes[w] + heights[w] / 2.0);
        if let Some(&w) =
            poset.upper_covers(v).iter().max_by(|&&a, &&b| gain(a).total_cmp(&gain(b)))
        {
            sizes[w] += sizes[v];
        }
    }
    sizes.into_iter().map(f64::log2).sum()
}

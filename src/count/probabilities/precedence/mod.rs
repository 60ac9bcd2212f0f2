//! Exact precedence probabilities of a prime module, by the cheapest of three routes.
//!
//! The counter's splitting and folding cannot be used here: they forget how the pieces interleave.

mod chain;
mod passes;
mod states;
mod tree;

use super::real::ratio;
use crate::count::{Method, Plan, count};
use crate::poset::modules::{Decomposition, Module};
use crate::{Control, Error, Poset, Result};
use states::States;

/// Costs are rough nanoseconds. A chain that is quicker than this needs no rival.
const QUICK: f64 = 1e7;
const HOPELESS: f64 = 1e13;
/// The chain is taken to be at least so many times slower than the count.
const LEAST_SLOWDOWN: f64 = 3.0;

/// Entry `a * n + b` is P(a before b), when the parts are chains numbered in turn.
pub fn of_chains(
    tree: &Decomposition,
    quotient: &Poset,
    parts: &[usize],
    control: &Control,
) -> Result<Vec<f64>> {
    let (poset, loose) =
        (tree.with_chains(quotient, parts), with_loose_ends(tree, quotient, parts));
    let n = poset.len();
    let _memory = control.reserve(3 * n * n * size_of::<f64>())?;
    if let Some(before) = by_chain(&loose, QUICK, control)? {
        return Ok(before);
    }
    let counting = 1e9 * Plan::new(&poset, Method::Auto, control)?.seconds();
    let related: usize = poset.below().iter().map(|below| below.count_ones(..)).sum();
    // The new relation closes a cycle, which makes each count harder than the poset's own.
    let by_pairs = (n * (n - 1) / 2 - related) as f64 * (2e4 * n as f64 + 2.0 * counting);
    let by_tree = tree::cost(&poset).unwrap_or(f64::INFINITY);
    let budget = by_pairs.min(by_tree).min(HOPELESS);
    if LEAST_SLOWDOWN * counting < budget {
        match by_chain(&loose, budget, control) {
            Ok(Some(before)) => return Ok(before),
            Ok(None) => {}
            Err(Error::Memory(_)) if budget < HOPELESS => {}
            Err(error) => return Err(error),
        }
    }
    if budget >= HOPELESS {
        return Err(Error::TooLarge(
            "this poset is too hard for exact precedence probabilities".into(),
        ));
    }
    let before = if by_tree < by_pairs {
        tree::precedence(&poset, control)
    } else {
        by_counts(&poset, control)
    };
    Ok(settled(&poset, before?))
}

/// Explores from the bottom and from the top at the same pace, and runs the chain that is complete
/// first, unless both pass the budget.
fn by_chain(poset: &Poset, budget: f64, control: &Control) -> Result<Option<Vec<f64>>> {
    let (n, dual) = (poset.len(), poset.dual());
    let (mut upward, mut downward) = (States::new(poset, control)?, States::new(&dual, control)?);
    control.begin(0);
    loop {
        control.check()?;
        let (up, down) = (chain::cost(&upward), chain::cost(&downward));
        if up.min(down) > budget {
            return Ok(None);
        } else if up <= down && upward.explore()? {
            drop(downward);
            return Ok(Some(settled(poset, chain::precedence(&upward, control)?)));
        } else if up > down && downward.explore()? {
            drop(upward);
            return Ok(Some(settled(
                poset,
                transposed(&chain::precedence(&downward, control)?, n),
            )));
        }
    }
}

fn transposed(matrix: &[f64], n: usize) -> Vec<f64> {
    (0..n * n).map(|index| matrix[index % n * n + index / n]).collect()
}

/// `before` with exactly 0 and 1 for the comparable pairs.
fn settled(poset: &Poset, mut before: Vec<f64>) -> Vec<f64> {
    let n = poset.len();
    for (b, below) in poset.below().iter().enumerate() {
        for a in below.ones() {
            (before[a * n + b], before[b * n + a]) = (1.0, 0.0);
        }
    }
    before
}

/// The parts as chains, except for antichains at the top and bottom, where they cost no choices.
/// Their elements are exchangeable, so the parts' ranks average this to the same result.
fn with_loose_ends(tree: &Decomposition, quotient: &Poset, parts: &[usize]) -> Poset {
    let is_loose = |v: usize| {
        let mut pending = vec![parts[v]];
        while let Some(module) = pending.pop() {
            match &tree.modules[module] {
                Module::Element | Module::Parallel(_) => {
                    pending.extend(tree.modules[module].parts());
                }
                _ => return false,
            }
        }
        quotient.lower_covers(v).is_empty() || quotient.upper_covers(v).is_empty()
    };
    let (mut ends, mut covers, mut start) = (Vec::new(), Vec::new(), 0);
    for (v, &part) in parts.iter().enumerate() {
        let end = start + tree.sizes[part];
        if is_loose(v) {
            ends.push((start..end, start..end));
        } else {
            covers.extend((start + 1..end).map(|u| (u - 1, u)));
            ends.push((start..start + 1, end - 1..end));
        }
        start = end;
    }
    covers.extend(
        quotient
            .covers()
            .flat_map(|(a, b)| itertools::iproduct!(ends[a].1.clone(), ends[b].0.clone())),
    );
    Poset::from_covers(start, &covers)
}

fn incomparable_pairs(poset: &Poset) -> Vec<(usize, usize)> {
    let below = poset.below();
    let pairs = (0..poset.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs.filter(|&(a, b)| !below[a].contains(b) && !below[b].contains(a)).collect()
}

fn by_counts(poset: &Poset, control: &Control) -> Result<Vec<f64>> {
    let n = poset.len();
    let (pairs, all) = (incomparable_pairs(poset), count(poset, control)?);
    let chances = control.map_items(pairs.iter(), |&pair| {
        let relations: Vec<_> = poset.covers().chain([pair]).collect();
        let some = count(&Poset::new(n, &relations)?, control)?;
        // A count's own progress would make the bar jump.
        control.begin(0);
        Ok(ratio(&some, &all))
    })?;
    let mut before = vec![0.0; n * n];
    for (&(a, b), chance) in pairs.iter().zip(chances) {
        (before[a * n + b], before[b * n + a]) = (chance, 1.0 - chance);
    }
    Ok(before)
}

#[cfg(test)]
pub(super) mod tests {
    use rand::RngExt;

    use super::*;
    use crate::sampling::lanes::generator;

    fn assert_agrees(poset: &Poset, found: Vec<f64>) {
        let expected = settled(poset, by_counts(poset, &Control::default()).unwrap());
        for (index, (x, y)) in settled(poset, found).iter().zip(expected).enumerate() {
            assert!(index % (poset.len() + 1) == 0 || (x - y).abs() < 1e-12, "{poset:?}");
        }
    }

    /// A randomly oriented tree with some more relations.
    pub fn connected(n: usize, extra: usize, seed: u64) -> Poset {
        let mut random = generator(seed);
        let heights: Vec<u64> = (0..n).map(|_| random.random()).collect();
        let ends = (1..n).chain((1..n).rev().take(extra));
        let pairs = ends.map(|v| (v, random.random_range(0..v)));
        let upward = |(a, b): (usize, usize)| if heights[a] < heights[b] { (a, b) } else { (b, a) };
        Poset::new(n, &pairs.map(upward).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn trees_agree_with_counts() {
        for seed in 0..40 {
            let poset = connected(2 + seed as usize % 13, 0, seed);
            assert_agrees(&poset, tree::precedence(&poset, &Control::default()).unwrap());
        }
    }

    #[test]
    fn chains_agree_with_counts() {
        for seed in 0..60 {
            let poset = connected(5 + seed as usize % 14, 6, seed);
            assert_agrees(
                &poset,
                by_chain(&poset, HOPELESS, &Control::default()).unwrap().unwrap(),
            );
        }
    }
}

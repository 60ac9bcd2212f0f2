//! Sampled p-values that stop as soon as they are known well enough (Besag and Clifford, 1991).
//!
//! Uniform permutations are drawn until `hits` of them have reached a value. If that takes t draws,
//! `hits` / t is a valid p-value, with a relative error of about 1 / √`hits`. A large p-value thus
//! costs little, which suits a distribution that only a few rows share.

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Control, Result};

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub hits: u32,
    /// After this many draws, the data counts as one more of them.
    pub draws: u32,
}

/// The p-value of each of `values`, for a statistic of the permutations of `n` ranks.
///
/// All values see the same draws, so none has an effect on another's p-value.
pub fn pvalues(
    n: usize,
    mut statistic: impl FnMut(&[u32]) -> f64,
    values: &[f64],
    effort: Effort,
    seed: u64,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut ranks: Vec<_> = (0..n as u32).collect();
    // The index and the hits of each value that is still open. The last is the next to be settled.
    let mut open: Vec<_> = (0..values.len()).map(|index| (index, 0)).collect();
    open.sort_unstable_by(|a, b| values[b.0].total_cmp(&values[a.0]));
    let mut pvalues = vec![0.0; values.len()];
    for draw in 1..=effort.draws {
        ranks.shuffle(&mut rng);
        let drawn = statistic(&ranks);
        open.iter_mut().rev().take_while(|v| values[v.0] <= drawn).for_each(|v| v.1 += 1);
        while let Some((index, hits)) = open.pop_if(|v| v.1 == effort.hits) {
            pvalues[index] = f64::from(hits) / f64::from(draw);
        }
        if open.is_empty() {
            break;
        }
        if draw % 64 == 0 {
            control.check()?;
        }
    }
    for (index, hits) in open {
        pvalues[index] = f64::from(hits + 1) / f64::from(effort.draws + 1);
    }
    Ok(pvalues)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_rank_is_uniform() {
        let (first, control) = (|ranks: &[u32]| f64::from(ranks[0]), Control::default());
        let effort = Effort { hits: 2000, draws: 99_999 };
        let found = pvalues(10, first, &[9.0, 0.0, 10.0, 5.0], effort, 0, &control).unwrap();
        for (found, expected) in found.iter().zip([0.1, 1.0, 1e-5, 0.5]) {
            assert!((found / expected - 1.0).abs() < 0.07, "{found} for {expected}");
        }
        assert_eq!(pvalues(10, first, &[5.0], effort, 0, &control).unwrap(), found[3..]);
    }
}

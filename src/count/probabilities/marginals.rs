//! Rank probabilities on a tree decomposition, for posets that only elimination can count.
//!
//! With v eliminated last, and only up to the time t, what remains is the volume of t_v < t. That
//! holds when more of the n times are below t than v has elements before it. So its coefficient of
//! C(n, m) t^m (1 − t)^(n − m) is the volume of the extensions in which v has a rank below m.

use num_bigint::BigUint;

use super::real::ratio;
use crate::count::elimination::{self, Order};
use crate::count::folding::Core;
use crate::count::primes_for;
use crate::residues::{self, Field, Instructions, LANES, Lanes, vectorised};
use crate::{Control, Poset, Result};

/// Roughly how long [`ranks`] takes on one core; infinite if the poset is too wide, or a tree.
pub fn seconds(poset: &Poset, control: &Control) -> Result<f64> {
    let core = Core::new(poset);
    if core.len() == 1 {
        return Ok(f64::INFINITY);
    }
    let (n, batches) = (poset.len() as f64, primes_for(poset, &poset.dual()).len());
    let primes = (batches * LANES) as f64;
    let reconstruction = 1e-8 * n * primes * (50.0 + primes);
    let order = Order::new(&core, None, batches, f64::INFINITY, control)?;
    Ok(order.map_or(f64::INFINITY, |order| n * (order.estimate.seconds + reconstruction)))
}

/// Entry `v * n + r` is the probability that `v` has rank `r`. `None` if the poset is too wide.
pub fn ranks(poset: &Poset, control: &Control) -> Result<Option<Vec<f64>>> {
    let (n, primes) = (poset.len(), primes_for(poset, &poset.dual()));
    let _memory = control.reserve(2 * n * n * size_of::<f64>())?;
    control.begin(0);
    let rows = control.map(n, |v| {
        let core = Core::keeping(poset, Some(v));
        let last = core.elements.iter().position(|&u| u == v);
        let Some(order) = Order::new(&core, last, primes.len(), f64::INFINITY, control)? else {
            return Ok(None);
        };
        let mut by_rank = vec![Vec::new(); n];
        for &batch in &primes {
            let field = Field::new(batch, n, Instructions::default());
            let powers = elimination::volume_up_to_t(&core, &order, &field, control)?;
            for (residues, volume) in by_rank.iter_mut().zip(volumes_by_rank(powers, &field)) {
                residues.push(field.count_of(volume));
            }
        }
        let counts =
            by_rank.iter().map(|residues| residues::reconstruct(&primes, residues, control));
        let counts: Vec<BigUint> = counts.collect::<Result<_>>()?;
        let all = counts.iter().sum();
        Ok(Some(counts.iter().map(|count| ratio(count, &all)).collect::<Vec<_>>()))
    })?;
    Ok(rows.into_iter().collect::<Option<Vec<_>>>().map(|rows| rows.concat()))
}

/// From the coefficients c_j of t^j, those of the module's basis are Σ c_j C(m, j) / C(n, j).
fn volumes_by_rank(mut powers: Vec<Lanes>, field: &Field) -> Vec<Lanes> {
    let n = powers.len() - 1;
    vectorised!(field.instructions, |vectors| {
        let m = field.with(vectors);
        let mut scale = field.one();
        for (j, coefficient) in powers.iter_mut().enumerate().skip(1) {
            scale = m.mul(scale, m.mul(m.integers[j], m.reciprocals[n + 1 - j]));
            *coefficient = m.mul(*coefficient, scale);
        }
        // These are now the forward differences at rank 0. Each round moves them one rank on.
        let mut volumes = Vec::with_capacity(n);
        for rank in 0..n {
            volumes.push(powers[1]);
            for j in 1..n - rank {
                powers[j] = m.add(powers[j], powers[j + 1]);
            }
        }
        volumes
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::probabilities::network::Network;
    use crate::count::probabilities::precedence::tests::connected;

    #[test]
    fn elimination_agrees_with_the_network() {
        let control = Control::default();
        for seed in 0..40 {
            let poset = connected(2 + 2 * seed as usize, seed as usize % 4, seed);
            let expected = Network::new(&poset, &control).unwrap().ranks(&control).unwrap();
            let found = ranks(&poset, &control).unwrap().unwrap();
            assert!(itertools::zip_eq(found, expected).all(|(x, y)| (x - y).abs() < 1e-12));
        }
    }
}

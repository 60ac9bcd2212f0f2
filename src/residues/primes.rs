//! The primes just below 2³¹, and the Chinese remainder theorem.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{LANES, Lanes};
use crate::{Control, Result};

pub(super) fn power(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result * base % modulus;
        }
        base = base * base % modulus;
        exponent >>= 1;
    }
    result
}

/// The Miller–Rabin test, whose bases 2, 7 and 61 leave no doubt below 2³² (Jaeschke 1993).
fn is_prime(n: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    let passes = |base| {
        let first = power(base, (n - 1) >> twos, n);
        let squares = std::iter::successors(Some(first), |x| Some(x * x % n));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    };
    [3, 5, 7, 11, 13, 17, 19].iter().all(|&small| !n.is_multiple_of(small))
        && [2, 7, 61].into_iter().all(passes)
}

/// The fewest primes whose product exceeds 2^`bits`.
pub fn primes(bits: f64) -> Vec<u32> {
    enough(bits, 1)
}

/// The same in whole batches.
pub fn batches(bits: f64) -> Vec<Lanes> {
    in_batches(&enough(bits, LANES))
}

fn enough(bits: f64, multiple: usize) -> Vec<u32> {
    let mut candidates = (0..1u32 << 30).rev().map(|k| 2 * k + 1).filter(|&n| is_prime(n.into()));
    let mut primes = Vec::new();
    // The spare bit outweighs any rounding in the sums of logarithms.
    let mut missing = bits + 1.0;
    while missing > 0.0 || primes.len() % multiple != 0 {
        let prime = candidates.next().expect("there are 10⁸ primes");
        missing -= f64::from(prime).log2();
        primes.push(prime);
    }
    primes
}

/// Spare lanes repeat the first prime, which is the largest. So what they read is always a residue.
pub fn in_batches(primes: &[u32]) -> Vec<Lanes> {
    let batch = |some: &[u32]| Lanes(std::array::from_fn(|i| *some.get(i).unwrap_or(&primes[0])));
    primes.chunks(LANES).map(batch).collect()
}

/// The least non-negative integer with these residues.
pub fn reconstruct(primes: &[u32], residues: &[u32], control: &Control) -> Result<BigUint> {
    let (mut value, mut product) = (BigUint::ZERO, BigUint::from(1u8));
    for (&p, &residue) in primes.iter().zip(residues) {
        control.check()?;
        let p = u64::from(p);
        let reduced = |x: &BigUint| (x % p).to_u64().expect("it is below the prime");
        let gap = (u64::from(residue) + p - reduced(&value)) % p;
        value += &product * (gap * power(reduced(&product), p - 2, p) % p);
        product *= p;
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_primes_are_prime() {
        for p in batches(3000.0).iter().flat_map(|batch| batch.0) {
            assert!((2..46_341).all(|d| p % d != 0), "{p}");
        }
    }

    #[test]
    fn numbers_at_each_boundary_are_recovered() {
        for bits in (245..250).chain(493..498).chain(28..33).chain([0, 1, 5000]) {
            let value: BigUint = BigUint::from(1u8) << bits;
            let whole_batches = bytemuck::cast_slice(&batches(f64::from(bits))).to_vec();
            for primes in [whole_batches, primes(f64::from(bits))] {
                let residues: Vec<_> =
                    primes.iter().map(|p| (&value % p).to_u32().unwrap()).collect();
                assert_eq!(reconstruct(&primes, &residues, &Control::default()), Ok(value.clone()));
            }
        }
    }
}

//! Integers that are given as ratios of factorials: multinomials and hook formulas.

use std::iter::repeat_n;

use num_bigint::BigUint;

/// The largest n whose factorial fits in 128 bits.
pub const MAX_SMALL: usize = 34;

pub const FACTORIALS: [u128; MAX_SMALL + 1] = {
    let mut table = [1; MAX_SMALL + 1];
    let mut n = 1;
    while n <= MAX_SMALL {
        table[n] = table[n - 1] * n as u128;
        n += 1;
    }
    table
};

/// The hook formula, rounded down, for at most [`MAX_SMALL`] hooks.
#[inline(always)]
pub fn small_hook_formula(hooks: &[usize]) -> u128 {
    // Twelve hooks fit in a word, and three words multiply faster than a chain of wide products.
    let (triples, rest) = hooks.as_chunks::<3>();
    let mut words: [u64; 3] = std::array::from_fn(|i| rest.get(i).map_or(1, |&hook| hook as u64));
    for triple in triples {
        words = std::array::from_fn(|i| words[i] * triple[i] as u64);
    }
    FACTORIALS[hooks.len()] / words.into_iter().map(u128::from).product::<u128>()
}

/// The exponent of k! for each k. Primes cancel before anything is multiplied.
#[derive(Clone, Debug)]
pub struct Factorials(Vec<i64>);

impl Factorials {
    /// The number 1, with room for the factorials up to n!.
    pub fn new(n: usize) -> Self {
        Self(vec![0; n + 1])
    }

    /// Multiplies by the number of ways to interleave sequences of these lengths.
    pub fn shuffle(&mut self, lengths: impl Iterator<Item = usize>) {
        let total: usize = lengths.inspect(|&length| self.0[length] -= 1).sum();
        self.0[total] += 1;
    }

    /// The hook formula: n! over the product of n `hooks`.
    pub fn of_hooks(hooks: &[usize]) -> Self {
        let mut ratio = Self::new(hooks.len());
        ratio.0[hooks.len()] += 1;
        for &hook in hooks {
            ratio.0[hook] -= 1;
            ratio.0[hook - 1] += 1;
        }
        ratio
    }

    /// The ratio, rounded down.
    pub fn value(&self) -> BigUint {
        let mut exponents = self.0.clone();
        let n = exponents.len() - 1;
        for k in (1..n).rev() {
            exponents[k] += exponents[k + 1];
        }
        for k in (4..=n).rev() {
            if exponents[k] != 0
                && let Some(divisor) = (2..=k.isqrt()).find(|d| k % d == 0)
            {
                let exponent = std::mem::take(&mut exponents[k]);
                exponents[divisor] += exponent;
                exponents[k / divisor] += exponent;
            }
        }
        let side = |sign: i64| {
            let copies = |k: usize| repeat_n(k as u128, (sign * exponents[k]).max(0) as usize);
            let (mut words, mut word) = (Vec::new(), 1u128);
            for prime in (2..=n).flat_map(copies) {
                word = word.checked_mul(prime).unwrap_or_else(|| {
                    words.push(word.into());
                    prime
                });
            }
            product(&words) * word
        };
        side(1) / side(-1)
    }
}

/// Multiplies in a balanced tree, so that long numbers meet few times.
pub fn product(factors: &[BigUint]) -> BigUint {
    match factors {
        [] | [_] | [_, _] => factors.iter().product(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

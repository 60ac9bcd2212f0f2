//! The integers modulo one batch of primes, in Montgomery's form: x is held as 2³² x.

use super::primes::power;
use super::vectors::Portable;
use super::{Instructions, Lanes, Vectors, vectorised};

/// A batch of primes, with the small integers and their reciprocals.
pub struct Field {
    pub instructions: Instructions,
    primes: Lanes,
    inverse: Lanes,
    integers: Vec<Lanes>,
    reciprocals: Vec<Lanes>,
    factorial: Lanes,
}

impl Field {
    /// Tabulates `0..=n`.
    pub fn new(primes: Lanes, n: usize, instructions: Instructions) -> Self {
        // Each of Newton's steps doubles the number of right bits, from 3.
        let newton =
            |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        let inverse = Lanes(primes.0.map(newton));
        let one = Lanes(primes.0.map(|p| ((1u64 << 32) % u64::from(p)) as u32));
        let (integers, reciprocals) = (Vec::new(), Vec::new());
        let mut field =
            Self { instructions, primes, inverse, integers, reciprocals, factorial: one };
        let (mut integers, mut reciprocals) = (vec![Lanes::ZERO; n + 1], vec![one; n + 1]);
        field.factorial = vectorised!(instructions, |vectors| {
            let m = field.with(vectors);
            let mut factorial = one;
            for k in 1..=n {
                integers[k] = m.add(integers[k - 1], one);
                reciprocals[k] = factorial;
                factorial = m.mul(factorial, integers[k]);
            }
            // One inversion serves all: 1/k = (k-1)!/k!.
            let mut divisor = invert(factorial, primes);
            for k in (1..=n).rev() {
                reciprocals[k] = m.mul(reciprocals[k], divisor);
                divisor = m.mul(divisor, integers[k]);
            }
            factorial
        });
        Self { integers, reciprocals, ..field }
    }

    #[inline(always)]
    pub fn with<V: Vectors>(&self, vectors: V) -> Arithmetic<'_, V> {
        let Self { primes, inverse, ref integers, ref reciprocals, .. } = *self;
        Arithmetic { vectors, primes, inverse, integers, reciprocals }
    }

    pub fn primes(&self) -> Lanes {
        self.primes
    }

    pub fn one(&self) -> Lanes {
        self.integers[1]
    }

    pub fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        Portable.add(a, b, self.primes)
    }

    pub fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        vectorised!(self.instructions, |vectors| self.with(vectors).mul(a, b))
    }

    /// The plain residues of n! times `volume`.
    pub fn count_of(&self, volume: Lanes) -> Lanes {
        self.mul(self.mul(volume, self.factorial), Lanes([1; super::LANES]))
    }
}

fn invert(x: Lanes, primes: Lanes) -> Lanes {
    Lanes(std::array::from_fn(|lane| {
        let p = u64::from(primes.0[lane]);
        let scale = (u64::MAX % p + 1) % p;
        (power(x.0[lane].into(), p - 2, p) * scale % p) as u32
    }))
}

/// A [`Field`] bound to an instruction set, small enough to stay in registers.
#[derive(Clone, Copy)]
pub struct Arithmetic<'a, V> {
    vectors: V,
    primes: Lanes,
    inverse: Lanes,
    pub integers: &'a [Lanes],
    pub reciprocals: &'a [Lanes],
}

impl<V: Vectors> Arithmetic<'_, V> {
    #[inline(always)]
    pub fn add(self, a: Lanes, b: Lanes) -> Lanes {
        self.vectors.add(a, b, self.primes)
    }

    #[inline(always)]
    pub fn sub(self, a: Lanes, b: Lanes) -> Lanes {
        self.vectors.sub(a, b, self.primes)
    }

    #[inline(always)]
    pub fn mul(self, a: Lanes, b: Lanes) -> Lanes {
        self.reduce(self.product(a, b))
    }

    #[inline(always)]
    pub fn product(self, a: Lanes, b: Lanes) -> V::Wide {
        self.vectors.product(a, b)
    }

    /// Hints that `address` will soon be read.
    #[inline(always)]
    pub fn prefetch<T>(self, address: *const T) {
        self.vectors.prefetch(address);
    }

    /// a b + c d.
    #[inline(always)]
    pub fn two_products(self, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> V::Wide {
        self.vectors.add_wide(self.product(a, b), self.product(c, d))
    }

    #[inline(always)]
    pub fn add_wide(self, a: V::Wide, b: V::Wide) -> V::Wide {
        self.vectors.trim(self.vectors.add_wide(a, b), self.primes)
    }

    #[inline(always)]
    pub fn reduce(self, sum: V::Wide) -> Lanes {
        self.vectors.reduce(sum, self.primes, self.inverse)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::residues::batches;

    #[test]
    fn every_instruction_set_agrees_with_integer_arithmetic_at_the_extremes() {
        let primes = batches(1.0)[0];
        for instructions in Instructions::available() {
            let field = Field::new(primes, 9, instructions);
            vectorised!(instructions, |vectors| {
                let m = field.with(vectors);
                let plain = |x| m.mul(x, Lanes([1; 8]));
                assert_eq!(plain(m.mul(m.integers[8], m.reciprocals[4])), Lanes([2; 8]));
                let minus_one = m.sub(m.integers[2], m.integers[3]);
                assert_eq!(plain(minus_one), Lanes(primes.0.map(|p| p - 1)));
                let largest = Lanes(primes.0.map(|p| p - 1));
                let square = m.product(largest, largest);
                let pair = m.two_products(largest, largest, largest, largest);
                let nine = (0..4).fold(square, |sum, _| m.add_wide(sum, pair));
                assert_eq!(m.reduce(nine), m.mul(m.reduce(square), m.integers[9]));
            });
        }
    }
}

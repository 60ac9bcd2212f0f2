//! The arithmetic of the passes: doubles for rounded results, and residues for exact ones.
//!
//! *Chances* lie in `[0, 1]`. *Volumes* run from 1 / n! to n!, so large posets need [`Wide`] ones.
//! No pass subtracts, so rounding errors stay relative.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::wide::Wide;
use crate::residues::{Field, Instructions, Lanes, vectorised};

/// Up to this many elements, n! and 1 / n! fit a double with room to spare.
pub const FITS_A_DOUBLE: usize = 160;

pub trait Numbers: Sync {
    type Number: Copy + PartialEq + Send + Sync;
    const ZERO: Self::Number;

    fn integer(&self, k: usize) -> Self::Number;
    fn add(&self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn mul(&self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn inverse(&self, a: Self::Number) -> Self::Number;

    #[inline(always)]
    fn one(&self) -> Self::Number {
        self.integer(1)
    }

    #[inline(always)]
    fn reciprocal(&self, k: usize) -> Self::Number {
        self.inverse(self.integer(k))
    }

    #[inline(always)]
    fn add_scaled(&self, sums: &mut [Self::Number], terms: &[Self::Number], factor: Self::Number) {
        for (sum, &term) in sums.iter_mut().zip(terms) {
            *sum = self.add(*sum, self.mul(term, factor));
        }
    }

    /// Adds the product of two polynomials to the start of `sums`.
    #[inline(always)]
    fn add_product(&self, sums: &mut [Self::Number], a: &[Self::Number], b: &[Self::Number]) {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        for (shift, &factor) in short.iter().enumerate() {
            self.add_scaled(&mut sums[shift..], long, factor);
        }
    }
}

pub trait Chances: Numbers {
    /// 1 − `a`.
    fn complement(&self, a: Self::Number) -> Self::Number;
    /// The value, if it is rounded. Of an exact one it tells only whether it is 0.
    fn roughly(&self, a: Self::Number) -> f64;
    fn fractions(&self, parts: &[BigUint], whole: &BigUint) -> Vec<Self::Number>;
}

pub type Chance<V> = <<V as Volumes>::Chances as Numbers>::Number;

pub trait Volumes: Numbers {
    type Chances: Chances;

    fn chances(&self) -> &Self::Chances;
    /// A quotient of volumes as a chance.
    fn chance(&self, quotient: Self::Number) -> Chance<Self>;

    /// The unit in which a pass measures what belongs to a node of this volume. Results do not
    /// depend on it. With the volume itself, all that a pass holds are probabilities.
    #[inline(always)]
    fn unit(&self, volume: Self::Number) -> Self::Number {
        volume
    }

    #[inline(always)]
    fn per_unit(&self, volume: Self::Number) -> Self::Number {
        self.inverse(volume)
    }
}

pub struct Doubles;

impl Numbers for Doubles {
    type Number = f64;
    const ZERO: f64 = 0.0;

    #[inline(always)]
    fn integer(&self, k: usize) -> f64 {
        f64::from(k as i32)
    }

    #[inline(always)]
    fn add(&self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn mul(&self, a: f64, b: f64) -> f64 {
        a * b
    }

    #[inline(always)]
    fn inverse(&self, a: f64) -> f64 {
        1.0 / a
    }
}

impl Chances for Doubles {
    fn complement(&self, a: f64) -> f64 {
        1.0 - a
    }

    #[inline(always)]
    fn roughly(&self, a: f64) -> f64 {
        a
    }

    fn fractions(&self, parts: &[BigUint], whole: &BigUint) -> Vec<f64> {
        const PRECISION: u16 = 1000;
        let scaled = |part: &BigUint| ((part << PRECISION) / whole).to_f64().unwrap_or_default();
        parts.iter().map(|part| scaled(part) / f64::from(PRECISION).exp2()).collect()
    }
}

impl Volumes for Doubles {
    type Chances = Self;

    fn chances(&self) -> &Self {
        self
    }

    #[inline(always)]
    fn chance(&self, quotient: f64) -> f64 {
        quotient
    }
}

pub struct Wides;

impl Numbers for Wides {
    type Number = Wide;
    const ZERO: Wide = Wide::ZERO;

    #[inline(always)]
    fn integer(&self, k: usize) -> Wide {
        Wide::from(k as f64)
    }

    #[inline(always)]
    fn add(&self, a: Wide, b: Wide) -> Wide {
        a + b
    }

    #[inline(always)]
    fn mul(&self, a: Wide, b: Wide) -> Wide {
        a * b
    }

    #[inline(always)]
    fn inverse(&self, a: Wide) -> Wide {
        a.inverse()
    }
}

impl Volumes for Wides {
    type Chances = Doubles;

    fn chances(&self) -> &Doubles {
        &Doubles
    }

    #[inline(always)]
    fn chance(&self, quotient: Wide) -> f64 {
        quotient.narrow()
    }
}

/// Fractions modulo a batch of primes, none of which may divide the number of extensions.
pub struct Residues(Field);

impl Residues {
    /// For a poset of `n` elements.
    pub fn new(primes: Lanes, n: usize) -> Self {
        Self(Field::new(primes, n + 1, Instructions::default()))
    }

    /// The plain residues of `whole` times each of the `chances`.
    pub fn scale_up(&self, chances: &mut [Lanes], whole: &BigUint) {
        let plain = self.each(|_, p| whole % p);
        for chance in chances {
            *chance = self.mul(*chance, plain);
        }
    }

    /// Applies `residue` to each lane's index and prime.
    fn each(&self, residue: impl Fn(usize, &BigUint) -> BigUint) -> Lanes {
        let primes = self.0.primes().0.map(BigUint::from);
        let reduced = |lane| (residue(lane, &primes[lane]) % &primes[lane]).to_u32();
        Lanes(std::array::from_fn(|lane| reduced(lane).expect("it is below the prime")))
    }
}

impl Numbers for Residues {
    type Number = Lanes;
    const ZERO: Lanes = Lanes::ZERO;

    fn integer(&self, k: usize) -> Lanes {
        vectorised!(self.0.instructions, |vectors| self.0.with(vectors).integers[k])
    }

    fn reciprocal(&self, k: usize) -> Lanes {
        vectorised!(self.0.instructions, |vectors| self.0.with(vectors).reciprocals[k])
    }

    fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        vectorised!(self.0.instructions, |vectors| self.0.with(vectors).add(a, b))
    }

    fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        self.0.mul(a, b)
    }

    fn inverse(&self, a: Lanes) -> Lanes {
        let inverse = |lane: usize, p: &BigUint| BigUint::from(a.0[lane]).modinv(p);
        // The residues hold 2³² x.
        self.each(|lane, p| inverse(lane, p).expect("no prime divides a count") << 64)
    }

    fn add_scaled(&self, sums: &mut [Lanes], terms: &[Lanes], factor: Lanes) {
        vectorised!(self.0.instructions, |vectors| {
            let m = self.0.with(vectors);
            for (sum, &term) in sums.iter_mut().zip(terms) {
                *sum = m.add(*sum, m.mul(term, factor));
            }
        });
    }
}

impl Chances for Residues {
    fn complement(&self, a: Lanes) -> Lanes {
        vectorised!(self.0.instructions, |vectors| self.0.with(vectors).sub(self.0.one(), a))
    }

    fn roughly(&self, a: Lanes) -> f64 {
        f64::from(a != Lanes::ZERO)
    }

    fn fractions(&self, parts: &[BigUint], whole: &BigUint) -> Vec<Lanes> {
        let residue = |x: &BigUint| self.each(|_, p| (x % p) << 32);
        let share = self.inverse(residue(whole));
        parts.iter().map(|part| self.mul(residue(part), share)).collect()
    }
}

/// The volume of a node may be a multiple of a prime, so the unit is 1.
impl Volumes for Residues {
    type Chances = Self;

    fn chances(&self) -> &Self {
        self
    }

    fn chance(&self, quotient: Lanes) -> Lanes {
        quotient
    }

    fn unit(&self, _: Lanes) -> Lanes {
        self.one()
    }

    fn per_unit(&self, _: Lanes) -> Lanes {
        self.one()
    }
}

/// k! and its inverse, for k up to some n.
pub struct Factorials<N> {
    pub of: Vec<N>,
    pub inverse: Vec<N>,
}

impl<N: Copy> Factorials<N> {
    pub fn new(numbers: &impl Numbers<Number = N>, n: usize) -> Self {
        let (mut of, mut inverse) = (vec![numbers.one()], vec![numbers.one()]);
        for k in 1..=n {
            of.push(numbers.mul(of[k - 1], numbers.integer(k)));
            inverse.push(numbers.mul(inverse[k - 1], numbers.reciprocal(k)));
        }
        Self { of, inverse }
    }

    /// The ways to shuffle `a` things with `b` others.
    #[inline(always)]
    pub fn shuffles(&self, numbers: &impl Numbers<Number = N>, a: usize, b: usize) -> N {
        numbers.mul(numbers.mul(self.of[a + b], self.inverse[a]), self.inverse[b])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_binomials_of_a_long_row_sum_to_a_power_of_two() {
        let n = 5000;
        let factorials = Factorials::new(&Wides, n);
        let row = Wide::sum((0..=n).map(|k| factorials.shuffles(&Wides, k, n - k)));
        assert!(((0..n).fold(row, |row, _| row * Wide::from(0.5)).narrow() - 1.0).abs() < 1e-12);
        assert!(factorials.inverse[n].narrow().abs() < f64::MIN_POSITIVE);
    }
}

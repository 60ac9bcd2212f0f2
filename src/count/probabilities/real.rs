//! Non-negative reals for sums of products that run from 1 / n! to n!.

use std::ops::{Add, Mul};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Up to this many elements, n! and 1 / n! fit a double with room to spare.
pub const FITS_A_DOUBLE: usize = 160;

pub trait Real: Copy + Send + Sync + From<f64> + Add<Output = Self> + Mul<Output = Self> {
    const ZERO: Self;

    fn inverse(self) -> Self;

    /// The nearest double.
    fn narrow(self) -> f64;

    fn sum(values: impl IntoIterator<Item = Self>) -> Self {
        values.into_iter().fold(Self::ZERO, Self::add)
    }
}

impl Real for f64 {
    const ZERO: Self = 0.0;

    fn inverse(self) -> Self {
        1.0 / self
    }

    fn narrow(self) -> f64 {
        self
    }
}

/// `mantissa * STEP^steps`, where the mantissa is zero or within a factor `HALF_STEP` of 1.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    mantissa: f64,
    steps: i32,
}

const HALF_STEP: f64 = f64::from_bits((1023 + 250) << 52);
const STEP: f64 = HALF_STEP * HALF_STEP;

impl Wide {
    #[inline(always)]
    fn new(mantissa: f64, steps: i32) -> Self {
        if mantissa >= HALF_STEP {
            Self { mantissa: mantissa * (1.0 / STEP), steps: steps + 1 }
        } else if mantissa >= 1.0 / HALF_STEP {
            Self { mantissa, steps }
        } else if mantissa > 0.0 {
            Self { mantissa: mantissa * STEP, steps: steps - 1 }
        } else {
            Self::ZERO
        }
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        let nearer = Self::new(value, 0);
        Self::new(nearer.mantissa, nearer.steps)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.steps >= other.steps { (self, other) } else { (other, self) };
        match large.steps - small.steps {
            0 => Self::new(large.mantissa + small.mantissa, large.steps),
            1 => Self::new(large.mantissa + small.mantissa * (1.0 / STEP), large.steps),
            _ => large,
        }
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.steps + other.steps)
    }
}

impl Real for Wide {
    const ZERO: Self = Self { mantissa: 0.0, steps: i32::MIN / 4 };

    fn inverse(self) -> Self {
        Self::new(1.0 / self.mantissa, -self.steps)
    }

    fn narrow(self) -> f64 {
        (0..self.steps.unsigned_abs().min(3))
            .fold(self.mantissa, |value, _| value * if self.steps > 0 { STEP } else { 1.0 / STEP })
    }
}

/// k! and its inverse for k up to some n.
pub struct Factorials<T> {
    pub of: Vec<T>,
    pub inverse: Vec<T>,
}

impl<T: Real> Factorials<T> {
    pub fn new(n: usize) -> Self {
        let mut of = vec![T::from(1.0)];
        for k in 1..=n {
            of.push(of[k - 1] * T::from(k as f64));
        }
        Self { inverse: of.iter().map(|value| value.inverse()).collect(), of }
    }
}

/// `part` / `whole`, for counts of any size.
pub fn ratio(part: &BigUint, whole: &BigUint) -> f64 {
    const PRECISION: u16 = 1000;
    ((part << PRECISION) / whole).to_f64().unwrap_or_default() / f64::from(PRECISION).exp2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomials_of_a_long_row_sum_to_a_power_of_two() {
        let n = 5000;
        let Factorials { of, inverse } = Factorials::<Wide>::new(n);
        let row = Wide::sum((0..=n).map(|k| of[n] * inverse[k] * inverse[n - k]));
        assert!(((0..n).fold(row, |row, _| row * Wide::from(0.5)).narrow() - 1.0).abs() < 1e-12);
        assert!(inverse[n].narrow().abs() < f64::MIN_POSITIVE);
    }
}

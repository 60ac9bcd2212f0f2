//! Non-negative reals with the precision of a double and a far wider range.

use std::ops::{Add, Mul};

/// `mantissa * STEP^steps`, where the mantissa is zero or within a factor `HALF_STEP` of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    mantissa: f64,
    steps: i32,
}

const HALF_STEP: f64 = f64::from_bits((1023 + 250) << 52);
const STEP: f64 = HALF_STEP * HALF_STEP;

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, steps: i32::MIN / 4 };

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

    #[inline(always)]
    pub fn inverse(self) -> Self {
        Self::new(1.0 / self.mantissa, -self.steps)
    }

    /// The nearest double.
    #[inline(always)]
    pub fn narrow(self) -> f64 {
        (0..self.steps.unsigned_abs().min(3))
            .fold(self.mantissa, |value, _| value * if self.steps > 0 { STEP } else { 1.0 / STEP })
    }

    pub fn sum(values: impl IntoIterator<Item = Self>) -> Self {
        values.into_iter().fold(Self::ZERO, Self::add)
    }
}

impl From<f64> for Wide {
    #[inline(always)]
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

//! Polynomials in the basis t^k (1 - t)^(degree - k), where nothing is ever subtracted.
//!
//! The degree counts elements and k those below t. Times k! (degree - k)!, a coefficient is a
//! number of arrangements, and an integral is a running sum of those.

use super::Side;
use crate::count::probabilities::real::{Factorials, Real};

/// Coefficients outside `first..first + coefficients.len()` are zero.
#[derive(Clone, Debug)]
pub struct Polynomial<T> {
    pub degree: usize,
    pub first: usize,
    pub coefficients: Vec<T>,
}

impl<T: Real> Polynomial<T> {
    pub const ZERO: Self = Self { degree: 0, first: 0, coefficients: Vec::new() };

    pub fn one() -> Self {
        Self { degree: 0, first: 0, coefficients: vec![T::from(1.0)] }
    }

    pub fn set_one(&mut self) {
        self.set_zero();
        self.coefficients.push(T::from(1.0));
    }

    pub fn set_zero(&mut self) {
        (self.degree, self.first) = (0, 0);
        self.coefficients.clear();
    }

    pub fn bytes(&self) -> usize {
        self.coefficients.capacity() * size_of::<T>()
    }

    /// Each k with its number of arrangements.
    pub fn arrangements<'a>(
        &'a self,
        factorials: &'a Factorials<T>,
    ) -> impl Iterator<Item = (usize, T)> + Clone + 'a {
        let scaled =
            |(k, &c): (usize, &T)| (k, c * (factorials.of[k] * factorials.of[self.degree - k]));
        (self.first..).zip(&self.coefficients).map(scaled)
    }

    /// The coefficients `first..first + len`, which are stored from now on.
    #[inline(always)]
    fn window(&mut self, first: usize, len: usize) -> &mut [T] {
        if self.coefficients.is_empty() {
            self.first = first;
        } else if first < self.first {
            self.coefficients.splice(0..0, std::iter::repeat_n(T::ZERO, self.first - first));
            self.first = first;
        }
        let start = first - self.first;
        if self.coefficients.len() < start + len {
            self.coefficients.resize(start + len, T::ZERO);
        }
        &mut self.coefficients[start..start + len]
    }

    /// Adds `a * b`, which must have the degree of anything added before.
    #[inline(always)]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        self.degree = a.degree + b.degree;
        let (short, long) =
            if a.coefficients.len() < b.coefficients.len() { (a, b) } else { (b, a) };
        let len = a.coefficients.len() + b.coefficients.len() - 1;
        let window = self.window(a.first + b.first, len);
        for (shift, &factor) in short.coefficients.iter().enumerate() {
            for (sum, &value) in window[shift..].iter_mut().zip(&long.coefficients) {
                *sum = *sum + factor * value;
            }
        }
    }

    #[inline(always)]
    pub fn set_product(&mut self, a: &Self, b: &Self) {
        self.set_zero();
        self.add_product(a, b);
    }

    /// The integral over the points on this side of t.
    pub fn integral(&self, side: Side, factorials: &Factorials<T>) -> Self {
        let (degree, end) = (self.degree + 1, self.first + self.coefficients.len());
        let (first, len, shift) = match side {
            Side::Above => (0, end, 0),
            Side::Below => (self.first + 1, degree - self.first, self.first),
        };
        let mut coefficients = vec![T::ZERO; len];
        for (k, count) in self.arrangements(factorials) {
            coefficients[k - shift] = count;
        }
        let mut sum = T::ZERO;
        for step in 0..len {
            let index = if side == Side::Above { len - 1 - step } else { step };
            let k = first + index;
            sum = sum + coefficients[index];
            coefficients[index] = sum * (factorials.inverse[k] * factorials.inverse[degree - k]);
        }
        Self { degree, first, coefficients }
    }
}

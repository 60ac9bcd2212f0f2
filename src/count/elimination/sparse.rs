//! Sparse polynomials in several variables.
//!
//! A monomial is one integer whose digits are its exponents, so a product of monomials is a sum.

use crate::control::Reservation;
use crate::residues::{Arithmetic, Lanes, Vectors};
use crate::{Control, Result};

#[derive(Clone, Debug, Default)]
pub struct Sparse {
    pub monomials: Vec<u32>,
    pub coefficients: Vec<Lanes>,
}

impl Sparse {
    pub const TERM_BYTES: usize = size_of::<u32>() + size_of::<Lanes>();

    pub fn len(&self) -> usize {
        self.monomials.len()
    }

    #[inline(always)]
    pub fn push(&mut self, monomial: u32, coefficient: Lanes) {
        self.monomials.push(monomial);
        self.coefficients.push(coefficient);
    }

    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = (u32, Lanes)> {
        self.monomials.iter().copied().zip(self.coefficients.iter().copied())
    }
}

/// Collects like terms.
pub struct Accumulator<'a> {
    /// For each monomial, one more than its place in `sum`, or 0.
    places: Vec<u32>,
    sum: Sparse,
    memory: Reservation<'a>,
}

impl<'a> Accumulator<'a> {
    pub fn new(control: &'a Control) -> Result<Self> {
        Ok(Self { places: Vec::new(), sum: Sparse::default(), memory: control.reserve(0)? })
    }

    /// Makes room for every monomial below this one.
    pub fn allow(&mut self, monomials: usize, control: &Control) -> Result<()> {
        let missing = monomials.saturating_sub(self.places.len());
        self.memory.grow(&mut self.places, missing)?;
        while self.places.len() < monomials {
            self.places.resize(monomials.min(self.places.len() + (1 << 22)), 0);
            control.check()?;
        }
        Ok(())
    }

    /// Adds `factor` times the monomial `shift` times `polynomial`.
    #[inline(always)]
    pub fn add<V: Vectors>(
        &mut self,
        m: Arithmetic<V>,
        polynomial: &Sparse,
        shift: u32,
        factor: Lanes,
    ) -> Result<()> {
        self.memory.grow(&mut self.sum.monomials, polynomial.len())?;
        self.memory.grow(&mut self.sum.coefficients, polynomial.len())?;
        for (monomial, coefficient) in polynomial.terms() {
            let product = m.mul(coefficient, factor);
            let place = &mut self.places[(monomial + shift) as usize];
            if *place == 0 {
                self.sum.push(monomial + shift, product);
                *place = self.sum.len() as u32;
            } else {
                let total = &mut self.sum.coefficients[*place as usize - 1];
                *total = m.add(*total, product);
            }
        }
        Ok(())
    }

    /// The terms so far, some of which may have cancelled.
    pub fn sum(&self) -> &Sparse {
        &self.sum
    }

    pub fn clear(&mut self) {
        for monomial in self.sum.monomials.drain(..) {
            self.places[monomial as usize] = 0;
        }
        self.sum.coefficients.clear();
    }

    /// Takes the terms that did not cancel, sorted into `parts`, and charges them to `memory`.
    /// `sort` gives the part of a monomial, and what it is called there.
    #[inline(always)]
    pub fn take(
        &mut self,
        parts: usize,
        sort: impl Fn(u32) -> (u32, u32),
        memory: &mut Reservation,
    ) -> Result<Vec<Sparse>> {
        let (mut lens, mut sorted) = (vec![0; parts], Vec::with_capacity(self.sum.len()));
        for &monomial in &self.sum.monomials {
            let (part, renamed) = sort(monomial);
            lens[part as usize] += 1;
            sorted.push((part, renamed));
        }
        lens.truncate(lens.iter().rposition(|&len| len > 0).map_or(0, |last| last + 1));
        memory.resize(
            memory.bytes() + sorted.len() * Sparse::TERM_BYTES + lens.len() * size_of::<Sparse>(),
        )?;
        let room = |len| Sparse {
            monomials: Vec::with_capacity(len),
            coefficients: Vec::with_capacity(len),
        };
        let mut taken: Vec<Sparse> = lens.into_iter().map(room).collect();
        for (&(part, monomial), coefficient) in sorted.iter().zip(&self.sum.coefficients) {
            if coefficient.0.iter().fold(0, |any, lane| any | lane) != 0 {
                taken[part as usize].push(monomial, *coefficient);
            }
        }
        self.clear();
        Ok(taken)
    }
}

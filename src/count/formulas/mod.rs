//! Posets that a formula counts: a product of [`hooks`], or the [`pfaffian`] of a skew [`shape`].

mod hooks;
mod pfaffian;
mod shape;

use bytemuck::cast_slice;
use num_bigint::BigUint;

pub use self::hooks::hook_product;
use self::shape::Shape;
use super::estimate::Estimate;
use crate::residues::{self, Instructions, LANES, Lanes};
use crate::{Control, Poset, Result};

/// Nanoseconds for an entry of the matrix, and for a pair of batches in the reconstruction.
const ENTRY_NANOSECONDS: f64 = 2.0;
const RECONSTRUCTION_NANOSECONDS: f64 = 150.0;
const BITS_PER_BATCH: f64 = (31 * LANES) as f64;

/// A connected skew shape, plain or shifted.
#[derive(Clone, Debug)]
pub struct Determinant(Shape);

impl Determinant {
    /// The cheapest drawing of `poset` as a shape, if it has one.
    ///
    /// ```
    /// use ranktests::{Control, Poset, count::formulas::Determinant};
    /// let zigzag = Poset::new(6, &[(0, 1), (2, 1), (2, 3), (4, 3), (4, 5)]).unwrap();
    /// let shape = Determinant::new(&zigzag).unwrap();
    /// assert_eq!(shape.count(10.0, Default::default(), &Control::default()), Ok(61u8.into()));
    /// ```
    pub fn new(poset: &Poset) -> Option<Self> {
        let cost = |shape: &Shape| pfaffian::needs(shape).products as u64;
        Shape::drawings(poset).into_iter().min_by_key(cost).map(Self)
    }

    /// For a count of at most 2^`bits`.
    pub fn estimate(&self, bits: f64) -> Estimate {
        let (needs, batches) = (pfaffian::needs(&self.0), (bits / BITS_PER_BATCH).ceil());
        let each = ENTRY_NANOSECONDS * needs.products + RECONSTRUCTION_NANOSECONDS * batches;
        Estimate {
            seconds: 1e-9 * batches * each,
            bytes: needs.bytes as f64,
            ..Estimate::default()
        }
    }

    /// The count, which must be at most 2^`bits`.
    pub fn count(
        &self,
        bits: f64,
        instructions: Instructions,
        control: &Control,
    ) -> Result<BigUint> {
        let bytes = pfaffian::needs(&self.0).bytes;
        let threaded =
            self.estimate(bits).seconds > 1e-3 && bytes * control.threads() < control.free_memory();
        let attempt = |(): &mut (), &primes: &Lanes| {
            let _memory = control.reserve(bytes)?;
            let residues = pfaffian::residues(&self.0, primes, instructions, control)?;
            control.advance(1)?;
            Ok(residues.map(|residues| (primes, residues)))
        };
        // A batch that fails is made up for by a further one.
        let (mut found, mut tried) = (Vec::new(), 0);
        loop {
            let batches = residues::batches(bits + BITS_PER_BATCH * (tried - found.len()) as f64);
            if batches.len() == tried {
                let (primes, residues): (Vec<Lanes>, Vec<Lanes>) = found.into_iter().unzip();
                return residues::reconstruct(cast_slice(&primes), cast_slice(&residues), control);
            }
            control.begin((batches.len() - tried) as u64);
            let results = control.map_with(batches[tried..].iter(), threaded, || (), attempt)?;
            found.extend(results.into_iter().flatten());
            tried = batches.len();
        }
    }
}

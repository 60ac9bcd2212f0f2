//! Counts maximal chains level by level: those that reach an ideal are the sum over its lower covers.

use num_bigint::BigUint;

use super::Lattice;
use crate::{Control, Result};

/// An ideal has fewer than 2^5 lower covers, so a sum needs at most this many more bits.
const GROWTH_BITS: u32 = 5;
const CHECK_INTERVAL: usize = 1 << 10;

impl Lattice {
    pub fn count_maximal_chains(&self, control: &Control) -> Result<BigUint> {
        control.begin(self.ideal_count() as u64);
        // All counts of a level have the same number of limbs, the lowest first.
        let (mut counts, mut limbs, mut _charge) = (vec![1u64], 1, control.reserve(0)?);
        for size in 0..self.extension.len() {
            let is_nearly_full = |count: &[u64]| count[limbs - 1].leading_zeros() < GROWTH_BITS;
            let wider = limbs + usize::from(counts.chunks(limbs).any(is_nearly_full));
            let above = self.level(size + 1);
            let mut charge = control.reserve(0)?;
            let mut sums = charge.filled(0, above.len() * wider)?;
            for (ideal, count) in self.level(size).zip(counts.chunks(limbs)) {
                if ideal % CHECK_INTERVAL == 0 {
                    control.advance(CHECK_INTERVAL as u64)?;
                }
                for upper in self.upper_covers(ideal) {
                    add(&mut sums[(upper - above.start) * wider..][..wider], count);
                }
            }
            (counts, limbs, _charge) = (sums, wider, charge);
        }
        let bytes: Vec<u8> = counts.iter().flat_map(|limb| limb.to_le_bytes()).collect();
        Ok(BigUint::from_bytes_le(&bytes))
    }
}

/// Adds `term` to `sum`, which has room for the result and at most one limb more.
fn add(sum: &mut [u64], term: &[u64]) {
    let mut carry = 0;
    for (limb, &other) in sum.iter_mut().zip(term) {
        let total = u128::from(*limb) + u128::from(other) + u128::from(carry);
        (*limb, carry) = (total as u64, (total >> 64) as u64);
    }
    if let Some(top) = sum.get_mut(term.len()) {
        *top += carry;
    }
}

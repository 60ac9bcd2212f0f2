//! Counts chains of ideals, in numbers of equally many limbs that lie side by side.

use num_bigint::BigUint;

use super::Lattice;
use crate::control::Reservation;
use crate::{Control, Result};

/// An ideal has fewer than 2^5 lower covers, so a sum needs at most this many more bits.
const GROWTH_BITS: u32 = 5;
const CHECK_INTERVAL: usize = 1 << 10;

impl Lattice {
    /// Level by level: the chains that reach an ideal are the sum over its lower covers.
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
        Ok(number(&counts))
    }

    /// For each k below `count`, the number of sequences of k ideals in which each holds the last.
    ///
    /// Each k takes one sum over all smaller ideals. Between two ideals just one path adds the
    /// elements in the order of the linear extension, so the sum is one pass over the covers.
    pub fn count_multichains(&self, count: usize, control: &Control) -> Result<Vec<BigUint>> {
        let (ideals, mut charge) = (self.ideal_count(), control.reserve(0)?);
        let covers = self.covers_by_element(&mut charge, control)?;
        let (mut limbs, mut charge) = (1, control.reserve(0)?);
        let mut counts = charge.filled(1u64, ideals)?;
        let mut found = vec![BigUint::from(1u8)];
        control.begin((count * covers.len()) as u64);
        while found.len() < count {
            // The full ideal has the largest count, and no sum has more terms than there are ideals.
            if counts[ideals * limbs - 1].leading_zeros() <= ideals.ilog2() {
                let mut next = control.reserve(0)?;
                let mut wider = next.filled(0, ideals * (limbs + 1))?;
                for (new, old) in wider.chunks_mut(limbs + 1).zip(counts.chunks(limbs)) {
                    new[..limbs].copy_from_slice(old);
                }
                (counts, limbs, charge) = (wider, limbs + 1, next);
            }
            for chunk in covers.chunks(CHECK_INTERVAL) {
                control.advance(chunk.len() as u64)?;
                for &(lower, upper) in chunk {
                    let (terms, sums) = counts.split_at_mut(upper as usize * limbs);
                    add(&mut sums[..limbs], &terms[lower as usize * limbs..][..limbs]);
                }
            }
            found.push(number(&counts[(ideals - 1) * limbs..]));
        }
        drop(charge);
        Ok(found)
    }

    /// The covers, in the order of the elements that they add.
    fn covers_by_element(
        &self,
        charge: &mut Reservation,
        control: &Control,
    ) -> Result<Vec<(u32, u32)>> {
        // With each ideal as the XOR of its places, the two ends of a cover differ by its element.
        let mut marks = charge.filled(0u32, self.ideal_count())?;
        for ideal in 1..marks.len() {
            marks[ideal] = marks[self.parent[ideal] as usize] ^ self.last[ideal];
        }
        let mut next = vec![0; self.extension.len() + 1];
        let mut covers = charge.filled((0, 0), self.cover_count())?;
        for is_measured in [false, true] {
            for (index, (lower, upper)) in self.covers(0..marks.len()).enumerate() {
                if index % CHECK_INTERVAL == 0 {
                    control.check()?;
                }
                let place = (marks[lower] ^ marks[upper]) as usize;
                if is_measured {
                    covers[next[place]] = (lower as u32, upper as u32);
                }
                next[place + usize::from(!is_measured)] += 1;
            }
            for place in 1..next.len() {
                next[place] += next[place - 1];
            }
        }
        Ok(covers)
    }
}

fn number(limbs: &[u64]) -> BigUint {
    let bytes: Vec<u8> = limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    BigUint::from_bytes_le(&bytes)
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

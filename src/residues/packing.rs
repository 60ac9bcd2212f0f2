//! Numbers that are stored with no more residues than a count needs.
//!
//! Arithmetic takes whole batches, so a packed number is read together with the start of the next.
//! The spare lanes then hold nonsense, which never reaches another lane.

use super::{LANES, Lanes};

/// The residues that so many `numbers` take, with room to read a batch of the last.
pub fn packed_len(numbers: usize, primes: usize) -> usize {
    numbers * primes + primes.wrapping_neg() % LANES
}

/// Appends `numbers` to the `packed` ones, and spoils them on the way.
#[inline(always)]
pub fn append(packed: &mut Vec<u32>, numbers: &mut [Lanes], (batches, primes): (usize, usize)) {
    let (count, width) = (numbers.len() / batches, batches * LANES);
    let residues: &mut [u32] = bytemuck::cast_slice_mut(numbers);
    if primes < width {
        for index in 1..count {
            residues.copy_within(index * width..(index + 1) * width, index * primes);
        }
    }
    packed.extend_from_slice(&residues[..count * primes]);
}

/// The first batch of each of the first `count` numbers.
#[inline(always)]
pub fn read(packed: &[u32], primes: usize, count: usize) -> impl Iterator<Item = Lanes> {
    (0..count).map(move |index| {
        let start = index * primes;
        Lanes(packed[start..start + LANES].try_into().expect("it is a batch"))
    })
}

/// Fills `numbers` from the first of the `packed` ones.
#[inline(always)]
pub fn unpack(packed: &[u32], primes: usize, numbers: &mut [Lanes]) {
    for (index, number) in numbers.chunks_exact_mut(primes.div_ceil(LANES)).enumerate() {
        for (batch, &lanes) in number.iter_mut().zip(packed[index * primes..].as_chunks().0) {
            *batch = Lanes(lanes);
        }
    }
}

//! An exact null distribution: the class sizes in order, and the permutations up to each.

use crate::{Control, Result};

const CHUNK: usize = 1 << 14;

pub struct SizeTable {
    sizes: Vec<u128>,
    /// `masses[i]` permutations lie in the classes before `sizes[i]`; the last entry is n!.
    masses: Vec<u128>,
    /// Where each bucket of sizes starts. Buckets are the leading bits of the size as a float.
    starts: Vec<u32>,
    mantissa_bits: u32,
}

impl SizeTable {
    pub const ENTRY_BYTES: usize = 40;

    /// `read` turns each entry and its index into a size and a number of classes. The sizes must
    /// not decrease, and there must be at least one.
    pub fn new(
        mut entries: Vec<u128>,
        read: impl Fn(usize, u128) -> (u128, u128),
        control: &Control,
    ) -> Result<Self> {
        let mantissa_bits = entries.len().ilog2().saturating_sub(6);
        let mut masses = Vec::with_capacity(entries.len() + 1);
        let (mut starts, mut mass) = (Vec::new(), 0);
        for index in 0..entries.len() {
            if index % CHUNK == 0 {
                control.check()?;
            }
            let ((size, classes), kept) = (read(index, entries[index]), masses.len());
            if kept == 0 || entries[kept - 1] != size {
                entries[kept] = size;
                masses.push(mass);
                starts.resize(bucket(size, mantissa_bits) + 1, kept as u32);
            }
            mass += size * classes;
        }
        entries.truncate(masses.len());
        starts.push(masses.len() as u32);
        masses.push(mass);
        Ok(Self { sizes: entries, masses, starts, mantissa_bits })
    }

    /// Each size, and the number of classes that have it.
    pub fn classes(&self) -> impl Iterator<Item = (u128, u128)> + '_ {
        let masses = self.masses.windows(2).map(|pair| pair[1] - pair[0]);
        self.sizes.iter().zip(masses).map(|(&size, mass)| (size, mass / size))
    }

    fn candidates(&self, size: u128) -> (usize, usize) {
        let bucket = bucket(size, self.mantissa_bits).min(self.starts.len() - 2);
        (self.starts[bucket] as usize, self.starts[bucket + 1] as usize)
    }

    /// The number of permutations whose class is no larger than `size`.
    pub fn mass(&self, size: u128) -> u128 {
        self.masses[self.sizes.partition_point(|&other| other <= size)]
    }

    /// Writes [`mass`](Self::mass) / n! for `size(0)`, `size(1)`, ... to `shares`.
    pub fn shares(
        &self,
        size: &(dyn Fn(usize) -> u128 + Sync),
        shares: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        const GROUP: usize = 64;
        let whole = split(self.masses[self.sizes.len()]);
        let chunks = shares.chunks_mut(CHUNK).enumerate();
        control.map_items(chunks, |(chunk, shares)| {
            // The searches of a group advance together, so their cache misses overlap.
            for (group, shares) in shares.chunks_mut(GROUP).enumerate() {
                let (first, last) = (chunk * CHUNK + group * GROUP, shares.len() - 1);
                let sizes: [_; GROUP] = std::array::from_fn(|i| size(first + i.min(last)));
                let mut ranges = sizes.map(|size| self.candidates(size));
                let longest = ranges.iter().map(|(low, high)| high - low).max().unwrap_or(0);
                for _ in 0..usize::BITS - longest.leading_zeros() {
                    for ((low, high), &size) in ranges.iter_mut().zip(&sizes) {
                        let middle = usize::midpoint(*low, *high);
                        let probe = self.sizes[middle.min(self.sizes.len() - 1)];
                        let passed = (middle < *high) & (probe <= size);
                        (*low, *high) = std::hint::select_unpredictable(
                            passed,
                            (middle + 1, *high),
                            (*low, middle),
                        );
                    }
                }
                let masses = ranges.map(|(low, _)| self.masses[low]);
                for (share, mass) in shares.iter_mut().zip(masses) {
                    *share = quotient(split(mass), whole);
                }
            }
            Ok(())
        })?;
        Ok(())
    }
}

fn bucket(size: u128, mantissa_bits: u32) -> usize {
    let size = size.max(1);
    let leading = (size << size.leading_zeros() >> 64) as u64;
    let mantissa = (leading << 1).unbounded_shr(64 - mantissa_bits);
    (size.ilog2() as usize) << mantissa_bits | mantissa as usize
}

/// An integer as the sum of a float and a much smaller one.
fn split(integer: u128) -> (f64, f64) {
    const BITS: u32 = 43;
    let unit = (1u64 << BITS) as f64;
    let digit = |k: u32| ((integer >> (k * BITS)) as i64 & ((1 << BITS) - 1)) as f64;
    let (high, middle) = (digit(2) * unit * unit, digit(1) * unit);
    let upper = high + middle;
    let sum = upper + digit(0);
    (sum, (high - upper + middle) + (upper - sum + digit(0)))
}

/// The nearest float to the quotient, as Python's division of integers gives.
fn quotient(part: (f64, f64), whole: (f64, f64)) -> f64 {
    let rough = part.0 / whole.0;
    rough + ((-rough).mul_add(whole.0, part.0) + part.1 - rough * whole.1) / whole.0
}

/// Sorts on all threads, in pieces short enough to be interrupted.
pub fn sort(entries: &mut [u128], control: &Control) -> Result<()> {
    let mut pieces = vec![entries];
    while pieces[0].len() > 1 << 17 {
        let halves = control.map_items(pieces.into_iter(), |piece| {
            piece.select_nth_unstable(piece.len() / 2);
            Ok(<[_; 2]>::from(piece.split_at_mut(piece.len() / 2)))
        })?;
        pieces = halves.into_iter().flatten().collect();
    }
    control.map_items(pieces.into_iter(), |piece| {
        piece.sort_unstable();
        Ok(())
    })?;
    Ok(())
}

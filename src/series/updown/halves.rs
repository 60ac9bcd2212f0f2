//! Up-down class sizes of one length, as inner products of tables for the two halves of a pattern.
//!
//! Bit t of a pattern is set if step t goes up. Reversal and negation keep the size of a class, so
//! the null distribution needs only a quarter of the patterns.

use std::ops::Add;

use crate::series::size_table::{SizeTable, sort};
use crate::{Control, Error, Result};

/// Up to this length the entries of the tables fit in 64 bits.
pub const MAX_LENGTH: usize = 28;
const CHUNK: u32 = 1 << 15;

/// The vector of `m + 1` entries that one step makes of `m`.
pub fn forward<T: Copy + Default + Add<Output = T>>(from: &[T], up: bool, to: &mut [T]) {
    let mut sum = T::default();
    let mut add = |(&entry, out): (&T, &mut T)| {
        sum = sum + entry;
        *out = sum;
    };
    if up {
        from.iter().zip(&mut to[1..]).for_each(&mut add);
    } else {
        from.iter().zip(&mut *to).rev().for_each(&mut add);
    }
    to[if up { 0 } else { from.len() }] = T::default();
}

/// For each pattern of `width` values, the arrangements that end on each rank.
pub fn beginnings(width: usize) -> Vec<u64> {
    let mut table = vec![1];
    for m in 1..width {
        let mut longer = vec![0; (m + 1) << m];
        let shorter = [false, true].map(|up| table.chunks(m).map(move |from| (from, up)));
        for ((from, up), to) in shorter.into_iter().flatten().zip(longer.chunks_mut(m + 1)) {
            forward(from, up, to);
        }
        table = longer;
    }
    table
}

/// For each pattern of the last `steps` steps of `n` values, the ways to finish from each rank.
fn endings(n: usize, steps: usize) -> Vec<u64> {
    let mut table = vec![1; n];
    let mut sums = vec![0; n + 1];
    for m in (n - steps..n).rev() {
        let mut longer = Vec::with_capacity(2 * table.len());
        for ending in table.chunks(m + 1) {
            // A step down from rank i reaches the ranks up to i; a step up reaches the others.
            for up in [false, true] {
                forward(ending, !up, &mut sums[..m + 2]);
                longer.extend_from_slice(&sums[1..=m]);
            }
        }
        table = longer;
    }
    table
}

pub struct Halves {
    /// The number of values in the first half.
    width: usize,
    beginnings: Vec<u64>,
    endings: Vec<u64>,
}

impl Halves {
    pub fn new(n: usize) -> Option<Self> {
        if !(2..=MAX_LENGTH).contains(&n) {
            return None;
        }
        let width = n.div_ceil(2);
        Some(Self { width, beginnings: beginnings(width), endings: endings(n, n - width) })
    }

    #[inline(always)]
    pub fn size(&self, pattern: u32) -> u128 {
        let (width, pattern) = (self.width, pattern as usize);
        let beginning = &self.beginnings[(pattern & ((1 << (width - 1)) - 1)) * width..][..width];
        let ending = &self.endings[(pattern >> (width - 1)) * width..][..width];
        beginning.iter().zip(ending).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum()
    }
}

/// The exact null distribution for 2 to [`MAX_LENGTH`] values.
pub fn null_table(n: usize, control: &Control) -> Result<SizeTable> {
    let halves = Halves::new(n).ok_or_else(|| {
        Error::TooLarge(format!(
            "the exact up-down null takes {MAX_LENGTH} values at most, not {n}"
        ))
    })?;
    let (steps, end) = (n as u32 - 1, 1u32 << (n - 2));
    // Each pattern whose last step is down, unless its mirror image of that kind comes first.
    let leaders = |start: u32| {
        (start..end.min(start + CHUNK)).filter_map(move |pattern| {
            let even = if pattern & 1 == 0 { pattern } else { !pattern };
            let mirror = even.reverse_bits() >> (32 - steps);
            (pattern <= mirror).then_some((pattern, pattern < mirror))
        })
    };
    let starts: Vec<_> = (0..end).step_by(CHUNK as usize).collect();
    let lengths = control.map(starts.len(), |i| Ok(leaders(starts[i]).count()))?;
    let total = lengths.iter().sum();
    let _memory = control.reserve(total * SizeTable::ENTRY_BYTES)?;
    // The lowest bit tells an orbit of four patterns from one of two.
    let mut entries = vec![0u128; total];
    let mut rest = &mut entries[..];
    let parts: Vec<_> = lengths.iter().filter_map(|&length| rest.split_off_mut(..length)).collect();
    control.map_items(parts.into_iter().zip(starts), |(part, start)| {
        for (entry, (pattern, four)) in part.iter_mut().zip(leaders(start)) {
            *entry = halves.size(pattern) << 1 | u128::from(four);
        }
        Ok(())
    })?;
    sort(&mut entries, control)?;
    SizeTable::new(entries, |_, entry| (entry >> 1, 2 << (entry & 1)), control)
}

//! The representatives of one size, each with its number of ways, in hash tables.
//!
//! An entry is the complement of a set followed by the 64-bit limbs of its number. No set uses every
//! bit, so zeros mark an empty slot.

use std::sync::Mutex;

use crate::bits::Bits;
use crate::control::Reservation;
use crate::residues::{Instructions, Vectors};
use crate::{Control, Result};

/// Entries go to a shard in batches. That spares locks, and their slots are fetched meanwhile.
const BATCH: usize = 32;
/// The share of slots that a new table is meant to fill, and the share at which it grows.
pub const PLANNED_LOAD: f64 = 0.55;
const MAX_LOAD: f64 = 0.8;
/// Smaller levels have one shard, and one thread.
const WORTH_SHARING: usize = 2000;
const SHARDS_PER_THREAD: usize = 8;
/// A shard of more entries would take too long to grow between two looks at the limits.
const MAX_SHARD: usize = 1 << 20;

fn hash<const W: usize>(key: &[u64]) -> u64 {
    let fold = |x: u64| {
        let product = u128::from(x) * 0x9e37_79b9_7f4a_7c15;
        (product ^ product >> 64) as u64
    };
    fold(key[..W].iter().fold(0, |hash, &word| fold(hash ^ word)))
}

/// Takes 32 bits of a hash to `0..count`.
fn scaled(hash: u64, count: usize) -> usize {
    (((hash & u64::from(u32::MAX)) * count as u64) >> 32) as usize
}

#[inline(always)]
fn prefetch(instructions: Instructions, address: *const u64) {
    match instructions {
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx2(vectors) => vectors.prefetch(address),
        Instructions::Portable(vectors) => vectors.prefetch(address),
    }
}

pub struct Shard<'a, const W: usize> {
    words: Vec<u64>,
    stride: usize,
    slots: usize,
    len: usize,
    /// The union of the bits that the highest limbs have had.
    top: u64,
    _memory: Reservation<'a>,
}

impl<'a, const W: usize> Shard<'a, W> {
    fn new(slots: usize, stride: usize, control: &'a Control) -> Result<Self> {
        let mut memory = control.reserve(0)?;
        let words = memory.filled(0, slots * stride)?;
        Ok(Self { words, stride, slots, len: 0, top: 0, _memory: memory })
    }

    fn raw_entries(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.stride).filter(|entry| entry[W - 1] != 0)
    }

    pub fn entries(&self) -> impl Iterator<Item = (Bits<W>, &[u64])> {
        self.raw_entries().map(|entry| (Bits(std::array::from_fn(|i| !entry[i])), &entry[W..]))
    }

    /// Where `key` is or belongs, searching from `slot`.
    #[inline(always)]
    fn find(&self, key: &[u64], mut slot: usize) -> usize {
        loop {
            let found = &self.words[slot * self.stride..][..W];
            if (found == &key[..W]) | (found[W - 1] == 0) {
                return slot * self.stride;
            }
            slot = if slot + 1 == self.slots { 0 } else { slot + 1 };
        }
    }

    #[inline(always)]
    fn add(&mut self, entry: &[u64], slot: usize) {
        let place = self.find(entry, slot);
        let (key, limbs) = self.words[place..place + self.stride].split_at_mut(W);
        self.len += usize::from(key[W - 1] == 0);
        key.copy_from_slice(&entry[..W]);
        let mut sum = 0;
        for (limb, &term) in limbs.iter_mut().zip(&entry[W..]) {
            sum = (sum >> 64) + u128::from(*limb) + u128::from(term);
            *limb = sum as u64;
        }
        assert!(sum >> 64 == 0, "a level has limbs for the most ways that it can get");
        self.top |= sum as u64;
    }

    fn add_batch(&mut self, batch: &[u64], hashes: &[u64], control: &'a Control) -> Result<()> {
        if (self.len + BATCH) as f64 > MAX_LOAD * self.slots as f64 {
            let mut larger = Self::new(self.slots * 3 / 2 + 2 * BATCH, self.stride, control)?;
            for entry in self.raw_entries() {
                larger.add(entry, scaled(hash::<W>(entry), larger.slots));
            }
            *self = larger;
        }
        for (index, &hash) in hashes.iter().enumerate() {
            self.add(&batch[index * self.stride..][..self.stride], scaled(hash, self.slots));
        }
        Ok(())
    }
}

/// A finished level.
pub struct Level<'a, const W: usize> {
    pub shards: Vec<Shard<'a, W>>,
}

impl<const W: usize> Level<'_, W> {
    pub fn len(&self) -> usize {
        self.shards.iter().map(|shard| shard.len).sum()
    }

    /// Every number is below 2 to this power.
    pub fn bits(&self) -> usize {
        let bits = |shard: &Shard<W>| 64 * (shard.stride - W) - shard.top.leading_zeros() as usize;
        self.shards.iter().map(bits).max().unwrap_or(0)
    }

    /// The limbs of the number of `set`, all zero if it is absent.
    pub fn ways(&self, set: Bits<W>) -> &[u64] {
        let key = set.0.map(|word| !word);
        let hash = hash::<W>(&key);
        let shard = &self.shards[scaled(hash >> 32, self.shards.len())];
        let place = shard.find(&key, scaled(hash, shard.slots));
        &shard.words[place + W..place + shard.stride]
    }
}

/// A level that threads are adding to.
pub struct Growing<'a, const W: usize> {
    shards: Vec<Mutex<Shard<'a, W>>>,
    stride: usize,
    control: &'a Control<'a>,
}

impl<'a, const W: usize> Growing<'a, W> {
    /// For about `expected` numbers below 2^`bits`.
    pub fn new(expected: usize, bits: usize, control: &'a Control) -> Result<Self> {
        let shared =
            if expected < WORTH_SHARING { 1 } else { SHARDS_PER_THREAD * control.threads() };
        let (count, stride) = (shared.max(expected / MAX_SHARD), W + bits.div_ceil(64));
        let slots = ((expected / count + BATCH) as f64 / PLANNED_LOAD) as usize;
        let shard = |(): &mut (), _| Ok(Mutex::new(Shard::new(slots, stride, control)?));
        let shards = control.map_with(0..count, expected > MAX_SHARD / 8, || (), shard)?;
        Ok(Self { shards, stride, control })
    }

    pub fn outbox(&self, instructions: Instructions) -> Result<Outbox<'_, 'a, W>> {
        let mut memory = self.control.reserve(0)?;
        let words = memory.filled(0, self.shards.len() * BATCH * self.stride)?;
        let empty = Batch { len: 0, hashes: [0; BATCH], table: std::ptr::null(), slots: 0 };
        let batches = memory.filled(empty, self.shards.len())?;
        Ok(Outbox { level: self, words, batches, instructions, _memory: memory })
    }

    pub fn finish(self) -> Level<'a, W> {
        let open = |shard: Mutex<_>| shard.into_inner().expect("no task has panicked");
        Level { shards: self.shards.into_iter().map(open).collect() }
    }
}

#[derive(Clone)]
struct Batch {
    len: usize,
    hashes: [u64; BATCH],
    /// Where the shard's table was when last seen. It serves as a hint, and is never read through.
    table: *const u64,
    slots: usize,
}

/// One task's entries on their way to the shards.
pub struct Outbox<'b, 'a, const W: usize> {
    level: &'b Growing<'a, W>,
    words: Vec<u64>,
    batches: Vec<Batch>,
    instructions: Instructions,
    _memory: Reservation<'a>,
}

impl<const W: usize> Outbox<'_, '_, W> {
    /// Adds `ways` times all `factors` to the number of `set`.
    #[inline(always)]
    pub fn add(&mut self, set: Bits<W>, ways: &[u64], factors: std::ops::Range<u64>) -> Result<()> {
        let (key, stride) = (set.0.map(|word| !word), self.level.stride);
        let hash = hash::<W>(&key);
        let shard = scaled(hash >> 32, self.batches.len());
        let batch = &mut self.batches[shard];
        let slot = batch.table.wrapping_add(scaled(hash, batch.slots) * stride);
        prefetch(self.instructions, slot);
        prefetch(self.instructions, slot.wrapping_add(8));
        batch.hashes[batch.len] = hash;
        let entry = &mut self.words[(shard * BATCH + batch.len) * stride..][..stride];
        let (place, limbs) = entry.split_at_mut(W);
        place.copy_from_slice(&key);
        for (index, limb) in limbs.iter_mut().enumerate() {
            *limb = ways.get(index).copied().unwrap_or(0);
        }
        for factor in factors {
            let mut product = 0;
            for limb in &mut *limbs {
                product = (product >> 64) + u128::from(*limb) * u128::from(factor);
                *limb = product as u64;
            }
            assert!(product >> 64 == 0, "a level has limbs for the most ways that it can get");
        }
        batch.len += 1;
        if batch.len == BATCH { self.send(shard) } else { Ok(()) }
    }

    fn send(&mut self, shard: usize) -> Result<()> {
        let Growing { shards, stride, control } = self.level;
        let (batch, entries) = (&mut self.batches[shard], &self.words[shard * BATCH * stride..]);
        let mut shard = shards[shard].lock().expect("no task has panicked");
        shard.add_batch(entries, &batch.hashes[..batch.len], control)?;
        (batch.len, batch.table, batch.slots) = (0, shard.words.as_ptr(), shard.slots);
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        (0..self.batches.len()).try_for_each(|shard| self.send(shard))
    }
}

//! The states of one size that have been found but not yet expanded.
//!
//! A general hash map can't be asked to fetch a slot ahead of its use, and that is most of the time.

use crate::bits::Bits;
use crate::control::Reservation;
use crate::{Control, Result};

#[derive(Clone, Copy)]
pub struct Entry<const W: usize> {
    pub state: Bits<W>,
    /// Never 0, which marks an empty slot.
    pub node: u32,
    /// The size of the state that led here first.
    pub found_from: u32,
}

/// Open addressing with linear probing, at most half full.
pub struct Pending<'a, const W: usize> {
    slots: Vec<Entry<W>>,
    slot_memory: Reservation<'a>,
    entries: Vec<Entry<W>>,
    entry_memory: Reservation<'a>,
}

impl<'a, const W: usize> Pending<'a, W> {
    const VACANT: Entry<W> = Entry { state: Bits::EMPTY, node: 0, found_from: 0 };

    pub fn new(control: &'a Control) -> Result<Self> {
        let (slot_memory, entry_memory) = (control.reserve(0)?, control.reserve(0)?);
        Ok(Self { slots: vec![Self::VACANT; 2], slot_memory, entries: Vec::new(), entry_memory })
    }

    #[inline(always)]
    fn home(&self, state: Bits<W>) -> usize {
        let mix = |hash: u64, word: u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let hash = state
            .0
            .into_iter()
            .fold(0x2545_f491_4f6c_dd1d, mix)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// Where a search for `state` starts.
    #[inline(always)]
    pub fn address(&self, state: Bits<W>) -> *const Entry<W> {
        self.slots.as_ptr().wrapping_add(self.home(state))
    }

    /// The slot of `state`, or the empty one where it belongs.
    #[inline(always)]
    fn slot(&self, state: Bits<W>) -> usize {
        let mut slot = self.home(state);
        while (self.slots[slot].node != 0) & (self.slots[slot].state != state) {
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
        slot
    }

    /// The node of `state`, or 0.
    #[inline(always)]
    pub fn node(&self, state: Bits<W>) -> u32 {
        self.slots[self.slot(state)].node
    }

    /// Adds `entry` unless its state is known, and returns the node that the state has.
    #[inline(always)]
    pub fn insert(&mut self, entry: Entry<W>, control: &Control) -> Result<u32> {
        let slot = self.slot(entry.state);
        if self.slots[slot].node != 0 {
            return Ok(self.slots[slot].node);
        }
        self.slots[slot] = entry;
        self.entry_memory.grow(&mut self.entries, 1)?;
        self.entries.push(entry);
        if 2 * self.entries.len() > self.slots.len() {
            self.enlarge(control)?;
        }
        Ok(entry.node)
    }

    #[cold]
    fn enlarge(&mut self, control: &Control) -> Result<()> {
        self.slots = Vec::new();
        self.slot_memory.resize(0)?;
        self.slots = self.slot_memory.filled(Self::VACANT, (5 * self.entries.len()).max(64))?;
        for run in 0..self.entries.len().div_ceil(1 << 16) {
            control.check()?;
            for &entry in self.entries.iter().skip(run << 16).take(1 << 16) {
                let slot = self.slot(entry.state);
                self.slots[slot] = entry;
            }
        }
        Ok(())
    }

    /// The entries in the order in which they were found, with the charge for them.
    pub fn into_entries(self) -> (Vec<Entry<W>>, Reservation<'a>) {
        (self.entries, self.entry_memory)
    }
}

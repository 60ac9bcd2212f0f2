//! Numbers the states of one group, in the order in which they are met.
//!
//! Its slots are a quarter the size of those of a general hash map, so they stay in the cache.

use crate::bits::Bits;
use crate::control::Reservation;
use crate::{Control, Error, Result};

/// Open addressing with linear probing, at most half full.
pub struct StateTable<'a, const W: usize> {
    /// One more than the number of a state; 0 if the slot is empty.
    slots: Vec<u32>,
    /// Turns a hash into a slot.
    shift: u32,
    pub states: Vec<Bits<W>>,
    memory: Reservation<'a>,
}

pub fn too_many_states() -> Error {
    Error::TooLarge("the recursion has too many states of one size".into())
}

#[inline(always)]
fn hash<const W: usize>(state: Bits<W>) -> u64 {
    let mix = |hash: u64, word: u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    state.0.into_iter().fold(0x2545_f491_4f6c_dd1d, mix).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl<'a, const W: usize> StateTable<'a, W> {
    pub fn new(control: &'a Control) -> Result<Self> {
        Ok(Self { slots: Vec::new(), shift: 0, states: Vec::new(), memory: control.reserve(0)? })
    }

    /// Empties the table, and prepares it for about so many states.
    pub fn clear(&mut self, expected: usize) -> Result<()> {
        self.states.clear();
        self.rehash(4 * expected.min(1 << 20))
    }

    /// Makes sure that so many `more` states can be numbered.
    #[inline(always)]
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        self.memory.grow(&mut self.states, more)?;
        let needed = 2 * (self.states.len() + more);
        if needed > self.slots.len() { self.rehash(needed) } else { Ok(()) }
    }

    #[cold]
    fn rehash(&mut self, slots: usize) -> Result<()> {
        if slots > 1 << 30 {
            return Err(too_many_states());
        }
        let slots = slots.next_power_of_two().max(16);
        self.slots.clear();
        self.memory.grow(&mut self.slots, slots)?;
        self.slots.resize(slots, 0);
        self.shift = u64::BITS - slots.ilog2();
        for (number, &state) in (1..).zip(&self.states) {
            let slot = self.slot(state);
            self.slots[slot] = number;
        }
        Ok(())
    }

    /// The slot of `state`, or the empty one where it belongs.
    #[inline(always)]
    fn slot(&self, state: Bits<W>) -> usize {
        let mut slot = (hash(state) >> self.shift) as usize;
        while let Some(number) = self.slots[slot].checked_sub(1) {
            let known = self.states[number as usize];
            if ((known - state) | (state - known)).is_empty() {
                break;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline(always)]
    pub fn number(&mut self, state: Bits<W>) -> u32 {
        let slot = self.slot(state);
        if self.slots[slot] == 0 {
            self.states.push(state);
            self.slots[slot] = self.states.len() as u32;
        }
        self.slots[slot] - 1
    }
}

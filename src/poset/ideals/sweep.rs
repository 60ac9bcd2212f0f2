//! Counts ideals along a linear extension.
//!
//! An element may join the ideal unless one of its lower covers has stayed outside. So all that
//! matters of the choices so far is which later elements they bar; choices that bar the same are
//! counted together, as one state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use num_bigint::BigUint;
use num_traits::One;
use rustc_hash::FxBuildHasher;

use super::folding::{Weight, heap_bytes};
use crate::control::Reservation;
use crate::{Control, Poset, Result, bits};

const CHECK_INTERVAL: usize = 1 << 10;

pub struct Sweep<'a> {
    poset: &'a Poset,
    /// The ideals of the dual are the complements, so its weights are swapped.
    is_dual: bool,
    weights: &'a [Weight],
    /// The elements that are still to come, last first.
    rest: Vec<usize>,
    /// The bit that says an element is barred. Bits are reused once their element has passed.
    bits: Vec<Option<usize>>,
    states: States<'a>,
    control: &'a Control<'a>,
}

/// Sets of barred elements, `words` words each, and how many choices lead to each.
struct States<'a> {
    words: usize,
    sets: Vec<u64>,
    counts: Vec<BigUint>,
    charge: Reservation<'a>,
}

impl<'a> Sweep<'a> {
    /// Upward and downward, each in two orders. The poset must be connected.
    pub fn all(
        poset: &'a Poset,
        dual: &'a Poset,
        weights: &'a [Weight],
        control: &'a Control,
    ) -> Result<Vec<Self>> {
        let mut sweeps = Vec::new();
        for (poset, is_dual) in [(poset, false), (dual, true)] {
            let nearness = nearness(poset);
            for is_depth_first in [true, false] {
                control.check()?;
                let mut rest = extension(poset, &nearness, is_depth_first);
                let (bits, words) = assign_bits(poset, &rest);
                rest.reverse();
                let (sets, counts) = (vec![0; words], vec![BigUint::one()]);
                let states = States { words, sets, counts, charge: control.reserve(0)? };
                sweeps.push(Self { poset, is_dual, weights, rest, bits, states, control });
            }
        }
        Ok(sweeps)
    }

    pub fn states(&self) -> usize {
        self.states.counts.len()
    }

    /// Settles one more element. After the last it returns the count.
    pub fn step(&mut self) -> Result<Option<BigUint>> {
        let Some(v) = self.rest.pop() else { return Ok(self.states.counts.pop()) };
        let Weight { outside, inside } = &self.weights[v];
        let (outside, inside) = if self.is_dual { (inside, outside) } else { (outside, inside) };
        let words = self.states.words;
        let mut barred = vec![0; words];
        for bit in self.poset.upper_covers(v).iter().filter_map(|&w| self.bits[w]) {
            bits::insert(&mut barred, bit);
        }
        let charge = self.control.reserve(0)?;
        let next = States { words, sets: Vec::new(), counts: Vec::new(), charge };
        let States { mut sets, counts, charge: _held, .. } =
            std::mem::replace(&mut self.states, next);
        let _index = self.control.reserve(24 * counts.len())?;
        let mut index = HashTable::with_capacity(2 * counts.len());
        for (done, (set, count)) in sets.chunks_mut(words).zip(counts).enumerate() {
            if done % CHECK_INTERVAL == 0 {
                self.control.check()?;
            }
            match self.bits[v].filter(|&bit| bits::contains(set, bit)) {
                Some(bit) => set[bit / 64] ^= 1 << (bit % 64),
                None => self.states.add(&mut index, set, &count, inside)?,
            }
            set.iter_mut().zip(&barred).for_each(|(word, more)| *word |= more);
            self.states.add(&mut index, set, &count, outside)?;
        }
        Ok(None)
    }
}

impl States<'_> {
    fn add(
        &mut self,
        index: &mut HashTable<usize>,
        set: &[u64],
        count: &BigUint,
        weight: &BigUint,
    ) -> Result<()> {
        let stored = |&i: &usize| &self.sets[i * self.words..][..self.words];
        let hash = |set: &[u64]| FxBuildHasher.hash_one(set);
        match index.entry(hash(set), |i| stored(i) == set, |i| hash(stored(i))) {
            Entry::Occupied(entry) if weight.is_one() => self.counts[*entry.get()] += count,
            Entry::Occupied(entry) => self.counts[*entry.get()] += count * weight,
            Entry::Vacant(entry) => {
                entry.insert(self.counts.len());
                self.charge.grow(&mut self.sets, self.words)?;
                self.charge.grow(&mut self.counts, 1)?;
                if self.counts.len().is_multiple_of(CHECK_INTERVAL) {
                    let each = heap_bytes(count) + weight.bits() as usize / 8;
                    self.charge.resize(self.charge.bytes() + CHECK_INTERVAL * each)?;
                }
                self.sets.extend_from_slice(set);
                self.counts.push(if weight.is_one() { count.clone() } else { count * weight });
            }
        }
        Ok(())
    }
}

/// Each element's place in a breadth-first search of the Hasse diagram from one of its far ends.
fn nearness(poset: &Poset) -> Vec<usize> {
    let (mut places, mut start) = (Vec::new(), 0);
    for _ in 0..2 {
        places = vec![usize::MAX; poset.len()];
        places[start] = 0;
        let mut found = vec![start];
        for next in 0..poset.len() {
            for u in poset.neighbours(found[next]) {
                if places[u] == usize::MAX {
                    places[u] = found.len();
                    found.push(u);
                }
            }
        }
        start = found[poset.len() - 1];
    }
    places
}

/// A linear extension that keeps few elements waiting. Of those that are ready it takes the one
/// that became so last, or else the first by number; of the minimal ones, the nearest.
fn extension(poset: &Poset, nearness: &[usize], is_depth_first: bool) -> Vec<usize> {
    let n = poset.len();
    let mut waiting: Vec<usize> = (0..n).map(|v| poset.lower_covers(v).len()).collect();
    let key = |v: usize, time: usize| match (is_depth_first, time) {
        (true, _) => (time, Reverse(nearness[v]), v),
        (false, time) => (time.min(1), Reverse(v), v),
    };
    let mut ready: BinaryHeap<_> = (0..n).filter(|&v| waiting[v] == 0).map(|v| key(v, 0)).collect();
    let mut order = Vec::with_capacity(n);
    while let Some((_, _, v)) = ready.pop() {
        order.push(v);
        for &w in poset.upper_covers(v) {
            waiting[w] -= 1;
            if waiting[w] == 0 {
                ready.push(key(w, order.len()));
            }
        }
    }
    order
}

/// A bit for each element from its first lower cover until itself, and the words that they take.
fn assign_bits(poset: &Poset, order: &[usize]) -> (Vec<Option<usize>>, usize) {
    let (mut bits, mut unused, mut count) = (vec![None; poset.len()], Vec::new(), 0usize);
    for &v in order {
        unused.extend(bits[v]);
        for &w in poset.upper_covers(v) {
            bits[w].get_or_insert_with(|| {
                unused.pop().unwrap_or_else(|| {
                    count += 1;
                    count - 1
                })
            });
        }
    }
    (bits, count.div_ceil(64).max(1))
}

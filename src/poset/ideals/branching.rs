//! Counts ideals by cases: an ideal holds v and all below it, or lacks v and all above it.
//!
//! What is left in either case often falls into components, whose counts multiply and are kept.

use num_bigint::BigUint;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::folding::{Weight, heap_bytes};
use crate::bits::Bits;
use crate::control::Reservation;
use crate::{Control, Poset, Result};

type Set = Bits<4>;
/// Larger posets that fall apart so well are rare, and longer sets would slow every step.
const MAX_ELEMENTS: usize = 256;
const CHECK_INTERVAL: usize = 1 << 8;

pub struct Branching<'a> {
    /// For each element, those at or below it, and those at or above it.
    down: Vec<Set>,
    up: Vec<Set>,
    neighbours: Vec<Set>,
    weights: &'a [Weight],
    /// The elements into which something was folded.
    weighted: Set,
    known: FxHashMap<Set, BigUint>,
    steps_left: usize,
    table: Reservation<'a>,
    numbers: Reservation<'a>,
    control: &'a Control<'a>,
}

impl<'a> Branching<'a> {
    /// `None` for a poset that is too large.
    pub fn new(poset: &Poset, weights: &'a [Weight], control: &'a Control) -> Result<Option<Self>> {
        let n = poset.len();
        if n > MAX_ELEMENTS {
            return Ok(None);
        }
        let closed = |poset: &Poset| {
            let sets = poset.below().into_iter().enumerate();
            sets.map(|(v, set)| set.ones().collect::<Set>().with(v)).collect()
        };
        let is_weighted = |&v: &usize| !(weights[v].inside.is_one() && weights[v].outside.is_one());
        Ok(Some(Self {
            down: closed(poset),
            up: closed(&poset.dual()),
            neighbours: (0..n).map(|v| poset.neighbours(v).collect()).collect(),
            weights,
            weighted: (0..n).filter(is_weighted).collect(),
            known: FxHashMap::default(),
            steps_left: 0,
            table: control.reserve(0)?,
            numbers: control.reserve(0)?,
            control,
        }))
    }

    /// The count, if it takes no more than `steps` beside those of earlier runs.
    pub fn run(&mut self, steps: usize) -> Result<Option<BigUint>> {
        self.steps_left = steps;
        self.count((0..self.up.len()).collect(), BigUint::one())
    }

    /// `factor` times the count of a convex set.
    fn count(&mut self, mut set: Set, mut factor: BigUint) -> Result<Option<BigUint>> {
        while let Some(first) = set.lowest() {
            let (mut part, mut unseen) = (Set::single(first), Set::single(first));
            while let Some(v) = unseen.pop_lowest() {
                let new = (self.neighbours[v] & set) - part;
                (part, unseen) = (part | new, unseen | new);
            }
            set = set - part;
            if part == Set::single(first) && !self.weighted.contains(first) {
                factor <<= 1;
            } else if let Some(count) = self.known.get(&part) {
                factor *= count;
            } else if let Some(count) = self.branch(part)? {
                factor *= &count;
                self.keep(part, count)?;
            } else {
                return Ok(None);
            }
        }
        Ok(Some(factor))
    }

    fn branch(&mut self, set: Set) -> Result<Option<BigUint>> {
        let Some(left) = self.steps_left.checked_sub(1) else { return Ok(None) };
        self.steps_left = left;
        if left % CHECK_INTERVAL == 0 {
            self.control.check()?;
        }
        // The element that settles most in both cases.
        let gain = |&v: &usize| (self.down[v] & set).len() * (self.up[v] & set).len();
        let v = set.ones().max_by_key(gain).expect("a component is not empty");
        let (down, up) = (self.down[v] & set, self.up[v] & set);
        let inside = (down & self.weighted).ones().map(|u| &self.weights[u].inside).product();
        let Some(with) = self.count(set - down, inside)? else { return Ok(None) };
        let outside = (up & self.weighted).ones().map(|u| &self.weights[u].outside).product();
        Ok(self.count(set - up, outside)?.map(|without| with + without))
    }

    fn keep(&mut self, set: Set, count: BigUint) -> Result<()> {
        if self.known.len() == self.known.capacity() {
            // The old table and one of twice its size are both there while it grows.
            self.table.resize(4 * self.known.len() * size_of::<(Set, BigUint)>())?;
        }
        self.numbers.resize(self.numbers.bytes() + heap_bytes(&count))?;
        self.known.insert(set, count);
        Ok(())
    }
}

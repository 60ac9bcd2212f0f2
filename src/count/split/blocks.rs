//! The recursion written out: which values each state's terms multiply, with no sets and no numbers.
//!
//! A block is written before the states that it refers to have their numbers. Whichever thread
//! finds those fills them in, so they are atomic.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU16, AtomicU32, Ordering::Relaxed};

use super::moves::Moves;
use crate::control::Reservation;

/// The states in a block.
pub const BLOCK_LEN: usize = 256;

/// A state that a term multiplies by.
#[derive(Debug)]
pub struct Node {
    /// The place of its group in [`Group::sources`].
    pub source: u32,
    pub(super) index: AtomicU32,
}

impl Node {
    /// Its place in its group.
    #[inline(always)]
    pub fn index(&self) -> usize {
        self.index.load(Relaxed) as usize
    }
}

/// The terms of a block that take the same elements out of their states, and so differ in one
/// factor only.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    /// The number of the move in [`Moves::list`].
    pub step: usize,
    /// The lazy elements that go with the move, by the numbers of their pieces.
    pub lazy: &'a [u32],
    /// The power of x that the silent ones leave.
    pub shift: usize,
    /// The components of the rest other than the main one.
    pub others: &'a [Node],
    /// The place in [`Group::sources`] of the main components' group.
    pub source: usize,
    /// Their numbers in the block.
    pub terms: Range<usize>,
}

/// A [`Run`] with the lengths of its lists in their place.
#[derive(Clone, Copy, Debug)]
pub(super) struct StoredRun {
    pub step: u32,
    pub source: u32,
    pub shift: u16,
    pub lazy: u16,
    pub others: u16,
    pub terms: u16,
}

pub struct Block {
    /// The number of states.
    pub len: usize,
    /// For each term, the state that has it, by its place in the block.
    pub owners: Box<[u8]>,
    pub(super) runs: Box<[StoredRun]>,
    pub(super) lazy: Box<[u32]>,
    pub(super) others: Box<[Node]>,
    /// For each term, the halves of the place of its main component. Few groups need the upper one.
    pub(super) lower: Box<[AtomicU16]>,
    pub(super) upper: OnceLock<Box<[AtomicU16]>>,
}

impl Block {
    #[inline(always)]
    pub fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        #[inline(always)]
        fn next<'a, T>(list: &mut &'a [T], len: u16) -> &'a [T] {
            list.split_off(..usize::from(len)).expect("the lengths add up")
        }
        let (mut lazy, mut others, mut end) = (&self.lazy[..], &self.others[..], 0);
        self.runs.iter().map(
            #[inline(always)]
            move |run| {
                end += usize::from(run.terms);
                Run {
                    step: run.step as usize,
                    lazy: next(&mut lazy, run.lazy),
                    shift: run.shift.into(),
                    others: next(&mut others, run.others),
                    source: run.source as usize,
                    terms: end - usize::from(run.terms)..end,
                }
            },
        )
    }

    /// For each of these `terms`, its owner, and the place of its main component in its group.
    #[inline(always)]
    pub fn terms(&self, terms: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let upper = self.upper.get().map_or(&[][..], |upper| &upper[terms.clone()]);
        let pairs = self.owners[terms.clone()].iter().zip(&self.lower[terms]).enumerate();
        pairs.map(
            #[inline(always)]
            move |(term, (&owner, lower))| {
                let upper = upper.get(term).map_or(0, |upper| upper.load(Relaxed));
                (owner.into(), usize::from(upper) << 16 | usize::from(lower.load(Relaxed)))
            },
        )
    }
}

/// The states that have the same hubs and the same degree. That is the degree of their polynomials:
/// the number of their elements, with all that was folded in.
pub struct Group<'a> {
    pub blocks: Vec<Block>,
    /// The numbers of the groups that its terms use, which are lower than its own.
    pub sources: Vec<u32>,
    /// The groups that use it, from the highest down, each with how many of the first states it and
    /// the higher ones use.
    pub(super) users: Vec<(u32, u32)>,
    pub(super) _memory: Reservation<'a>,
}

/// Group `tile * degrees + degree` is `None` if it has no state. Group 0 stands for the empty state,
/// whose F is 1, and the last holds the whole core alone.
pub struct Circuit<'a> {
    pub moves: Moves<'a>,
    pub groups: Vec<Option<Box<Group<'a>>>>,
    pub(super) degrees: usize,
    pub(super) _memory: Reservation<'a>,
}

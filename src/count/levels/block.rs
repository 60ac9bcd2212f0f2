//! The states of one level, in runs that can be made and freed on their own.

use super::rules::Exponents;
use crate::Result;
use crate::control::Reservation;
use crate::residues::{LANES, Lanes, packing};

const MAX_BLOCK_LEN: usize = 512;
/// About how many residues a block should hold.
pub const BLOCK_RESIDUES: usize = 1 << 15;

#[derive(Clone, Copy)]
pub struct State {
    /// The coefficients before its cube, which ends at the next start.
    pub start: u32,
    /// The number of children that earlier states of the block have.
    pub first_child: u32,
}

/// What a state with children passes on to them, beside its bit mask.
#[derive(Clone, Copy)]
pub struct Parent {
    pub state: u32,
    pub cursors_end: u32,
    /// Of its first cell.
    pub exponents: Exponents,
}

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub element: u32,
    /// The place, in its own level, of the next child of this state without `element`.
    pub place: u32,
}

#[derive(Default)]
pub struct Block<'a> {
    /// With one more at the end.
    pub states: Vec<State>,
    /// The open elements of each state.
    pub opens: Vec<u64>,
    /// The coefficients of all cubes, packed.
    pub values: Vec<u32>,
    /// The place of the first child in the next level.
    pub base: u32,
    /// The element that each child adds.
    pub children: Vec<u32>,
    pub parents: Vec<Parent>,
    /// The members of each parent's first cell.
    pub keys: Vec<u64>,
    pub cursors: Vec<Cursor>,
    #[expect(dead_code, reason = "it is held until the block is dropped")]
    pub memory: Option<Reservation<'a>>,
}

impl Block<'_> {
    /// That of its last cell, which has residues for so many `primes`.
    pub fn last_coefficient(&self, primes: usize) -> Vec<Lanes> {
        let last = self.states[self.states.len() - 1].start as usize - 1;
        let mut batches = vec![Lanes::ZERO; primes.div_ceil(LANES)];
        packing::unpack(&self.values[last * primes..], primes, &mut batches);
        batches
    }
}

/// How a level and the next are cut into blocks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// The logarithm of the number of states in a block, here and in the next level.
    pub shift: u32,
    pub child_shift: u32,
    pub child_count: usize,
}

/// A level that the next one can be made from.
pub trait Earlier: Sync {
    fn layout(&self) -> Layout;
    /// The block that holds the parent of the child at `place`.
    fn home_of(&self, place: usize) -> usize;
    fn block(&self, number: usize) -> Result<&Block<'_>>;
}

/// A level in memory.
#[derive(Default)]
pub struct Level<'a> {
    pub blocks: Vec<Block<'a>>,
    layout: Layout,
    freed: usize,
}

impl<'a> Level<'a> {
    /// Gives each child its place in the next level. `None` if there are too many.
    pub fn new(mut blocks: Vec<Block<'a>>, shift: u32) -> Option<Self> {
        let (mut children, mut states, mut residues) = (0u32, 0, 0);
        for block in &mut blocks {
            block.base = children;
            children = children.checked_add(block.children.len() as u32)?;
            (states, residues) = (states + block.states.len() - 1, residues + block.values.len());
        }
        let child_shift = (BLOCK_RESIDUES * states / residues).clamp(1, MAX_BLOCK_LEN).ilog2();
        let layout = Layout { shift, child_shift, child_count: children as usize };
        Some(Self { blocks, layout, freed: 0 })
    }

    /// Frees what only the first `count` blocks of the next level needed.
    pub fn free_before(&mut self, count: usize) {
        let needed = self.home_of(count << self.layout.child_shift);
        for block in &mut self.blocks[self.freed..needed] {
            *block = Block { base: block.base, ..Block::default() };
        }
        self.freed = needed;
    }
}

impl Earlier for Level<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn home_of(&self, place: usize) -> usize {
        self.blocks.partition_point(|block| block.base as usize <= place) - 1
    }

    #[inline(always)]
    fn block(&self, number: usize) -> Result<&Block<'_>> {
        Ok(&self.blocks[number])
    }
}

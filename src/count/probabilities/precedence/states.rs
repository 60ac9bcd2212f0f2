//! The sets of elements that can have *arrived* while an extension grows from the bottom.
//!
//! A step places one element. With it arrive its lazy lower covers, which are minimal elements, and
//! every maximal element that then has all its lower covers. Neither kind is a choice of its own,
//! so there are far fewer of these sets than ideals.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::bits::{contains, for_ones, insert};
use crate::control::Reservation;
use crate::{Control, Poset, Result};

/// A step that places `element` and leads to set `index` of those with `size` members.
#[derive(Clone, Copy)]
pub struct Step {
    pub index: u32,
    pub size: u16,
    pub element: u16,
    /// How many of the arrivals are lazy, and how many are released maximal elements.
    pub inserted: u16,
    pub released: u16,
}

/// The sets of one size.
#[derive(Default)]
pub struct Level {
    members: Vec<u64>,
    /// For each set, the most of its released elements that can be waiting for a place.
    pub most_floating: Vec<u16>,
    step_ends: Vec<usize>,
    steps: Vec<Step>,
    table: HashTable<u32>,
}

pub struct States<'a> {
    pub poset: &'a Poset,
    pub lazy: Vec<bool>,
    pub levels: Vec<Level>,
    /// The sets and the steps found so far.
    pub count: usize,
    pub step_count: usize,
    words: usize,
    /// The next set to expand: its size and index.
    cursor: (usize, usize),
    memory: Reservation<'a>,
}

impl<'a> States<'a> {
    /// Only the empty set of a connected poset; [`explore`](Self::explore) finds the others.
    pub fn new(poset: &'a Poset, control: &'a Control<'a>) -> Result<Self> {
        let n = poset.len();
        let mut lazy: Vec<_> = (0..n).map(|v| poset.lower_covers(v).is_empty()).collect();
        // Insertions make the passes follow every element, which a few of them do not repay.
        if lazy.iter().filter(|&&lazy| lazy).count() < 2 + n / 24 {
            lazy.fill(false);
        }
        let (words, memory) = (n.div_ceil(64), control.reserve(0)?);
        let levels = (0..=n).map(|_| Level::default()).collect();
        let mut states =
            Self { poset, lazy, levels, count: 0, step_count: 0, words, cursor: (0, 0), memory };
        states.find(0, &vec![0; words])?;
        Ok(states)
    }

    #[inline(always)]
    pub fn members(&self, size: usize, index: usize) -> &[u64] {
        &self.levels[size].members[index * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn steps(&self, size: usize, index: usize) -> &[Step] {
        let level = &self.levels[size];
        let start = index.checked_sub(1).map_or(0, |before| level.step_ends[before]);
        &level.steps[start..level.step_ends[index]]
    }

    /// Expands some more sets, and tells whether all are found.
    pub fn explore(&mut self) -> Result<bool> {
        let (mut set, mut next, mut choices) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..256 {
            let (size, index) = self.cursor;
            let Some(level) = self.levels.get_mut(size) else { return Ok(true) };
            if index == level.most_floating.len() {
                level.table = HashTable::new();
                self.cursor = (size + 1, 0);
                continue;
            }
            self.members(size, index).clone_into(&mut set);
            choices.clear();
            for_ones(set.iter().map(|word| !word), |v| {
                let is_there = |&u: &usize| contains(&set, u) || self.lazy[u];
                if self.lazy.get(v) == Some(&false)
                    && self.poset.lower_covers(v).iter().all(is_there)
                {
                    choices.push(v);
                }
            });
            for &v in &choices {
                next.clone_from(&set);
                self.add_step(v, &mut next)?;
            }
            let level = &mut self.levels[size];
            self.memory.grow(&mut level.step_ends, 1)?;
            level.step_ends.push(level.steps.len());
            self.cursor.1 += 1;
        }
        Ok(false)
    }

    /// Records the step that places `v`, from the set at the cursor, of which `set` is a copy.
    fn add_step(&mut self, v: usize, set: &mut [u64]) -> Result<()> {
        let (poset, (from, index)) = (self.poset, self.cursor);
        let (mut arrived, mut released) = (0, 0);
        for &u in [&v].into_iter().chain(poset.lower_covers(v)) {
            if insert(set, u) {
                arrived += 1;
                for &w in poset.upper_covers(u) {
                    let is_ready = poset.upper_covers(w).is_empty()
                        && poset.lower_covers(w).iter().all(|&below| contains(set, below));
                    released += u16::from(is_ready && insert(set, w));
                }
            }
        }
        let size = from as u16 + arrived + released;
        let floating = self.levels[from].most_floating[index] + released;
        let index = self.find(size.into(), set)?;
        let most = &mut self.levels[usize::from(size)].most_floating[index as usize];
        *most = floating.max(*most);
        let steps = &mut self.levels[from].steps;
        self.memory.grow(steps, 1)?;
        steps.push(Step { index, size, element: v as u16, inserted: arrived - 1, released });
        self.step_count += 1;
        Ok(())
    }

    /// The index of `set` among those of its size; it is added if it is new.
    fn find(&mut self, size: usize, set: &[u64]) -> Result<u32> {
        const TABLE_BYTES: usize = 10;
        let Level { members, most_floating, table, .. } = &mut self.levels[size];
        let (words, hash) = (self.words, FxBuildHasher.hash_one(set));
        let is_same =
            |&index: &u32| members[index as usize * words..].iter().zip(set).all(|(a, b)| a == b);
        if let Some(&index) = table.find(hash, is_same) {
            return Ok(index);
        }
        self.memory.resize(self.memory.bytes() + TABLE_BYTES)?;
        self.memory.grow(members, words)?;
        self.memory.grow(most_floating, 1)?;
        let index = most_floating.len() as u32;
        members.extend_from_slice(set);
        most_floating.push(0);
        let rehash =
            |&index: &u32| FxBuildHasher.hash_one(&members[index as usize * words..][..words]);
        table.insert_unique(hash, index, rehash);
        self.count += 1;
        Ok(index)
    }
}

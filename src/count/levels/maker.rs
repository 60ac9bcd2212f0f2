//! Makes the blocks of a level from the level before.

use std::iter::{empty, zip};
use std::ops::Range;

use bytemuck::cast_slice;

use super::block::{Block, Cursor, Earlier, Layout, Parent, State};
use super::cubes::Cubes;
use super::kernel::Face;
use super::rules::{Exponents, Rule, Rules};
use crate::bits::{Bits, insert};
use crate::count::recursion::Weights;
use crate::residues::{Field, Lanes, vectorised};
use crate::{Control, Result};

/// Reuses its buffers from one block to the next.
pub struct Maker<'a, L> {
    level: &'a L,
    rules: &'a Rules,
    weights: &'a Weights,
    fields: &'a [Field],
    cubes: Cubes<'a>,
    block: Block<'static>,
    /// Those of the parent at hand.
    cursors: Vec<Cursor>,
    /// For the new state, each minimal element and the place of the old state without it.
    /// With 64 of them, 2^64 states would have come before this one.
    terms: [Cursor; 64],
    /// The members of the new state's first cell.
    key: Vec<u64>,
    open: Vec<u64>,
    /// An element that this one is known to cover.
    covers: Vec<u32>,
}

/// In a cube with these `open` elements, the bits of all of them, and of those that are not in `set`.
#[inline(always)]
fn bits_outside(set: &[u64], open: &[u64]) -> (u32, u32) {
    let (mut all, mut bits) = (0u32, 0);
    for (&set, &open) in zip(set, open) {
        let mut rest = open & !set;
        // There are seldom more than two, so taking two at a time leaves no branch to mispredict.
        loop {
            for _ in 0..2 {
                let earlier = (open & !rest & rest.wrapping_sub(1)).count_ones();
                bits |= (u32::from(rest != 0) * (all + 1)) << earlier;
                rest &= rest.wrapping_sub(1);
            }
            if rest == 0 {
                break;
            }
        }
        all = ((all + 1) << open.count_ones()) - 1;
    }
    (all, bits)
}

/// Adds element `number` to `key`, and all that comes with it to the exponents.
#[inline(always)]
fn join(key: &mut [u64], (x, y): &mut Exponents, number: usize, rule: &Rule) {
    insert(key, number);
    (*x, *y) = (*x + rule.exponents.0, *y + rule.exponents.1);
    for companion in &rule.companions {
        let comes = u32::from(companion.condition.holds(key));
        (*x, *y) = (*x + comes * companion.exponents.0, *y + comes * companion.exponents.1);
    }
}

impl<'a, L: Earlier> Maker<'a, L> {
    /// Of each coefficient it keeps the residues of the first so many `primes` of the `fields`.
    pub fn new(
        level: &'a L,
        rules: &'a Rules,
        weights: &'a Weights,
        (fields, primes): (&'a [Field], usize),
    ) -> Self {
        Self {
            level,
            rules,
            weights,
            fields,
            cubes: Cubes::new(fields, primes),
            block: Block::default(),
            cursors: Vec::new(),
            terms: [Cursor::default(); 64],
            key: vec![0; rules.words],
            open: rules.open_at_first.clone(),
            covers: vec![u32::MAX; rules.outer.len()],
        }
    }

    /// The block of the empty state, given the number 1 for each batch.
    pub fn first<'c>(mut self, ones: &'a [Lanes], control: &'c Control) -> Result<Block<'c>> {
        let tops = (0..).zip(&self.rules.outer).filter(|(_, rule)| rule.upper_covers.is_empty());
        self.block.children.extend(tops.map(|(v, _)| v));
        self.block.states.push(State { start: 0, first_child: 0 });
        // Its first cell has no exponents, so the integral leaves it as it is.
        let source = cast_slice(ones);
        let face =
            Face { source, source_dimension: 0, source_len: 1, source_bits: 0, target_bits: 0 };
        self.cubes.add_face(face, empty());
        vectorised!(self.fields[0].instructions, |_vectors| {
            self.close(Exponents::default(), true);
        });
        self.finish(control)
    }

    /// Block number `index` of the next level.
    pub fn make<'c>(&mut self, index: usize, control: &'c Control) -> Result<Block<'c>> {
        let Layout { child_shift, child_count, .. } = self.level.layout();
        let wanted = index << child_shift..((index + 1) << child_shift).min(child_count);
        self.block.states.push(State { start: 0, first_child: 0 });
        vectorised!(self.fields[0].instructions, |_vectors| self.add_states(&wanted))?;
        self.finish(control)
    }

    #[inline(always)]
    fn add_states(&mut self, wanted: &Range<usize>) -> Result<()> {
        let (level, mut place) = (self.level, wanted.start);
        while place < wanted.end {
            let home = level.home_of(place);
            let old = level.block(home)?;
            let end = |parent: &Parent| {
                (old.base + old.states[parent.state as usize + 1].first_child) as usize
            };
            let mut number = old.parents.partition_point(|parent| end(parent) <= place);
            while number < old.parents.len() && place < wanted.end {
                self.add_children((home, old), number, wanted)?;
                (place, number) = (end(&old.parents[number]), number + 1);
            }
        }
        Ok(())
    }

    fn finish<'c>(&mut self, control: &'c Control) -> Result<Block<'c>> {
        control.advance(self.cubes.exponents.len() as u64)?;
        let mut memory = control.reserve(size_of::<Block>())?;
        let made = &mut self.block;
        Ok(Block {
            states: memory.moved(&mut made.states)?,
            opens: memory.moved(&mut made.opens)?,
            values: self.cubes.compute(&mut memory, control)?,
            base: 0,
            children: memory.moved(&mut made.children)?,
            parents: memory.moved(&mut made.parents)?,
            keys: memory.moved(&mut made.keys)?,
            cursors: memory.moved(&mut made.cursors)?,
            memory: Some(memory),
        })
    }

    /// Adds those children of one parent whose places are `wanted`.
    #[inline(always)]
    fn add_children(
        &mut self,
        (home, old): (usize, &Block),
        number: usize,
        wanted: &Range<usize>,
    ) -> Result<()> {
        let (parent, rules) = (old.parents[number], self.rules);
        let state = parent.state as usize;
        let own_place = ((home << self.level.layout().shift) + state) as u32;
        let cursors_start =
            number.checked_sub(1).map_or(0, |before| old.parents[before].cursors_end);
        self.cursors.clear();
        self.cursors
            .extend_from_slice(&old.cursors[cursors_start as usize..parent.cursors_end as usize]);
        let key = &old.keys[number * rules.words..][..rules.words];
        let open = &old.opens[state * rules.inner_words..][..rules.inner_words];
        let (first, end) = (old.states[state].first_child, old.states[state + 1].first_child);
        let children = &old.children[first as usize..end as usize];
        for (order, &v) in children.iter().enumerate() {
            let place = (old.base + first) as usize + order;
            let rule = &rules.outer[v as usize];
            for &u in &rule.upper_covers {
                self.covers[u as usize] = v;
            }
            let (terms, covers) = (&mut self.terms[..], &self.covers[..]);
            let mut count = 0;
            for cursor in &mut self.cursors {
                let is_minimal = covers[cursor.element as usize] != v;
                terms[count] = *cursor;
                count += usize::from(is_minimal);
                cursor.place += u32::from(is_minimal);
            }
            terms[count] = Cursor { element: v, place: own_place };
            if !wanted.contains(&place) {
                continue;
            }
            let mut exponents = parent.exponents;
            self.step(key, open, &mut exponents, v as usize);
            self.add_faces(count + 1)?;
            let is_parent = self.list_children(rule, &children[order + 1..]);
            if is_parent {
                self.terms[count].place = place as u32 + 1;
                self.block.cursors.extend_from_slice(&self.terms[..=count]);
            }
            self.close(exponents, is_parent);
        }
        Ok(())
    }

    /// Adds `v` to a parent with this `key` and these `open` elements, to make the new state.
    #[inline(always)]
    fn step(&mut self, key: &[u64], open: &[u64], exponents: &mut Exponents, v: usize) {
        let (rules, rule) = (self.rules, &self.rules.outer[v]);
        self.key.copy_from_slice(key);
        join(&mut self.key, exponents, v, rule);
        for (word, (&open, &closes)) in zip(open, &rule.closes).enumerate() {
            self.open[word] = open & !closes;
            for a in Bits([open & closes]).ones().map(|bit| 64 * word + bit) {
                join(&mut self.key, exponents, rules.outer.len() + a, &rules.inner[a]);
            }
        }
        for (condition, a) in &rule.opens {
            self.open[a / 64] |= u64::from(condition.holds(&self.key)) << (a % 64);
        }
    }

    /// Lists the new state's children, its later siblings and what it unlocks. Are there any?
    #[inline(always)]
    fn list_children(&mut self, rule: &Rule, siblings: &[u32]) -> bool {
        let children = &mut self.block.children;
        let start = children.len();
        if !siblings.is_empty() {
            children.extend_from_slice(siblings);
        }
        for (condition, element) in &rule.unlocks {
            if condition.holds(&self.key) {
                let mut slot = children.len();
                children.push(*element);
                while slot > start && children[slot - 1] > *element {
                    children.swap(slot - 1, slot);
                    slot -= 1;
                }
            }
        }
        children.len() > start
    }

    /// Queues the first `count` terms, and moves each on to the first child of its old state.
    #[inline(always)]
    fn add_faces(&mut self, count: usize) -> Result<()> {
        let (level, shift, words) = (self.level, self.level.layout().shift, self.open.len());
        for term in &mut self.terms[..count] {
            let old = level.block((term.place >> shift) as usize)?;
            let slot = (term.place & ((1 << shift) - 1)) as usize;
            let (end, state) = (old.states[slot + 1].start, old.states[slot]);
            term.place = old.base + state.first_child;
            let open = &old.opens[slot * words..][..words];
            let (source_all, closed) = bits_outside(&self.open, open);
            let (target_all, opened) = bits_outside(open, &self.open);
            let face = Face {
                source: &old.values[state.start as usize * self.cubes.primes..],
                source_dimension: source_all.count_ones(),
                source_len: (end - state.start) >> source_all.count_ones(),
                source_bits: source_all ^ closed,
                target_bits: target_all ^ opened,
            };
            let weights = self.rules.outer[term.element as usize].weights.iter();
            let weights = weights.filter(|(condition, _)| condition.holds(&self.key));
            self.cubes.add_face(face, weights.map(|&(_, v)| &self.weights.coefficients[v][..]));
        }
        Ok(())
    }

    /// Lists the exponent of y in all cells. Each open element doubles the list.
    #[inline(always)]
    fn list_exponents(&mut self, first: u32) {
        let list = &mut self.cubes.exponents;
        let start = list.len();
        let dimension: u32 = self.open.iter().map(|word| word.count_ones()).sum();
        list.resize(start + (1 << dimension), first);
        let mut half = 1;
        for (word, &open) in self.open.iter().enumerate() {
            for bit in Bits([open]).ones() {
                let rule = &self.rules.inner[64 * word + bit];
                let (without, with) = list[start..][..2 * half].split_at_mut(half);
                zip(&mut *with, without).for_each(|(new, old)| *new = *old + rule.exponents.1);
                // A free element comes with the first of its covers.
                for free in rule.companions.iter().filter(|free| free.condition.holds(&self.key)) {
                    let (_, covers) = bits_outside(&free.strangers, &self.open);
                    for (cell, new) in zip(0..half as u32, &mut *with) {
                        *new += u32::from(cell & covers == 0) * free.exponents.1;
                    }
                }
                half *= 2;
            }
        }
    }

    #[inline(always)]
    fn close(&mut self, exponents: Exponents, is_parent: bool) {
        self.list_exponents(exponents.1);
        let block = &mut self.block;
        let state = block.states.len() as u32 - 1;
        let first_child = block.children.len() as u32;
        block.states.push(State { start: self.cubes.close(exponents.0 + 1), first_child });
        block.opens.extend_from_slice(&self.open);
        if is_parent {
            let cursors_end = block.cursors.len() as u32;
            block.parents.push(Parent { state, cursors_end, exponents });
            block.keys.extend_from_slice(&self.key);
        }
    }
}

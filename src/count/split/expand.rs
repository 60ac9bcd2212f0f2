//! Finds the terms of a block of states at once.
//!
//! The states are turned on their side: each element has a *column*, with a bit for each state. A
//! few operations on columns then tell which states a move applies to, and what stays connected to
//! the main component of their rest. Moves that share no state share one such search, on a *sheet*.

use super::moves::Moves;
use crate::bits::Bits;
use crate::count::recursion::Role;
use crate::residues::{Instructions, vectorised};

/// A set of the states of a block.
pub type Column = Bits<4>;

/// An element and four of its neighbours. The number of elements stands for a missing one.
type Link = (u32, [u32; 4]);

/// What one move takes out of some `states`, leaving their main component.
pub struct Removal<const W: usize> {
    pub step: usize,
    pub states: Column,
    /// The lazy elements that go with the move, and the elements that it cuts off.
    pub lazy: Bits<W>,
    pub detached: Bits<W>,
    /// Those, and the elements of the move itself.
    pub all: Bits<W>,
}

/// The covers of a core and the roles of its elements, as sets.
pub struct Graph<const W: usize> {
    neighbours: Vec<Bits<W>>,
    lazy_covers: Vec<Bits<W>>,
    pub silent: Bits<W>,
    /// The silent lazy elements into which something was folded.
    silent_hosts: Bits<W>,
    /// The silent maximal elements.
    silent_tops: Bits<W>,
    /// In the order of a breadth-first search, along which a flood spreads in few sweeps.
    links: Vec<Link>,
}

impl<const W: usize> Graph<W> {
    pub fn new(Moves { recursion, silent, .. }: &Moves) -> Self {
        let (poset, n) = (&recursion.core.poset, silent.len());
        let mut links = Vec::new();
        for v in poset.components().concat() {
            for (index, u) in poset.neighbours(v).enumerate() {
                if index % 4 == 0 {
                    links.push((v as u32, [n as u32; 4]));
                }
                links.last_mut().expect("one was added").1[index % 4] = u as u32;
            }
        }
        let neighbours: Vec<Bits<W>> = (0..n).map(|v| poset.neighbours(v).collect()).collect();
        let lazy: Bits<W> = (0..n).filter(|&v| recursion.roles[v] == Role::Lazy).collect();
        let silent: Bits<W> = (0..n).filter(|&v| silent[v]).collect();
        Self {
            lazy_covers: neighbours.iter().map(|&neighbours| neighbours & lazy).collect(),
            neighbours,
            silent,
            silent_hosts: (silent & lazy).ones().filter(|&v| recursion.shapes[v].x > 1).collect(),
            silent_tops: silent - lazy,
            links,
        }
    }

    /// Those of a `set`, but for silent elements that are alone.
    #[inline(always)]
    pub fn components(&self, mut set: Bits<W>) -> impl Iterator<Item = Bits<W>> {
        std::iter::from_fn(move || {
            let start = Bits::single((set - self.silent_tops).lowest()?);
            let (mut found, mut frontier) = (start, start);
            while let Some(v) = frontier.pop_lowest() {
                let new = (self.neighbours[v] & set) - found;
                (found, frontier) = (found | new, frontier | new);
            }
            set = set - found;
            Some(found)
        })
    }

    /// The power of x that the silent ones of these `lazy` elements leave.
    #[inline(always)]
    pub fn shift(&self, lazy: Bits<W>, moves: &Moves) -> usize {
        let folded = (lazy & self.silent_hosts).ones().map(|v| moves.recursion.shapes[v].x - 1);
        (lazy & self.silent).len() + folded.sum::<usize>()
    }
}

pub struct Expander<'a, const W: usize> {
    moves: &'a Moves<'a>,
    graph: &'a Graph<W>,
    instructions: Instructions,
    /// Those of the elements that occur in the block, and the same with the best connected first.
    links: Vec<Link>,
    seeds: Vec<(u32, Link)>,
    unreached: Vec<Link>,
    columns: Vec<Column>,
    present: Vec<Column>,
    reached: Vec<Column>,
    /// The states of each sheet, and its moves with theirs.
    sheets: Vec<Column>,
    placed: Vec<Vec<(usize, Column)>>,
    /// The elements that some term of the sheet, or of the move, detaches.
    cut_off: Vec<(usize, Column)>,
    varying: Vec<(usize, Column)>,
    removals: Vec<Removal<W>>,
}

/// Exchanges rows and columns in four squares of 64 × 64 bits, one in each word.
#[inline(always)]
fn transpose(rows: &mut [Column]) {
    let rows: &mut [Column; 64] = rows.try_into().expect("a word has 64 bits");
    let mut mask = u64::MAX;
    for width in [32, 16, 8, 4, 2, 1] {
        mask ^= mask << width;
        for pair in rows.chunks_exact_mut(2 * width) {
            let (low, high) = pair.split_at_mut(width);
            for (a, b) in low.iter_mut().zip(high) {
                let swap: [u64; 4] = std::array::from_fn(|k| (a.0[k] >> width ^ b.0[k]) & mask);
                *a = Bits(std::array::from_fn(|k| a.0[k] ^ swap[k] << width));
                *b = Bits(std::array::from_fn(|k| b.0[k] ^ swap[k]));
            }
        }
    }
}

#[inline(always)]
fn around(columns: &[Column], [a, b, c, d]: [u32; 4]) -> Column {
    columns[a as usize] | columns[b as usize] | columns[c as usize] | columns[d as usize]
}

impl<'a, const W: usize> Expander<'a, W> {
    pub fn new(moves: &'a Moves, graph: &'a Graph<W>, instructions: Instructions) -> Self {
        let n = graph.neighbours.len();
        let (links, seeds, unreached, sheets, placed, cut_off, varying, removals) =
            Default::default();
        Self {
            moves,
            graph,
            instructions,
            links,
            seeds,
            unreached,
            columns: vec![Column::EMPTY; n.next_multiple_of(64) + 1],
            present: vec![Column::EMPTY; n + 1],
            reached: vec![Column::EMPTY; n + 1],
            sheets,
            placed,
            cut_off,
            varying,
            removals,
        }
    }

    /// For each element, the states of the last block that have it.
    pub fn columns(&self) -> &[Column] {
        &self.columns[..self.graph.neighbours.len()]
    }

    /// Takes a block of `states`, and returns the number of its sheets.
    pub fn load(&mut self, states: &[Bits<W>]) -> usize {
        vectorised!(self.instructions, |_vectors| self.lay_out(states))
    }

    /// All the terms on one sheet of the block that was loaded.
    pub fn expand(&mut self, sheet: usize) -> &[Removal<W>] {
        self.removals.clear();
        vectorised!(self.instructions, |_vectors| self.find_removals(sheet));
        &self.removals
    }

    #[inline(always)]
    fn lay_out(&mut self, states: &[Bits<W>]) -> usize {
        self.columns.fill(Column::EMPTY);
        for (word, rows) in self.columns.chunks_exact_mut(64).enumerate() {
            for (index, state) in states.iter().enumerate() {
                rows[index % 64].0[index / 64] = state.0[word];
            }
            transpose(rows);
        }
        let columns = &self.columns;
        self.links.clear();
        self.seeds.clear();
        for &link @ (v, others) in &self.graph.links {
            let column = columns[v as usize];
            if !column.is_empty() {
                let shared = others.map(|u| (columns[u as usize] & column).len() as u32);
                self.links.push(link);
                self.seeds.push((u32::MAX - shared.iter().sum::<u32>(), link));
            }
        }
        self.seeds.sort_unstable_by_key(|seed| seed.0);
        self.sheets.clear();
        self.placed.iter_mut().for_each(Vec::clear);
        for (index, step) in self.moves.list.iter().enumerate() {
            let mut states = columns[step.first];
            for &v in self.moves.taken(step) {
                states = states & columns[v];
            }
            for &v in self.moves.absent(step) {
                states = states - columns[v];
            }
            if states.is_empty() {
                continue;
            }
            let mut sheet = 0;
            while sheet < self.sheets.len() && self.sheets[sheet].meets(states) {
                sheet += 1;
            }
            if sheet == self.sheets.len() {
                self.sheets.push(Column::EMPTY);
                self.placed.resize_with(self.placed.len().max(sheet + 1), Vec::new);
            }
            self.sheets[sheet] = self.sheets[sheet] | states;
            self.placed[sheet].push((index, states));
        }
        self.sheets.len()
    }

    #[inline(always)]
    fn find_removals(&mut self, sheet: usize) {
        let (moves, lazy_covers) = (self.moves, &self.graph.lazy_covers);
        for (present, &column) in self.present.iter_mut().zip(&self.columns) {
            *present = column & self.sheets[sheet];
        }
        for &(step, states) in &self.placed[sheet] {
            for &v in moves.taken(&moves.list[step]) {
                self.present[v] = self.present[v] - states;
            }
            for v in lazy_covers[moves.list[step].first].ones() {
                self.present[v] = self.present[v] - states;
            }
        }
        self.flood(self.sheets[sheet]);
        for &(step, mut left) in &self.placed[sheet] {
            let taken: Bits<W> = moves.taken(&moves.list[step]).iter().copied().collect();
            let covers = lazy_covers[moves.list[step].first];
            self.varying.clear();
            for v in covers.ones() {
                self.varying.push((v, self.columns[v]));
            }
            for &(v, column) in &self.cut_off {
                if column.meets(left) {
                    self.varying.push((v, column));
                }
            }
            while let Some(example) = left.lowest() {
                let (states, leaving) = matching(&self.varying, example, left);
                let lazy = leaving & covers;
                let (detached, all) = (leaving - lazy, leaving | taken);
                self.removals.push(Removal { step, states, lazy, detached, all });
                left = left - states;
            }
        }
    }

    /// Picks a main component in the rest of each of the `states`, and finds what is `cut_off`.
    #[inline(always)]
    fn flood(&mut self, mut states: Column) {
        let (present, reached) = (&self.present[..], &mut self.reached[..self.present.len()]);
        reached.fill(Column::EMPTY);
        for &(_, (v, others)) in &self.seeds {
            let seeded = states & present[v as usize] & around(present, others);
            reached[v as usize] = reached[v as usize] | seeded;
            states = states - seeded;
            if states.is_empty() {
                break;
            }
        }
        self.unreached.clone_from(&self.links);
        loop {
            let (links, mut kept, mut gained) = (&mut self.unreached[..], 0, Column::EMPTY);
            for index in 0..links.len() {
                let link @ (v, others) = links[index];
                let missing = present[v as usize] - reached[v as usize];
                let new = missing & around(reached, others);
                reached[v as usize] = reached[v as usize] | new;
                gained = gained | new;
                links[kept] = link;
                kept += usize::from(!(missing - new).is_empty());
            }
            self.unreached.truncate(kept);
            if gained.is_empty() {
                break;
            }
            self.unreached.reverse();
        }
        self.cut_off.clear();
        for &(v, _) in &self.unreached {
            let v = v as usize;
            if self.cut_off.last().is_none_or(|last| last.0 != v) {
                self.cut_off.push((v, present[v] - reached[v]));
            }
        }
    }
}

/// Those of the `states` that agree with the `example` in all `columns`, and the elements whose
/// columns have it.
#[inline(always)]
fn matching<const W: usize>(
    columns: &[(usize, Column)],
    example: usize,
    mut states: Column,
) -> (Column, Bits<W>) {
    let mut members = Bits::<W>::EMPTY;
    for (v, column) in columns {
        let has = column.0[example / 64 % 4] >> (example % 64) & 1;
        states = states & Bits(std::array::from_fn(|k| column.0[k] ^ has.wrapping_sub(1)));
        members.0[v / 64 % W] |= has << (v % 64);
    }
    (states, members)
}

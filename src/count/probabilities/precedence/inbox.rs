//! What each node has been told of the marks outside it, until the pass comes to that node.

use super::marks::{MARKS, Marks, Row, add_rows, refine};
use super::process::{Facts, Process};
use crate::control::Reservation;
use crate::count::probabilities::network::{Kind, Node, Side};
use crate::count::probabilities::numbers::{Numbers, Volumes};
use crate::residues::Vectors;
use crate::{Control, Result};

/// Of each list in an inbox. Most of a pass goes to waiting for these.
const FETCHED_BYTES: usize = 2048;

/// Each list is empty, or has equally many rows for each index of the node.
pub struct Inbox<N> {
    /// For each side, with room for the greatest depth.
    ranks: [Vec<Row<N>>; 2],
    /// For the side ahead of an integral.
    density: Vec<Row<N>>,
    points: usize,
}

impl<N> Default for Inbox<N> {
    fn default() -> Self {
        Self { ranks: Default::default(), density: Vec::new(), points: 0 }
    }
}

impl<N> Inbox<N> {
    #[inline(always)]
    pub fn ranks(&self, node: &Node, facts: &Facts, side: Side, index: usize) -> &[Row<N>] {
        let (rows, most) = (&self.ranks[side as usize], usize::from(facts.depths[side as usize]));
        if rows.is_empty() {
            &[]
        } else {
            &rows[index * (most + 1)..][..=most.min(node.count(side, index))]
        }
    }

    #[inline(always)]
    pub fn density(&self, index: usize) -> &[Row<N>] {
        &self.density[index * self.points..][..self.points]
    }
}

/// Inboxes are used again, so that their memory stays in the cache.
pub struct Inboxes<'a, N> {
    /// For each node, the place of its inbox, or 0.
    places: Vec<u32>,
    pool: Vec<Inbox<N>>,
    vacant: Vec<u32>,
    lists: Lists<'a, N>,
    spare: [Vec<Row<N>>; 2],
    memory: Reservation<'a>,
}

/// Lists of rows that are not in use, by size. In one pile, all would grow as long as the longest.
struct Lists<'a, N> {
    /// Pile k has the capacity 2^k.
    piles: [Vec<Vec<Row<N>>>; usize::BITS as usize],
    memory: Reservation<'a>,
}

impl<N: Copy> Lists<'_, N> {
    fn filled(&mut self, zero: N, len: usize) -> Result<Vec<Row<N>>> {
        let capacity = len.next_power_of_two();
        let mut rows = if let Some(rows) = self.piles[capacity.ilog2() as usize].pop() {
            rows
        } else {
            self.memory.resize(self.memory.bytes() + capacity * size_of::<Row<N>>())?;
            Vec::with_capacity(capacity)
        };
        rows.resize(len, [zero; MARKS]);
        Ok(rows)
    }

    #[inline(always)]
    fn take_back(&mut self, rows: &mut Vec<Row<N>>) {
        if let Some(pile) = rows.capacity().checked_ilog2() {
            rows.clear();
            self.piles[pile as usize].push(std::mem::take(rows));
        }
    }
}

/// A node, and the place of its inbox.
#[derive(Clone, Copy)]
pub struct Address<'p> {
    pub node: &'p Node,
    pub facts: &'p Facts,
    place: usize,
}

impl<'a, N: Copy> Inboxes<'a, N> {
    pub fn new(nodes: usize, control: &'a Control<'a>) -> Result<Self> {
        let mut memory = control.reserve(0)?;
        let (places, pool) = (memory.filled(0, nodes)?, vec![Inbox::default()]);
        let lists =
            Lists { piles: std::array::from_fn(|_| Vec::new()), memory: control.reserve(0)? };
        Ok(Self { places, pool, vacant: Vec::new(), lists, spare: Default::default(), memory })
    }

    #[inline(always)]
    pub fn address<'p, V: Volumes>(
        &mut self,
        process: &'p Process<V>,
        id: u32,
    ) -> Result<Address<'p>> {
        let (id, place) = (id as usize, &mut self.places[id as usize]);
        if *place == 0 {
            if self.vacant.is_empty() {
                self.vacant.push(self.pool.len() as u32);
                self.memory.grow(&mut self.pool, 1)?;
                self.pool.push(Inbox::default());
            }
            *place = self.vacant.pop().expect("one was made");
        }
        Ok(Address {
            node: &process.network.nodes[id],
            facts: &process.facts[id],
            place: *place as usize,
        })
    }

    /// Hints that the first rows at an address will soon be added to.
    #[inline(always)]
    pub fn fetch(&self, vectors: impl Vectors, to: Address) {
        let Inbox { ranks: [earlier, later], density, .. } = &self.pool[to.place];
        for rows in [earlier, later, density] {
            let start = rows.as_ptr().cast::<u8>();
            for offset in (0..size_of_val(&rows[..]).min(FETCHED_BYTES)).step_by(64) {
                vectors.prefetch(start.wrapping_add(offset));
            }
        }
    }

    /// Exchanges the inbox of a node for the old one in `inbox`. False if there is nothing in it.
    #[inline(always)]
    pub fn take(&mut self, id: usize, inbox: &mut Inbox<N>) -> bool {
        let place = std::mem::take(&mut self.places[id]);
        if place == 0 {
            return false;
        }
        for rows in inbox.ranks.iter_mut().chain([&mut inbox.density]) {
            self.lists.take_back(rows);
        }
        inbox.points = 0;
        std::mem::swap(inbox, &mut self.pool[place as usize]);
        self.vacant.push(place);
        inbox.points > 0 || inbox.ranks.iter().any(|rows| !rows.is_empty())
    }

    /// The ranks at one index, to be added to.
    #[inline(always)]
    pub fn ranks(
        &mut self,
        to: Address,
        side: Side,
        index: usize,
        zero: N,
    ) -> Result<&mut [Row<N>]> {
        let rows = &mut self.pool[to.place].ranks[side as usize];
        let most = usize::from(to.facts.depths[side as usize]);
        if rows.is_empty() {
            *rows = self.lists.filled(zero, to.node.indices() * (most + 1))?;
        }
        Ok(&mut rows[index * (most + 1)..][..=most.min(to.node.count(side, index))])
    }

    /// Adds `marks` at a run of indices from `first` on, each with its chance.
    #[inline(always)]
    pub fn send<V>(
        &mut self,
        process: &Process<V>,
        marks: &mut Marks<N>,
        to: Address,
        (first, chances): (usize, &[N]),
    ) -> Result<()>
    where
        V: Volumes<Chances: Numbers<Number = N>>,
    {
        let (c, zero, side) = (process.numbers.chances(), <V::Chances>::ZERO, marks.side);
        if marks.is_density
            && to.node.kind == Kind::Integral(side)
            && marks.rows.len() <= to.node.size()
        {
            if self.pool[to.place].points < marks.rows.len() {
                self.widen(c, to, marks.rows.len())?;
            }
            let Inbox { density, points, .. } = &mut self.pool[to.place];
            let rows = marks.density(c, *points);
            for (index, &chance) in (first..).zip(chances) {
                add_rows(c, &mut density[index * *points..], rows, chance);
            }
            return Ok(());
        }
        for (index, &chance) in (first..).zip(chances) {
            let sums = self.ranks(to, side, index, zero)?;
            let rows = marks.ranks(process, sums.len() - 1, to.facts.depths[side as usize].into());
            add_rows(c, sums, rows, chance);
        }
        Ok(())
    }

    #[inline(never)]
    fn widen<C: Numbers<Number = N>>(&mut self, c: &C, to: Address, wanted: usize) -> Result<()> {
        let Inbox { density, points, .. } = &mut self.pool[to.place];
        let (old, len) = (std::mem::replace(points, wanted), to.node.indices() * wanted);
        let mut narrow = std::mem::replace(density, self.lists.filled(C::ZERO, len)?);
        let [rows, finer] = &mut self.spare;
        for index in (0..to.node.indices()).filter(|_| old > 0) {
            narrow[index * old..][..old].clone_into(rows);
            while rows.len() < wanted {
                finer.clear();
                refine(c, rows, finer);
                std::mem::swap(rows, finer);
            }
            density[index * wanted..][..wanted].copy_from_slice(rows);
        }
        self.lists.take_back(&mut narrow);
        Ok(())
    }
}

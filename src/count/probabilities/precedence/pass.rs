//! The pass down the network for a few marked elements.
//!
//! Two elements part at exactly one term of a run, one in each factor. The one in the `other` factor
//! is sent into the `main` one as a mark, and follows it down to the place of the second element.

use std::ops::Range;

use super::inbox::{Address, Inbox, Inboxes};
use super::inside::InsideRanks;
use super::marks::{MARKS, Marks, Row, add_rows, mix, scaled};
use super::process::{NEGLIGIBLE, Process};
use crate::count::probabilities::network::{Kind, Node, Side, Term};
use crate::count::probabilities::numbers::{Chance, Chances, Numbers, Volumes};
use crate::count::probabilities::volumes::report;
use crate::residues::{Vectors, vectorised};
use crate::{Control, Result};

pub struct Pass<'a, V: Volumes> {
    process: &'a Process<'a, V>,
    control: &'a Control<'a>,
    marked: Range<u16>,
    inboxes: Inboxes<'a, Chance<V>>,
    /// The ranks behind t and ahead of it, and the density ahead.
    moving: [Marks<Chance<V>>; 3],
    /// The densities before and after t, of marks that have just parted from the main factor.
    parting: [Marks<Chance<V>>; 2],
    /// For each term of the node at hand, its factors that still need marks.
    addresses: Vec<[Option<Address<'a>>; 2]>,
    chances: Vec<Chance<V>>,
    scales: Vec<V::Number>,
}

impl<'a, V: Volumes> Pass<'a, V> {
    const NONE: Row<Chance<V>> = [<V::Chances>::ZERO; MARKS];

    pub fn new(process: &'a Process<'a, V>, control: &'a Control<'a>) -> Result<Self> {
        Ok(Self {
            process,
            control,
            marked: 0..0,
            inboxes: Inboxes::new(process.network.nodes.len(), control)?,
            moving: [false, false, true].map(|is_density| Marks::new(Side::Later, is_density)),
            parting: [Side::Earlier, Side::Later].map(|side| Marks::new(side, true)),
            addresses: Vec::new(),
            chances: Vec::new(),
            scales: Vec::new(),
        })
    }

    /// For each element, by number: the chance that a mark is sent to it, and that the two are then
    /// in the opposite order to their numbers. Progress advances by one for each node.
    pub fn inversions(&mut self, marked: Range<u16>) -> Result<Vec<Row<Chance<V>>>> {
        let (process, network) = (self.process, self.process.network);
        let inside = InsideRanks::new(process, &marked, self.control)?;
        let (mut inversions, mut inbox) = (vec![Self::NONE; network.elements()], Inbox::default());
        self.marked = marked;
        for &id in process.live.iter().rev() {
            let (id, node) = (id as usize, &network.nodes[id as usize]);
            let facts = &process.facts[id];
            report(id, node, self.control)?;
            if !self.inboxes.take(id, &mut inbox) {
            } else if let Kind::Place(_) = node.kind {
                for (mark, number) in self.marked.clone().enumerate() {
                    let side = if number > facts.lowest { Side::Earlier } else { Side::Later };
                    if let [row] = inbox.ranks(node, facts, side, 0) {
                        inversions[usize::from(facts.lowest)][mark] = row[mark];
                    }
                }
            } else {
                vectorised!(process.instructions, |vectors| self.hand_down(vectors, id, &inbox))?;
            }
            for &term in if facts.may_hold(&self.marked) { network.terms(id) } else { &[] } {
                if inside.holds(process, term.other, &self.marked) {
                    vectorised!(process.instructions, |_vectors| self.part(node, term, &inside))?;
                }
            }
        }
        Ok(inversions)
    }

    /// Sends the marks in the other factor of a term to its main factor.
    #[inline(always)]
    fn part(&mut self, node: &Node, term: Term, inside: &InsideRanks<Chance<V>>) -> Result<()> {
        let (process, c) = (self.process, self.process.numbers.chances());
        if !process.facts[term.main as usize].is_live {
            return Ok(());
        }
        let (main, other) = process.network.factors(term);
        let (to, offset) = (self.inboxes.address(process, term.main)?, node.offset(main, other));
        let (chances, needs_earlier) = (&mut self.chances, to.facts.needs_earlier(&self.marked));
        self.scales.clear();
        self.scales.extend((0..node.indices()).map(|index| process.scale(node, index)));
        for (j, around) in inside.of(term.other, other).enumerate() {
            let unit = process.numbers.unit(process.volumes.of(other)[j]);
            let here = process.visits(node)[offset + j..].iter().zip(&self.scales[offset + j..]);
            chances.clear();
            chances.extend(process.volumes.of(main).iter().zip(here).map(
                |(&volume, (&visit, &scale))| c.mul(visit, process.entering(volume, unit, scale)),
            ));
            let [earlier, later] = &mut self.parting;
            earlier.load(around.earlier.iter().rev().filter(|_| needs_earlier));
            later.load(around.later);
            for marks in [earlier, later] {
                if !is_negligible(c, &marks.rows) {
                    self.inboxes.send(process, marks, to, (0, chances))?;
                }
            }
            if needs_earlier && !is_negligible(c, around.at_t) {
                for (index, &chance) in chances.iter().enumerate() {
                    let sums = self.inboxes.ranks(to, Side::Earlier, index, <V::Chances>::ZERO)?;
                    add_rows(c, sums, around.at_t, chance);
                }
            }
            if other.indices() > 64 {
                self.control.check()?;
            }
        }
        Ok(())
    }

    /// Sends the marks that are outside a node on to the factors of its terms.
    #[inline(always)]
    fn hand_down(
        &mut self,
        vectors: impl Vectors,
        id: usize,
        inbox: &Inbox<Chance<V>>,
    ) -> Result<()> {
        let (process, network) = (self.process, self.process.network);
        let (node, facts, c) = (&network.nodes[id], &process.facts[id], process.numbers.chances());
        let side = if let Kind::Integral(ahead) = node.kind { ahead } else { Side::Later };
        for (marks, side) in self.moving.iter_mut().zip([side.opposite(), side, side]) {
            marks.side = side;
            marks.rows.clear();
        }
        self.addresses.clear();
        for term in network.terms(id) {
            let mut address = |factor: u32| {
                let is_live = process.facts[factor as usize].is_live;
                is_live.then(|| self.inboxes.address(process, factor)).transpose()
            };
            let addresses = [address(term.main)?, address(term.other)?];
            for &to in addresses.iter().flatten() {
                self.inboxes.fetch(vectors, to);
            }
            self.addresses.push(addresses);
        }
        for passed in 0..node.indices() {
            let index = node.index_after(passed);
            let arriving = [
                inbox.ranks(node, facts, side.opposite(), index),
                inbox.ranks(node, facts, side, index),
                inbox.density(index),
            ];
            if node.kind == Kind::Product {
                self.moving.iter_mut().zip(arriving).for_each(|(marks, rows)| marks.load(rows));
            } else {
                let depth = passed.min(facts.depths[side.opposite() as usize].into());
                if passed > 0 {
                    self.pass_element(passed, depth, process.passing(node, passed));
                }
                self.reach_element(arriving, depth, node.size() - passed);
            }
            if c.roughly(process.visits(node)[index]) > NEGLIGIBLE {
                self.send_on(id, index)?;
            }
            if node.indices() > 64 {
                self.control.check()?;
            }
        }
        Ok(())
    }

    /// Puts element number `passed` just behind t, where it is one of the `depth` drawn, or is not.
    #[inline(always)]
    fn pass_element(&mut self, passed: usize, depth: usize, chance: Chance<V>) {
        let c = self.process.numbers.chances();
        let [behind, ahead, density] = &mut self.moving;
        for row in ahead.rows.iter_mut().chain(&mut density.rows) {
            *row = scaled(c, row, chance);
        }
        if !behind.rows.is_empty() {
            behind.rows.resize(depth + 1, Self::NONE);
            let (share, mut nearer) = (c.mul(chance, c.reciprocal(passed)), Self::NONE);
            let is_drawn = depth == passed;
            for (i, row) in behind.rows.iter_mut().enumerate() {
                let (stays, moves) =
                    if is_drawn { (0, passed) } else { (passed - depth + i, depth + 1 - i) };
                let old = std::mem::replace(&mut nearer, *row);
                *row = mix(c, (stays, row), (moves, &old), share);
            }
        }
    }

    /// Adds the marks that arrive, and moves t to the nearest of the `count` elements ahead.
    #[inline(always)]
    fn reach_element(&mut self, arriving: [&[Row<Chance<V>>]; 3], depth: usize, count: usize) {
        let c = self.process.numbers.chances();
        for (marks, rows) in self.moving.iter_mut().zip(arriving) {
            if marks.rows.is_empty() {
                marks.rows.extend_from_slice(rows);
            } else {
                add_rows(c, &mut marks.rows, rows, c.one());
            }
            marks.forget();
        }
        let [behind, ahead, density] = &mut self.moving;
        let mut overtaken = if ahead.rows.is_empty() { Self::NONE } else { ahead.rows.remove(0) };
        // Each point that t passes is replaced by a new one ahead, so the flow solves a recurrence.
        let (points, mut flow) = (density.rows.len(), Self::NONE);
        for (i, row) in density.rows.iter_mut().enumerate().rev() {
            flow = mix(c, (1, row), (points - 1 - i, &flow), c.reciprocal(count + points - i));
            *row = scaled(c, &flow, c.integer(count));
        }
        c.add_scaled(&mut overtaken, &flow, c.integer(points));
        if points > 0 || !ahead.rows.is_empty() {
            behind.rows.resize(depth + 1, Self::NONE);
            c.add_scaled(&mut behind.rows[0], &overtaken, c.one());
        }
    }

    #[inline(always)]
    fn send_on(&mut self, id: usize, index: usize) -> Result<()> {
        let (process, network) = (self.process, self.process.network);
        let node = &network.nodes[id];
        let scale = process.scale(node, index);
        for (&term, addresses) in network.terms(id).iter().zip(&self.addresses) {
            let (main, other) = network.factors(term);
            let Some(sum) = index.checked_sub(node.offset(main, other)) else { continue };
            for (address, sibling) in addresses.iter().zip([other, main]) {
                let Some(to) = *address else { continue };
                let first = (sum + 1).saturating_sub(sibling.indices());
                let Some(own) =
                    process.volumes.of(to.node).get(first..).filter(|own| !own.is_empty())
                else {
                    continue;
                };
                let rest = process.volumes.of(sibling)[..=sum - first].iter().rev();
                let chances = &mut self.chances;
                chances.clear();
                chances.extend(own.iter().zip(rest).map(|(&x, &y)| process.entering(x, y, scale)));
                for marks in &mut self.moving {
                    let is_needed =
                        marks.side == Side::Later || to.facts.needs_earlier(&self.marked);
                    if is_needed && !marks.rows.is_empty() {
                        self.inboxes.send(process, marks, to, (first, chances))?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn is_negligible<C: Chances>(c: &C, rows: &[Row<C::Number>]) -> bool {
    rows.as_flattened().iter().all(|&chance| c.roughly(chance) <= NEGLIGIBLE)
}
